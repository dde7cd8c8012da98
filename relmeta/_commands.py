"""What each command of `relmeta` does."""

import json
import math
import shutil
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import relmeta as rm

from ._common import bundled, require, tables_as_text
from .data import ROLES


def lab(arguments: Namespace) -> int:
    folder = Path(arguments.folder).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    lessons = sorted(bundled("notebooks").glob("*.ipynb"))
    new = [lesson for lesson in lessons if not (folder / lesson.name).exists()]
    for lesson in new:
        shutil.copyfile(lesson, folder / lesson.name)
    print(f"The course is in {folder}: {len(new)} lessons copied, {len(lessons) - len(new)} kept.")
    if not arguments.copy_only:
        from .course import serve

        serve(folder, lessons[0].name, arguments.jupyter_options)
    return 0


def fit(arguments: Namespace) -> None:
    from .report import Report

    _check_new(arguments.report)
    is_problem = Path(arguments.file).suffix.lower() == ".toml"
    require(not is_problem, "A TOML file holds a redundancy problem. Use: relmeta allocate FILE")
    options = {name: getattr(arguments, name) for name in arguments.reader_options}
    options |= {role: False for role in ROLES if options[role] == "none" and role != "time"}
    options["dayfirst"] = {"yes": True, "no": False}.get(options["dayfirst"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rm.ColumnWarning)  # the conclusion repeats them
        data = rm.read_data(Path(arguments.file), **options)
    newton_ready = arguments.method != "newton" or (arguments.model and arguments.start)
    require(newton_ready, "--method newton needs --model, and --start with its parameters.")
    comparison = None if arguments.model else rm.compare(data)
    model = arguments.model if comparison is None else comparison.index[0]
    result = rm.fit(data, model, arguments.method, arguments.seed, start=arguments.start)
    report = Report.of_fit(result, comparison)
    if arguments.json:
        fields = "model", "method", "params", "loglik", "aic", "aicc", "bic", "gap"
        intervals = next(t for title, t in report.tables.items() if title.startswith("Parameters"))
        record = {name: getattr(result, name) for name in fields} | {
            "conclusion": report.conclusion,
            "data": str(data),
            "notes": report.notes,
            "peaks": result.peaks.to_dict("records"),
            "intervals": intervals.to_dict("index"),
            "interval_kind": intervals.attrs["kind"],
        }
        if comparison is not None:
            record["comparison"] = comparison.reset_index().to_dict("records")
        _print_json(record)
    else:
        print(arguments.with_flags(report.text()))
    if arguments.report:
        _write_new(arguments.report, report.page())


def allocate(arguments: Namespace) -> None:
    from .report import Report

    _check_new(arguments.report)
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
        _print_json(record)
    else:
        print(report.text())
    if arguments.report:
        _write_new(arguments.report, report.page())


def _problem(arguments: Namespace) -> Any:
    path, limits = Path(arguments.file), dict(arguments.limit)
    rules = {
        "paths": arguments.path,
        "max_count": arguments.max_count,
        "mixing": False if arguments.no_mixing else None,
        "need": {name: int(k) if k % 1 == 0 else k for name, k in arguments.need} or None,
        "standby": dict(arguments.standby) or None,
    }
    rules |= {name: getattr(arguments, name) for name in ("decimal", "delimiter", "sheet")}
    given = {name: value for name, value in rules.items() if value is not None}
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", ".xlsx", ".xls", ".ods") or (
        suffix != ".toml" and (limits or arguments.target)
    ):
        return rm.read_parts(path, limits, name=path.stem, encoding=arguments.encoding, **given)
    require(not given, f"With a TOML file, give {', '.join(given)} in the file.")
    return rm.read_problem(path, arguments.encoding).with_limits(**limits)


def reproduce(arguments: Namespace) -> None:
    running = {"workers": arguments.workers, "checkpoint": arguments.checkpoint}
    result = rm.reproduce(arguments.only, full=arguments.full, rng=arguments.seed, **running)
    if arguments.markdown:
        print(result.to_markdown())
        return
    print(result._summary()[0])
    for part, claims in result.claims.groupby("part", sort=False):
        print(f"\n{part}")
        for row in claims.itertuples():
            print(
                f"  {row.verdict:17}{row.claim}\n{'':21}paper: {row.paper}   ours: "
                f"{row.ours or '-'}"
            )
    print(tables_as_text(result.tables))


def assignment(arguments: Namespace) -> None:
    from .course import write_assignment, write_marks

    folder = Path(arguments.folder)
    if arguments.marks:
        students = write_marks(folder, Path(arguments.marks))
        print(f"Wrote the marks to {arguments.marks}. Students: {students}.")
        return
    written = write_assignment(folder, arguments.secret, arguments.students, arguments.exercises)
    print(f"Wrote {len(written)} assignments under {folder / 'source'}.")
    if arguments.students:
        print(f"Each student's own files are under {folder / 'personal'}; keep answers.csv back.")


def _print_json(record: dict[str, Any]) -> None:
    print(json.dumps(_as_json(record), indent=2))


def _as_json(value: Any) -> Any:
    """Turn NumPy's types into Python's. JSON has no infinity and no NaN, so they become null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _check_new(path: str | None) -> None:
    if path:
        require(
            not Path(path).exists(),
            f"{path} exists, and will not be overwritten. Choose a new name.",
        )
        require(
            Path(path).parent.is_dir(), f"There is no folder {Path(path).parent}. Make it first."
        )


def _write_new(path: str, text: str) -> None:
    with open(path, "x", encoding="utf-8") as file:
        file.write(text)
