import numpy as np

from ...studies import race
from .._exercise import Answer, Exercise, Mistake


def next_step(step: float, improved: bool) -> float:
    """Double the step after a success; shrink it so that four failures undo one success."""
    return step * 2 if improved else step * 2**-0.25


def holm(p_values: np.ndarray) -> np.ndarray:
    """Return Holm's adjusted p-values, for p-values sorted from smallest to largest."""
    factors = np.arange(len(p_values), 0, -1)
    return np.minimum(np.maximum.accumulate(p_values * factors), 1)


def expected_cost(rate: float, mean_success: float, budget: float) -> float:
    """Return the mean number of evaluations until the first success, if failed runs restart."""
    return mean_success + budget * (1 - rate) / rate


def _drive(rule: Answer) -> str:
    def yours(fun: Answer, bounds: np.ndarray, budget: int, rng: np.random.Generator) -> None:
        low, high = bounds.T
        x, step = rng.uniform(low, high), 1.0
        value = fun(x)
        while True:
            trial = rng.normal(x, step)
            trial_value = fun(trial)
            step = rule(step, trial_value < value)
            if trial_value < value:
                x, value = trial, trial_value

    options: dict = {"seeds": 9, "move": True, "stop_early": True, "progress": False}
    runs = race([yours, "levy-de"], ["sphere-5"], **options).runs
    mine, theirs = runs.groupby("method", sort=False)["run_length"].median()
    return (
        f"On a bowl, a hill climber with your rule needs a median of {mine:.0f} evaluations, and "
        f"Lévy-DE {theirs:.0f}."
    )


EXERCISES = [
    Exercise(
        "7a",
        "write",
        "A step that tunes itself",
        "A hill climber with a fixed step gains digits very slowly. Write a rule that "
        "doubles the step after a success, and shrinks it after a failure, so that it holds "
        "steady when one trial in five succeeds. It will drive a climber in a real race.",
        [
            "One success and four failures must multiply to 1.",
            "Solve 2 × s⁴ = 1 for the shrinking factor s.",
        ],
        "This is the one-fifth success rule. On a single bowl it beats a whole "
        "population, since it "
        "spends nothing on looking elsewhere. For the same reason it fails on "
        "Rastrigin's function.",
        next_step,
        [(0.5, False), (0.5, True), (3.0, False)],
        [
            Mistake("2**-0.25", "0.5", "Halving balances at one success in two."),
            Mistake(
                "2**-0.25", "2**-0.2", "One in five means four failures for each success, not five."
            ),
        ],
        _drive,
    ),
    Exercise(
        "7b",
        "bug",
        "Holm's correction",
        "Holm's method multiplies the smallest of $m$ p-values by $m$, the next by "
        "$m-1$, and so on. "
        "This version can call a result significant and a *stronger* one not "
        "significant. Repair it.",
        [
            "Try the p-values 0.03 and 0.04 by hand.",
            "An adjusted p-value may never be below the one before it. See np.maximum.accumulate.",
        ],
        "Holm's method stops at the first test that fails. Taking the running maximum builds that "
        "stop into the adjusted values.",
        holm,
        [(np.array([0.03, 0.04]),), (np.array([0.001, 0.02, 0.021, 0.6, 0.9]),)],
        [
            Mistake(
                "np.maximum.accumulate(p_values * factors)",
                "p_values * factors",
                "The results are out of order.",
            ),
            Mistake(
                "p_values * factors",
                "p_values * len(factors)",
                "That is Bonferroni's stricter correction.",
            ),
        ],
    ),
    Exercise(
        "7c",
        "derive",
        "Fast but unreliable",
        "A run succeeds with chance `rate`, and then takes `mean_success` evaluations on average. "
        "Otherwise it spends the whole `budget`, and you start again. Derive the mean total cost.",
        [
            "The number of runs is geometric, with mean 1 / rate.",
            "Exactly one of those runs succeeds. The others each cost the whole budget.",
        ],
        "There are (1 − rate) / rate failures on average, then one success. This puts speed and "
        "reliability on one scale: a quick method that often fails can still be the cheaper one.",
        expected_cost,
        [(0.25, 1000.0, 5000.0), (1.0, 700.0, 5000.0)],
        [
            Mistake(
                "(1 - rate) / rate",
                "1 / rate",
                "1 / rate counts the successful run among the failures.",
            ),
            Mistake(" / rate", "", "That allows for at most one failed run."),
        ],
    ),
    Exercise(
        "7d",
        "open",
        "Tuning is fitting",
        "Race Lévy-DE at five values of `recombination` from 0.1 to 0.9 on `rastrigin-5`, and pick "
        "the winner. Race the five again on `rosenbrock-5`. Does your choice hold up? "
        "What should a "
        "paper report, if it tuned its own method and left its rivals at their defaults?",
        [
            'Label the entrants: {str(c): ("levy-de", {"recombination": c}) for c in values}.',
            "Use move=True, and compare run lengths as well as success rates.",
        ],
        "Expect a low rate to win on Rastrigin, whose variables can be improved one at a "
        "time, and a "
        "high one on Rosenbrock, whose valley needs them to move together. So tune on "
        "some problems, "
        "report on others, and give every rival the same tuning effort.",
    ),
]
