"""The BBOB suite: the share of 51 targets reached in 2,000 evaluations a variable.

lambda-refined was developed on instances 1 to 10, in five variables. These are others.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import relmeta as rm

RIVALS = ["lambda-refined", "cma-es", "levy-de"]
OTHERS = ["differential_evolution", "annealing", "immune-clone", "lambda", "random"]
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


def main():
    for variables, instances in (5, 15), (2, 5), (10, 3), (20, 2):
        entrants = {name: name for name in RIVALS + OTHERS * (variables == 5)}
        result = rm.race(
            entrants | (ABLATIONS if variables == 5 else {}),
            rm.studies.bbob(variables, range(101, 101 + instances)),
            seeds=1,
            max_evaluations=2000 * variables,
            tolerance=1e-8,
            stop_early=True,
            workers=-1,
            progress=False,
        )
        if variables == 5:
            store(result)
        table = result.targets_reached(by_group=True).iloc[:, -1].unstack("group")
        table["all"] = result.targets_reached().iloc[:, -1]
        runs = result.runs.assign(instance=result.runs["problem"].str.split().str[2])
        runs["share"] = [
            (error <= 10 ** (2 - 0.2 * np.arange(51))).mean() for error in runs["error"]
        ]
        table["error"] = (
            runs.groupby(["method", "instance"])["share"].mean().groupby("method").sem()
        )
        print(
            f"\n{variables} variables, {instances} instances\n{table.round(3).to_string()}",
            flush=True,
        )
