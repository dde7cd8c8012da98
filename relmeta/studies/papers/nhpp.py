"""Ren, Rui and Lei: the reliability indices, and immune cloning at their settings."""

import numpy as np
import pandas as pd

from ... import datasets
from ..._common import Array
from ...data import Events
from ...inference import diagnostics, fit
from ...models import ImprovedNHPP
from ...optimize import PAPER_SETTINGS
from ..jobs import Job, Running, run_jobs
from .claims import Findings, check, compare_values, unavailable

AGE, BETA, CUMULATIVE_MTBF, INSTANTANEOUS_MTBF = 7511.75, 1.526, 375.2, 277.78


def _lambda1(lambda0: float) -> float:
    """Our copy lacks λ₁, so solve for it from the printed cumulative MTBF."""
    return (AGE / CUMULATIVE_MTBF - lambda0 * AGE) / AGE**BETA


def _one_run(data: Events, seed: list[int]) -> Array:
    rng = np.random.default_rng(seed)
    result = fit(data, "improved-nhpp", "immune-clone", rng, **PAPER_SETTINGS["immune-clone"])
    return np.array([result.gap, diagnostics.fit_index(result)])


def claims(full: bool, seed: int, running: Running) -> Findings:
    process = ImprovedNHPP(0.000977, _lambda1(0.000977), BETA)
    mtbf = float(process.instantaneous_mtbf(AGE))
    found = [
        check(
            "λ₀ = 0.00977 allows the printed cumulative MTBF",
            f"{CUMULATIVE_MTBF} h",
            f"at most {1 / 0.00977:.1f} h",
            _lambda1(0.00977) >= 0,
        ),
        compare_values(
            "Instantaneous MTBF, if λ₀ = 0.000977", INSTANTANEOUS_MTBF, mtbf, 0.5, style=".2f"
        ),
        compare_values(
            "The same, with the intensity rounded to 4 decimals",
            INSTANTANEOUS_MTBF,
            1 / round(1 / mtbf, 4),
            0.005,
            style=".2f",
        ),
        unavailable("The estimates from 37 failures of two machine tools", f"β = {BETA}"),
    ]

    runs, rows = 20 if full else 4, {}
    samples = {
        "halfbeak": datasets.load("halfbeak"),
        "simulated from the paper's estimates": process.simulate([AGE, AGE], seed),
    }
    for name, data in samples.items():
        jobs = [
            Job(f"nhpp {name} {seed} {run}", _one_run, (data, [seed, run])) for run in range(runs)
        ]
        gaps, indices = np.transpose(run_jobs(jobs, "immune cloning", **running))
        best, beta = abs(gaps).argmin(), fit(data, "improved-nhpp").params["beta"]
        rows[name] = [beta, np.sum(abs(gaps) < 1e-3), np.sum(gaps < -1e-3), indices[best]]
        ours = f"{np.sum(abs(gaps) < 1e-3)} of {runs} runs"
        found.append(
            check(f"Immune cloning finds the peak: {name}", "yes", ours, abs(gaps[best]) < 1e-3)
        )

    # Give one failure's worth of intensity to a spike at the last failure, and let it narrow.
    data = samples["halfbeak"]
    scaled = Events([data.times / data.ends[0]])
    spike = ImprovedNHPP(len(data.times) - 1, 1, 1e30).loglik(scaled)
    excess = spike - fit(scaled, "improved-nhpp").loglik
    ours = f"ℓ is {excess:.1f} higher at β = 10³⁰ (halfbeak)"
    found.append(check("On failure-truncated data ℓ has a maximum", "assumed", ours, excess < 0))
    columns = ["reference β", "runs at the peak", "runs above it", "fit index"]
    table = pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("data")
    return found, {f"NHPP: {runs} immune-clone runs at the paper's settings": table}
