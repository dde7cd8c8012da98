"""Run one part of a check on a student's function, and put whatever goes wrong into words."""

import contextlib
import ctypes
import linecache
import os
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

Answer = Callable[..., Any]
SOLUTIONS = "relmeta.course.exercises.solution"  # the module name that exercise files run under
PATIENCE = 10.0  # an answer that sleeps is stopped by the clock, after so many times its limit


class Part(NamedTuple):
    """One thing that an answer must do, and the marks for it.

    Parameters
    ----------
    name : str
        Words that follow "It", such as "keeps to the bounds".
    points : int
        The marks, which are given whole or not at all.
    test : callable
        ``test(answer, rng)`` draws its problems from `rng`, and calls `expect` on the results.
    seconds : float
        The processor time after which the answer is stopped.
    """

    name: str
    points: int
    test: Callable[[Answer, np.random.Generator], object]
    seconds: float = 30.0  # far more than a sound answer needs, even on a slow machine


class Failed(BaseException):
    """The answer is wrong. It is no Exception, so a student's `except Exception` lets it by."""


class Void(Failed):
    """The answer earns nothing in any part."""


class _OutOfTime(BaseException):
    pass


def expect(condition: object, otherwise: str) -> None:
    """Fail the part that is being marked unless `condition` holds. `otherwise` is the message."""
    if not condition:
        raise Failed(otherwise)


def run(part: Part, answer: Answer, rng: np.random.Generator, forbidden: tuple[str, ...]) -> Any:
    """Return what the part's test returns, or raise Failed."""
    try:
        with (
            open(os.devnull, "w", encoding="utf-8") as nowhere,
            contextlib.redirect_stdout(nowhere),  # a print would repeat for every case
            contextlib.redirect_stderr(nowhere),  # nbgrader takes anything here for a failure
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
            _time_limit(part.seconds),
        ):
            return part.test(_Watched(answer, (SOLUTIONS, *forbidden)), rng)
    except _OutOfTime as error:
        stopped = f"Stopped after {part.seconds:g} seconds: is there a loop that never ends?"
        raise Void(stopped + _own_line(error, answer)) from None
    except (Exception, SystemExit) as error:
        raise Failed(f"It raised {describe(error, answer)}") from None


def describe(error: BaseException, answer: Answer) -> str:
    """Name an error, with the student's own line and none of ours."""
    return f"{type(error).__name__}: {error}{_own_line(error, answer)}"


def _own_line(error: BaseException, answer: Answer) -> str:
    home = getattr(getattr(answer, "answer", answer), "__globals__", None)
    steps = traceback.walk_tb(error.__traceback__)
    own = [(frame.f_code, number) for frame, number in steps if frame.f_globals is home]
    if not own:
        return ""
    code, number = own[-1]
    number = number or code.co_firstlineno  # a jump may belong to no line
    text = linecache.getline(code.co_filename, number).strip()
    return f"\nIn {code.co_name}, line {number}: {text}"


class _Watched:
    """An answer whose first call is watched for calls to code that would do its work for it."""

    def __init__(self, answer: Answer, forbidden: tuple[str, ...]) -> None:
        self.answer, self._forbidden, self._seen = answer, forbidden, False

    def __call__(self, *arguments: Any) -> Any:
        if self._seen:
            return self.answer(*arguments)
        self._seen = True
        earlier = sys.getprofile()
        sys.setprofile(self._notice)
        try:
            return self.answer(*arguments)
        finally:
            sys.setprofile(earlier)

    def _notice(self, frame: FrameType, event: str, _: object) -> None:
        if event != "call":
            return
        module = str(frame.f_globals.get("__name__"))
        if module.startswith(self._forbidden) and "__getattr__" not in frame.f_code.co_name:
            library = module.split(".")[0]
            raise Void(f"It calls {library}'s {frame.f_code.co_name}. Write this one yourself.")


@contextlib.contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Interrupt this thread once it has computed for so long. Unlike a signal, it is portable."""
    thread_id = threading.get_ident()
    thread = ctypes.c_ulong(thread_id)
    finished = threading.Event()
    # Count processor time, so that a busy machine costs no marks; the clock catches a sleeper.
    started = time.process_time()
    by_clock = time.monotonic() + PATIENCE * seconds

    def watch() -> None:
        used, last_look = 0.0, started
        while not finished.wait(0.1):
            now = time.process_time()
            if not _is_drawing(thread_id):  # a plot is drawn again for every case, and is slow
                used += now - last_look
            last_look = now
            if used > seconds or time.monotonic() > by_clock:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_OutOfTime))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


def _is_drawing(thread_id: int) -> bool:
    """Tell whether a thread is inside a call to Matplotlib just now."""
    calls = traceback.walk_stack(sys._current_frames()[thread_id])
    modules = [str(frame.f_globals.get("__name__")) for frame, _ in calls]
    return any(module.startswith("matplotlib") for module in modules)
