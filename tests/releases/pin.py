"""Record what a release promised, by running that release's own code.

python tests/releases/pin.py COMMIT

This writes tests/releases/COMMIT/, and test_releases.py holds every later version to it.
"""

import importlib
import inspect
import io
import json
import os
import pkgutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent


def unpack(commit, folder):
    """Write a commit's files into a folder."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def public_objects():
    """Return all that is in an `__all__`, and each such class's public members, by full name."""
    import relmeta

    modules = [each.name for each in pkgutil.walk_packages(relmeta.__path__, "relmeta.")]
    found = {}
    for path in ["relmeta", *(name for name in modules if "._" not in name)]:
        module = importlib.import_module(path)
        for name in getattr(module, "__all__", ()):
            found[f"{path}.{name}"] = value = getattr(module, name)
            for base in value.__mro__[::-1] if inspect.isclass(value) else ():
                members = vars(base) if base.__module__.startswith("relmeta") else ()
                public = [member for member in members if not member.startswith("_")]
                found |= {f"{path}.{name}.{each}": getattr(value, each) for each in public}
    return found


def names():
    """Return each public name, with its arguments if it is a function."""
    return {
        name: " ".join(inspect.signature(value).parameters) if inspect.isfunction(value) else ""
        for name, value in public_objects().items()
    }


def flags():
    """Return each command's flags and positional arguments, with how many values they take."""
    from relmeta.cli import _parser

    commands = _parser()._subparsers._group_actions[0].choices
    return {
        f"{command} {flag}": action.nargs
        for command, parser in commands.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def studies(checkpoint):
    """Run a small study of each kind that can be saved, and return its numbers."""
    import relmeta as rm

    running = {"checkpoint": checkpoint, "progress": False}
    methods = ["levy-de", "annealing", "immune-clone", "lambda", "random"]
    race = rm.race(methods, ["rosenbrock-2", "bridge"], seeds=1, max_evaluations=900, **running)
    fits = rm.studies.glfr_estimates(rm.GLFR(2, 1, 2), 50, 3, **running)
    return [*race.runs["value"], *fits["loglik"]]


def searches(budget=1500):
    """Run every method, with each setting that takes another path, and return the histories."""
    from scipy.optimize import LinearConstraint

    import relmeta as rm

    variants = {
        "lambda": [{"rule": "ranked"}, {"probability": 0.4, "population": 6, "digits": 2}],
        "lambda-refined": [{"operators": "neither"}, {"operators": "expansion", "loops": 5}],
        "annealing": [{"walkers": 3}, {"step_rule": "proportional", "walkers": 2}],
        "levy-de": [{"mutation": (0.5, 1), "levy_scale": 0}, {"population": 4}],
        "immune-clone": [{"replaced": 0, "bits": 8}, {"gray": False, "selected": 9}],
    }
    hard = {
        "integrality": [True, False, False],
        "x0": [1, 2, 3],
        "constraints": LinearConstraint([[1, 1, 1]], 2),
    }
    found = {}
    for method, settings in variants.items():
        for number, each in enumerate([{}, hard, rm.PAPER_SETTINGS.get(method, {}), *settings]):
            options = each | {"rng": number, "max_evaluations": budget, "vectorized": True}
            run = rm.minimize(rm.functions.rastrigin, [(-5, 4)] * 3, method, **options)
            found[f"{method} {number}"] = [*run.x, run.fun, run.nfev, run.nit]
        short = {"rng": 1, "max_evaluations": budget}
        fit = rm.fit(rm.datasets.load("aarset"), "glfr", method, **short)
        design = rm.allocate(rm.datasets.load("overspeed"), method, **short)
        found[f"{method} in use"] = [fit.loglik, *design.counts, design.unreliability]
    return found


def after_reading_a_file(checkpoint, entrants=()):
    """Race a built-in method. Behind an entrant that reads a file, it is saved in format 2."""
    import relmeta as rm

    options = {"seeds": 1, "max_evaluations": 300, "checkpoint": checkpoint, "progress": False}
    return rm.race([*entrants, "levy-de"], ["sphere-2"], **options).runs["value"].iloc[-1]


def record_format_2(folder):
    folder.mkdir()
    (folder / "start.txt").write_text("1 2\n")

    def reader(fun, *_):
        fun(np.loadtxt(folder / "start.txt"))

    value = after_reading_a_file(folder, [reader])
    for path in folder.glob("*.npz"):
        with np.load(path) as file:
            saved = dict(file)
        path.unlink()
        # The reader's own key depends on the version of Python, and a whole path on the machine.
        if "levy-de" in str(saved["key"]):
            files = {
                Path(name).name: each for name, each in json.loads(str(saved["files"])).items()
            }
            np.savez(path, **saved | {"files": json.dumps(files)})
    return value


def record(folder):
    promises = {
        "names": names(),
        "flags": flags(),
        "studies": studies(Path(folder, "checkpoint")),
        "searches": searches(),
        "format 2": record_format_2(Path(folder, "checkpoint-format-2")),
    }
    Path(folder, "promises.json").write_text(json.dumps(promises, indent=1) + "\n")


def run_with(release, code):
    """Run code, which may import this folder's modules, on the package in another folder."""
    search_path = {"PYTHONPATH": os.pathsep.join([str(release), str(HERE)])}
    subprocess.check_call([sys.executable, "-c", code], cwd=release, env=os.environ | search_path)


if __name__ == "__main__":
    commit = sys.argv[1]
    (HERE / commit).mkdir()
    with tempfile.TemporaryDirectory() as release:
        unpack(commit, release)
        run_with(release, f"import pin; pin.record({str(HERE / commit)!r})")
