"""Newton's method on the score equations: the papers' "traditional" way to fit."""

from collections.abc import Callable

import numpy as np

from ..._common import Array, quietly
from ...data import Sample
from .._family import Family
from ..base import Model


@quietly
def newton(
    family: Family,
    sample: Sample,
    start: Array,
    visit: Callable[[Array], None] | None = None,
    iterations: int = 200,
) -> tuple[Array, Array]:
    """Climb to the nearest peak, for one sample or for a batch with one sample per row.

    A step is θ ← θ + I⁻¹ · score. It is halved until ℓ rises, and stops at an edge.

    Parameters
    ----------
    start : array (samples, parameters)
    visit : callable
        Told the parameters at the start and after each step.

    Returns
    -------
    theta : array (samples, parameters)
    converged : array of bool
    """
    cone = family.cone  # the valid parameters are cone @ free, with free within the ranges
    low, high = np.transpose(list(family.ranges.values()))
    may_be_zero = np.isin(family.names, family.example._may_be_zero)
    estimated = np.isin(list(family.example._params), family.names)
    batched = sample.failures.ages.ndim == 2

    def model_and_sample(free: Array, rows: Array) -> tuple[Model, Sample]:
        theta = cone @ free.T
        if not batched:
            return family.model(theta[:, 0]), sample
        return family.model(theta[..., None]), Sample.uncensored(sample.failures.ages[rows])

    def loglik(free: Array, rows: Array) -> Array:
        model, part = model_and_sample(free, rows)
        inside = (may_be_zero | (free > low)) & (free < high)
        return np.where(inside.all(1), model._loglik(part), -np.inf)

    free = np.maximum(np.linalg.solve(cone, start.T).T, low)
    active, converged = np.arange(len(free)), np.zeros(len(free), bool)
    values = loglik(free, active)
    for _ in range(iterations):
        if visit:
            visit(free @ cone.T)
        model, part = model_and_sample(free[active], active)
        score, second = model._derivatives(part)
        score, second = score[estimated], second[estimated][:, estimated]
        score = np.atleast_2d(score.T) @ cone
        information = -cone.T @ second.T.reshape(-1, *cone.shape) @ cone
        step, promise = _step(score, information, pinned=(free[active] == 0) & (score <= 0))
        converged[active] = promise < 1e-12
        active, step, promise = (part[promise >= 1e-12] for part in (active, step, promise))

        waiting = np.arange(len(active))
        for _ in range(50):
            if not waiting.size:
                break
            rows = active[waiting]
            trial = np.maximum(free[rows] + step[waiting], low)
            trial_values = loglik(trial, rows)
            rose = trial_values > values[rows]
            free[rows[rose]], values[rows[rose]] = trial[rose], trial_values[rose]
            waiting = waiting[~rose]
            step /= 2
        # A step too small for ℓ to register means that the peak is reached.
        converged[active[waiting]] = promise[waiting] < 1e-7
        active = np.delete(active, waiting)
        if not active.size:
            break
    return free @ cone.T, converged


def _step(score: Array, information: Array, pinned: Array) -> tuple[Array, Array]:
    """Return the Newton step and twice the rise it promises (NaN if it cannot be computed)."""
    identity = np.eye(score.shape[1])
    broken = ~np.isfinite(information).all((1, 2))
    frozen = pinned[:, :, None] | pinned[:, None, :] | broken[:, None, None]
    information = np.where(frozen, identity, information)
    scale = 1 / np.sqrt(np.abs(np.einsum("ijj->ij", information)) + 1e-300)
    curvatures, axes = np.linalg.eigh(information * scale[:, :, None] * scale[:, None, :])
    # Where ℓ curves upward, the plain step would go downhill; the absolute value turns it round.
    curvatures = np.maximum(np.abs(curvatures), 1e-10)
    along = np.einsum("ijk,ij->ik", axes, np.where(pinned, 0, score * scale)) / curvatures
    step = scale * np.einsum("ijk,ik->ij", axes, along)
    return step, np.where(broken, np.nan, (along**2 * curvatures).sum(1))
