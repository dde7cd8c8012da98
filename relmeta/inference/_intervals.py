"""Confidence limits for positive quantities that depend on a model's parameters."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from .._common import Array, Seed, require, require_count
from ..models._likelihood import RIVAL_MARGIN, Likelihood, Scan
from ..models._numerics import quietly
from ._bootstrap import refits
from ._region import Region

# Maps parameters (parameters, points) to the logarithms of quantities (quantities, points).
Quantities = Callable[[Array], Array]


class IntervalWarning(UserWarning):
    """An interval is not quite the one asked for; the message says how and why."""


@quietly
def estimate_with_limits(
    likelihood: Likelihood,
    scan: Scan,
    quantities: Quantities,
    level: float,
    kind: str,
    rng: Seed = None,
    resamples: int = 499,
) -> tuple[Array, str, list[str]]:
    """Return the rows estimate, lower and upper; the kind really used; and notes on it."""
    require(0 < level < 1, f"level must lie between 0 and 1, such as 0.95, not {level}.")
    kinds = ("wald", "profile", "bootstrap")
    require(kind in kinds, f"Unknown kind {kind!r}. Choose from: {', '.join(kinds)}.")
    theta = likelihood.to_theta(scan.peaks.points[:, 0])
    estimate = quantities(theta[:, None])[:, 0]
    z = ndtri((1 + level) / 2)
    notes = []

    if kind == "wald":
        obstacle = why_not_wald(likelihood, theta)
        if not obstacle:
            spread = z * _standard_errors(likelihood, theta, quantities)
            limits = np.array([estimate - spread, estimate + spread])
            obstacle = "a quantity is zero or infinite" if np.isnan(limits).any() else None
        if obstacle:
            kind = "profile"
            notes.append(f"Wald intervals do not apply, since {obstacle}. These are profile ones.")
        else:
            notes += likelihood.wald_doubt()
    if kind == "bootstrap":
        require_count("resamples", resamples, least=int(np.ceil(2 / (1 - level) - 1 - 1e-9)))
        thetas = refits(likelihood, theta, resamples, np.random.default_rng(rng))
        tail = (1 - level) / 2
        if lost := resamples - len(thetas):
            notes.append(f"{lost} of {resamples} resamples had no maximum and were left out.")
        # Those are the extreme samples, so too many of them would bias the limits.
        if lost > tail * resamples:
            kind = "profile"
            notes.append("That is too many for the bootstrap. These are profile intervals.")
        else:
            values = quantities(np.transpose(thetas))
            lower = np.quantile(values, tail, axis=1, method="lower")
            limits = np.array([lower, np.quantile(values, 1 - tail, axis=1, method="higher")])
    if kind == "profile":
        drop = z**2 / 2
        wide = scan if drop < RIVAL_MARGIN else likelihood.scan(drop + 1)
        region = Region(likelihood, wide, drop)
        limits = region.extremes(lambda points: quantities(likelihood.to_theta(points)))
        if region.cut_off and likelihood.cut_off:
            notes.append(likelihood.cut_off)
    return np.exp([estimate, *limits]), kind, notes


@quietly
def why_not_wald(likelihood: Likelihood, theta: Array) -> str | None:
    if edge := likelihood.edge(theta):
        return f"the estimate is on an edge ({edge})"
    information = _log_information(likelihood, theta)
    scale = np.sqrt(np.diag(information))
    correlation = information / np.outer(scale, scale)
    if not np.isfinite(correlation).all() or np.linalg.eigvalsh(correlation)[0] < 1e-8:
        return "the parameters cannot be told apart"
    return None


def _log_information(likelihood: Likelihood, theta: Array) -> Array:
    """Return the observed information for ln θ, at a peak."""
    second = likelihood.family._unchecked(theta)._derivatives(likelihood.sample)[1]
    return -second * theta * theta[:, None]


def _standard_errors(likelihood: Likelihood, theta: Array, quantities: Quantities) -> Array:
    """The delta method: var = gᵀ I⁻¹ g, with the gradient g by central differences."""
    information = _log_information(likelihood, theta)
    steps = np.minimum(1e-4 / np.sqrt(np.diag(information)), 1e-5)
    up, down = (quantities(theta[:, None] * np.exp(np.diag(s))) for s in (steps, -steps))
    # A quantity that the parameters cannot move, such as H(0) = 0, has no error.
    gradient = np.where((up == down) & (up == -np.inf), 0.0, (up - down) / (2 * steps))
    return np.sqrt(np.vecdot(gradient, np.linalg.solve(information, gradient.T).T))
