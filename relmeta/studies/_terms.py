"""A problem's own terms. A race minimises one number; a reader wants a reliability, or an ℓ."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import Array
from ..inference import Fit, fit_from_search, search_space
from ..redundancy import Design, beside_reference, encoding


@dataclass(frozen=True)
class Terms:
    """A plain function's terms: its values are what they seem."""

    reference: Any  # the best that is known
    measure: ClassVar[str] = "value"
    more_is_better: ClassVar[bool] = False

    def of(self, value: float, point: Array | None) -> float:
        """Translate a run's best value. NaN says that it found nothing feasible."""
        return value if value < np.inf else np.nan

    @property
    def of_reference(self) -> float:
        return np.nan if self.reference is None else self.reference

    @property
    def variables(self) -> list[str]:
        """The names of the variables, if they have any."""
        return []

    @property
    def place(self) -> Array | None:
        """Where the reference lies among the variables, if that is known here."""
        return None

    def result(self, search: OptimizeResult, method: str) -> Any:
        """Return a run's best point as `minimize`, `fit` or `allocate` would."""
        return search


class FitTerms(Terms):
    """The value is how far ℓ falls short of the reference fit's."""

    measure, more_is_better = "log-likelihood", True

    def of(self, value: float, point: Array | None) -> float:
        return self.reference.loglik - super().of(value, point)

    @property
    def of_reference(self) -> float:
        return self.reference.loglik

    @property
    def variables(self) -> list[str]:
        return list(search_space(self.reference))

    @property
    def place(self) -> Array:
        return np.array(list(search_space(self.reference).values()))

    def result(self, search: OptimizeResult, method: str) -> Fit:
        search.fun -= self.reference.loglik  # a fit's search minimises −ℓ
        return fit_from_search(self.reference, search, method)


class AllocationTerms(Terms):
    """The value is the exact design's MPI over a feasible design, and otherwise above 1."""

    measure, more_is_better = "reliability", True

    def of(self, value: float, point: Array | None) -> float:
        if value > 1:
            return np.nan
        if point is not None:
            return self._design(point).reliability
        # An MPI of exactly 1 has lost every digit of the design's unreliability.
        return 1 - self.reference.unreliability / (1 - value) if value < 1 else np.nan

    @property
    def of_reference(self) -> float:
        return self.reference.reliability

    @property
    def variables(self) -> list[str]:
        names = self.reference.problem.names
        if self.reference.mixes:
            return [f"option for {name}" for name in names]
        return [f"{quantity} of {name}" for quantity in ("count", "reliability") for name in names]

    @property
    def place(self) -> Array | None:
        if self.reference.mixes:
            return None
        # A count is rounded down, so it stands for the unit range above it.
        return np.append(np.add(self.reference.counts, 0.5), self.reference.reliabilities)

    def result(self, search: OptimizeResult, method: str) -> Design:
        return beside_reference(
            replace(self._design(search.x), method=method, search=search), self.reference
        )

    def _design(self, point: Array) -> Design:
        code = encoding(self.reference.problem)
        whole = np.clip(np.floor(point), *code.bounds.T)
        return code.design(np.where(code.integrality, whole, point))
