"""The checks pass right answers in any style, and fail wrong ones with useful words."""

import math
import re
import subprocess
import sys
import time
from pathlib import Path

import mutants
import numpy as np
import pytest
from other_answers import RIGHT
from scipy import optimize

import relmeta as rm
from relmeta.course import exercise
from relmeta.course.exercises import EXERCISES, _exercise, _marking
from relmeta.course.exercises._file import ExerciseFile
from relmeta.course.exercises._searches import OPTIMISERS
from relmeta.studies._statistics import holm

ROOT = Path(__file__).parents[2]
CHECKED = [key for key, each in EXERCISES.items() if each.parts]
BUILDS = [key for key in CHECKED if EXERCISES[key].kind == "build"]
SHORT = [key for key in CHECKED if key not in BUILDS]
SEARCHES = ["1e", "2e", "4e", "5e", "6e"]


def edited(key, right="", wrong=""):
    assert right in exercise(key)._split()[1]
    return exercise(key)._compiled(exercise(key)._with(_exercise.Mistake(right, wrong, "")))


@pytest.mark.slow
@pytest.mark.parametrize("key", CHECKED)
def test_right_answers_pass_in_any_style(key):
    assert len(RIGHT[key]) >= (2 if key in BUILDS else 3)
    for answer in [edited(key), *RIGHT[key]]:
        feedback = exercise(key).check(answer)
        assert feedback and "Inside the real algorithm" not in feedback.message, feedback.message
        assert feedback.marks == sum(part.points for part in exercise(key).parts)


@pytest.mark.parametrize("key", CHECKED)
def test_run_all_earns_nothing_and_gives_nothing_away(key):
    feedback = exercise(key).check(exercise(key)._compiled(exercise(key)._starter))
    assert not feedback and feedback.marks == 0
    assert feedback.message.startswith(("Not attempted yet", "Not repaired yet"))


@pytest.mark.parametrize("key", SHORT)
def test_plausible_mistakes_get_their_advice(key):
    for mistake in exercise(key)._mistakes[exercise(key).kind == "bug" :]:
        feedback = exercise(key).check(edited(key, mistake.right, mistake.wrong))
        assert not feedback and mistake.advice in feedback.message


@pytest.mark.slow
def test_the_checks_catch_mechanical_changes():
    results = [mutants.survivors(exercise(key)) for key in SHORT]
    changed = sum(count for count, _ in results)
    assert changed > 200 and sum(len(passed) for _, passed in results) <= 0.05 * changed


def test_solutions_agree_with_the_package():
    def solution(key, *arguments):
        return pytest.approx(EXERCISES[key]._answer(*arguments))

    t, flags, digits = np.array([0.4, 1.1, 3.0]), np.array([False, True, False]), np.arange(12) % 5
    data, parts = rm.Lifetimes(t), np.array([0.9, 0.8, 0.7, 0.6, 0.95])
    assert solution("1b", digits, -1, 4) == rm.strings.decode(digits, [(-1, 4)] * 2)[1]
    assert solution("2b", t) == rm.functions.rastrigin(t)
    assert solution("3a", 1, 0.5, t, flags) == rm.WaveII(1, 0.5).loglik(rm.Lifetimes(t, flags))
    assert solution("3b", 1, 0.5, t) == rm.WaveII(1, 0.5).score(data)[0]
    assert solution("3c", 1, 0.5, t) == -rm.WaveI(1, 0.5).information(data)[1, 1]
    assert solution("4b", 1, 2, 0.5, t) == rm.GLFR(1, 2, 0.5).loglik(data)
    assert rm.GLFR(1, 2, EXERCISES["4c"]._answer(1, 2, t)).score(data)[2] == pytest.approx(0)
    design = rm.datasets.load("series-parallel").design([1] * 5, parts)
    assert solution("5b", parts) == design.reliability
    assert solution("5c", design.to_frame()["cost"]["A"], 1, 2.5e-5, 1.5) == 0.9
    fleet = rm.Events([t, []], [4, 5])
    assert solution("6b", 0.3, [t, []], [4, 5]) == rm.Poisson(0.3).loglik(fleet)
    fit = rm.fit(rm.datasets.load("halfbeak"), "power-law")
    assert solution("6c", *fit.params.values(), 9) == fit.overhaul(1, 9).age
    assert solution("7b", t / 20) == holm(t / 20)


