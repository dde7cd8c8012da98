import numpy as np

from ... import datasets
from ...inference import fit
from .._exercise import Answer, Exercise, Mistake


def flip_one(clones: np.ndarray, draws: np.ndarray, rate: float) -> np.ndarray:
    """Along the last axis, flip just the bit whose draw is smallest. Ignore the rate."""
    return clones ^ (draws == draws.min(axis=-1, keepdims=True))


def fleet_loglik(rate: float, failures: list[list[float]], ends: list[float]) -> float:
    """Return ℓ for a constant intensity, given each system's failure ages and its end."""
    count = sum(len(ages) for ages in failures)
    time_at_risk = sum(ends)
    return count * np.log(rate) - rate * time_at_risk


def best_age(lambda1: float, beta: float, cost_ratio: float) -> float:
    """Return the overhaul age of least cost rate, for β > 1; cost_ratio is overhaul ÷ repair."""
    return (cost_ratio / (lambda1 * (beta - 1))) ** (1 / beta)


def _drive(rule: Answer) -> str:
    found = fit(datasets.load("halfbeak"), "improved-nhpp", "immune-clone", 0, mutate=rule)
    return (
        f"With your mutation, immune cloning ends {found.gap:z.4f} below the reference on Halfbeak."
    )


_BITS = np.array([[[True, False, True], [False, False, True]]])
_DRAWS = np.array([[[0.7, 0.2, 0.9], [0.5, 0.8, 0.4]]])

EXERCISES = [
    Exercise(
        "6a",
        "write",
        "No wasted clones",
        "At the paper's mutation rate most clones are exact copies. Write a mutation that flips "
        "exactly one bit in each variable. `clones` holds True and False, with the shape "
        "(clones, variables, bits), and `draws` holds a random number for each bit. It will drive "
        "the real algorithm.",
        [
            "draws.min(axis=-1, keepdims=True) is each variable's smallest draw.",
            "a ^ b flips a wherever b is True.",
        ],
        "Every clone is now new. But every clone also changes all variables at once, so a gain in "
        "one is often spoilt by a large change in another. No operator is free.",
        flip_one,
        [(_BITS, _DRAWS, 0.005), (_BITS, 1 - _DRAWS, 0.5)],
        [
            Mistake("axis=-1, ", "", "That flips one bit in all, not one in each variable."),
            Mistake("^", "|", "That sets the bit, so a True never becomes False."),
        ],
        _drive,
    ),
    Exercise(
        "6b",
        "bug",
        "The quiet hours count",
        "The paper's likelihood is for records that end at a failure. This function carries it "
        "over to a fleet that was watched for longer, and so overstates the failure "
        "rate. Repair it.",
        [
            "What does a system that never failed contribute here? What should it?",
            "M is subtracted at the age when watching stopped.",
        ],
        "Time without a failure is evidence too. Stopping each clock at the last failure throws "
        "it away, and drops the best systems altogether.",
        fleet_loglik,
        [(0.01, [[40, 95], []], [150, 300]), (0.5, [[1], [2, 3]], [4, 3])],
        [
            Mistake(
                "sum(ends)",
                "sum(max(ages, default=0) for ages in failures)",
                "Some of the time at risk is left out.",
            )
        ],
    ),
    Exercise(
        "6c",
        "derive",
        "When to overhaul",
        "With $k$ the cost of an overhaul in repairs, the cost rate is "
        "$(\\lambda_0 \\tau + \\lambda_1 \\tau^\\beta + k)/\\tau$. Derive the age $\\tau$ "
        "that minimises it. "
        "Why is $\\lambda_0$ not needed?",
        [
            "Divide through: λ₀ + λ₁ τ^(β−1) + k/τ.",
            "Set the derivative to zero, and multiply by τ².",
        ],
        "λ₁(β − 1) τ^β = k. The constant part λ₀ costs the same per hour at any age, so "
        "no overhaul "
        "can reduce it. For β ≤ 1 there is no solution, and overhaul never pays.",
        best_age,
        [(0.01, 3.0, 20.0), (1e-6, 1.5, 5.0)],
        [
            Mistake(
                "(beta - 1)", "beta", "Divide by τ before you differentiate: the power is β − 1."
            ),
            Mistake(" ** (1 / beta)", "", "That is τ to the power β."),
        ],
    ),
    Exercise(
        "6d",
        "open",
        "Could they have known?",
        "Cut the Halfbeak record at 15,000, 18,000, 20,000 and 22,000 hours. At each cut, test for "
        "a trend, fit the improved NHPP, and predict the count at 25,518 hours with an "
        "interval. When does "
        "the wear-out first show, and do the intervals hold the 71 failures that came?",
        [
            "rm.Events([ages[ages <= cut]], ends=[cut]) is the record as it stood at that age.",
            'Use fit.indices(25518, kind="profile"), and read fit.notes each time.',
        ],
        "The trend first shows at 20,000 hours, well after the best overhaul age. The first "
        "three intervals hold 71 only because they are enormous, and the last is far too "
        "high. An interval covers the uncertainty in the "
        "parameters if "
        "the model is right. It covers neither a change of behaviour, nor the scatter of "
        "the count about its mean.",
    ),
]
