"""Print the lowest version of each dependency, to test against: pip install -c FILE ".[test]"."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"].values()
for requirement in project["dependencies"] + [each for extra in extras for each in extra]:
    if ">=" in requirement:
        print(re.sub(r"(\[.*\])?>=", "==", requirement))
