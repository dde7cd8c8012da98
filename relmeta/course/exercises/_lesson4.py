import numpy as np

from ... import datasets
from ...inference import fit
from .._exercise import Answer, Exercise, Mistake


def barker(increase: np.ndarray, temperature: float) -> np.ndarray:
    """Return the chance of accepting each move, given how much it raises the objective."""
    return 1 / (1 + np.exp(increase / temperature))


def glfr_loglik(alpha: float, beta: float, gamma: float, t: np.ndarray) -> float:
    """Return the GLFR's ℓ, with no censoring."""
    inner = alpha * t + beta * t**2 / 2
    first_terms = len(t) * np.log(gamma) - inner.sum() + np.log(alpha + beta * t).sum()
    return first_terms + (gamma - 1) * np.sum(np.log(1 - np.exp(-inner)))


def best_gamma(alpha: float, beta: float, t: np.ndarray) -> float:
    """Return the γ that maximises ℓ for this α and β, with no censoring."""
    inner = alpha * t + beta * t**2 / 2
    return -len(t) / np.log(1 - np.exp(-inner)).sum()


def _drive(rule: Answer) -> str:
    found = fit(datasets.load("aarset"), "glfr", "annealing", 0, acceptance=rule)
    return f"With your rule, annealing ends {found.gap:z.4f} below the reference on Aarset's data."


_T = np.array([0.2, 0.5, 1.0])

EXERCISES = [
    Exercise(
        "4a",
        "write",
        "Another way to accept",
        "Give the current point and the trial point the weights $e^{-f/T}$, and move to the trial "
        "with a chance equal to its share of the two weights. Write that chance in terms of the "
        "increase $\\Delta$ in $f$. It will replace the Metropolis rule in the real annealer.",
        [
            "The share is exp(−f_trial/T) / (exp(−f_trial/T) + exp(−f_current/T)).",
            "Divide above and below by the trial's weight. A move with Δ = 0 gets one half.",
        ],
        "The chance is 1 / (1 + exp(Δ/T)), known as Barker's rule. It sometimes refuses a step "
        "downhill, but as T falls it becomes greedy, just as the Metropolis rule does.",
        barker,
        [(np.array([-1.0, 0.0, 2.0]), 2.0), (np.array([0.3, -5.0]), 0.5)],
        [
            Mistake("(increase /", "(-increase /", "That favours moves that make things worse."),
            Mistake(
                "1 / (1 + np.exp(increase / temperature))",
                "np.minimum(1, np.exp(-increase / temperature))",
                "That is the Metropolis rule.",
            ),
        ],
        _drive,
    ),
    Exercise(
        "4b",
        "bug",
        "Equation 3.2, as printed",
        "With the paper's formula, $\\ell$ grows without limit as $\\gamma$ does. Repair it.",
        [
            "Take the logarithm of the density, one factor at a time.",
            "What is the logarithm of [1 − exp(−G)] to the power γ − 1?",
        ],
        "The last sum lacks its logarithm. With it the sum is negative, and holds γ back.",
        glfr_loglik,
        [(2.0, 1.0, 2.0, _T), (0.5, 3.0, 0.4, _T)],
        [
            Mistake(
                "np.log(1 - np.exp(-inner))",
                "1 - np.exp(-inner)",
                "It is right at γ = 1 only, so look at the term with γ − 1.",
            )
        ],
    ),
    Exercise(
        "4c",
        "derive",
        "One parameter for free",
        "Set $\\partial\\ell/\\partial\\gamma = 0$ and solve for $\\gamma$. This is how the "
        "reference fit "
        "removes one of the three parameters from its search.",
        [
            "Only two terms hold γ: n ln γ, and (γ − 1) Σ ln(1 − exp(−G)).",
            "Their derivatives are n/γ and the sum itself. The sum is negative.",
        ],
        "n/γ + Σ ln(1 − exp(−G)) = 0 gives the formula. The second derivative is −n/γ², so this is "
        "the only peak in γ.",
        best_gamma,
        [(2.0, 1.0, _T), (0.0, 3.0, _T[:2])],
        [
            Mistake(
                "-len(t)", "len(t)", "γ must be positive, and the sum of logarithms is negative."
            ),
            Mistake("t**2 / 2", "t**2", "G(t) is αt + βt²/2: the half is missing."),
        ],
    ),
    Exercise(
        "4d",
        "open",
        "Does the wrong peak matter?",
        "The highest peak estimates $\\alpha$ badly. An engineer cares more about predictions. "
        "For samples of 100 from `rm.GLFR(1, 2, 0.5)`, compare Newton's method and the highest "
        "peak as estimators of the median life, and of the age by which 1% have failed.",
        [
            "rm.studies.glfr_estimates(truth, 100, 300) returns both estimators' parameters.",
            "For each row, rm.GLFR(alpha, beta, gamma).ppf([0.5, 0.01]) gives the two predictions.",
        ],
        "Expect errors of much the same size, far closer than those of α. The two peaks "
        "describe nearly "
        "the same distribution where there are data, which is why their likelihoods are close. "
        "A good answer gives Monte Carlo errors, and uses a log scale for the early percentile.",
    ),
]
