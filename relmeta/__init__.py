"""Metaheuristics in reliability engineering, each beside a reference answer.

Four papers each give an algorithm and a model. This is where to read them:

================= ============================ ===================== =======
Paper             Algorithm                    Model                 Lessons
================= ============================ ===================== =======
Cui, Guo and Guo  optimize/lambda_algorithm.py models/wave.py        01-03
Sarhan, Karawia   optimize/annealing.py        models/glfr.py        04
Liu and Qin       optimize/levy_de.py          redundancy/problem.py 05
Ren, Rui and Lei  optimize/immune_clone.py     models/nhpp.py        06
================= ============================ ===================== =======

To use them, start with `minimize` (any function), `fit` and `compare` (failure data, from
`read_data`), `allocate` (a system, from `read_parts`) and `race` (which method is better).
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _moved  # noqa: F401 - lets older pickles open

__version__ = "0.2.0"

# Names load on first use, so that `relmeta --help` does not wait for SciPy and pandas.
_HOMES = {
    "data": "ColumnWarning Events Lifetimes read_data read_events read_lifetimes",
    "inference": (
        "Fit IntervalWarning compare diagnostics fit likelihood_ratio_test zero_failure_bound"
    ),
    "models": "GLFR CustomModel Exponential Gamma ImprovedNHPP Loglogistic Lognormal "
    "NoMaximumError "
    "Poisson PowerLaw WaveI WaveII Weibull",
    "optimize": "PAPER_SETTINGS functions minimize strings",
    "redundancy": (
        "Design PartsProblem RedundancyProblem Subsystem allocate front read_parts read_problem"
    ),
    "studies": "race reproduce",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = sorted([*_HOME_OF, "datasets"])

if TYPE_CHECKING:
    from .data import *  # noqa: F403
    from .inference import *  # noqa: F403
    from .models import *  # noqa: F403
    from .optimize import *  # noqa: F403
    from .redundancy import *  # noqa: F403
    from .studies import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name in (*_HOMES, "course", "datasets", "plots", "report"):
        return import_module(f".{name}", __name__)
    if name in _HOME_OF:
        return getattr(import_module(f".{_HOME_OF[name]}", __name__), name)
    raise AttributeError(f"module 'relmeta' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
