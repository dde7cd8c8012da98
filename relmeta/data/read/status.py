"""What each row's status means. No code gets a meaning because the others have theirs."""

import re
from collections.abc import Iterator
from itertools import combinations, islice, product

import numpy as np

from ..._common import Array, require
from . import vocabulary as words
from .advice import Doubt, Options, Reading
from .cells import Column
from .roles import POSSIBLE, UNLIKELY, in_role, left_out
from .vocabulary import has_phrase, plain

MEANINGS = ("failed", "censored", "left", "interval", "start", "end", "other")
FAILING = ("failed", "left", "interval")
ENDING = ("censored", "end")
MOST_CODES = 30  # that one command may spell out
MOST_ASSIGNMENTS = 64  # every way to read three codes in a repairable system's record


def code_of(cell: object) -> str:
    """Reduce a status as `plain` does, but keep "Removed (failed)" from "Removed (planned)"."""
    return plain(re.sub(r"[()\[\]]", " ", cell) if isinstance(cell, str) else cell)


def likely_meaning(code: str) -> str:
    """Guess, so as to offer the likeliest reading first."""
    if code in ("l", "i") or has_phrase(code, words.EARLIER):
        return "interval" if code[0] == "i" else "left"
    unfailed = code in words.CENSORED | words.FALSE | {"", "r", "-"}
    return "censored" if unfailed or has_phrase(code, words.UNFAILED) else "failed"


def read_status(
    columns: dict[str, Column], still_working: Array, options: Options, by_system: bool
) -> tuple[Array, list[Doubt]]:
    """Return each row's meaning. `still_working` marks the rows whose time says so already."""
    role = "status" if "status" in columns else "mode"
    column = columns.get(role)
    if column is None or options.get("status") is False:
        for name in {"codes", "censored_value"} & set(options):
            raise ValueError(f"{name}= was given, but there is no status. Name it with status=.")
        return np.where(still_working, "censored", "failed"), []

    spellings = dict(zip(map(code_of, column.levels), column.spellings, strict=True))
    if role == "mode":
        sure, presumed = _from_modes(spellings, options)
    else:
        sure, presumed = _from_statuses(column, spellings, options, by_system)
    if np.all(still_working[column.holds([""])]):
        sure[""] = "censored"
    if "censored_value" in options:
        sure[code_of(options["censored_value"])] = "censored"
    sure |= {code_of(code): meaning for code, meaning in options.get("codes", {}).items()}

    unsure = {code: cell for code, cell in spellings.items() if code not in sure}
    doubts = []
    if unsure:
        others = {sure[code] for code in spellings if code in sure}
        rivals = _readings(unsure, others, by_system)
        if not by_system and set(unsure) & set(words.OF_SYSTEMS):
            rivals.append(Reading("these are repairable systems", {"kind": "events"}))
        if role == "status" and "mode" in columns:  # the status may be the work order's
            rivals.append(in_role("status", columns["mode"], column))
        listed = ", ".join(repr(cell[:40]) for cell in list(unsure.values())[:12])
        text = f"Column {column.header!r} holds {listed}, which could mean failed or not."
        if not set(unsure) <= set(presumed):
            if role not in options:
                rivals.append(left_out(column))
            first = next(code for code in unsure if code not in presumed)
            row = next(i for i, cell in enumerate(column.cells) if code_of(cell) == first)
            fault = f"{unsure[first][:80]!r}" if first else "an empty cell"
            raise Doubt(column.at(row, f"{fault} could mean failed or not."), rivals)
        as_read = _reading({cell: presumed[code] for code, cell in unsure.items()})
        if any(likely_meaning(code) != presumed[code] for code in unsure):
            as_read = as_read.less_likely(UNLIKELY)
        elif role == "mode":
            as_read = Reading("these are all ways to fail", {"mode": column.name})
            rivals = [_one_mode(cell) for cell in unsure.values()] + rivals
            rivals = [rival.less_likely(POSSIBLE) for rival in rivals]
        doubts.append(Doubt(text, rivals, as_read))
    meaning_of = presumed | sure
    meanings = np.array([meaning_of[code_of(cell)] for cell in column.levels])[column.level_of_row]
    if role == "mode":
        return np.where(still_working, "censored", meanings), doubts
    fault = "the time is missing or marked as censored, but this says failed. Correct one."
    column.refuse_any(still_working & np.isin(meanings, FAILING), fault)
    return meanings, doubts