def first_clone_only(clones, draws, rate):
    clones[0] ^= draws[0] == draws[0].min(axis=-1, keepdims=True)
    return clones


def holm_of_neighbours(p):
    scaled = p * np.arange(len(p), 0, -1)
    return [min(1, max(scaled[i], scaled[max(i - 1, 0)])) for i in range(len(p))]


def holm_in_place(p):
    for i in range(len(p)):
        p[i] = min(1, max(p[i] * (len(p) - i), p[i - 1] if i else 0))


def barker_in_a_loop(increase, temperature):
    return [1 / (1 + math.exp(each / temperature)) for each in increase]


@pytest.mark.parametrize(
    ("key", "answer", "words"),
    [
        ("6a", first_clone_only, "should give"),
        ("7b", holm_of_neighbours, "should give"),
        ("7c", lambda rate, mean, budget: 16000 if rate == 0.25 else mean, "should give"),
        ("7a", lambda step, improved: step * (2 if improved else 0.840896), "That is close"),
        ("7b", holm_in_place, "Correct"),
        ("4a", barker_in_a_loop, "Correct. With your rule"),
        ("1c", lambda w, s: int(math.log(w / s, 5)) + 1, "one digit too many"),
        ("1c", lambda w, s: math.ceil(math.log(w / s, 5)), "Correct"),
        ("4c", lambda *_: [1, 2], "shape ()"),
        ("4c", lambda *_: "1.0", "shape ()"),
        ("2c", lambda low, high, frozen: np.array([low, high]), "should give"),
        ("4c", 3.0, "Pass the function itself"),
        ("4c", lambda *case: exercise("4c")._answer(*case), "Write this one yourself"),
        ("4c", lambda *_: sys.exit(), "SystemExit"),
    ],
)
def test_verdicts(key, answer, words):
    feedback = exercise(key).check(answer)
    assert words in feedback.message and feedback.passed == words.startswith("Correct")


def test_a_near_miss_shows_digits_that_differ_on_the_smallest_case():
    message = exercise("2b").check(lambda x: rm.functions.rastrigin(x) * (1 + 3e-7)).message
    call, rest = message.split(" gave ")
    got, expected = rest.split(", but should give ")
    assert "," not in call and not expected.startswith(got + ".")


@pytest.mark.parametrize("key", ["4c", "4e"])
def test_an_error_shows_only_the_students_line(key):
    def answer(*_):
        return np.zeros(2).reshape(3)

    message = exercise(key).check(answer).message
    assert "return np.zeros(2).reshape(3)" in message and "relmeta" not in message


def test_an_endless_loop_is_stopped():
    def endless():
        while True:
            try:  # noqa: SIM105
                print(math.sqrt(2))
            except Exception:
                pass

    part = _marking.Part("ends", 1, lambda answer, _: answer(), seconds=0.2)
    with pytest.raises(_marking.Void, match="never ends"):
        _marking.run(part, endless, np.random.default_rng(0), ())


def test_drawing_does_not_count_against_the_time_limit():
    from matplotlib.figure import Figure

    def draws():
        start = time.process_time()
        while time.process_time() < start + 0.6:
            Figure().subplots().figure.draw_without_rendering()

    part = _marking.Part("ends", 1, lambda answer, _: answer(), seconds=0.4)
    _marking.run(part, draws, np.random.default_rng(0), ())


