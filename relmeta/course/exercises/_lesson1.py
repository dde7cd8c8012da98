import numpy as np

from ...optimize import functions, minimize
from .._exercise import Answer, Exercise, Mistake


def shift_differences(strings: np.ndarray, partners: np.ndarray, kind: int) -> np.ndarray:
    """Shift each digit that differs from its partner's: by λ if kind is 1, by λ⁻¹ if it is 2."""
    step = 1 if kind == 1 else -1
    return (strings + step * (strings != partners)) % 5


def second_variable(digits: np.ndarray, low: float, high: float) -> float:
    """Decode x₂ from a string of two segments, each of six digits."""
    j = np.arange(7, 13)
    return low + (high - low) * np.sum(digits[j - 1] * 5.0 ** (12 - j)) / 5**6


def digits_needed(width: float, spacing: float) -> int:
    """Return the fewest digits whose grid, on a range this wide, is at least this fine."""
    exact = np.log(width / spacing) / np.log(5)
    return int(np.ceil(exact - 1e-12))  # so that rounding error cannot turn 3 into 4


def _drive(rule: Answer) -> str:
    bowl = functions.problem("sphere", 2).moved(0)
    yours, papers = (
        minimize(bowl.fun, bowl.bounds, "lambda", rng=0, vectorized=True, rule=each).fun
        for each in (rule, "pair")
    )
    return (
        f"On a bowl, the λ algorithm reaches {yours:.0e} with your rule and {papers:.0e} with "
        "the paper's."
    )


_PAIRS = np.array([[0, 1, 4], [4, 0, 2]]), np.array([[0, 3, 2], [4, 1, 2]])

EXERCISES = [
    Exercise(
        "1a",
        "write",
        "The opposite comparison",
        "The paper shifts the digits that two strings share. Write the opposite rule, which "
        "shifts the digits in which they *differ*. The arguments are arrays with one string per "
        "row. Once it is right, it will drive the real λ algorithm. Predict: will it do worse?",
        [
            "strings != partners is an array of True and False, which count as 1 and 0.",
            "Add or subtract that array, then wrap round with % 5.",
        ],
        "It does just as well. Shifting the different digits up, and then every digit down, is "
        "the same as shifting the shared digits down. So after expansion your first kind gives "
        "the same five strings as the paper's second kind.",
        shift_differences,
        [(*_PAIRS, 1), (*_PAIRS, 2)],
        [
            Mistake("!=", "==", "That is the paper's rule: it shifts the digits that are equal."),
            Mistake(" % 5", "", "A digit has left the range 0 to 4: it must wrap round."),
            Mistake("else -1", "else 1", "The second kind shifts down, not up."),
        ],
        _drive,
    ),
    Exercise(
        "1b",
        "bug",
        "Equation 2, as printed",
        "This function follows the paper's equation 2 to the letter, and x₂ hardly leaves its "
        "lower bound whatever the digits are. Repair it.",
        [
            "A segment of all fours should land just below high. Work out where it lands here.",
            "The largest value of the sum is 5⁶ − 1. What should it be divided by?",
        ],
        "Every segment has six digits, so every segment is divided by 5⁶, wherever it stands in "
        "the string. The paper's own Table 3 uses 5⁶.",
        second_variable,
        [
            (np.array([1, 2, 4, 3, 0, 1, 2, 4, 3, 2, 1, 1]), 0.0, 1.0),
            (np.arange(12) % 5, -3.0, 7.0),
        ],
        [Mistake("5**6", "5**12", "The point covers only a tiny part of its range.")],
    ),
    Exercise(
        "1c",
        "derive",
        "How many digits?",
        "A variable's range is `width` long, and neighbouring grid points may be at most "
        "`spacing` apart, where `spacing` is less than `width`. Derive the fewest digits $u$.",
        [
            "With u digits the spacing is width / 5ᵘ.",
            "Take logarithms of width / 5ᵘ ≤ spacing, and round in the safe direction.",
        ],
        "We need 5ᵘ ≥ width / spacing, so u is ln(width / spacing) / ln 5, rounded up. Each digit "
        "is worth 0.7 of a decimal, and 14 decimals on a range of 45 take 23 digits.",
        digits_needed,
        [(10.0, 0.001), (45.0, 1e-14), (1.0, 0.19), (3.0, 2.0), (125.0, 1.0)],
        [
            Mistake("np.ceil", "np.floor", "Rounding down leaves the grid too coarse."),
            Mistake(
                "np.ceil", "np.round", "Rounding to the nearest can leave the grid too coarse."
            ),
            Mistake(
                " - 1e-12",
                "",
                "Right, except when the answer is exact and a tiny error tips it over.",
            ),
            Mistake("np.log(5)", "np.log(10)", "These digits are in base 5, not base 10."),
        ],
    ),
    Exercise(
        "1d",
        "open",
        "Cliffs",
        "The strings `1444` and `2000` are neighbours on the line, yet share no digit. A "
        "step that changes several digits is a *cliff*. Among all "
        "624 pairs of neighbours with four digits, count how many differ in 1, 2, 3 and 4 digits. "
        "Repeat for nine *binary* digits. Which code has more cliffs, and which has the worse one?",
        [
            "np.base_repr(k, 5).zfill(4) writes the number k with four base-5 digits.",
            "Compare k with k + 1 position by position, and tally with collections.Counter.",
        ],
        "In base 5 the counts are 500, 100, 20 and 4: one step in five needs a carry. In binary "
        "about half of the steps do, and the step across the middle changes all nine "
        "digits. So base 5 "
        "has fewer cliffs, but it has four at which every digit changes. Lesson 02 "
        "meets them again.",
    ),
]
