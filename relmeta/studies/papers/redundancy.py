"""Liu and Qin: Tables 4 to 6, and what the Lévy flight contributes."""

import math
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from ... import datasets
from ..._common import Array
from ...optimize import PAPER_SETTINGS, levy_steps, mantegna_sigma
from ...redundancy import Design, RedundancyProblem, allocate, mpi
from .._statistics import wilson_interval
from ..jobs import Job, Running, run_jobs
from .claims import Claim, Findings, check, compare_values

# Source, counts, part reliabilities, system reliability, MPI (%), and the three slacks.
DESIGNS = {
    "series-parallel": """
Hikita 33123 .838193 .855065 .878859 .911402 .850355 .99996875 25.28 53 0.000000 7.110849
Hsieh 22224 .785452 .842998 .885333 .917958 .870318 .99997418 9.57 40 1.194440 1.609289
Chen 22224 .812485 .843155 .897385 .894516 .870590 .99997658 0.30 40 0.002627 1.609829
Liu 22224 .81965932 .84498074 .89550642 .89550643 .86844775 .99997665 - 40 0.000000 1.609289
""",
    "bridge": """
Hikita 33232 .814483 .821383 .896151 .713091 .814091 .9997894 47.597 18 1.854075 4.264770
Hsieh 33331 .814090 .864614 .890291 .701190 .734731 .99987916 8.673 18 0.376347 4.264770
Chen 33331 .812485 .867661 .861221 .713852 .756699 .99988921 0.388 18 0.001494 4.264770
Coelho 33241 .826678 .857172 .914629 .648918 .715290 .99988957 0.063 5 0.000339 1.560466
Liu 33241 .82808641 .85780478 .91424067 .64814622 .70416210 .99988964 - 5 0.000000 1.560466
""",
    "overspeed": """
Yokota 3635 .965993 .760592 .972646 .804660 .999468 91.48 92 70.733576 127.583189
Dhingra 6635 .81604 .80309 .98364 .80373 .99961 88.38 65 0.064 4.348
Chen 5555 .903800 .874992 .919898 .890609 .999942 21.84 50 0.002152 28.803701
Coelho 5645 .902231 .856325 .9481450 .883156 .999953 3.55 55 0.975465 24.801882
Liu 5645 .90161482 .84992114 .94814139 .88822284 .9999467 - 55 0.000000 24.801882
""",
}
# One slip each would explain these: a dropped digit, two swapped digits, a lost sign.
CORRECTIONS = {".9999467": ".99995467", "1.609829": "1.609289", "70.733576": "-70.733576"}
VARIANTS: dict[str, dict[str, Any]] = {
    "no Lévy step": {"levy_scale": 0},
    "β = 2": {},
    "β = 1.5": {"levy_beta": 1.5},
}


def _last_digit(text: str) -> float:
    return 10.0 ** -len(text.partition(".")[2])


def _compare(label: str, text: str, ours: float, leeway: float) -> Claim:
    """Compare to the last printed digit, plus what rounding in the inputs could do."""
    corrected = float(CORRECTIONS.get(text, text))
    tolerance, digits = leeway + min(_last_digit(text), 0.5), len(text.partition(".")[2])
    return compare_values(label, float(text), ours, tolerance, corrected, f"z.{digits}f")


def _table_claims(number: int, name: str, optimum: Design) -> tuple[list[Claim], dict]:
    found, rows, problem = [], {}, cast(RedundancyProblem, optimum.problem)
    lines = [line.split() for line in DESIGNS[name].strip().splitlines()]
    for source, counts, *parts, reliability, gain, volume, cost, weight in lines:
        n, r = list(map(int, counts)), np.array(parts, float)
        design = problem.design(n, r)
        nudged = problem.design(n, r + [_last_digit(part) for part in parts])
        where, leeway = f"Table {number}, {source}:", nudged.reliability - design.reliability
        found.append(_compare(f"{where} reliability", reliability, design.reliability, leeway))
        for key, text in zip(design.slack, (volume, cost, weight), strict=True):
            rounding = design.slack[key] - nudged.slack[key]
            found.append(_compare(f"{where} {key} slack", text, design.slack[key], rounding))
        ours = 100 * mpi(optimum.reliability, design.reliability)
        if gain != "-":
            rounding = 100 * (_last_digit(reliability) + 1e-8) / design.unreliability
            found.append(_compare(f"{where} MPI (%)", gain, ours, rounding))
        slack = round(design.slack["cost"], 4) + 0.0
        rows[name, source] = [
            " ".join(counts),
            f"{design.reliability:.8f}",
            round(ours, 3) + 0.0,
            slack,
        ]
    return found, rows