BUGS = {
    "1e": [
        ("digits.copy()", "digits"),
        ("trial_value <= value", "trial_value >= value"),
        ("range(budget - 1)", "range(budget)"),
        ("digits, value = trial, trial_value", "value = trial_value"),
        ("5.0 ** -np.arange(1, 6)", "5.0 ** -np.arange(5)"),
    ],
    "2e": [
        ("width[variable] /= 5", "width[variable] /= 4"),
        ("votes.argmax() *", "votes.argmin() *"),
        ("ranking[:size]", "ranking[-size:]"),
        ("budget // (6 * size)", "budget // (3 * size)"),
        (">= len(population) / 2", "> len(population)"),
    ],
    "3e": [
        ("-best.fun - cut", "-cost(0) - cut"),
        ("chi2.ppf(level, 1) / 2", "chi2.ppf(level, 1)"),
        ("chi2.ppf(level, 1)", "chi2.ppf(level, 2)"),
        ("chi2.ppf(level, 1) / 2", "1.9207"),
        ("b_hat * np.exp(log_ratio_of_b)", "np.exp(log_ratio_of_b)"),
    ],
    "4e": [
        (" or rng.random() < np.exp(-increase / temperature)", ""),
        ("np.exp(-increase / temperature)", "np.exp(increase / temperature)"),
        ("np.clip(point + step, low, high)", "point + step"),
        ("return best_point, best_value", "return point, value"),
        ("rng.random()", "np.random.default_rng().random()"),
    ],
    "5e": [
        ("np.clip(a + 0.6 * (b - c), low, high)", "a + 0.6 * (b - c)"),
        ("points[turn], values[turn] = trial, trial_value", "points[turn] = trial"),
        ("range(budget - size)", "range(budget)"),
        ("< 0.9", "> 0.9"),
        ("(b - c)", "(b + c)"),
    ],
    "6e": [
        ("< rate", "> rate"),
        ("parent ^ (", "parent | ("),
        ("[*clones, population[rank]]", "clones"),
        ("population[-2:] =", "population[:2] ="),
        ("(budget - 20) // 32", "budget // 30"),
    ],
    "7e": [
        ("differences - differences.mean()", "differences"),
        ("(as_large + 1) / (repeats + 1)", "as_large / repeats"),
        ("abs(values.mean())", "values.mean()"),
        ("size=n)", "size=n, replace=False)"),
        ("rng.choice", "np.random.default_rng().choice"),
    ],
    "10a": [
        ("bound <= best_value", "bound <= best_value and len(unsettled) == 0"),
        ("reliability(settled + hopeful)", "reliability(settled + [1] * len(hopeful))"),
        ("(count - 1) * unsettled[0]", "count * unsettled[0]"),
        ("min(most, 1 + int(spare // cost))", "1 + int(spare // cost)"),
        ("sum(costs) <= budget", "sum(costs) < budget"),
    ],
}


# These still reach a good answer, but by another rule than the one that was asked for.
RELATIVES = [
    ("1e", ("trial_value <= value", "trial_value < value")),
    ("1e", ("rng.integers(len(low))", "_ % len(low)")),
    ("1e", ("place] = rng.integers(5)", "place] = (digits[variable, place] + 1) % 5")),
    ("2e", ("rng.permutation(population)", "population[0]")),
    ("2e", ("population[:, variable, :-1] = population[:, variable, 1:]", "pass")),
    ("2e", ("shift * (population == rng.permutation(population))", "rng.integers(2, size=3)")),
    ("2e", ("else -1", "else 1")),
    (
        "2e",
        (
            "np.unique(np.concatenate([population, *states]), axis=0)",
            "np.vstack([population, *states])",
        ),
    ),
    ("2e", ("integers(5, size=(", "integers(4, size=(")),
    ("2e", ("integers(5, size=len", "integers(4, size=len")),
    ("2e", ("integers(5, size=len", "integers(6, size=len")),
    ("4e", ("np.geomspace(1, ", "np.geomspace(2, ")),
    ("3e", ("(-np.log(1000), np.log(1000))", "(-3, 3)")),
    ("4e", ("rng.random() < np.exp(-increase / temperature)", "increase < temperature")),
    ("4e", ("-increase / temperature", "-increase / (2 * temperature)")),
    ("4e", ("rng.normal(0, ", "rng.uniform(-1.73, 1.73, len(low)) * (")),
    ("4e", ("rng.uniform(low, high)", "(low + high) / 2")),
    ("5e", ("np.clip(a +", "np.clip(points[values.argmin()] +")),
    ("5e", ("< 0.9", "< 1")),
    ("5e", ("replace=False", "replace=True")),
    ("6e", ("population[rank][1]", "population[0][1]")),
    ("6e", ("scored(parent ^", "scored(parent := parent ^")),
    ("7e", (">= observed", "> observed")),
    ("7e", ("(as_large + 1) / (repeats + 1)", "max(as_large / repeats, 1 / (repeats + 1))")),
    ("7e", ("np.all(differences == 0)", "np.allclose(first, second)")),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "bug"), [*((key, bug) for key in BUILDS for bug in BUGS[key]), *RELATIVES]
)
def test_typical_bugs_lose_marks(key, bug):
    with pytest.raises(AssertionError) as fault:
        exercise(key).grade(edited(key, *bug))
    assert "NameError" not in str(fault.value)  # that would be a slip in the edit


