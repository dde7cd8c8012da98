"""What a user might have stored: a checkpoint of their own race, and pickled results.

Both name the package's modules, so both are at risk whenever a file moves.
"""

import pickle
from pathlib import Path

import numpy as np

import relmeta as rm
from relmeta import GLFR, Lifetimes, allocate, fit, minimize
from relmeta.optimize import levy_steps
from relmeta.optimize.functions import Problem, rastrigin
from relmeta.redundancy import parallel, series

PARTS = "subsystem,part,reliability,cost\npump,basic,0.9,2\npump,heavy,0.97,5\nA,x,0.8,1\nB,y,0.7,1"
LIFETIME_MODELS = ["exponential", "weibull", "lognormal", "glfr", "wave-1", "wave-2"]
EVENT_MODELS = ["poisson", "power-law", "improved-nhpp"]
TRUTH, ACKLEY = GLFR(1, 2, 0.5), rm.functions.problem("ackley")


def gompertz(t, level, growth):
    return level / growth * np.expm1(growth * t)


def flights(fun, bounds, budget, rng):
    fun(bounds.mean(1) + levy_steps(1.5, len(bounds), rng) / 100)
    minimize(fun, bounds, "annealing", rng=rng, max_evaluations=budget)


def of_our_pieces(x):
    """Reach several kinds of our objects by name, as a notebook's function does."""
    if x[0] > 1e9:
        return fit(Lifetimes(x), "weibull").loglik + allocate(x).reliability
    return rastrigin(x) + ACKLEY.fun(x) + TRUTH.cdf(1.0)


def systems():
    subsystems = [rm.Subsystem(name, 2e-5, 1.5, 2, 6) for name in "ABC"]
    return (
        rm.RedundancyProblem(subsystems, series("A", parallel("B", "C")), 40, 100, 80, name="mine"),
        rm.read_parts(PARTS, {"cost": 14}, series("pump", parallel("A", "B")), name="plant"),
    )


def race(folder):
    lives, events = rm.datasets.load("ball_bearings"), rm.datasets.load("halfbeak")
    problems = [
        Problem("own", of_our_pieces, [(-1, 2)] * 2),
        *(rm.studies.likelihood_problem(lives, model) for model in [*LIFETIME_MODELS, gompertz]),
        *(rm.studies.likelihood_problem(events, model) for model in EVENT_MODELS),
        *systems(),
    ]
    options = {"seeds": 1, "max_evaluations": 60, "progress": False}
    return rm.race([flights, "levy-de"], problems, checkpoint=Path(folder, "saved"), **options)


def about_a_fit(result):
    return [result.gap, *result.intervals(kind="profile").to_numpy().ravel()]


def about_a_design(design):
    return [design.reliability, *design.slack.values(), rm.allocate(design.problem).reliability]


QUESTIONS = {
    **dict.fromkeys([*LIFETIME_MODELS, *EVENT_MODELS, "gompertz", "annealed"], about_a_fit),
    **dict.fromkeys(["mine", "plant", "evolved"], about_a_design),
    "race": lambda result: result.runs["value"].tolist(),
    "distribution": lambda model: model.cdf(1.0),
    "overhaul": lambda overhaul: overhaul.age,
    "test": lambda test: test.p_value,
    "proof": lambda proof: float(proof.holds),
    "claims": lambda reproduction: len(reproduction.claims),
    "problem": lambda problem: problem.fun(np.ones(2)),
}


def store(folder):
    lives, events = rm.datasets.load("generator_fans"), rm.datasets.load("halfbeak")
    mine, plant = systems()
    results = {
        **{model: fit(lives, model) for model in LIFETIME_MODELS},
        **{model: fit(events, model) for model in EVENT_MODELS},
        "gompertz": fit(rm.datasets.load("aarset"), gompertz),
        "annealed": fit(lives, "weibull", "annealing", 0, max_evaluations=9000),
        "mine": allocate(mine),
        "plant": allocate(plant),
        "evolved": allocate(mine, "levy-de", 0, max_evaluations=500),
        "race": race(folder),
        "distribution": TRUTH,
        "overhaul": fit(events, "power-law").overhaul(1, 20),
        "test": rm.likelihood_ratio_test(lives, "exponential", "weibull"),
        "proof": rm.redundancy.prove(allocate(mine)),
        "claims": rm.reproduce("strings"),
        "problem": ACKLEY,
    }
    # The questions come first, so that each result is stored with what it has cached.
    stored = {name: (result, QUESTIONS[name](result)) for name, result in results.items()}
    Path(folder, "results.pickle").write_bytes(pickle.dumps(stored))
