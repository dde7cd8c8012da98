"""Where things were in earlier releases. Pickles and checkpoint keys name them by those places."""

import pkgutil
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The released place of a module, or of one name in it, and today's. Only what a stored result or
# a user's function can reach needs a line.
MOVED = {
    "data._events": "data.events",
    "data._lifetimes": "data.lifetimes",
    "data._readers": "data.read.readers",
    "data._roles": "data.read.roles",
    "data._sample": "data.sample",
    "models._base": "models.base",
    "models._baselines": "models.textbook",
    "models._baselines.ExponentialLikelihood": (
        "models.reference.textbook_scan.ExponentialLikelihood"
    ),
    "models._baselines.PowerLawLikelihood": "models.reference.textbook_scan.PowerLawLikelihood",
    "models._baselines.WeibullLikelihood": "models.reference.textbook_scan.WeibullLikelihood",
    "models._catalogue": "models.catalogue",
    "models._custom": "models.custom",
    "models._glfr": "models.glfr",
    "models._glfr_likelihood": "models.reference.glfr_scan",
    "models._likelihood": "models.reference.likelihood",
    "models._nhpp": "models.nhpp",
    "models._nhpp.ImprovedNHPPLikelihood": "models.reference.nhpp_scan.ImprovedNHPPLikelihood",
    "models._usual.Gamma": "models.textbook.Gamma",
    "models._usual.Loglogistic": "models.textbook.Loglogistic",
    "models._usual.Lognormal": "models.textbook.Lognormal",
    "models._wave": "models.wave",
    "models._wave_likelihood": "models.reference.wave_scan",
    "models._wide_likelihood": "models.reference.wide_likelihood",
    "optimize._annealing": "optimize.annealing",
    "optimize._immune_clone": "optimize.immune_clone",
    "optimize._lambda": "optimize.lambda_algorithm",
    "optimize._lambda_refined": "optimize.lambda_refined",
    "optimize._levy_de": "optimize.levy_de",
    "redundancy._design": "redundancy.design",
    "redundancy._heuristics": "redundancy.heuristics",
    "redundancy._mixes": "redundancy.mixes",
    "redundancy._mixes.Options": "redundancy.mixes.MixOptions",
    "redundancy._parts": "redundancy.parts",
    "redundancy._parts.Part": "redundancy.parts.PartType",
    "redundancy._parts_reader": "redundancy.read.parts_list",
    "redundancy._problem": "redundancy.problem",
    "redundancy._reader": "redundancy.read.toml_problem",
    "redundancy._structure": "redundancy.structure",
    "redundancy._system": "redundancy.system",
    "studies._claims": "studies.papers.claims",
    "studies._monte_carlo": "studies.monte_carlo",
    "studies._monte_carlo.glfr_estimates": "studies.monte_carlo.simulated_estimates",
    "studies._race": "studies.races",
    "studies._race.Race": "studies.results.Race",
    "studies._race.wilson_interval": "studies._statistics.wilson_interval",
    "studies._reproduce": "studies.papers.reproduction",
}


# Keyword defaults as they were released, where today's differ. `...` is for one added since.
RELEASED_DEFAULTS: dict[str, dict[str, Any]] = {
    "relmeta.optimize._minimize.minimize": {"max_evaluations": 50_000, "good_enough": ...},
    "relmeta.studies._problems.allocation_problem": {"time_limit": ...},
    "relmeta.studies._monte_carlo.glfr_estimates": {"model": ..., "max_evaluations": ...},
}


def _translated(name: str, table: dict[str, str]) -> str:
    """Replace the longest leading part of a dotted name that the table knows."""
    package, *parts = name.split(".")
    for length in range(len(parts), 0, -1):
        leading = ".".join(parts[:length])
        if package == "relmeta" and leading in table:
            return ".".join([package, table[leading], *parts[length:]])
    return name


def released_name(name: str) -> str:
    """Return the full name that a function or class had when it was first released."""
    return _translated(name, {today: released for released, today in MOVED.items()})


class _FormerModules:
    """Python's last resort for an import: a former module, whose names lead to today's."""

    names = {"relmeta." + ".".join(released.split(".")[:2]) for released in MOVED}

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self.names else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an ordinary module."""

    def exec_module(self, module: ModuleType) -> None:
        def look_up(name: str) -> Any:
            released = f"{module.__name__}.{name}"
            today = _translated(released, MOVED)
            if name.startswith("__") or today == released:
                raise AttributeError(name)
            return pkgutil.resolve_name(today)

        module.__getattr__ = look_up  # type: ignore[method-assign]


sys.meta_path.append(_FormerModules())  # type: ignore[arg-type]
