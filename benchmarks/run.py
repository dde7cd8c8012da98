"""Run the benchmarks: all of them, or those named. Needs the `benchmark` extra.

python benchmarks/run.py [fitting own_models allocation optimisers reading redrawing
                          interval_coverage full_reproduction]
"""

import importlib
import sys

NAMES = (
    "fitting own_models allocation optimisers reading redrawing interval_coverage full_reproduction"
)

if __name__ == "__main__":
    for name in sys.argv[1:] or NAMES.split():
        module = importlib.import_module(name)
        print(f"\n== {name}: {module.__doc__.splitlines()[0]}", flush=True)
        module.main()