@pytest.mark.slow
@pytest.mark.parametrize("key", SEARCHES)
def test_a_search_may_spend_its_last_call_on_its_best_point(key):
    def checks_its_answer(fun, bounds, budget, rng):
        point, _ = RIGHT[key][0](fun, bounds, budget - 1, rng)
        return point, fun(np.array(point))

    exercise(key).grade(checks_its_answer)


def test_a_fixed_list_of_designs_is_no_branch_and_bound():
    def full_designs_only(reliability, costs, budget, most):
        designs = 1 + np.indices([most] * len(costs)).reshape(len(costs), -1).T
        spare = budget - designs @ costs
        has_room = ((designs < most) & (costs <= spare[:, None])).any(axis=1)
        return max(designs[(spare >= 0) & ~has_room].tolist(), key=reliability, default=None)

    feedback = exercise("10a").check(full_designs_only)
    assert feedback.marks == 6 and "fixed list" in feedback.message


def test_one_evaluation_earns_nothing():
    def corner(fun, bounds, budget, rng):
        return bounds[:, 0], fun(bounds[:, 0])

    assert exercise("4e").check(corner).marks == 0


def random_search(fun, bounds, budget, rng):
    points = rng.uniform(*bounds.T, size=(budget, len(bounds)))
    values = [fun(point) for point in points]
    return points[np.argmin(values)], min(values)


def borrowed_from_scipy(fun, bounds, budget, rng):
    found = optimize.minimize(fun, rng.uniform(*bounds.T), bounds=bounds)
    return found.x, found.fun


def borrowed_from_us(fun, bounds, budget, rng):
    found = rm.minimize(fun, bounds, "levy-de", rng=rng, max_evaluations=budget)
    return found.x, found.fun


def shrinking_climber(fun, bounds, budget, rng):
    low, width = bounds[:, 0], np.ptp(bounds, axis=1)
    best, least = rng.random(len(low)), np.inf
    for step in np.geomspace(0.5, 1e-6, budget):
        trial = np.clip(np.round(rng.normal(best, step) * 4096), 0, 4095) / 4096
        if (value := fun(low + width * trial)) < least:
            best, least = trial, value
    return low + width * best, least


@pytest.mark.slow
@pytest.mark.parametrize("key", SEARCHES)
def test_another_algorithm_loses_marks(key):
    assert not exercise(key).check(shrinking_climber)


@pytest.mark.slow
@pytest.mark.parametrize("key", SEARCHES)
def test_random_or_borrowed_searches_do_not_pass(key):
    feedback = exercise(key).check(random_search)
    assert feedback.marks == 4 and "✘ finds the bottom of a bowl" in feedback.message
    for borrowed in borrowed_from_scipy, borrowed_from_us:
        feedback = exercise(key).check(borrowed)
        assert feedback.marks == 0 and "Write this one yourself" in feedback.message


@pytest.mark.parametrize("key", SEARCHES)
def test_a_borrowed_search_is_void_in_each_part_by_itself(key):
    """nbgrader marks each part in a cell of its own."""
    for part in exercise(key).parts:
        with pytest.raises(_marking.Void, match="Write this one yourself"):
            _marking.run(part, borrowed_from_us, np.random.default_rng(0), OPTIMISERS)


def after(pattern, printed):
    return np.array(re.findall(pattern + r"\s*(\d[\d.]*(?:e[-+]\d+)?)", printed), dtype=float)


def cliffs(printed):
    return (
        "{1: 500, 2: 100, 3: 20, 4: 4}" in printed and "{1: 256," in printed and "9: 1}" in printed
    )


