"""The Jupyter Server extension: it saves explorers as stills, and sends their pictures at once.

Every server in the environment loads it, so it imports nothing heavy.
"""

from typing import Any

from ._stills import before_save


def _without_delay(connection_class: Any) -> type:
    """Extend a kind of connection to a kernel, so that it does not hold small messages back.

    By default TCP waits for one small message to be acknowledged before it sends the next
    (Nagle's algorithm). That adds up to 40 ms to each redraw.
    """

    class Immediate(connection_class):
        def connect(self) -> Any:
            if self.websocket_handler.ws_connection:  # the browser may have left already
                self.websocket_handler.set_nodelay(True)
            return super().connect()

    return Immediate


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(before_save)
    settings, name = server.web_app.settings, "kernel_websocket_connection_class"
    settings[name] = _without_delay(settings[name])
