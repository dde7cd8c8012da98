"""Run the benchmarks: all of them, or those named. Needs the `benchmark` extra."""

import argparse
import importlib

NAMES = [
    "fitting",
    "own_models",
    "allocation",
    "parts_lists",
    "optimisers",
    "bbob_race",
    "reading",
    "redrawing",
    "playground",
    "coursework",
    "interval_coverage",
    "conclusions",
    "full_reproduction",
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES, help=", ".join(NAMES))
    parser.add_argument(
        "--networks", metavar="FILE", help="Feng and others' instances, for parts_lists"
    )
    arguments = parser.parse_args()
    for name in arguments.names:
        module = importlib.import_module(name)
        print(f"\n== {name}: {module.__doc__.splitlines()[0]}", flush=True)
        module.main(*[arguments.networks] * (name == "parts_lists"))
