"""Cui, Guo and Guo, section 6: wave-like lifetimes and Table 7."""

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from ... import datasets
from ..._common import Array
from ...data import Lifetimes
from ...inference import fit
from ...models import DEEPEST_DIP, WaveI, WaveII
from ..jobs import Job, Running, run_jobs
from .claims import Claim, Findings, check, compare_values, unavailable

SEARCHES = ("λ algorithm", "binary-coded", "Newton")
BUDGET = 10_000


def _derivative_claims() -> list[Claim]:
    """Set each printed derivative, and its correction, against differences of ℓ itself."""
    x, a, g, h = np.array([0.5, 1.5, 4.0]), 0.8, 0.6, 1e-4
    data, sin, cos = Lifetimes(x), np.sin(a * x), np.cos(a * x)
    one = [WaveI(a, g + step).loglik(data) for step in (-h, 0, h)]
    two = [WaveII(a + step, g).loglik(data) for step in (-h, 0, h)]
    below = g * x + sin
    printed = {
        "Eq. 44: ∂²ℓ/∂γ² (needs x⁴)": (
            -np.sum(x**2 / (g * x**2 + sin**2) ** 2),
            np.diff(one, 2)[0] / h**2,
            -WaveI(a, g).information(data)[1, 1],
        ),
        "Eq. 46: ∂ℓ/∂α (a wrong sign)": (
            np.sum(x * cos / below + sin / a),
            (two[2] - two[0]) / (2 * h),
            WaveII(a, g).score(data)[0],
        ),
        "Eq. 47: ∂²ℓ/∂α² (two wrong signs)": (
            np.sum(-(x**2) * (g * x * sin + 1) / below**2 - sin / a**2 + x * cos / a),
            np.diff(two, 2)[0] / h**2,
            -WaveII(a, g).information(data)[0, 0],
        ),
    }
    return [
        compare_values(f"{name}, at a test point", paper, ours, 1e-4, corrected, ".4f")
        for name, (paper, ours, corrected) in printed.items()
    ]


def _gaps_of_one_run(data: Lifetimes, model: str, seed: list[int]) -> Array:
    """Return how far each search ends below the reference."""
    rng = np.random.default_rng(seed)
    five = fit(data, model, "lambda", rng, max_evaluations=BUDGET)
    two = fit(data, model, "immune-clone", rng, max_evaluations=BUDGET, gray=False)
    # Newton starts where the heuristics do: at a random point of the same box.
    start = fit(data, model, "lambda", rng, max_evaluations=1).params
    return np.array([five.gap, two.gap, fit(data, model, "newton", start=start).gap])


def claims(full: bool, seed: int, running: Running) -> Findings:
    rng, runs = np.random.default_rng(seed), 20 if full else 2
    cases = {
        "simulated from Type I (6.5202, 0.0001)": ("wave-1", WaveI(6.5202, 0.0001)),
        "simulated from Type I (0.0412, 0.0001)": ("wave-1", WaveI(0.0412, 0.0001)),
        "simulated from Type II (0.0961, 0.0209)": ("wave-2", WaveII(0.0961, 0.0209)),
    }
    samples = {
        name: (model, Lifetimes(truth.rvs(200, rng))) for name, (model, truth) in cases.items()
    }
    for name in "halfbeak", "lhd_hydraulics":
        gaps = datasets.load(name).gaps()
        samples |= {f"{name} gaps, {model}": (model, gaps) for model in ("wave-1", "wave-2")}
    jobs = [
        Job(f"waves {name} {seed} {run}", _gaps_of_one_run, (data, model, [seed, run]))
        for name, (model, data) in samples.items()
        for run in range(runs)
    ]
    shortfalls = np.reshape(run_jobs(jobs, "wave-like fits", **running), (len(samples), runs, -1))
    table = pd.DataFrame(
        [fit(data, model).params for model, data in samples.values()], list(samples)
    )
    table[list(SEARCHES)] = (shortfalls < 1e-3).sum(axis=1)

    found = _derivative_claims()
    least = DEEPEST_DIP * 0.0961
    label = "Table 7: the Type II estimate has a hazard that stays positive"
    found.append(check(label, "γ = 0.0206", f"needs γ ≥ {least:.5f}", least <= 0.0206))
    found.append(
        unavailable("Table 7: ℓ on the cement-plant records", "−3293.1, −1719.2, −36496.9")
    )
    hits, total = table[list(SEARCHES)].sum(), runs * len(samples)
    for rival in SEARCHES[1:]:
        pair = hits[[SEARCHES[0], rival]].to_numpy()
        p_value = fisher_exact([pair, total - pair], "greater").pvalue
        ours = f"{pair[0]} against {pair[1]} of {total}, p = {p_value:.1g}"
        found.append(
            check(f"λ finds the peak more often than {rival}", "yes", ours, p_value < 0.05)
        )
    title = (
        f"Wave-like fits: the reference, and runs of {runs} within 0.001 of it ({BUDGET:,} "
        "evaluations)"
    )
    return found, {title: table.rename_axis("data")}
