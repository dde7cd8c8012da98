"""The bundled data sets and benchmark problems. `data/README.md` gives their sources."""

from typing import Any

import pandas as pd

from ._common import bundled, require
from .data import Events, Lifetimes, read_events, read_lifetimes
from .redundancy import read_parts, read_problem

__all__ = ["bbob_results", "catalogue", "load"]

# name: kind, unit of time, description
_CATALOGUE = {
    "aarset": ("lifetimes", "", "50 devices with a bathtub hazard (Aarset 1987)"),
    "air_conditioning": ("lifetimes", "hours", "12 times between failures (Proschan 1963)"),
    "ball_bearings": ("lifetimes", "million revolutions", "23 bearings (Lieblein & Zelen 1956)"),
    "generator_fans": ("lifetimes", "hours", "70 fans, 58 of them censored (Nelson 1982)"),
    "turbine_wheels": ("lifetimes", "hours", "432 wheels, each inspected once (Nelson 1982)"),
    "circuit_breakers": ("lifetimes", "", "4,204 breakers, most with late entry (ReLife)"),
    "simulated_two_peaks": ("lifetimes", "", "60 simulated times with rival GLFR peaks"),
    "halfbeak": ("events", "hours", "one diesel engine (Ascher & Feingold 1984)"),
    "lhd_hydraulics": ("events", "hours", "6 load-haul-dump machines (Kumar & Klefsjö 1992)"),
    "valve_seats": ("events", "days", "41 diesel engines (Nelson & Doganaksoy 1989)"),
    "musa_sys1": ("events", "execution time", "software failures (Musa, system 1)"),
    "fyffe": ("parts", "", "48 parts for 14 subsystems in series (Fyffe, Hines & Lee 1968)"),
    "series": ("problem", "", "5 subsystems in series"),
    "series-parallel": ("problem", "", "Liu & Qin's first problem"),
    "bridge": ("problem", "", "Liu & Qin's second problem"),
    "overspeed": ("problem", "", "Liu & Qin's third problem: a gas turbine's protection"),
}


def catalogue() -> pd.DataFrame:
    """Return the name, kind, unit and description of each data set."""
    return pd.DataFrame.from_dict(_CATALOGUE, "index", columns=["kind", "unit", "description"])


def bbob_results() -> pd.DataFrame:
    """Return a stored race on BBOB in five variables: `targets_reached`, by group and method."""
    table = pd.read_csv(bundled("data") / "bbob_results.csv", index_col=["group", "method"])
    return table.rename(columns=int).sort_index(level="group", sort_remaining=False)


def load(name: str) -> Any:
    """Return a bundled data set or problem.

    Parameters
    ----------
    name : str
        One of those that `catalogue` lists. Hyphens and underscores are alike.

    Returns
    -------
    Lifetimes, Events, RedundancyProblem or PartsProblem

    Examples
    --------
    >>> load("generator_fans")
    70 units: 12 failed, 58 censored, from generator_fans
    """
    spellings = {known.replace("-", "_"): known for known in _CATALOGUE}
    known = spellings.get(str(name).replace("-", "_"), "")
    require(known, f"Unknown data set {name!r}. Choose from: {', '.join(_CATALOGUE)}.")
    kind, unit, _ = _CATALOGUE[known]
    if kind == "problem":
        return read_problem(bundled("data") / f"{known}.toml")
    path = bundled("data") / f"{known}.csv"
    if kind == "parts":
        return read_parts(path, {"cost": 130, "weight": 191}, name="Fyffe's system")
    source = f"from {known}"
    if kind == "events":
        read = read_events(path)
        return Events(read.failures, read.ends, read.names, unit, source, starts=read.starts)
    times, censored, after, entry, counts = read_lifetimes(path).rows
    grouped = counts if counts.max() > 1 else None
    return Lifetimes(times, censored, unit, source, after=after, entry=entry, counts=grouped)
