"""Set relmeta up in a local virtual environment, then open the course or run the tests.

python start.py [JupyterLab options]     open lesson 00
python start.py test                     run the quick tests
python start.py test --all               run every test, with the lessons and the browser
python start.py test [pytest options]    run the tests that you name, or pick with -k or -m
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
FINISHED = ENVIRONMENT / "relmeta-installed"
UNFINISHED = ENVIRONMENT / "relmeta-installing"


def environment_works() -> bool:
    try:
        probe = subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True)
    except OSError:
        return False
    return probe.returncode == 0


def compile_packages() -> None:
    """Do what pip would, but on every core, and without the packages' own tests."""
    options = ["-q", "-j", "0", "-x", r"site-packages.*[/\\]tests[/\\]"]
    command = ["compileall", *options, str(ENVIRONMENT), str(ROOT / "relmeta")]
    # Like pip, pass over a file that does not compile: some packages ship such files as data.
    subprocess.run([PYTHON, "-m", *command], capture_output=True)


def install(with_tests: bool) -> None:
    """Install the project, unless this very set-up has been completed before."""
    # The folder is part of the fingerprint because a moved environment points at the old one.
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    fingerprint = hashlib.sha256(recipe).hexdigest()
    wanted = fingerprint + (" test" if with_tests else "")
    installed = FINISHED.read_text() if FINISHED.exists() else ""
    # An interrupted pip can leave half a package behind, so that case starts afresh.
    if UNFINISHED.exists() or not environment_works():
        print(f"Making a virtual environment in {ENVIRONMENT}", flush=True)
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    elif installed.startswith(wanted):
        return
    print("Installing relmeta and what it needs. This takes a few minutes, once.", flush=True)
    UNFINISHED.touch()
    project = ".[test]" if with_tests else "."
    pip = ["pip", "install", "--quiet", "--no-compile", "-e", project]
    subprocess.run([PYTHON, "-m", *pip], cwd=ROOT, check=True)
    compile_packages()
    FINISHED.write_text(wanted)
    UNFINISHED.unlink()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python
        sys.exit("relmeta needs Python 3.11 or later. Install it and run this again.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["test"]
    try:
        install(with_tests=testing)
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"The set-up failed: {error}\nFix the cause shown above, and run this again.")
    if testing:
        command = ["pytest", "-n", "2", *arguments[1:]]
    else:
        command = ["relmeta", "lab", "notebooks", *arguments]
    path = str(PYTHON.parent) + os.pathsep + os.environ.get("PATH", "")
    with subprocess.Popen([PYTHON, "-m", *command], cwd=ROOT, env=os.environ | {"PATH": path}) as p:
        while True:
            try:
                return p.wait()
            except KeyboardInterrupt:
                continue  # Ctrl-C reaches the child too; let it shut down in its own way.


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run the same command again to finish the set-up.")