def _formula_claims(seed: int) -> list[Claim]:
    design = allocate(datasets.load("series-parallel"))
    r1, r2, r3, r4, r5 = 1 - design.to_frame()["unreliability"]
    either = 1 - (1 - r3) * (1 - r4)
    printed, corrected = 1 - (1 - r1 * r2) * either * r5, 1 - (1 - r1 * r2) * (1 - either * r5)
    above, below = math.gamma(2.5) * math.sin(0.75 * math.pi), math.gamma(1.25) * 1.5
    sigmas = [(above / (below * 2**power)) ** (1 / 1.5) for power in (-0.25, 0.25)]
    longest = np.abs(levy_steps(2.0, 100_000, seed)).max()
    return [
        compare_values(
            "Eq. 10 at the optimum (a bracket)", printed, design.reliability, 1e-9, corrected
        ),
        compare_values(
            "Eq. 5: σ at β = 1.5 (a sign)", sigmas[0], mantegna_sigma(1.5), 1e-9, sigmas[1]
        ),
        check("At β = 2 the Lévy flight moves", "yes", f"longest step {longest:g}", longest > 0),
    ]


def _one_run(optimum: Design, variant: str, seed: list[int]) -> Array:
    settings = PAPER_SETTINGS["levy-de"] | VARIANTS[variant]
    rng = np.random.default_rng(seed)
    return np.array(
        [allocate(optimum.problem, "levy-de", rng, reference=optimum, **settings).reliability]
    )


def claims(full: bool, seed: int, running: Running) -> Findings:
    runs = 50 if full else 8
    found, ablation = _formula_claims(seed), {}
    designs: dict[tuple[str, str], list] = {}
    for number, name in enumerate(DESIGNS, start=4):
        optimum = allocate(datasets.load(name))
        table_claims, rows = _table_claims(number, name, optimum)
        found += table_claims
        designs |= rows
        jobs = [
            Job(
                f"ablation {name} {variant} {seed} {run}", _one_run, (optimum, variant, [seed, run])
            )
            for variant in VARIANTS
            for run in range(runs)
        ]
        results = np.reshape(run_jobs(jobs, name, **running), (len(VARIANTS), runs))
        for variant, values in zip(VARIANTS, results, strict=True):
            hits = int(np.sum(optimum.reliability - values < 5e-9))
            ablation[name, variant] = [hits, *wilson_interval(hits, runs)]
        label = f"Table {number}: the best of {runs} runs is the optimum"
        found.append(
            compare_values(label, optimum.reliability, results[1].max(), 5e-9, style=".8f")
        )

    table = pd.DataFrame(ablation, ["hits", "rate, lower", "rate, upper"]).T.astype({"hits": int})
    hits, total = table["hits"].groupby(level=1).sum(), runs * len(DESIGNS)
    for variant in list(VARIANTS)[1:]:
        pair = hits[[variant, "no Lévy step"]].to_numpy()
        p_value = fisher_exact([pair, total - pair]).pvalue
        ours = f"{pair[0]} against {pair[1]} hits of {total}, two-sided p = {p_value:.1g}"
        helps = pair[0] > pair[1] and p_value < 0.05
        found.append(check(f"The Lévy step helps, at {variant}", "yes", ours, helps))
    recomputed = pd.DataFrame(
        designs, ["counts", "reliability", "optimum's MPI (%)", "cost slack"]
    ).T
    return found, {
        "Redundancy: the 14 printed designs, recomputed": recomputed.rename_axis(
            ["problem", "source"]
        ),
        f"Redundancy: runs of {runs} that reach the optimum, with 95% intervals": table.rename_axis(
            ["problem", "variant"]
        ),
    }
