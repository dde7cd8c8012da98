"""The time limit of an exact search, and its display of progress."""

import time
from collections.abc import Callable

from tqdm import tqdm

from ..._common import require, require_numbers

Progress = bool | Callable[[float], None]


class OutOfTime(Exception):
    """Another step could pass the time limit."""


class OutOfRoom(Exception):
    """Another step would need too much memory."""


STOPS: dict[type[BaseException], str] = {
    OutOfTime: "The time limit was reached",
    OutOfRoom: "The memory limit was reached",
    KeyboardInterrupt: "The search was interrupted",
}


def require_time_limit(time_limit: float) -> None:
    require_numbers(time_limit=time_limit)
    require(time_limit > 0, "time_limit must be a positive number of seconds.")


class Clock:
    """Use it in a `with`. A bar appears only once the work has taken a few seconds."""

    def __init__(self, time_limit: float, progress: Progress = False) -> None:
        require_time_limit(time_limit)
        self.limit, self.progress = time_limit, progress
        self.started = self.checked = time.monotonic()
        self.longest_step = 0.0
        self.stopped = ""  # why, once a search has been cut off
        layout = "{desc}{n:.0f} s of at most {total:.0f} |{bar}|"
        self._bar = tqdm(
            total=time_limit, delay=3, leave=False, bar_format=layout, disable=progress is not True
        )

    def __enter__(self) -> "Clock":
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def check(self, best: float, bound: float) -> None:
        """Stop if one more step, of the length seen so far, could pass the deadline."""
        now = time.monotonic()
        step, spent = now - self.checked, now - self.started
        self.checked, self.longest_step = now, max(self.longest_step, step)
        if spent + 2 * self.longest_step > self.limit:
            raise OutOfTime
        if callable(self.progress):
            self.progress(spent / self.limit)
        elif self.progress:
            self._bar.set_description(f"unreliability {best:.4g}, bound {bound:.4g}", refresh=False)
            self._bar.update(step)
