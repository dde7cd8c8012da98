"""Read the record that a command names, as its flags say."""

import warnings
from argparse import Namespace
from pathlib import Path

import relmeta as rm

from .._common import require
from ..data import ROLES, Events, Lifetimes


def read_record(arguments: Namespace) -> Lifetimes | Events:
    is_problem = Path(arguments.file).suffix.lower() == ".toml"
    require(not is_problem, "A TOML file holds a redundancy problem. Use: relmeta allocate FILE")
    options = {name: getattr(arguments, name) for name in arguments.reader_options}
    options |= {role: False for role in ROLES if options[role] == "none" and role != "time"}
    options["dayfirst"] = {"yes": True, "no": False}.get(options["dayfirst"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rm.ColumnWarning)  # the conclusion repeats them
        return rm.read_data(Path(arguments.file), **options)
