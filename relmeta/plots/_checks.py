"""Pictures for a record that no model describes, or to which none can be fitted."""

import numpy as np
from matplotlib.axes import Axes

from ..data import Events, Lifetimes, checked
from ..inference import Fit, diagnostics, p_is, zero_failure_bound
from ._fits import age_label, data_of, thinned
from ._style import BLUE, GREY, RED, axes_or_new, literal

NAMED = 6  # as many machines as there are colours, other than grey


@checked
def check_plot(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the failures so far, less those that the model expects. A good model stays near zero.

    Where the curve climbs, failures come faster than the model says. If the fit fails its check,
    the stretch in which it strays most is shaded.

    Parameters
    ----------
    fit : Fit
        What `rm.fit` returns, for a record with exact failure times.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    table, ax, check = diagnostics.excess_failures(fit.reference), axes_or_new(ax), fit.check()
    table["before"] = table["observed"].shift(fill_value=0) - table["expected"]
    table = thinned(table)
    heights = table[["before", "excess"]].to_numpy().ravel()
    ax.axhline(0, color=GREY, lw=1)
    ax.plot([0, *np.repeat(table.index, 2)], [0, *heights], color=BLUE)
    if check.passed is False and check.strays is not None:
        ax.axvspan(*check.strays[:2], color=RED, alpha=0.2, lw=0, label="strays most")
        ax.legend()
    verdict = {True: "passes", False: "fails"}.get(check.passed)  # type: ignore[arg-type]
    title = f"{verdict} the check, {p_is(check.p_value)}" if verdict else "not checked"
    ax.set(xlabel=age_label(fit.data), ylabel="failures so far, less expected", title=title)
    return ax


@checked
def systems_plot(subject: Events | Fit, ax: Axes | None = None) -> Axes:
    """Draw each system's count of failures against its age. A steady one gives a straight line.

    Parameters
    ----------
    subject : Events or Fit
        A record, or a fit to one. Of a large fleet, the 200 that failed most are drawn.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    data, ax = data_of(subject, Events), axes_or_new(ax)
    for rank, i in enumerate(np.argsort(-data.counts, kind="stable")[:200]):
        ages = [data.starts[i], *data.failures[i], data.ends[i]]
        counts = [*range(data.counts[i] + 1), data.counts[i]]
        if rank < NAMED:
            ax.step(ages, counts, where="post", label=f"machine {literal(data.names[i])}")
        else:
            ax.step(ages, counts, where="post", color="0.8", lw=0.8, zorder=1)
    ax.set(xlabel=age_label(data), ylabel="failures so far")
    ax.locator_params(axis="y", integer=True)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def zero_failure_plot(data: Lifetimes | Events, shapes: tuple[float, ...], ax: Axes) -> Axes:
    """Draw the least reliability that a record with no failures leaves credible, for each shape."""
    longest = data.sample.longest
    ages = np.linspace(0, 3 * longest, 200)
    for shape in shapes:
        least = np.exp(-((ages / zero_failure_bound(data, shape)) ** shape))
        ax.plot(ages, least, label="constant rate" if shape == 1 else f"Weibull shape {shape:g}")
    ax.axvline(longest, color=GREY, lw=1, ls=":", label="end of the record")
    ax.set(xlabel=age_label(data), ylabel="reliability: 95% lower bound")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax
