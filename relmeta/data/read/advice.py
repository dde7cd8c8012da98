"""Doubts about a table, and advice on them that has been tried."""

import re
from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any, NamedTuple

Options = dict[str, Any]
MOST_OFFERS = 12  # more would not be read
MOST_TRIALS = 200
QUOTED = r"'(?:[^'\\\n]|\\.)*'" + r'|"(?:[^"\\\n]|\\.)*"'


class Reading(NamedTuple):
    """One thing that a table could mean: a clause that says so, and the options that do."""

    words: str = ""
    options: Options = {}

    def plus(self, other: "Reading") -> "Reading":
        words = "; ".join(filter(None, [self.words, other.words]))
        return Reading(words, merged(self.options, other.options))


class Doubt(ValueError):
    """Something that the table does not settle. Raised, it is a refusal; returned, a warning.

    A warning has `as_read`, which confirms what was done. It is dropped if none of its rivals
    gives another result, unless it `stands`.
    """

    def __init__(
        self,
        text: str,
        rivals: Iterable[Reading] = (),
        as_read: Reading | None = None,
        stands: bool = False,
    ) -> None:
        super().__init__(text)
        self.rivals, self.as_read, self.stands = list(rivals), as_read, stands

    def spelled(self, command: Callable[[Options], str]) -> str:
        """Return the doubt, then each reading with the command that gives it."""
        lines = [f"- {words}:\n    {command(options)}" for words, options in self.rivals]
        return "\n".join([str(self), *lines])


class Outcome(NamedTuple):
    """What one set of options made of the table."""

    result: Any
    summary: str
    content: object  # equal for equal results
    doubts: list[Doubt]


def merged(options: Options, changes: Options) -> Options:
    """Apply changes to options. Ignored columns and codes add up."""
    both = options | changes
    if "ignore" in options and "ignore" in changes:
        both["ignore"] = list(dict.fromkeys([*options["ignore"], *changes["ignore"]]))
    if "codes" in options and "codes" in changes:
        both["codes"] = {**options["codes"], **changes["codes"]}
    return both


def as_call(function: str, source: object, options: Options) -> Callable[[Doubt], str]:
    """Spell advice as calls. A source that is no path is called `source` in them."""
    is_path = isinstance(source, PathLike) or (isinstance(source, str) and source.isprintable())
    first = repr(str(source)) if is_path else "source"

    def call(changes: Options) -> str:
        keywords = [f"{name}={value!r}" for name, value in merged(options, changes).items()]
        return f"rm.{function}({', '.join([first, *keywords])})"

    return lambda doubt: doubt.spelled(call)


def respelled(message: str, names: Iterable[str], spell: Callable[[str, str], str]) -> str:
    """Reword each `name=value` in a message, but not a command, or the user's text in quotes."""

    def reworded(found: re.Match[str]) -> str:
        name, value = found.groups("")
        # Other functions have a kind= too.
        is_foreign = name == "kind" and value not in ("", "'events'", "'lifetimes'")
        return spell(name, value) if name and not is_foreign else found[0]

    option = rf"\b({'|'.join(names)})=(False|-?\d+|{QUOTED})?"
    return re.sub(rf"(?m)^ +relmeta .*|(?<!\w)(?:{QUOTED})|{option}", reworded, message)


def advise(attempt: Callable[[Options], Outcome], spell: Callable[[Doubt], str]) -> tuple[Any, str]:
    """Return the result, and a warning or "". `attempt` reads with changes to the options."""
    try:
        outcome = attempt({})
    except Doubt as doubt:
        offers, _, obstacle = _follow(attempt, doubt)
        text = f"{doubt} Settling that is not enough. {obstacle}" if obstacle else str(doubt)
        raise Doubt(spell(Doubt(text, offers)), offers) from None
    if not outcome.doubts:
        return outcome.result, ""
    offers, causes, _ = _follow(attempt, outcome)
    texts = [str(doubt) for doubt in outcome.doubts if doubt.stands or str(doubt) in causes]
    return outcome.result, spell(Doubt(" ".join(texts), offers, Reading())) if texts else ""


def _follow(
    attempt: Callable[[Options], Outcome], first: Outcome | Doubt
) -> tuple[list[Reading], set[str], str]:
    """Follow each rival reading until nothing is in doubt, the likeliest first.

    Return those that read, the doubts that led to them, and if none did, what stopped the first.
    """
    offers: dict[object, Reading] = {}
    causes, obstacles, tried = set[str](), list[str](), list[Options]()
    # A reading's rank is the product of its places in the lists that it was chosen from. So one
    # question with many answers cannot crowd out the others.
    queue = [(1, Reading(), "")]
    while queue and len(offers) < MOST_OFFERS and len(tried) < MOST_TRIALS:
        queue.sort(key=lambda entry: entry[0])
        rank, reading, cause = queue.pop(0)
        if reading.options in tried:
            continue
        tried.append(reading.options)
        try:
            outcome = attempt(reading.options) if reading.options else first
        except ValueError as error:
            outcome = error if isinstance(error, Doubt) else Doubt(str(error))
        if isinstance(outcome, Doubt):
            obstacles += [str(outcome)] if reading.options and not outcome.rivals else []
            for place, branch in enumerate(_branches(reading, outcome), start=1):
                queue.append((rank * place, branch, cause))
        elif outcome.doubts:
            confirmed = reading
            for doubt in outcome.doubts:
                confirmed = confirmed.plus(doubt.as_read or Reading())
                for place, branch in enumerate(_branches(reading, doubt), start=2):
                    queue.append((rank * place, branch, cause or str(doubt)))
            queue.insert(0, (rank, confirmed, cause))
        elif outcome.content not in offers:
            opening = "If" if cause or isinstance(first, Doubt) else "As read, if"
            words = f"{opening} {reading.words} ({outcome.summary})"
            offers[outcome.content] = Reading(words, reading.options)
            causes.add(cause)
    return list(offers.values()), causes, obstacles[0] if obstacles and not offers else ""


def _branches(reading: Reading, doubt: Doubt) -> list[Reading]:
    """Add each rival to a reading, unless it would take back what that has said."""
    branches = [reading.plus(rival) for rival in doubt.rivals]
    said = {key: value for key, value in reading.options.items() if key not in ("ignore", "codes")}
    return [branch for branch in branches if said.items() <= branch.options.items()]
