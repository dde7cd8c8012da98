"""The BBOB suite: the share of 51 targets reached in 2,000 evaluations a variable, and in 100.

lambda-refined was developed on instances 1 to 10, in five variables. These are others.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from chain import chain

import relmeta as rm

RIVALS = ["lambda-refined", "cma-es", "levy-de"]
OTHERS = ["differential_evolution", "annealing", "immune-clone", "lambda", "random"]
CHAINS = {"scan, SLSQP, BIPOP": chain, "SLSQP, BIPOP": (chain, {"scan": False})}
ABLATIONS = {
    "no comparison": ("lambda-refined", {"operators": "expansion"}),
    "no comparison or expansion": ("lambda-refined", {"operators": "neither"}),
    "no coarse scans": ("lambda-refined", {"coarse_share": 0}),
}


def store(result):
    """Write the curves that lesson 07 draws."""
    overall = pd.concat({"all": result.targets_reached()}, names=["group"])
    curves = pd.concat([overall, result.targets_reached(by_group=True)])
    curves = curves.drop(index=list(ABLATIONS), level="method").iloc[:, ::-2].iloc[:, ::-1]
    curves.round(3).to_csv(Path(__file__).parents[1] / "data" / "bbob_results.csv")


def race(entrants, variables, instances, budget):
    """Run a race, and print each method's share, with its standard error over the instances."""
    result = rm.race(
        entrants,
        rm.studies.bbob(variables, range(101, 101 + instances)),
        seeds=1,
        max_evaluations=budget,
        tolerance=1e-8,
        stop_early=True,
        workers=-1,
        progress=False,
    )
    table = result.targets_reached(by_group=True).iloc[:, -1].unstack("group")
    table["all"] = result.targets_reached().iloc[:, -1]
    runs = result.runs.assign(instance=result.runs["problem"].str.split().str[2])
    runs["share"] = [(error <= np.logspace(2, -8, 51)).mean() for error in runs["error"]]
    table["error"] = runs.groupby(["method", "instance"])["share"].mean().groupby("method").sem()
    print(f"\n{variables} variables, {instances} instances, {budget} evaluations")
    print(table.round(3).to_string(), flush=True)
    return result


def main():
    rivals = {name: name for name in RIVALS}
    others = {name: name for name in OTHERS}
    store(race(rivals | others | CHAINS | ABLATIONS, 5, instances=15, budget=10_000))
    race(rivals | CHAINS, 5, instances=15, budget=500)
    for variables, instances in (2, 5), (10, 3), (20, 2):
        race(rivals, variables, instances, budget=2000 * variables)
