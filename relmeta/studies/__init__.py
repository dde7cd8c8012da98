"""Experiments: fair races between optimisers, Monte Carlo studies, and the papers' claims."""

from ._bbob import bbob
from ._claims import Reproduction
from ._monte_carlo import glfr_estimates, summarise_estimates
from ._paper_redundancy import VARIANTS as LEVY_VARIANTS
from ._problems import allocation_problem, likelihood_problem
from ._race import Race, race, wilson_interval
from ._reproduce import reproduce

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
