"""Install the committed project from a wheel and from a git URL, and use it outside the checkout.

Run it from an environment with the `test` extra and Chromium.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "support"))

from lab_session import drag, opened, panel, run_all, serving  # noqa: E402


def check(source, folder):
    venv.create(folder / "environment", with_pip=True)
    programs = folder / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
    subprocess.run([programs / "python", "-m", "pip", "install", "--quiet", source], check=True)
    (folder / "lives.csv").write_text("time\n3\n7\n12\n20\n31\n")
    command = [programs / "relmeta", "fit", "lives.csv", "--model", "weibull", "--json"]
    shape = json.loads(subprocess.check_output(command, cwd=folder))["params"]["shape"]
    assert round(shape, 6) == 1.480098
    with serving([programs / "relmeta", "lab"], folder) as server, opened(*server) as page:
        run_all(page)
        drag(page, panel(page, "Will the best shape"))
    print(f"{source}: relmeta fit and relmeta lab work")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", scratch, ROOT]
        subprocess.run(build, check=True)
        check(next(Path(scratch).glob("*.whl")), Path(scratch, "from a wheel"))
        check(f"git+{ROOT.as_uri()}", Path(scratch, "from git"))