def _from_statuses(
    column: Column, spellings: dict[str, str], options: Options, by_system: bool
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the meanings that are sure, and those that are taken with a warning."""
    known = words.OF_UNITS | words.OF_SYSTEMS if by_system else words.OF_UNITS
    if plain(options.get("censored_value")) in words.FAILED:
        known = {}  # the words are not used in their usual sense
    usual = words.PRESUMED | known
    presumed = {
        code: usual[plain(cell)] for code, cell in spellings.items() if plain(cell) in usual
    }
    sure = dict(known)
    if by_system and "e" in spellings and next(iter(spellings)) == "s":
        # In the first row, and beside an E, an S may be a start.
        sure.pop("s", None)
        presumed.pop("s", None)
    # A header's legend, as in "censored (0 = yes)", can reverse its name.
    legend = re.search(r"[01]", re.sub(r"(?i)1\W*(yes|true)|0\W*(no|false)", "", column.header))
    name = "" if legend else plain(column.header)
    flags = column.distinct - set(map(code_of, options.get("codes", {})))
    if "censored_value" in options:
        rest = set(spellings) - {code_of(options["censored_value"])}
        rest = {code for code in rest if sure.get(code) != "start"}
        is_blank_a_mark = code_of(options["censored_value"]) not in words.CENSORED | words.FALSE
        if len(rest) == 1 and not rest & set(sure) and (is_blank_a_mark or rest != {""}):
            (code,) = rest
            if likely_meaning(code) == "failed" or code in words.FALSE | {""}:
                sure[code] = "failed"
            elif likely_meaning(code) == "censored" or len(code) == 1:
                presumed[code] = "failed"
    elif name in words.FLAGS and flags <= words.TRUE | words.FALSE and flags != {"f"}:
        true, false = ("censored", "failed") if name in words.ONE_IS_CENSORED else MEANINGS[:2]
        sure |= dict.fromkeys(words.TRUE, true) | dict.fromkeys(words.FALSE, false)
    return sure, presumed


def _from_modes(spellings: dict[str, str], options: Options) -> tuple[dict[str, str], ...]:
    """A mode that may be a way to fail is taken for one: surely so, if the user named it a mode."""
    sure, presumed = dict.fromkeys(words.FAILED, "failed"), dict[str, str]()
    for code, cell in spellings.items():
        is_unclear = code in words.NO_MODE or has_phrase(code, words.SURVIVAL)
        if plain(cell) in words.NO_FAULT:
            sure[code] = "censored"
        elif "censored_value" in options or not is_unclear:
            is_told = "mode" in options and likely_meaning(code) != "censored"
            (sure if is_told or "failure_mode" in options else presumed)[code] = "failed"
    value = options.get("censored_value")
    require(value is None or code_of(value) in spellings, f"No mode is censored_value={value!r}.")
    return sure, presumed


def _readings(unsure: dict[str, str], others: set[str], by_system: bool) -> list[Reading]:
    """Offer meanings for the unsure codes. `others` are the meanings of the rest."""
    choices = {}
    for code, cell in unsure.items():
        usual = [likely_meaning(code), "failed", "censored"]
        if by_system:
            is_work = has_phrase(code, words.PLANNED)  # it happens many times, so it is no end
            usual = ["start"] * (code in words.INSTALLED | {"s"}) + ["other"] * is_work + usual
            usual += ["other", "start"]
            usual = [meaning for meaning in usual if meaning not in ("left", "interval")]
        elif len(unsure) + len(others) > 2 and code in words.NUMBERED:
            usual.insert(0, words.NUMBERED[code])
        choices[cell] = list(dict.fromkeys(usual))
    if len(unsure) > MOST_CODES:
        return []
    readings = []
    for codes in islice(_assignments(choices), MOST_ASSIGNMENTS):
        meanings = {*others, *codes.values()}
        if set(FAILING) & meanings:
            are_two_alike = len(codes) + len(others) == 2 and len(meanings) == 1
            readings.append(_reading(codes).less_likely(POSSIBLE if are_two_alike else 1))
        elif len(unsure) == 1 and not others:  # no failure is seldom meant, unless all are alike
            is_guess = likely_meaning(*unsure) == "censored"
            readings.append(_reading(codes).less_likely(1 if is_guess else UNLIKELY))
    return readings


def _assignments(choices: dict[str, list[str]]) -> Iterator[dict[str, str]]:
    """Yield each code's first choice, then the ways to change one code, then two, and so on."""
    likeliest = {code: meanings[0] for code, meanings in choices.items()}
    for changes in range(len(choices) + 1):
        for codes in combinations(choices, changes):
            for meanings in product(*(choices[code][1:] for code in codes)):
                yield likeliest | dict(zip(codes, meanings, strict=True))


def _reading(codes: dict[str, str]) -> Reading:
    clauses = [f"{code[:40]!r} means {meaning}" for code, meaning in codes.items()]
    return Reading(", ".join(clauses), {"codes": codes})


def _one_mode(cell: str) -> Reading:
    return Reading(f"only {cell!r} counts as a failure", {"failure_mode": cell})
