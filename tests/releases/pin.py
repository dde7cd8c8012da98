"""Record what a release promised, by running that release's own code.

python tests/releases/pin.py COMMIT

This writes tests/releases/COMMIT/, and tests/test_releases.py holds every later version to it.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def unpack(commit, folder):
    """Write a commit's files into a folder."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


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


def record(folder):
    promises = {"flags": flags(), "studies": studies(Path(folder, "checkpoint"))}
    Path(folder, "promises.json").write_text(json.dumps(promises, indent=1) + "\n")


if __name__ == "__main__":
    commit = sys.argv[1]
    (HERE / commit).mkdir()
    with tempfile.TemporaryDirectory() as release:
        unpack(commit, release)
        search_path = {"PYTHONPATH": os.pathsep.join([release, str(HERE)])}
        code = f"import pin; pin.record({str(HERE / commit)!r})"
        subprocess.check_call(
            [sys.executable, "-c", code], cwd=release, env=os.environ | search_path
        )
