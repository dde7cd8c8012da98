"""`relmeta allocate`: choose the best design."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import relmeta as rm

from .._common import require
from ..redundancy import read_parts_with_advice
from .output import check_new, print_json, write_new
from .reading import as_command


def run(arguments: Namespace) -> None:
    from ..report import Report

    check_new(arguments.report)
    problem, seconds = _problem(arguments), arguments.time_limit
    question = {"target": arguments.target, "least": arguments.least, "time_limit": seconds}
    design = rm.allocate(problem, arguments.method, arguments.seed, **question)
    front = rm.front(problem, arguments.front, seconds) if arguments.front else None
    # Pricing the limits takes more solves, which are not worth starting if one was cut off.
    priced = arguments.report or (design.mixes and not arguments.json)
    pricing = min(seconds, 10) if priced and (design.reference or design).proved else 0
    report = Report.of_design(design, pricing, front)
    if arguments.json:
        fields = "method counts reliabilities reliability unreliability upper_bound gap proved mpi"
        record = {
            name: getattr(design, name) for name in f"{fields} slack used importance notes".split()
        }
        record |= {
            "name": problem.name,
            "subsystems": problem.names,
            "parts": design.parts.to_dict("records"),
        }
        record["ties"] = [
            {"counts": tie.counts, "reliabilities": tie.reliabilities} for tie in design.ties
        ]
        if front is not None:
            record["front"] = front.drop(columns="design").reset_index().to_dict("records")
        print_json(record)
    else:
        print(report.text())
    if arguments.report:
        write_new(arguments.report, report.page())


def _problem(arguments: Namespace) -> Any:
    path, limits = Path(arguments.file), dict(arguments.limit)
    rules = {
        "paths": arguments.path,
        "max_count": arguments.max_count,
        "mixing": False if arguments.no_mixing else None,
        "need": {name: int(k) if k % 1 == 0 else k for name, k in arguments.need} or None,
        "standby": dict(arguments.standby) or None,
    }
    of_the_table = "decimal", "delimiter", "sheet", "mission_time", "parts_are"
    rules |= {name: getattr(arguments, name) for name in of_the_table}
    given = {name: value for name, value in rules.items() if value is not None}
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", ".xlsx", ".xls", ".ods") or (
        suffix != ".toml" and (limits or arguments.target)
    ):
        given |= {"limits": limits, "name": path.stem, "encoding": arguments.encoding}
        return read_parts_with_advice(path, given, as_command(arguments.words))
    require(not given, f"With a TOML file, give {', '.join(given)} in the file.")
    return rm.read_problem(path, arguments.encoding).with_limits(**limits)
