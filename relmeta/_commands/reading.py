"""Read the record that a command names, as its flags say, and spell advice as commands."""

import os
import shlex
import subprocess
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._common import require
from ..data import ROLES, Doubt, Events, Lifetimes, read_with_advice


def read_record(arguments: Namespace) -> Lifetimes | Events:
    is_problem = Path(arguments.file).suffix.lower() == ".toml"
    require(not is_problem, "A TOML file holds a redundancy problem. Use: relmeta allocate FILE")
    options = {name: getattr(arguments, name) for name in arguments.reader_options}
    options |= {role: False for role in ROLES if options[role] == "none" and role != "time"}
    options["dayfirst"] = {"yes": True, "no": False}.get(options["dayfirst"])
    options["codes"] = dict(options["codes"]) or None
    return read_with_advice(Path(arguments.file), options, as_command(arguments.words))


def as_command(words: list[str]) -> Callable[[Doubt], str]:
    """Spell each reading as the command that was typed, with the flags that it lacked."""

    def spell(doubt: Doubt) -> str:
        # After a warning the report has been written, and it would not be overwritten.
        typed = _without_report(words) if doubt.as_read else words
        end = typed.index("--") if "--" in typed else len(typed)
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        return doubt.spelled(
            lambda changes: join(["relmeta", *typed[:end], *_flags(changes), *typed[end:]])
        )

    return spell


def _without_report(words: list[str]) -> list[str]:
    pairs = zip(["", *words], words, strict=False)
    return [w for before, w in pairs if "--report" not in (before, w.partition("=")[0])]


def _flags(options: dict[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        if name == "codes":
            value = [f"{code}={meaning}" for code, meaning in value.items()]
        elif name == "dayfirst":
            value = "yes" if value else "no"
        flag = f"--{name.replace('_', '-')}"
        for each in value if isinstance(value, list) else [value]:
            text = "none" if each is False else str(each)
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words
