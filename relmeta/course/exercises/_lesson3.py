import numpy as np

from ... import datasets
from ...inference import fit
from ...optimize import minimize
from .._exercise import Answer, Exercise, Mistake


def type_two_loglik(alpha: float, gamma: float, t: np.ndarray, censored: np.ndarray) -> float:
    """Return ℓ for Type II, where h = γ + sin(αt)/t and H = γt + Si(αt)."""
    from scipy.special import sici

    failed = t[~censored]
    hazard = gamma + np.sin(alpha * failed) / failed
    return np.log(hazard).sum() - np.sum(gamma * t + sici(alpha * t)[0])


def alpha_score(alpha: float, gamma: float, t: np.ndarray) -> float:
    """Return ∂ℓ/∂α for Type II, with no censoring."""
    from_hazard = np.sum(t * np.cos(alpha * t) / (gamma * t + np.sin(alpha * t)))
    return from_hazard - np.sum(np.sin(alpha * t)) / alpha


def gamma_curvature(alpha: float, gamma: float, t: np.ndarray) -> float:
    """Return ∂²ℓ/∂γ² for Type I, with no censoring."""
    return -np.sum(t**4 / (gamma * t**2 + np.sin(alpha * t) ** 2) ** 2)


def _drive(loglik: Answer) -> str:
    gaps = datasets.load("halfbeak").gaps()

    def objective(point: np.ndarray) -> float:
        alpha, excess = point  # so that the hazard is never negative
        return -loglik(alpha, 0.21724 * alpha + excess, gaps.times, gaps.censored)

    found = -minimize(
        objective, [(0, 0.03), (0, 0.003)], "lambda", rng=0, max_evaluations=15_000
    ).fun
    best = fit(gaps, "wave-2").loglik
    return (
        f"On the Halfbeak gaps the λ algorithm takes your ℓ to {found:.3f}. The reference "
        f"is {best:.3f}."
    )


_T = np.array([0.5, 1.5, 4.0])

EXERCISES = [
    Exercise(
        "3a",
        "write",
        "Type II, with censoring",
        "Write the Type II log-likelihood. `censored` is an array of True and False, and "
        "`scipy.special.sici(z)[0]` is $\\mathrm{Si}(z)$. The λ algorithm will then maximise it.",
        [
            "ℓ is the sum of ln h over the failures, less the sum of H over all units.",
            "t[~censored] picks out the failures.",
        ],
        "A censored unit tells us only that it survived, so it contributes −H and no ln h.",
        type_two_loglik,
        [
            (0.8, 0.6, _T, np.array([False, False, True])),
            (2.0, 0.7, _T, np.array([True, False, False])),
        ],
        [
            Mistake("t[~censored]", "t", "Censored units did not fail, so they have no ln h term."),
            Mistake("t[~censored]", "t[censored]", "True means censored; the others failed."),
            Mistake(
                "gamma * t + sici(alpha * t)",
                "gamma * failed + sici(alpha * failed)",
                "Censored units were at risk too: sum H over all.",
            ),
        ],
        _drive,
    ),
    Exercise(
        "3b",
        "bug",
        "Equation 46, as printed",
        "With the paper's formula for this derivative, Newton's method would walk to a point "
        "that is no peak at all. Repair it.",
        [
            "One term comes from Σ ln h, and the other from −Σ H.",
            "The derivative of Si(αt) by α is sin(αt)/α. With what sign does H enter ℓ?",
        ],
        "H is subtracted in ℓ, so its derivative is subtracted too. A quick test for "
        "any derivative "
        "is to compare it with (ℓ(α + ε) − ℓ(α − ε)) / 2ε.",
        alpha_score,
        [(0.8, 0.6, _T), (2.0, 0.7, _T[1:])],
        [
            Mistake(
                "from_hazard - np",
                "from_hazard + np",
                "The part from the hazard is right; the other is not.",
            )
        ],
    ),
    Exercise(
        "3c",
        "derive",
        "One peak in γ",
        "The reference fit relies on $\\ell$ having a single peak in $\\gamma$ for each fixed "
        "$\\alpha$. Derive $\\partial^2\\ell/\\partial\\gamma^2$ for Type I, and see from "
        "its sign why that is so.",
        [
            "H is linear in γ, so it drops out after two derivatives.",
            "∂h/∂γ is 1, so the first derivative of ln h is 1/h. Differentiate once more.",
        ],
        "It is −Σ 1/h², which is negative everywhere: ℓ is concave in γ. Multiplying "
        "above and below "
        "by t⁴ gives the form here. The paper's equation 44 has t² in place of t⁴.",
        gamma_curvature,
        [(0.8, 0.6, _T), (2.0, 0.1, _T[1:])],
        [
            Mistake("t**4", "t**2", "That is the paper's misprint. Check the power of t on top."),
            Mistake("-np.sum", "np.sum", "The derivative of 1/h is negative."),
        ],
    ),
    Exercise(
        "3d",
        "open",
        "Hours or days?",
        "Fit both types to the Halfbeak gaps in minutes, hours, days and weeks. For each, record "
        "how far $\\ell$ is above the exponential model's. What does that say about "
        "reporting a Type I fit?",
        [
            "rm.Lifetimes(gaps.times / 24) is the data in days.",
            "ℓ itself shifts with the unit, so compare differences between models.",
        ],
        "Type II gains the same in every unit. Type I's gain changes, because "
        "sin²(αt)/t² has units "
        "of 1/time² where a hazard has 1/time. The unit acts as a hidden third parameter, and "
        "choosing it after seeing the fits is a form of fitting that AIC does not count.",
    ),
]
