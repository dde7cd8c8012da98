"""Long work on a thread of its own, so that the controls stay alive and Stop can be heard."""

import asyncio
import contextlib
import queue
import threading
import time
from collections.abc import Callable

REPORT_EVERY = 0.25  # seconds


class Stopped(BaseException):
    """Unwinds work that is no longer wanted. No `except Exception` on the way can catch it."""


class Task:
    """Runs ``work(tick)``, which calls ``tick(share done)`` often.

    `on_progress` and `on_end` are called on the thread that made the task, since only that one
    may draw. Outside a notebook there is nothing to keep alive, and the work is done at once.
    """

    def __init__(
        self, on_progress: Callable[[float], None], on_end: Callable[[Exception | None], None]
    ) -> None:
        self._on_progress, self._on_end = on_progress, on_end
        self._news: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._thread: threading.Thread | None = None
        self._next_report = time.monotonic() + REPORT_EVERY
        self._may_go_on = threading.Event()
        self._may_go_on.set()
        self.is_wanted = True

    def start(self, work: Callable[[Callable[[float], None]], None]) -> None:
        with contextlib.suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()
        if self._loop is None:
            self._run(work)
        else:
            self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
            self._thread.start()

    def wait(self, seconds: float) -> None:
        """Give the work so long to end, and pass on its news meanwhile."""
        deadline = time.monotonic() + seconds
        while self._thread and self._thread.is_alive() and time.monotonic() < deadline:
            self._thread.join(0.02)
            self._deliver()
        self._deliver()

    def _run(self, work: Callable[[Callable[[float], None]], None]) -> None:
        fault = None
        try:
            work(self._tick)
        except Stopped:
            return
        except Exception as error:
            fault = error
        self._post(lambda: self._on_end(fault))

    def _tick(self, share: float) -> None:
        if not self._may_go_on.is_set():
            self._may_go_on.wait()
        if not self.is_wanted:
            raise Stopped
        if time.monotonic() > self._next_report and self._news.empty():
            self._next_report = time.monotonic() + REPORT_EVERY
            self._post(lambda: self._on_progress(share))

    def _post(self, news: Callable[[], None]) -> None:
        self._news.put(news)
        if self._loop is None:
            self._deliver()
        elif not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._deliver)

    def _deliver(self) -> None:
        # The work pauses meanwhile. Drawing is far slower beside a busy thread.
        self._may_go_on.clear()
        try:
            while not self._news.empty():
                news = self._news.get()
                if self.is_wanted:
                    news()
        finally:
            self._may_go_on.set()
