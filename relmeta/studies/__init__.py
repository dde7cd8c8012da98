"""Experiments: fair races between optimisers, Monte Carlo studies, and the papers' claims."""

from ._bbob import bbob
from ._problems import allocation_problem, likelihood_problem
from ._statistics import wilson_interval
from ._terms import Terms as Terms
from .jobs import labelled
from .monte_carlo import simulated_estimates, summarise_estimates
from .monte_carlo import simulated_estimates as glfr_estimates
from .papers.claims import Reproduction
from .papers.redundancy import VARIANTS as LEVY_VARIANTS
from .papers.reproduction import reproduce
from .races import race, race_of
from .results import Race

__all__ = [
    "Race",
    "Reproduction",
    "allocation_problem",
    "bbob",
    "glfr_estimates",
    "labelled",
    "likelihood_problem",
    "race",
    "race_of",
    "reproduce",
    "simulated_estimates",
    "summarise_estimates",
    "wilson_interval",
    "LEVY_VARIANTS",
]
