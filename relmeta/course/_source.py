"""The package's own code, shown in a notebook."""

import inspect
from collections.abc import Callable
from typing import Any

from IPython.display import display

from .._common import require


def show_source(*pieces: Callable[..., Any]) -> None:
    """Show the code of some functions or classes as it really is, under its file's name.

    A docstring of several lines is cut to its first. ``help()`` gives the rest.
    """
    require(pieces and all(map(callable, pieces)), "Give one or more functions or classes.")
    code = "\n\n\n".join(map(_briefly, pieces))
    file = pieces[0].__module__.replace(".", "/") + ".py"
    display({"text/markdown": f"`{file}`\n\n```python\n{code}\n```", "text/plain": code}, raw=True)


def _briefly(piece: Callable[..., Any]) -> str:
    code = inspect.getsource(piece).rstrip()
    first_line, *more = (inspect.getdoc(piece) or "").splitlines() or [""]
    if not more or first_line not in code:
        return code
    start = code.index(first_line) + len(first_line)
    return code[:start] + code[code.index('"""', start) :]
