"""What every explorer and upload panel has: a question, messages, and a still for saving."""

import base64
import contextlib
import textwrap
from collections.abc import Iterator
from html import escape
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from .._common import html_block
from .._stills import LATEST, Bundle, with_still
from ._controls import Controls

PLAIN = {"text/plain": "Run this cell to use the controls."}


def paragraph(body: str) -> str:
    """Return HTML with the line spacing of prose. A widget's own is that of a row of buttons."""
    return html_block(f'<div style="line-height:1.5;margin:4px 0">{body}</div>')


def fold(summary: str, body: str) -> str:
    """Return HTML that shows `summary`, and opens to show `body`. It needs no kernel."""
    style = "cursor:pointer;line-height:1.8"
    return f'<details><summary style="{style}">{summary}</summary>{body}</details>'


class Panel:
    """A widget that shows its errors, and leaves its latest picture in a saved notebook."""

    still_width = 820  # pixels

    def __init__(self, question: str) -> None:
        self.question = widgets.HTML(
            question and paragraph(f"<b>Predict first.</b> {escape(question)}")
        )
        self.status = widgets.HTML()
        self.error: Exception | None = None
        self.widget = widgets.VBox()
        self.held = False
        self._carriers: list[Any] = []

    def say(self, text: str) -> None:
        """Show `text` on the status line."""
        self.status.value = paragraph(escape(text))

    @contextlib.contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Show any error in a ``with`` block on the status line, and keep it as `error`.

        An error in a callback would otherwise reach only JupyterLab's log console.
        """
        self.error = None
        try:
            yield
        except Exception as error:
            self.error = error
            text = (
                str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
            )
            style = "color: var(--jp-error-color1, #c00)"
            self.status.value = paragraph(f'<b role="alert" style="{style}">{escape(text)}</b>')

    @contextlib.contextmanager
    def holding(self) -> Iterator[None]:
        """Change several controls in a ``with`` block, with no redraw in between."""
        before, self.held = self.held, True
        try:
            yield
        finally:
            self.held = before

    def picture(self) -> bytes:
        """Return the picture as it stands, as the bytes of a PNG file."""
        raise NotImplementedError

    def caption(self) -> str:
        """Return the HTML that stands above the picture in a saved notebook."""
        return self.question.value + self.status.value

    def remember(self) -> None:
        """Bring the still up to date, for the next time that the notebook is saved."""
        for carrier in self._carriers:
            carrier.update({"text/html": ""}, metadata=self._still(), raw=True)

    def _still(self) -> dict[str, Any]:
        picture = base64.b64encode(self.picture()).decode()
        return {LATEST: {"caption": self.caption(), "picture": picture, "width": self.still_width}}

    def _repr_mimebundle_(self, **options: Any) -> Bundle:
        return with_still(
            self.widget, PLAIN | ({"image/png": self.picture()} if self.picture() else {})
        )

    def _ipython_display_(self) -> None:
        data, metadata = self._repr_mimebundle_()
        display(data, metadata=metadata, raw=True)
        carrier = display({"text/html": ""}, metadata=self._still(), raw=True, display_id=True)
        self._carriers += [carrier] if carrier else []


def settings_of(controls: Controls) -> str:
    """List the controls' values, for a caption."""

    def shown(control: widgets.ValueWidget) -> str:
        value = getattr(control, "label", None) or control.value
        text = f"{value:.4g}" if isinstance(value, float) else str(value)
        return textwrap.shorten(text, 60, placeholder=" …")

    given = [c for c in controls.values() if c.value is not None and str(c.value)]
    listed = "; ".join(f"{control.description}: {shown(control)}" for control in given)
    return paragraph(f"<i>Shown with {escape(listed)}.</i>") if listed else ""
