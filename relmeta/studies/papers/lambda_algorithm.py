"""Cui, Guo and Guo, sections 2 to 5: the strings, and the nine test functions."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..._common import plural
from ...optimize import functions, strings
from ..jobs import Running
from ..races import race
from .claims import Claim, Findings, check, compare_values

ZERO = 1e-12
LEVY_SOLUTION = (
    "1.0166 0.9980 0.9982 0.9919 0.9978 0.2377 0.3999 0.9944 1.0103 0.9965 0.9992 1.0105 0.9773 "
    "1.0031 0.3994 1.0407 1.0140 -0.0792 1.0009 0.9985 0.9957 1.0060 1.0487 0.9937 0.3999 1.0037 "
    "0.9966 0.3933 0.3999 1.0108"
)


def string_claims(full: bool, seed: int, running: Running) -> Findings:
    rows = ["124301 243211", "224301 343211", "124304 243214"]
    points = np.array([strings.decode(row, [(-1e10, 1e10)] * 2) for row in rows])
    printed = [(-3662720000, 1751680000), (337280000, 5751680000), (-3460480000, 1755520000)]
    # Row 3 adds 3 to both last digits, so x₁ must move by as much as the printed x₂ does.
    moved = printed[2][1] - printed[0][1]
    claims = [
        compare_values(
            f"Table 3, row {i + 1}: x{'₁₂'[j]}",
            printed[i][j],
            points[i, j],
            0.5,
            corrected=printed[0][j] + moved,
            style=".0f",
        )
        for i, j in product(range(3), range(2))
    ]
    for row, paper in (2, 5656854249.5), (3, 202276452.4):
        distance = float(np.linalg.norm(points[row - 1] - points[0]))
        label = f"Table 3, row {row}: distance"
        claims.append(compare_values(label, paper, distance, 0.1, moved * 2**0.5, ".1f"))

    states = "134140012230 240201123341 301312234402 412423340013 023034401124"
    expansion = list(map(strings.show, strings.expand(states[:12])))
    for power, (state, ours) in enumerate(zip(states.split(), expansion, strict=True)):
        claims.append(check(f"Example 4.8: state {power}", state, ours, state == ours))
    period = next(k for k in range(1, 9) if strings.show(strings.lam(rows[0], k), 2) == rows[0])
    claims.append(
        compare_values("Theorem 4.4: the period of λ (its proof uses 5)", 4, period, 0, 5)
    )

    # Each column is one of the 125 ways in which three strings can fill a position.
    columns = np.array(list(product(range(5), repeat=3))).T
    shifts = (strings.compare_ranked(columns) - columns) % 5
    for row, shift, paper in (2, 0, 0.64), (2, 1, 0.32), (2, 2, 0.04), (1, 1, 0.2):
        label = f"Eq. {19 if row == 2 else 21}: the chance of a shift by {shift}"
        claims.append(compare_values(label, paper, np.mean(shifts[row] == shift)))
    return claims, {}


def _formula_claims() -> list[Claim]:
    origin, dixon = np.zeros(10), functions.problem("dixon-price", 30)
    as_printed = -10 * len(origin) + np.sum(origin**2 - 10 * np.cos(2 * np.pi * origin))
    at_origin, levy = (
        dixon.fun(np.zeros(30)),
        functions.levy(np.array(LEVY_SOLUTION.split(), float)),
    )
    rastrigin = float(functions.rastrigin(origin))
    least: Any = functions.problem("michalewicz", 10).minimum
    return [
        compare_values("Eq. 33 at the origin (needs +10n)", as_printed, rastrigin, corrected=0),
        compare_values("Dixon-Price at the origin, the stated minimum", 0, float(at_origin)),
        compare_values("Levy at the printed solution", 0.5840, float(levy), 5e-4),
        compare_values("Michalewicz: the least value", -9.66015, least, 1e-5),
    ]


def benchmark_claims(full: bool, seed: int, running: Running) -> Findings:
    seeds, budget = (11, 2_000_000) if full else (1, 300_000)
    claims, rows = _formula_claims(), {}
    for arguments, paper, probability in functions.PAPER_PROBLEMS:
        problem = functions.problem(*arguments)
        settings = {"population": 600 if full else 150, "probability": max(probability, 0.8)}
        loops = 400 if problem.name == "sin20-100" else 600
        methods = {
            "plain": ("lambda", settings | {"generations": loops, "restarts": False}),
            "refined": "lambda-refined",
        }
        row = {"paper": paper}
        for move in (False, True) if full and problem.location is not None else (False,):
            runs = race(
                methods,
                [problem],
                seeds=seeds,
                max_evaluations=budget,
                tolerance=ZERO,
                move=move,
                stop_early=True,
                rng=seed,
                **running,
            ).runs
            values = runs["value"].mask(runs["value"].abs() <= ZERO, 0.0).groupby(runs["method"])
            medians = values.median()
            row.update(medians.add_suffix(", moved") if move else medians)
            if full and not move:
                row["plain, best run"] = values.min()["plain"]
        rows[problem.name] = row
        reached = row["plain"] <= max(paper, ZERO) if paper >= 0 else row["plain"] <= paper
        label = f"{problem.name}: the plain reconstruction does as well"
        if not full:
            label += " (small budget)"
        claims.append(check(label, f"{paper:.5g}", f"{row['plain']:.3g}", reached))
    title = f"Test functions: median over {plural(seeds, 'seed')}, at most {budget:,} evaluations"
    table = pd.DataFrame(rows).T.rename_axis("function").sort_index(axis=1)
    return claims, {title: table}
