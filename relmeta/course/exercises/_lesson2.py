import numpy as np

from ...studies import race
from .._exercise import Answer, Exercise, Mistake


def splice(strings: np.ndarray, partners: np.ndarray, kind: int) -> np.ndarray:
    """Take the first half of each row from partners if kind is 1, the second half if it is 2."""
    in_first_half = np.arange(strings.shape[1]) < strings.shape[1] // 2
    return np.where(in_first_half == (kind == 1), partners, strings)


def rastrigin(x: np.ndarray) -> float:
    """Rastrigin's function, whose least value is 0, at the origin."""
    return 10 * len(x) + np.sum(x**2 - 10 * np.cos(2 * np.pi * x))


def window_after(low: float, high: float, frozen: list[int]) -> tuple[float, float]:
    """Return the two ends of a variable's window once these digits are frozen, in this order."""
    width = high - low
    for digit in frozen:
        width /= 5
        low += digit * width
    return low, low + width


def _drive(rule: Answer) -> str:
    entrants = {"yours": ("lambda", {"rule": rule}), "paper's": "lambda"}
    runs = race(entrants, ["rastrigin-4"], seeds=9, move=True, progress=False).runs
    yours, papers = runs.groupby("method", sort=False)["error"].median()
    return (
        f"Median error on a moved Rastrigin function: {yours:.1e} with your rule, {papers:.1e} "
        "with the paper's."
    )


_PAIRS = np.array([[0, 1, 2, 3], [4, 4, 4, 4]]), np.array([[4, 3, 1, 0], [1, 2, 3, 0]])

EXERCISES = [
    Exercise(
        "2a",
        "write",
        "Crossover in place of comparison",
        "A genetic algorithm would splice two strings together. Write that operator for arrays "
        "with one string per row, and an even number of digits. It will replace comparison "
        "inside the real λ algorithm. Predict which of the two does better.",
        [
            "Start from strings.copy(), and let half be strings.shape[1] // 2.",
            "The first half of every row is [:, :half].",
        ],
        "Splicing moves whole variables between strings, which suits a sum of one-variable terms. "
        "But it never makes a new segment: only expansion and the random digit added at "
        "a freeze do. "
        "Comparison makes new segments all the time. At this budget neither rule solves the "
        "problem, and nine seeds cannot separate them. Lesson 07 shows how to settle "
        "such a contest.",
        splice,
        [(*_PAIRS, 1), (*_PAIRS, 2)],
        [
            Mistake(
                "partners, strings", "strings, partners", "The two halves are the wrong way round."
            )
        ],
        _drive,
    ),
    Exercise(
        "2b",
        "bug",
        "Equation 33, as printed",
        "The paper says that this function's least value is 0. With its formula, an optimiser "
        "seems to beat that by a wide margin. Repair it.",
        [
            "Evaluate it by hand at the origin, for one variable.",
            "Each cosine term is −10 at the origin. What must the constant do?",
        ],
        "The constant has to cancel n terms of −10, so it is +10n. The place of the minimum is the "
        "same either way. Always evaluate a test function at its known minimum before using it.",
        rastrigin,
        [(np.zeros(2),), (np.array([0.5, -1.2, 3.0]),)],
        [
            Mistake(
                "return 10 * len(x)",
                "return -10 * len(x)",
                "Every value is too low, by 20 per variable.",
            ),
            Mistake("10 * len(x)", "10", "The constant must grow with the number of variables."),
        ],
    ),
    Exercise(
        "2c",
        "derive",
        "Where is the window?",
        "A variable starts with the window from `low` to `high`, and the digits in the list "
        "`frozen` are frozen one after another. Derive the window that is left.",
        [
            "One freeze of digit d keeps the fifth that starts at low + d × width / 5.",
            "Apply that once for each digit, each time to the window left by the one before.",
        ],
        "After k freezes the width is (high − low) / 5ᵏ, and the lower end is the decoded value of "
        "the frozen digits. Nothing outside can be reached again.",
        window_after,
        [(-5.0, 5.0, [2, 3]), (-10.0, 10.0, [2, 2, 4, 4]), (0.0, 1.0, [])],
        [
            Mistake(
                "in frozen", "in frozen[::-1]", "The first digit frozen is the most significant."
            ),
            Mistake("low + width", "width", "Return the upper end, not the width."),
        ],
    ),
    Exercise(
        "2d",
        "open",
        "The three-string rule",
        'The paper also compares each string with the two ranked above it: `rule="ranked"`. '
        "Compare it with the pair rule on Ackley's function in 2, 10 and 30 variables, with "
        "several seeds each and 100,000 evaluations. Does the number of variables change "
        "your verdict?",
        [
            'rm.functions.problem("ackley", 10) has .fun and .bounds. Pass vectorized=True.',
            "Give both rules the same max_evaluations, and compare medians over the seeds.",
        ],
        "Both solve two variables. At 10 the pair rule is far ahead, and at 30 this budget "
        "is too small for either. Neighbours in rank are often near copies of each other, "
        "so the rule shifts nearly "
        "all digits alike, and expansion then returns nearly the same strings. A good answer "
        "reports the spread over seeds, and moves the optimum as well.",
    ),
]
