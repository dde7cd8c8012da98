"""What an explorer says will happen, does happen. RELMETA_SALT shifts the seeds, as for lessons."""

import html
import os
import re

import numpy as np
import pytest
from pytest import approx

import relmeta as rm
from relmeta.course import explore

SEEDS = [(6 * int(os.environ.get("RELMETA_SALT", "0")) + seed) % 21 for seed in range(6)]

pytestmark = pytest.mark.slow


def opened(make, *arguments, **options):
    explorer = make(*arguments, **options)
    explorer.commit()
    return explorer


def said(explorer, **values):
    """Set some controls, and return the line under the picture."""
    with explorer.holding():
        for name, value in values.items():
            explorer.controls[name].value = value
    if values.keys() & explorer.settings.keys():
        explorer.run()
        explorer.step(explorer.scene.frames)
    explorer.redraw()
    assert explorer.error is None
    return html.unescape(re.sub("<.*?>", "", explorer.status.value))


def numbers(text):
    found = re.findall(r"(?<![\w.-])-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?", text)
    return [float(number.replace(",", "")) for number in found]


def test_lambda_usually_ends_last_of_the_four_searches():
    explorer = opened(explore.four_searches)
    last, far_sooner = [], []
    for seed in SEEDS:
        last.append(np.argmax(numbers(said(explorer, seed=seed))[1:]))
        course = np.array([numbers(explorer.scene.draw(frame)) for frame in range(40)])
        evaluations, arrived = course[:, 0], course[:, 1:] < 0.01
        first = evaluations[arrived.any(axis=1)].min()
        far_sooner.append(not arrived[evaluations <= 2 * first].all(axis=1).any())
    assert last.count(0) > len(SEEDS) / 2 and np.mean(far_sooner) > 0.5


def test_newton_jumps_to_a_negative_rate_from_too_far():
    explorer = opened(explore.newton_start, rm.datasets.load("air_conditioning"), "exponential")
    assert "off the picture, to -0.003" in said(explorer, rate=0.02, frame=5)
    assert "stopped, on a peak" in said(explorer, rate=0.015, frame=8)


def test_the_window_keeps_ackleys_minimum_and_mostly_loses_rosenbrocks():
    explorer = opened(explore.lambda_run)
    lost = {
        name: sum("outside" in said(explorer, name=name, seed=seed) for seed in SEEDS)
        for name in ("ackley", "rosenbrock")
    }
    assert lost["ackley"] <= 1 and lost["rosenbrock"] > len(SEEDS) / 2


def test_freezing_early_leaves_the_larger_error():
    explorer = opened(explore.probability_control)
    early, late = (numbers(said(explorer, probability=p))[-1] for p in (0.3, 0.8))
    assert early > 1000 * late


def test_a_bowl_near_a_wall_is_far_harder():
    explorer = opened(explore.moved_optimum)
    centre, *near = (numbers(said(explorer, place=x))[-1] for x in (0, 0.9, 1, 1.1))
    assert max(near) > 1000 * centre


def test_only_the_total_time_moves_a_constant_hazards_peak():
    explorer = opened(explore.constant_hazard)
    shortest, *middle, longest = explorer.live["times"].value
    to_shortest = said(explorer, times=(shortest + 100, *middle, longest))
    assert to_shortest == said(explorer, times=(shortest, *middle, longest + 100))


def test_newtons_starts_end_where_the_lesson_says():
    explorer = opened(explore.newton_start)
    assert "on a lower peak, 1.61 below" in explorer.prediction.result
    endings = {0.089: "in a dip", 0.175: "0.000 below the top", 0.18: "off the picture"}
    for start, words in endings.items():
        assert words in said(explorer, alpha=start, frame=8)


def test_a_new_start_for_newton_begins_at_step_0():
    explorer = opened(explore.newton_start)
    explorer.step(8)
    explorer.live["alpha"].value = 0.175
    assert "Step 0: at 0.175" in explorer.status.value


def test_moving_one_life_makes_the_estimate_jump():
    explorer = opened(explore.trading_peaks)
    times, held, estimates = list(explorer.live["times"].value), explorer.live["held"].value, []
    for times[held] in np.arange(20, 50, 0.5):
        estimates.append(numbers(said(explorer, times=tuple(times)))[-1])
    steps = np.abs(np.diff(estimates))
    assert steps.max() > 0.004 and np.median(steps) < 0.0004


def test_ranges_stay_open_near_a_peak_while_the_gap_closes():
    explorer = opened(explore.bounding, np.sin, lambda a, b: np.sin((a + b) / 2) + b - a, (0, 6))
    early, late = (numbers(said(explorer, frame=frame)) for frame in (3, 9))
    assert late[2] >= early[2] and late[-1] < early[-1] / 30


def test_the_papers_rule_is_sensitive_to_the_first_step_and_the_adaptive_one_is_not():
    explorer = opened(explore.annealing_walk)

    def arrived(rule, step):
        runs = (said(explorer, rule=rule, step=step, seed=seed) for seed in SEEDS[:4])
        return np.mean([numbers(text)[1] for text in runs])

    assert min(arrived("adaptive", 0.03), arrived("adaptive", 0.3)) > 9
    assert arrived("proportional", 0.3) > 6 and arrived("proportional", 0.03) < 2
    explorer.scene.draw(frame=explorer.scene.frames - 1)
    accepted = explorer.figure.axes[1].lines[-1].get_ydata()
    assert np.nanmedian(accepted) == approx(0.9, abs=0.07)


def test_the_highest_peak_has_the_largest_error():
    explorer = opened(explore.monte_carlo)
    explorer.scene.draw()
    newton, annealing, highest = (numbers(ax.texts[0].get_text())[0] for ax in explorer.figure.axes)
    assert highest > max(newton, annealing)


