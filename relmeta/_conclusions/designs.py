"""What a design achieves, and where it is weak."""

import pandas as pd

from ..redundancy import Design


def on_the_design(design: Design) -> list[str]:
    limits = design.problem.limits
    amounts = [
        f"{key} {amount:.8g}" + (f" of {limits[key]:g}" if key in limits else "")
        for key, amount in design.used.items()
    ]
    breach = "" if design.feasible else " That breaks a limit or a range."
    return [
        f"The {design.method} design has {sum(design.counts)} parts, and a reliability of "
        f"{design.reliability:.10f} (unreliability {design.unreliability:.4e}).",
        f"It uses {', '.join(amounts) or 'no resources'}.{breach}",
    ]


def on_the_weak_points(design: Design, prices: pd.DataFrame | None) -> list[str]:
    if not design.unreliability:
        return []
    table = design.to_frame()
    shares = table["importance"] * table["unreliability"] / design.unreliability
    sentences = [
        f"Making subsystem {shares.idxmax()} perfect would remove the most unreliability: "
        f"{shares.max():.0%}."
    ]
    for resource, row in prices.iterrows() if prices is not None else ():
        share = row["shadow_price"] / design.unreliability
        effect = f"remove about {100 * share:.2g}% of it" if share else "buy nothing"
        if not share and (extra := row["gain_from_extra"] / design.unreliability):
            effect += f", but a tenth more would remove about {100 * extra:.2g}% of it"
        caveat = "" if row["proved"] else " (Not proved.)"
        sentences.append(f"One more unit of {resource} would {effect}.{caveat}")
    return sentences if design.mixes else sentences[:1]
