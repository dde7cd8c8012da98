"""Set relmeta up in a local virtual environment, then open, build or test the course.

python start.py [JupyterLab options]     open lesson 00, in your own copy of the course
python start.py book                     build the web edition, in build/book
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


def install(with_tests: bool, with_book: bool = False) -> None:
    """Install the project, unless this very set-up has been completed before."""
    extras = ["book", "test"] if with_tests else ["book"] if with_book else []
    # The folder is part of the fingerprint because a moved environment points at the old one.
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    fingerprint = hashlib.sha256(recipe).hexdigest()
    wanted = " ".join([fingerprint, *extras])
    installed = FINISHED.read_text() if FINISHED.exists() else ""
    # An interrupted pip can leave half a package behind, so that case starts afresh.
    if UNFINISHED.exists() or not environment_works():
        print(f"Making a virtual environment in {ENVIRONMENT}", flush=True)
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    elif installed.startswith(wanted):
        return
    print("Installing relmeta and what it needs. This takes a few minutes, once.", flush=True)
    UNFINISHED.touch()
    project = f".[{extras[-1]}]" if extras else "."  # the tests' extra includes the book's
    pip = ["pip", "install", "--quiet", "--no-compile", "-e", project]
    subprocess.run([PYTHON, "-m", *pip], cwd=ROOT, check=True)
    compile_packages()
    FINISHED.write_text(wanted)
    UNFINISHED.unlink()


def mention_work_in_the_clone() -> None:
    """Earlier editions were run in notebooks/ itself, so a student's work may be there."""
    try:
        command = ["git", "status", "--porcelain", "notebooks"]
        changes = subprocess.run(command, cwd=ROOT, capture_output=True).stdout
    except OSError:
        return
    if changes:
        print("notebooks/ has changes of yours, which are left as they are. To open that folder:")
        print(f"    {PYTHON} -m relmeta lab {ROOT / 'notebooks'}", flush=True)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python
        sys.exit("relmeta needs Python 3.11 or later. Install it and run this again.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    task = arguments[0] if arguments else ""
    try:
        install(with_tests=task == "test", with_book=task == "book")
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"The set-up failed: {error}\nFix the cause shown above, and run this again.")
    if task == "test":
        command = ["pytest", "-n", "2", *arguments[1:]]
    elif task == "book":
        command = ["tools.book", *arguments[1:]]
    else:
        # Git ignores this copy, so a pull never meets the student's work.
        command = ["relmeta", "lab", "relmeta-course", *arguments]
        mention_work_in_the_clone()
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
