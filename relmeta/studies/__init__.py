"""Experiments: fair races between optimisers, Monte Carlo studies, and the papers' claims."""

from ._bbob import bbob
from ._problems import allocation_problem, likelihood_problem
from .monte_carlo import glfr_estimates, summarise_estimates
from .papers.claims import Reproduction
from .papers.redundancy import VARIANTS as LEVY_VARIANTS
from .papers.reproduction import reproduce
from .races import Race, race, wilson_interval

__all__ = [
    "Race",
    "Reproduction",
    "allocation_problem",
    "bbob",
    "glfr_estimates",
    "likelihood_problem",
    "race",
    "reproduce",
    "summarise_estimates",
    "wilson_interval",
    "LEVY_VARIANTS",
]