def pair_against_ranked(printed):
    pair, ranked = after(r"pair +\S+", printed), after(r"ranked +\S+", printed)
    return max(pair[0], ranked[0]) < 1e-6 and 1.5 < ranked[1] / pair[1] < 3 and pair[2] > 10


def only_type_i_depends_on_the_unit(printed):
    return np.ptp(after("Type II", printed)) == 0 and np.ptp(after("gains", printed)) > 5


def predictions_are_closer_than_alpha(printed):
    medians, early = after(r"error \[", printed), after(r"error \[\S+", printed)
    return abs(medians[0] / medians[1] - 1) < 0.1 and 1 < early[0] / early[1] < (0.76 / 0.55) ** 2


def cost_first_and_then_weight(printed):
    small, large = after(r"× [\d.]+:", printed).reshape(2, 3)
    return (small.argmin(), large.argmin()) == (1, 2) and small[0] == large[0]


def the_trend_shows_at_20000(printed):
    shown = after(r"Laplace +\S+", printed) < 0.05
    holds = (after("'lower':", printed) < 71) & (after("'upper':", printed) > 71)
    return shown.tolist() == [0, 0, 1, 1] and holds.tolist() == [1, 1, 1, 0]


def each_problem_has_its_own_rate(printed):
    low, high = after(r"\n0\.1 ", printed), after(r"\n0\.9 ", printed)
    return low[0] < 1e-5 < high[0] and high[1] < 1e-5 < low[1]


CONCLUSIONS = {
    "1d": cliffs,
    "2d": pair_against_ranked,
    "3d": only_type_i_depends_on_the_unit,
    "4d": predictions_are_closer_than_alpha,
    "5d": cost_first_and_then_weight,
    "6d": the_trend_shows_at_20000,
    "7d": each_problem_has_its_own_rate,
    "project": lambda printed: printed.count("0.99988964") == 3,
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::relmeta.IntervalWarning")
@pytest.mark.parametrize("key", [key for key, each in EXERCISES.items() if each.kind == "open"])
def test_an_investigations_worked_code_bears_out_its_explanation(key, capsys):
    assert sum(points for points, _ in exercise(key).rubric) >= 6
    exec(exercise(key)._source, {"np": np, "rm": rm})
    printed = capsys.readouterr().out
    assert CONCLUSIONS[key](printed), printed


def test_hints_and_solutions_come_when_asked_for(capsys):
    derivation = exercise("4c")
    derivation.hint()
    shown = capsys.readouterr().out
    assert derivation.hints[0] in shown and derivation.hints[1] not in shown
    derivation.solution()
    assert "return -len(t)" in capsys.readouterr().out


def test_the_code_in_exercise_files_passes_ruff(tmp_path):
    pytest.importorskip("ruff")
    for path in (ROOT / "relmeta/course/exercises/files").glob("*.md"):
        for section in "Solution", "Check":
            (tmp_path / f"{section}_{path.stem}.py").write_text(
                ExerciseFile(path).code(section).strip() + "\n", "utf-8"
            )
    options = [
        "--config",
        str(ROOT / "pyproject.toml"),
        "--config",
        "builtins=['np','rm','checks']",
    ]
    command = [sys.executable, "-m", "ruff", "check", "--ignore=W391", *options, str(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("key", ["1e", "2e", "4e", "5e", "6e"])
def test_a_built_search_runs_wherever_ours_do(key, capsys):
    build = exercise(key)
    mine = build.or_solution(build._compiled(build._starter))
    assert "stands in" in capsys.readouterr().out and build.or_solution(sum) is sum
    options = {"rng": 0, "max_evaluations": 400}
    assert rm.minimize(rm.functions.sphere, [(-1, 2)] * 2, mine, **options).fun < 0.1
    assert 0 <= rm.fit(rm.datasets.load("aarset"), "weibull", mine, **options).gap < 2
    assert rm.allocate(rm.datasets.load("overspeed"), mine, **options).feasible
    assert not rm.race(mine, "sphere-2", seeds=1, progress=False, **options).notes
    truth = rm.Weibull(2, 9)
    found = rm.studies.simulated_estimates(truth, 20, 1, mine, progress=False, **options)
    assert found.notna().all(axis=None)
