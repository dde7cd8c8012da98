import numpy as np

from ... import datasets
from ...redundancy import allocate
from .._exercise import Answer, Exercise, Mistake


def halfway(best: np.ndarray, first: np.ndarray, second: np.ndarray, f: float) -> np.ndarray:
    """Return one mutant per row: the midpoint of best and first, plus f × (first − second)."""
    return (best + first) / 2 + f * (first - second)


def series_parallel(r: np.ndarray) -> float:
    """Return the reliability of the system with paths 1–2, 3–5 and 4–5."""
    upper = r[0] * r[1]
    either = 1 - (1 - r[2]) * (1 - r[3])
    return 1 - (1 - upper) * (1 - either * r[4])


def affordable(cost: float, n: int, alpha: float, beta: float) -> float:
    """Return the part reliability at which n parts cost exactly this much, with T = 1000."""
    life = (cost / (alpha * (n + np.exp(n / 4)))) ** (1 / beta)
    return np.exp(-1000 / life)


def _drive(rule: Answer) -> str:
    optimum = allocate(datasets.load("bridge"))

    def hits(**settings: Answer) -> int:
        options: dict = {"reference": optimum, "generations": 800, "restarts": False, **settings}
        return sum(allocate(optimum.problem, "levy-de", s, **options).mpi < 1e-4 for s in range(10))

    return (
        f"On the bridge, your rule reaches the optimum in {hits(mutate=rule)} runs of 10, and "
        f"the paper's in {hits()}."
    )


_ROWS = np.array([1.0, 2.0]), np.array([[0.0, 4.0], [3.0, 1.0]]), np.array([[2.0, 2.0], [0.0, 5.0]])

EXERCISES = [
    Exercise(
        "5a",
        "write",
        "A less greedy mutation",
        "Every mutant in the paper starts from the best point, so the population soon agrees on "
        "one count vector, right or wrong. Write a mutation that starts only halfway there. "
        "`best` is one point, and the others have one point per row. It will drive the "
        "real Lévy-DE.",
        [
            "NumPy adds one point to every row of a table for you.",
            "The paper's rule is best + f * (first - second). Change only where it starts.",
        ],
        "Starting further from the best point keeps the population spread out for longer, at the "
        "price of slower final digits. Ten runs cannot settle which rule is better: see lesson 07.",
        halfway,
        [(*_ROWS, 0.7), (*_ROWS, 0.2)],
        [
            Mistake(
                "(best + first) / 2", "best", "That is the paper's rule: it starts from the best."
            ),
            Mistake(
                "(best + first) / 2",
                "best + first / 2",
                "The midpoint needs brackets round the sum.",
            ),
        ],
        _drive,
    ),
    Exercise(
        "5b",
        "bug",
        "Equation 10, as printed",
        "With the paper's formula, improving subsystem 5 makes the system *worse*. Repair it. "
        "`r` holds the five subsystem reliabilities.",
        [
            "The system fails only if both branches fail.",
            "The lower branch works with chance either × r[4]. What is its chance of failing?",
        ],
        "The formula multiplies the upper branch's chance of failing by the lower branch's chance "
        "of working. A cheap test of any such formula: raising one reliability must never "
        "lower the result.",
        series_parallel,
        [(np.array([0.9, 0.8, 0.7, 0.6, 0.95]),), (np.array([0.0, 0.5, 1.0, 0.2, 1.0]),)],
        [
            Mistake(
                "(1 - either * r[4])", "either * r[4]", "Look at the factor for the lower branch."
            )
        ],
    ),
    Exercise(
        "5c",
        "derive",
        "What money buys",
        "The proof divides up *money*, so it must turn a subsystem's cost back into a reliability. "
        "Solve $c = \\alpha\\,(-T/\\ln r)^\\beta\\,(n + e^{n/4})$ for $r$.",
        [
            "First find −T / ln r, which is a part's mean life.",
            "Divide by α(n + exp(n/4)), take the power 1/β, and use r = exp(−T / life).",
        ],
        "The mean life is (c / (α(n + exp(n/4))))^(1/β). With β = 1.5, doubling the "
        "money multiplies "
        "the life by only 1.59, which is why a second cheap part often beats one better part.",
        affordable,
        [(40.0, 3, 2.33e-5, 1.5), (10.0, 1, 1e-4, 1.2)],
        [
            Mistake("(1 / beta)", "beta", "To undo a power β, use the power 1/β."),
            Mistake("-1000", "1000", "A reliability must be below 1: a minus sign is lost."),
        ],
    ),
    Exercise(
        "5d",
        "open",
        "Which limit would you fight for?",
        "You may raise just one limit of the bridge problem by 5%, or one by 30%. Which limit do "
        "you choose in each case? Does the slack of the present optimum predict your answer?",
        [
            "problem.with_limits(weight=210) is the problem with 5% more weight.",
            "rm.redundancy.budget_curve(problem, budgets, resource) solves it for many limits.",
        ],
        "At 5% choose cost, and at 30% weight. Money gives a smooth gain, since every extra "
        "unit can be spent. Weight gives nothing until a whole part fits, and then a jump. "
        "Volume alone gives nothing at all, because weight blocks the next part. So slack "
        "is a guide to small changes only.",
    ),
]
