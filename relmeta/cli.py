"""The `relmeta` command. Heavy imports wait until a command runs, so that --help is instant."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Any

from . import __version__

HEURISTICS = "lambda, lambda-refined, annealing, levy-de, immune-clone, or a rival such as cma-es"
READER_OPTIONS = {
    "kind": "lifetimes or events, if the columns do not tell",
    "time": "the time column: its header, or its position from 1",
    "status": "the status or event column, or 'none'",
    "count": "the count column, or 'none'",
    "system": "the system column, or 'none'",
    "entry": "the column of ages at which watching began, or 'none'",
    "after": "the column of ages at which units were last seen working, or 'none'",
    "installed": "the column of dates, years or meter readings at installation",
    "removed": "the same, at failure or removal",
    "dayfirst": "whether 01/02/2024 is the first of February",
    "since": "the date on which watching began",
    "until": "the date or age at which watching ended, or the column that holds it",
    "mode": "the column of failure modes, or 'none'",
    "failure_mode": "the one mode to fit, with the others censored",
    "group": "a column that splits the units, or 'none'",
    "group_value": "the one group to keep",
    "total": "the column of all units, where --count holds the failures",
    "survivors": "the column of units still working, where --count holds the failures",
    "ignore": "a column with no role; may be repeated",
    "codes": "what a status means: failed, censored, left, interval, start, end, or other (no "
    "failure); may be repeated",
    "censored_value": "of two plain codes, the one that means censored, or the end of a record",
    "times_are": "ages or gaps, for repairable systems; inspections, if failures came earlier",
    "decimal": "the decimal mark: . or ,",
    "delimiter": "one character, or tab, space or none",
    "encoding": "such as cp1250",
    "sheet": "the name of a workbook's sheet",
}


def _named_number(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    try:
        return name.strip(), float(number if name else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} must be a name, =, and a number") from None


def _code(text: str) -> tuple[str, str]:
    code, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} must be a code, =, and a meaning")
    return code, meaning


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="relmeta", description="Metaheuristics in reliability engineering."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    lab = command("lab", "copy the course to a folder and open it; other options go to JupyterLab")
    lab.add_argument("folder", nargs="?", default="relmeta-course", metavar="FOLDER")
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")

    fit = command("fit", "fit failure data; without --model, compare all models that suit")
    fit.add_argument(
        "--model",
        help="exponential, weibull, lognormal, gamma, loglogistic, glfr, wave-1 or wave-2; "
        "poisson, power-law or improved-nhpp",
    )
    fit.add_argument("--method", default="profile", help=f"profile (default), newton, {HEURISTICS}")
    fit.add_argument("--start", type=float, nargs="+", help="the parameters Newton starts from")
    fit.add_argument("--at", type=float, metavar="AGE", help="give the reliability at this age")
    fit.add_argument(
        "--given", type=float, metavar="AGE", help="with --at: for a unit that has reached this age"
    )
    fit.set_defaults(reader_options=READER_OPTIONS, with_flags=_with_flags)
    reading = fit.add_argument_group("how to read the file (detected by default)")
    special: dict[str, dict[str, Any]] = {
        "ignore": {"action": "append", "default": []},
        "codes": {"action": "append", "default": [], "type": _code, "metavar": "CODE=MEANING"},
        "dayfirst": {"choices": ["yes", "no"]},
    }
    for name, text in READER_OPTIONS.items():
        reading.add_argument(f"--{name.replace('_', '-')}", help=text, **special.get(name, {}))

    allocate = command("allocate", "choose the best design, from a list of parts or a TOML problem")
    allocate.add_argument("--method", default="exact", help=f"exact (default), {HEURISTICS}")
    allocate.add_argument("--time-limit", type=float, default=60, help="in seconds (default 60)")
    for name, form, text in (
        ("limit", "RESOURCE=AMOUNT", "a limit on one column"),
        ("need", "SUBSYSTEM=K", "how many of its parts must work"),
        ("standby", "SUBSYSTEM=R", "its spares wait cold, behind a switch of this reliability"),
    ):
        repeated: dict[str, Any] = {"action": "append", "default": [], "type": _named_number}
        allocate.add_argument(
            f"--{name}", metavar=form, help=f"{text}; may be repeated", **repeated
        )
    allocate.add_argument(
        "--path",
        action="append",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="A,B",
        help="subsystems that together keep the system working; may be repeated (default: all)",
    )
    allocate.add_argument("--max-count", type=int, help="parts in one subsystem (default 8)")
    allocate.add_argument("--no-mixing", action="store_true", help="one type of part a subsystem")
    allocate.add_argument("--target", type=float, help="a reliability to reach at least cost")
    allocate.add_argument("--least", metavar="RESOURCE", help="what to save, in place of cost")
    allocate.add_argument("--front", metavar="RESOURCE", help="also list the best for each amount")
    allocate.add_argument(
        "--mission-time", type=float, metavar="TIME", help="for MTBFs, failure rates or FIT"
    )
    allocate.add_argument(
        "--parts-are",
        choices=["alternatives", "needed"],
        help="whether the rows are choices for a subsystem, or a bill of materials",
    )
    for name in "encoding", "decimal", "delimiter", "sheet":
        allocate.add_argument(f"--{name}", help=READER_OPTIONS[name])
    for each in fit, allocate:
        each.add_argument("file", metavar="FILE")
        each.add_argument("--seed", type=int, help="makes a heuristic's run repeatable")
        each.add_argument("--json", action="store_true", help="print JSON")
        each.add_argument("--report", metavar="FILE.html", help="write a report to this new file")

    reproduce = command("reproduce", "recompute the four papers' claims")
    reproduce.add_argument("--full", action="store_true", help="use the papers' sizes")
    reproduce.add_argument(
        "--only", nargs="+", metavar="PART", help="strings, lambda, waves, glfr, redundancy, nhpp"
    )
    reproduce.add_argument("--workers", type=int, default=-1, help="processes (default: all cores)")
    reproduce.add_argument("--checkpoint", metavar="FOLDER", help="save progress here, and resume")
    reproduce.add_argument("--seed", type=int, default=0)
    reproduce.add_argument("--markdown", action="store_true", help="print Markdown tables")

    assignment = command("assignment", "write the exercises as nbgrader sources")
    assignment.add_argument("folder", metavar="FOLDER")
    assignment.add_argument(
        "--secret", help="any text; hidden cases and personal data come from it"
    )
    assignment.add_argument("--students", metavar="FILE", help="one name or id a line")
    assignment.add_argument(
        "--exercises", metavar="FILE", nargs="+", default=[], help="exercise files of your own"
    )
    assignment.add_argument("--marks", metavar="FILE", help="after grading, write the marks as CSV")
    return parser


def _with_flags(message: str) -> str:
    """Spell the options in a message, such as kind='events', as flags."""
    from .data import respelled

    def flag(name: str, value: str) -> str:
        return f"--{name.replace('_', '-')} {'none' if value == 'False' else value}".strip()

    return respelled(message, [*READER_OPTIONS, "mission_time", "parts_are"], flag)


def _joined(words: Sequence[str]) -> list[str]:
    """Write JupyterLab's "--port 8912" as "--port=8912", or 8912 would be taken for the folder."""
    joined = list(words[:1])
    for word in words[1:]:
        option = joined[-1]
        may_take_it = words[0] == "lab" and option.startswith("--") and "=" not in option
        if may_take_it and not word.startswith("-") and option != "--copy-only":
            from jupyterlab.labapp import LabApp

            if option[2:] not in LabApp.flags:
                joined[-1] = f"{option}={word}"
                continue
        joined.append(word)
    return joined


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    words = _joined(sys.argv[1:] if argv is None else argv)
    arguments, others = parser.parse_known_args(words)
    if others and arguments.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    if (getattr(arguments, "seed", None) or 0) < 0:
        parser.error("--seed must not be negative")
    arguments.jupyter_options, arguments.words = others, words
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a console that lacks Greek letters
    try:
        command = importlib.import_module(f"relmeta._commands.{arguments.command}")
        return command.run(arguments) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError) as error:
        print(f"relmeta: {_with_flags(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("relmeta: interrupted.", file=sys.stderr)
        return 130
