"""Give a function one argument of the wrong kind at a time."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

WRONG = [
    None,
    "95%",
    Path("fyffe.csv"),
    pd.DataFrame({"a": [1.0]}),
    [1, 2],
    {"a": 1},
    np.ones(2),
    2.5,
    len,
]


def unhelpful_errors(function, arguments):
    """List the errors other than ValueError that a wrong value for one argument brings."""
    found = []
    for name in arguments:
        for value in WRONG:
            try:
                with warnings.catch_warnings(action="ignore"):
                    function(**arguments | {name: value})
            except ValueError:
                pass
            except Exception as error:
                found.append(f"{name}={value!r}: {error!r}")
    return found
