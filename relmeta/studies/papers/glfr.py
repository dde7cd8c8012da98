"""Sarhan and Karawia: Tables 2 and 3."""

import numpy as np
import pandas as pd

from ...data import Lifetimes
from ...models import GLFR
from ..jobs import Running
from ..monte_carlo import simulated_estimates, summarise_estimates
from .claims import Claim, Findings, check, compare_values

SIZES = (100, 250, 500, 1000)
PAPER_SAMPLES = 10_000
# Rows: RMSE and mean of α, of β and of γ. Columns: ML at the four sizes, then annealing.
TABLES = {
    (2, 1, 2): """
        0.7433 0.4539 0.3127 0.2220  0.6044 0.4262 0.3090 0.2219
        1.9484 1.9741 1.9930 1.9946  1.9573 1.9801 1.9968 1.9997
        0.9758 0.5971 0.4151 0.2927  0.8334 0.5664 0.4105 0.2926
        1.1558 1.0678 1.0304 1.0180  1.1441 1.0650 1.0302 1.0170
        0.5879 0.3455 0.2366 0.1669  0.4676 0.3250 0.2339 0.1668
        2.0468 2.0135 2.0118 2.0031  1.9857 1.9953 2.0060 2.0030""",
    (1, 2, 0.5): """
        0.5330 0.3502 0.2481 0.1751  0.5007 0.3428 0.2463 0.1749
        1.0184 1.0024 0.9990 1.0030  1.0101 1.0022 0.9991 1.0029
        0.9079 0.5964 0.4267 0.3013  0.8692 0.5901 0.4256 0.3012
        2.0811 2.0399 2.0255 2.0088  2.0095 2.0257 2.0233 2.0084
        0.0998 0.0622 0.0429 0.0293  0.0936 0.0605 0.0425 0.0291
        0.5038 0.5007 0.5003 0.5001  0.4946 0.4995 0.5001 0.5000""",
}
ESTIMATORS = ("newton", "annealing", "highest-peak")


def _formula_claim() -> Claim:
    t, model = np.array([0.2, 0.5, 1.0]), GLFR(2, 1, 2)
    inner = 2 * t + t**2 / 2
    shared, base = np.sum(np.log(2 * (2 + t)) - inner), -np.expm1(-inner)
    label = "Eq. 3.2 at a test point (lacks a logarithm)"
    ours = model.loglik(Lifetimes(t))
    return compare_values(
        label, shared + base.sum(), ours, 1e-9, shared + np.log(base).sum(), ".4f"
    )


def claims(full: bool, seed: int, running: Running) -> Findings:
    samples = PAPER_SAMPLES if full else 100
    # Three standard errors of the difference between our figure and the paper's.
    reach = 3 * np.sqrt(1 + samples / PAPER_SAMPLES)
    found, rows, shares = [_formula_claim()], [], {}
    for number, (params, text) in enumerate(TABLES.items(), start=2):
        truth, printed = GLFR(*params), np.array(text.split(), float).reshape(3, 2, 2, len(SIZES))
        for column, size in enumerate(SIZES if full else SIZES[:2]):
            estimates = simulated_estimates(truth, size, samples, ESTIMATORS, rng=seed, **running)
            ours, loglik = summarise_estimates(estimates, truth), estimates["loglik"].unstack(0)
            lower = loglik.rsub(loglik["highest-peak"], axis=0) > 1e-3
            shares[str(params), size] = lower[list(ESTIMATORS[:2])].mean()
            for side, estimator in enumerate(ESTIMATORS[:2]):
                for kind, figure in enumerate(("rmse", "mean")):
                    paper, mine = printed[:, kind, side, column], ours.loc[estimator]
                    agrees = (abs(mine[figure] - paper) <= reach * mine[f"{figure}_se"]).all()
                    label = (
                        f"Table {number}, n = {size}, {('ML', 'annealing')[side]}: "
                        f"{figure} of α, β, γ"
                    )
                    texts = (", ".join(f"{v:.3f}" for v in side) for side in (paper, mine[figure]))
                    found.append(check(label, next(texts), next(texts), agrees))
            for (estimator, name), row in ours.iterrows():
                rows.append((str(params), size, name, estimator, row["rmse"], row["rmse_se"]))

    table = pd.DataFrame(rows, columns=["truth", "n", "parameter", "estimator", "rmse", "se"])
    table = table.set_index(list(table.columns[:4]))
    rmse = table["rmse"].unstack()
    for name, label in ("annealing", "Annealing"), ("highest-peak", "The global maximum"):
        wins = int((rmse[name] < rmse["newton"]).sum())
        ours = f"in {wins} of {len(rmse)} cells"
        found.append(
            check(f"{label} has a lower RMSE than Newton", "always", ours, wins == len(rmse))
        )
    shown = table.apply(lambda row: f"{row['rmse']:.4f} ± {row['se']:.4f}", axis=1).unstack()
    below = pd.DataFrame(shares).T.rename_axis(index=["truth", "n"], columns=None)
    return found, {
        f"GLFR: RMSE ± its Monte Carlo error, over {samples:,} samples": shown[list(ESTIMATORS)],
        "GLFR: share of samples on which a search ends over 0.001 below the highest peak": below,
    }
