"""Explorers for fitting a model: by hand, by Newton's method, and by four searches."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

import relmeta as rm
from relmeta.course import (
    Explorer,
    Held,
    Pointer,
    Prediction,
    Progress,
    Scene,
    forgiving,
    grid_over,
    growing_histories,
    handle,
    key,
    landscape,
    log_slider,
    menu,
    slider,
)
from relmeta.plots import (
    BLUE,
    COLORS,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SYMBOLS,
    age_label,
    ages_of,
    color_of,
)


@forgiving
def fit_by_hand(data: Any = None, model: Any = "weibull") -> Explorer:
    """Drag the first two parameters of a lifetime model over its likelihood.

    Parameters
    ----------
    data : Lifetimes, optional
        By default, the ball bearings.
    model : str or model
        Any lifetime model that `rm.fit` takes, with two or more parameters. Those after the second
        stay at their estimates.
    """
    is_example = data is None and model == "weibull"
    best: Any = rm.fit(data or rm.datasets.load("ball_bearings"), model)
    if len(best.params) < 2 or not isinstance(best.data, rm.Lifetimes):
        raise ValueError("This explorer needs lifetimes, and a model with two or more parameters.")
    names, t = list(best.params)[:2], ages_of(best.data)
    box: list[tuple[float, float]] = [(0.5, 4), (40, 140)]
    if not is_example:
        estimates = [best.params[name] for name in names]
        box = [(x - 0.7 * abs(x), x + 1.3 * abs(x) + 1e-9) for x in estimates]

    def model_at(first: float, second: float) -> Any:
        return best.model_with(**dict(zip(names, (first, second), strict=True)))

    def loss(point: np.ndarray) -> float:
        try:
            return -model_at(*point).loglik(best.data)
        except ValueError:
            return np.nan

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        key(rm.plots.reliability_plot(best.data, left), {"your curve": {"color": BLUE}})
        grid = grid_over(box, 45)
        landscape(right, grid[0], grid[1], np.apply_along_axis(loss, 0, grid))
        right.set(xlabel=names[0], ylabel=names[1], title="darker is likelier")

        def draw(**params: float) -> str:
            yours = model_at(*params.values())
            left.plot(t, yours.sf(t), color=BLUE, lw=2)
            handle(right, params[names[0]], params[names[1]])
            loglik = yours.loglik(best.data)
            if not is_example:
                return f"Your log-likelihood is {loglik:.2f}. The best is {best.loglik:.2f}."
            advice = "That is the top." if best.loglik - loglik < 0.02 else "You can go higher."
            return f"Your log-likelihood is {loglik:.2f}. {advice}"

        def grab(pointer: Pointer) -> dict[str, float] | None:
            return {names[0]: pointer.x, names[1]: pointer.y} if pointer.ax is right else None

        return Scene(draw, grab=grab, secret=list(right.collections))

    live = {"shape": slider("shape", 1, 0.5, 4, 0.05), "scale": slider("scale", 120, 40, 140)}
    if not is_example:
        live = {
            n: slider(n, (low + high) / 2, low, high, (high - low) / 400)
            for n, (low, high) in zip(names, box, strict=True)
        }
    prediction = Prediction(
        ["below 1", "about 1", "above 1"],
        "The darkest place is near shape 2. Few bearings fail young, so the hazard must rise.",
        veil=True,
    )
    question = "Will the best shape be below 1 (early failures) or above (wear-out)?"
    return Explorer(
        question if is_example else "Where is the top of the likelihood?",
        scene,
        live,
        prediction=prediction if is_example else None,
        how="Drag the blue dot over the map, and make the curve follow the steps.",
    )


@forgiving
def four_searches(data: Any = None, model: Any = "glfr", methods: Any = None) -> Explorer:
    """Play four heuristics fitting one lifetime model, beside the reference.

    Parameters
    ----------
    data : Lifetimes, optional
        By default, a menu of bundled records.
    model : str or model
        Any lifetime model that `rm.fit` takes.
    methods : sequence, optional
        Other methods to play, as for `race`: your own, say.
    """
    is_quiz, budget = not (data or methods), 6000
    methods = rm.studies.labelled(methods or ["lambda", "annealing", "levy-de", "immune-clone"])
    colors = {label: color_of(label, position) for position, label in enumerate(methods)}

    def scene(figure: Figure, name: str, seed: int, progress: Progress) -> Scene:
        record, runs = data or rm.datasets.load(name), dict[str, Any]()
        for method in methods:
            found = rm.fit(
                record, model, methods[method], seed, max_evaluations=budget, record=True
            )
            runs[method] = found.search
            progress(len(runs) / len(methods))
        reference, t = found.reference, ages_of(record, 80)
        left, right = figure.subplots(1, 2)
        rm.plots.reliability_plot(record, left)
        left.plot(t, reference.distribution.sf(t), "k", lw=3, label="reference")
        left.legend()
        histories = growing_histories(right, runs, -reference.loglik, 1e-6, "ℓ below the reference")
        key(right, {method: {"color": colors[method]} for method in methods}, loc="lower left")
        marks = np.geomspace(120, budget, 40)

        def draw(frame: int) -> str:
            gaps = []
            for method, run in runs.items():
                reached = [state for state in run.states if state["nfev"] <= marks[frame]]
                state = (reached or run.states[:1])[-1]
                params = dict(zip(reference.params, state["best_params"], strict=True))
                left.plot(t, reference.model_with(**params).sf(t), color=colors[method], lw=1.3)
                gaps.append(f"{method} {state['fun'] + reference.loglik:z.4f}")
            histories(marks[frame])
            return (
                f"Below the reference after about {marks[frame]:.0f} evaluations: "
                f"{', '.join(gaps)}."
            )

        return Scene(draw, len(marks))

    names = ["your data"] if data else ["aarset", "ball_bearings", "generator_fans"]
    prediction = Prediction(
        ["at about the same time", "some far sooner than others"],
        "Some far sooner. The quickest usually comes within 0.01 of the top in under half of the "
        "evaluations that the slowest needs. The one called lambda usually ends furthest away.",
    )
    question = "Four different searches climb the same likelihood. When will they reach the top?"
    return Explorer(
        question if is_quiz else "",
        scene,
        settings={"name": menu("data", names), "seed": slider("seed", 0, 0, 20)},
        slow=True,
        prediction=prediction if is_quiz else None,
        how="Press ▶ to play the searches.",
    )


@forgiving
def constant_hazard(data: Any = None) -> Explorer:
    """Drag a failure rate, or the lifetimes themselves, and watch the likelihood.

    Parameters
    ----------
    data : Lifetimes, optional
        Up to 60 units, watched from new, each failed or censored. By default, the air conditioning
        record.
    """
    record = data or rm.datasets.load("air_conditioning")
    if not isinstance(record, rm.Lifetimes) or len(record) > 60 or not record.sample.is_plain:
        raise ValueError("This explorer draws up to 60 units, each failed or censored.")
    failures, longest = np.sum(~record.censored), 1.4 * record.times.max()
    rates = failures / record.times.sum() * np.linspace(0.02, 3, 200)
    times = Held("lifetimes", tuple(record.times.tolist()))

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        left.set(
            xlim=(0, longest),
            ylim=(-1, len(record)),
            xlabel=age_label(record),
            ylabel="unit",
            yticks=[],
        )
        right.set(xlim=(0, rates[-1]), ylim=(-0.7 * failures, 0.08 * failures))
        right.set(xlabel="failure rate", ylabel="ℓ, less its highest value")
        held = [0]

        def draw(rate: float, times: tuple[float, ...]) -> str:
            left.hlines(range(len(times)), 0, times, color=GREY, lw=1)
            for marker, chosen in ("o", ~record.censored), (">", record.censored):
                left.plot(np.compress(chosen, times), np.flatnonzero(chosen), marker, color=RED)
            best = failures / sum(times)

            def below_top(rate: Any) -> Any:
                return failures * np.log(rate / best) - (rate - best) * sum(times)

            right.plot(rates, below_top(rates), color="black")
            handle(right, rate, max(below_top(rate), right.get_ylim()[0]))
            return (
                f"{failures} failures in a total time of {sum(times):.0f}: the peak is at "
                f"{best:.5f}. "
                f"Your rate, {rate:.5f}, is {-below_top(rate):z.2f} lower in ℓ."
            )

        def grab(pointer: Pointer) -> dict[str, Any]:
            if pointer.ax is right:
                return {"rate": pointer.x}
            if pointer.phase == "down":
                held[0] = int(np.clip(round(pointer.y), 0, len(record) - 1))
            moved = list(times.value)
            moved[held[0]] = round(max(pointer.x, longest / 1000), 3)
            return {"times": tuple(moved)}

        return Scene(draw, grab=grab)

    rate = slider("failure rate", rates[150], rates[0], rates[-1], float(rates[0] / 4))
    prediction = Prediction(
        ["adding them to the shortest", "adding them to the longest", "both the same"],
        "Both the same. With a constant hazard only the total time matters, not whose it is.",
    )
    return Explorer(
        "You may add 100 hours to one life. Which moves the peak further?",
        scene,
        {"rate": rate, "times": times},
        prediction=None if data else prediction,
        how="Drag the blue dot to the peak. Then drag the red end of a life.",
    )


@forgiving
def newton_start(
    data: Any = None,
    model: Any = "wave-1",
    along: str = "",
    values: Any = None,
    start: float | None = None,
) -> Explorer:
    """Drop Newton's start on a profile likelihood, and step through its parabolas.

    Parameters
    ----------
    data : Lifetimes or Events, optional
        By default, the gaps between the Halfbeak's failures, drawn along α.
    model : str or model
        Any model that `rm.fit` takes.
    along : str, optional
        With `data`, the parameter to draw the profile along. By default, the first.
    values : array, optional
        With `data`, the values of that parameter to draw. By default, from 0.1 to 3 times its
        estimate.
    start : float, optional
        The start at which the explorer opens.
    """
    from scipy.interpolate import CubicSpline

    is_example = data is None
    reference = rm.fit(data or rm.datasets.load("halfbeak").gaps(), model)
    along = along or next(iter(reference.params))
    if is_example:
        table = reference.profile().query("0.004 < alpha < 0.3").drop_duplicates("alpha")
        x, heights = table["alpha"].to_numpy(), table["loglik"].to_numpy()
    elif along not in reference.params:
        raise ValueError(f"along must be one of: {', '.join(reference.params)}.")
    elif values is None and reference.params[along] == 0:
        raise ValueError(f"The estimate of {along} is 0. Give values= to draw, or another model.")
    else:
        x = reference.params[along] * np.linspace(0.1, 3, 40) if values is None else np.sort(values)
        if len(reference.params) == 1:
            heights = np.array([reference.model_with(**{along: v}).loglik(data) for v in x])
        else:
            heights = np.array([rm.fit(data, model, fixed={along: v}).loglik for v in x])
    # Values over several powers of ten are easier to see, and to step along, as logarithms.
    in_logs = x[0] > 0 and x[-1] > 100 * x[0]
    forward, back = (np.log, np.exp) if in_logs else (np.asarray, np.asarray)
    kept = np.diff(forward(x), prepend=-np.inf) > 1e-5 * np.ptp(forward(x))
    x, heights = x[kept], heights[kept]
    curve, ends = CubicSpline(forward(x), heights), forward(x[[0, -1]])
    fine = np.linspace(ends[0], ends[1], 900)
    most_steps = 9

    def is_shown(place: float) -> bool:
        return ends[0] <= place <= ends[1]

    def path_from(first: float, steps: int) -> list[float]:
        """Return Newton's guesses, as far as the first that is off the picture."""
        path = [float(np.clip(forward(first), *ends))]
        while len(path) <= steps and is_shown(path[-1]):
            here = path[-1]
            path.append(float(here - curve(here, 1) / curve(here, 2)))
        return path

    def scene(figure: Figure) -> Scene:
        ax, top = figure.subplots(), reference.loglik
        ax.plot(back(fine), curve(fine), color="black", label="log-likelihood")
        depth = min(top - heights.min(), max(14, top - np.quantile(heights, 0.2)))
        ax.set(
            xlim=x[[0, -1]],
            ylim=(top - 1.05 * depth, top + 0.3 * depth),
            xscale="log" if in_logs else "linear",
        )
        ax.set(
            xlabel="α (per hour)" if is_example else SYMBOLS.get(along, along),
            ylabel="log-likelihood ℓ",
        )
        key(
            ax,
            {"Newton's parabola": {"color": COLORS["newton"], "ls": "--"}},
            loc="upper right",
            ncols=2,
        )

        def draw(frame: int, **chosen: float) -> str:
            path = path_from(chosen[along], frame + 1)
            here, there = path[-2:]
            slope, bend = curve(here, 1), curve(here, 2)
            parabola = curve(here) + slope * (fine - here) + bend * (fine - here) ** 2 / 2
            ax.plot(back(fine), parabola, "--", color=COLORS["newton"], lw=1.2)
            ax.plot(back(path[:-1]), curve(path[:-1]), "o", color=COLORS["newton"], ms=5)
            handle(ax, chosen[along], max(curve(path[0]), ax.get_ylim()[0]))
            below = max(top - curve(here), 0)
            where = f"Step {len(path) - 2}: at {back(here):.4g}, ℓ is {below:.3f} below the top."
            if not is_shown(there):
                landing = "" if in_logs else f", to {there:.2g}"
                return f"{where} The next jump goes off the picture{landing}, so we stop here."
            ax.plot([back(there)] * 2, ax.get_ylim(), ":", color=COLORS["newton"])
            if abs(there - here) < 1e-5 * np.ptp(ends):
                return f"{where} Newton has stopped, {'on a peak' if bend < 0 else 'in a dip'}."
            return (
                f"{where} The parabola is flat at {back(there):.4g} (dotted): that is the "
                "next step."
            )

        return Scene(draw, most_steps, lambda pointer: {along: pointer.x, "frame": 0})

    name = SYMBOLS.get(along, along)
    if is_example:
        control = slider("start α", start or 0.08, 0.005, 0.295, 0.001)
    elif in_logs:
        control = log_slider(f"start {name}", start or x[len(x) // 14], x[0], x[-1])
    else:
        control = slider(f"start {name}", start or x[len(x) // 14], x[0], x[-1], np.ptp(x) / 400)
    path = path_from(control.value, most_steps)
    last = path[-1]
    advice = "Step through it, then try" if len(path) > 2 else "Try"
    below = reference.loglik - curve(last)
    if not is_shown(last):
        outcome = "off the picture"
    elif below < 0.005:
        outcome = "on the highest peak"
    else:
        outcome = (
            f"{'in a dip' if curve(last, 2) > 0 else 'on a lower peak'}, {below:.2f} below the top"
        )
    traps = ["on a lower peak", "in a dip"] if np.any(curve(fine, 2) > 0) else []
    prediction = Prediction(
        ["on the highest peak", *traps, "off the picture"],
        f"It ends {outcome}. {advice} other starts.",
        veil=True,
    )
    # A new start begins at step 0. This comes before the explorer's own observer, which redraws.
    control.observe(lambda _: explorer.step(-most_steps), "value")
    explorer: Explorer = Explorer(
        f"Newton's method starts at {name} = {control.value:.2g}. Where will it end?",
        scene,
        {along: control},
        prediction=prediction,
        how="Click on the picture to choose a start, then press Step on.",
    )
    return explorer


@forgiving
def deciding(data: Any = None, models: Any = None, percent: float = 5) -> Explorer:
    """Drag an age, and read the share failed by then under each model that fits about as well.

    Parameters
    ----------
    data : Lifetimes, optional
        By default, the turbine wheels.
    models : sequence of str, optional
        The models to draw. The first gets a 95% band. By default, those within 2 of the best in
        AIC.
    percent : float
        The percentage failed at which to draw a dotted line.
    """
    record = data or rm.datasets.load("turbine_wheels")
    if not isinstance(record, rm.Lifetimes):
        raise ValueError("This explorer needs lifetimes. For repairable systems, use overhaul.")
    if models is None:
        ranking = rm.compare(record)
        models = ranking.index[ranking["delta"] < 2]
    fits = [rm.fit(record, model) for model in models]
    t = record.sample.longest * np.geomspace(0.01, 1, 120)
    lower, upper = -100 * np.expm1(-fits[0].band(t))

    def scene(figure: Figure) -> Scene:
        ax = figure.subplots()
        ax.set(
            xscale="log",
            yscale="log",
            xlim=t[[0, -1]],
            ylim=(0.003, 100),
            xlabel=age_label(record),
            ylabel="per cent failed",
        )
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.axhline(percent, color=GREY, ls=":", lw=1)
        ax.text(t[-1], 0.9 * percent, f"{percent:g}%", color=GREY, ha="right", va="top")
        colors = [BLUE, RED, GREEN, ORANGE, GREY] * 2
        key(
            ax,
            {fit.model: {"color": color} for fit, color in zip(fits, colors, strict=False)},
            loc="lower right",
        )

        def draw(age: float) -> str:
            ax.fill_between(t, lower, upper, color=BLUE, alpha=0.15, lw=0)
            for fit, color in zip(fits, colors, strict=False):
                ax.plot(t, 100 * fit.distribution.cdf(t), color=color)
            shares = [100 * fit.distribution.cdf(age) for fit in fits]
            ax.plot([age, age], ax.get_ylim(), "k", lw=1)
            handle(ax, age, max(shares[0], 0.003))
            return (
                f"By age {age:.4g} the models expect {min(shares):.2g}% to {max(shares):.2g}% to "
                "have failed. "
                f"The shaded 95% band of {fits[0].model} reaches {np.interp(age, t, upper):.2g}%."
            )

        return Scene(draw, grab=lambda pointer: {"age": pointer.x})

    prediction = Prediction(
        ["at young ages", "in the middle of the data", "equally everywhere"],
        "At young ages, where there are no failures to pin them down.",
        veil=True,
    )
    return Explorer(
        "Where will the tied models differ by the largest factor?",
        scene,
        {"age": slider("age", t[90], t[0], t[-1], float(t[0] / 10))},
        prediction=None if data else prediction,
        how="Drag the age along the curves.",
    )