def test_the_counts_mostly_settle_on_wrong_ones():
    explorer = opened(explore.evolution)

    def is_wrong(seed):
        held, best = re.findall(r"\[.*?\]", said(explorer, seed=seed))
        return held != best

    assert is_wrong(1) and sum(map(is_wrong, SEEDS)) > len(SEEDS) / 2


def test_at_beta_2_the_flight_stands_still_and_changes_nothing():
    assert numbers(said(opened(explore.levy_flights), beta=2))[-1] == 0
    explorer = opened(explore.ablation)
    explorer.scene.draw()
    rows = [each.get_facecolors().tolist() for each in explorer.figure.axes[0].collections]
    by_name = dict(zip(rm.studies.LEVY_VARIANTS, rows, strict=True))
    (working,) = (name for name in by_name if "1.5" in name)
    first, second = (row for name, row in by_name.items() if name != working)
    assert first == second != by_name[working]
    successes = [sum(color[:3] != [1, 1, 1] for color in row) for row in (first, by_name[working])]
    assert 0 < successes[1] <= successes[0]


def test_finding_a_good_share_takes_fewer_rounds_than_proving_it():
    explorer = opened(explore.proof)
    *_, early_value, early_gap = numbers(said(explorer, frame=4))
    *_, last_value, _ = numbers(said(explorer, frame=10))
    assert early_value - last_value < early_gap / 10


def test_the_best_designs_are_as_predicted():
    counts = rm.allocate(rm.datasets.load("bridge")).counts
    assert counts[4] < min(counts[:4])
    fyffe = rm.datasets.load("fyffe")
    small = fyffe.to_frame().query("subsystem in ['1', '2', '3', '4']")
    bought = rm.allocate(rm.read_parts(small, {"cost": 22, "weight": 36}, max_count=4)).parts
    best_bought, best_offered = (
        t.groupby("subsystem")["reliability"].max() for t in (bought, small)
    )
    assert (best_bought < best_offered).any()
    mixes = [
        np.concatenate(each.mixes) for each in rm.front(fyffe, "cost", progress=False)["design"]
    ]
    assert np.diff(mixes, axis=0).min() < 0


def test_twice_the_cost_delays_an_overhaul_by_13_per_cent():
    explorer = opened(explore.overhaul)
    at_20, at_40 = (numbers(said(explorer, ratio=ratio))[-1] for ratio in (20, 40))
    assert at_20 == approx(16278, abs=2) and at_40 / at_20 == approx(1.13, abs=0.005)


def test_a_rate_from_twenty_runs_is_good_to_twenty_points():
    assert rm.studies.wilson_interval(10, 20) == approx((0.3, 0.7), abs=0.005)


@pytest.mark.parametrize(
    ("name", "variables", "winner"), [("sphere", 3, "levy-de"), ("rastrigin", 10, "immune-clone")]
)
def test_the_winner_depends_on_the_problem(name, variables, winner):
    explorer = opened(explore.head_to_head)
    with explorer.holding():
        explorer.settings["name"].value, explorer.settings["variables"].value = name, variables
    explorer.run()
    assert f"Winner: {winner}" in said(explorer)


def test_about_one_clone_in_eight_is_an_exact_copy():
    explorer = opened(explore.antibodies)
    copies = []
    for frame in range(explorer.scene.frames):
        table = explorer.figure.axes[0]
        explorer.scene.draw(frame=frame)
        red = [line for line in table.lines[-4:] if line.get_markeredgecolor() == rm.plots.RED]
        copies.append(8 - len({row for line in red for row in line.get_ydata()}))
    assert 0.4 < np.mean(copies) < 1.6


@pytest.mark.parametrize("make", [explore.fit_by_hand, explore.intensity])
def test_a_map_that_holds_the_answer_waits_for_the_prediction(make):
    explorer = make()
    (shading,) = explorer.figure.axes[1].collections
    assert not shading.get_visible()
    explorer.commit()
    assert shading.get_visible()


def test_tied_models_differ_most_at_young_ages():
    explorer = opened(explore.deciding)
    young, middle = (numbers(said(explorer, age=age))[1:3] for age in (100, 2500))
    assert young[1] / young[0] > 3 and middle[1] / middle[0] < 1.2


# A verdict that names a hidden constant says what happens when that is changed.


def test_more_strings_bring_lambda_closer_to_the_top():
    aarset = rm.datasets.load("aarset")

    def median_gap(**settings):
        options = {"max_evaluations": 6000, **settings}
        return np.median([rm.fit(aarset, "glfr", "lambda", rng=s, **options).gap for s in SEEDS])

    assert median_gap(population=50) < median_gap() / 10


def test_with_600_strings_freezing_early_wins():
    explorer = opened(explore.probability_control, population=600)
    early, late = (numbers(said(explorer, probability=p))[-1] for p in (0.3, 0.8))
    assert early < late


def test_with_200_moves_most_walkers_arrive_from_a_small_step():
    explorer = opened(explore.annealing_walk, repetitions=200)
    assert np.mean([numbers(said(explorer, seed=seed))[1] for seed in SEEDS[:3]]) > 6


def test_a_low_crossover_and_a_larger_budget_overturn_the_head_to_head():
    methods = {"low CR": ("levy-de", {"recombination": 0.1}), "cloning": "immune-clone"}
    options = {"seeds": 10, "max_evaluations": 10_000, "move": True, "progress": False}
    assert rm.race(methods, "rastrigin-10", **options).rank_tests()["winner"].item() == "low CR"
