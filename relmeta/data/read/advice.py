"""Doubts about a table, and advice on them that has been tried."""

import re
from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any, NamedTuple

Options = dict[str, Any]
MOST_OFFERS = 12  # more would not be read
FEW_OFFERS = 3  # beyond these, a far-fetched reading is not offered
FAR_FETCHED = 16  # times less likely than the second offer, since the first may be the one read
MOST_TRIALS = 200
QUOTED = r"'(?:[^'\\\n]|\\.)*'" + r'|"(?:[^"\\\n]|\\.)*"'


class Reading(NamedTuple):
    """One thing that a table could mean: a clause that says so, and the options that do."""

    words: str = ""
    options: Options = {}
    odds: int = 1  # against it, roughly; they only put the offers in order

    def plus(self, other: "Reading") -> "Reading":
        words = "; ".join(filter(None, [self.words, other.words]))
        return Reading(words, merged(self.options, other.options), self.odds * other.odds)

    def in_full(self) -> str:
        """Return the words, with one clause at the end for all the columns that are left out."""
        ignored = self.options.get("ignore", ())
        names = [repr(name[:60]) if isinstance(name, str) else f"column {name}" for name in ignored]
        last = f"we leave out {', '.join(names)}" if names else ""
        return "; ".join(filter(None, [self.words, last]))

    def less_likely(self, times: int) -> "Reading":
        return self._replace(odds=self.odds * times)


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
        lines = [f"- {rival.words}:\n    {command(rival.options)}" for rival in self.rivals]
        return "\n".join([str(self), *lines])


class Outcome(NamedTuple):
    """What one set of options made of the table."""

    result: Any
    summary: str
    content: object  # equal for equal results
    doubts: list[Doubt]
    variants: Iterable[Reading] = ()  # rest on facts outside the table, so they raise no doubt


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
    queue = [(Reading(), "")]
    while queue and len(offers) < MOST_OFFERS and len(tried) < MOST_TRIALS:
        queue.sort(key=lambda entry: entry[0].odds)
        reading, cause = queue.pop(0)
        if len(offers) >= FEW_OFFERS and reading.odds > FAR_FETCHED * [*offers.values()][1].odds:
            break
        if reading.options in tried:
            continue
        tried.append(reading.options)
        try:
            outcome = attempt(reading.options) if reading.options else first
        except ValueError as error:
            outcome = error if isinstance(error, Doubt) else Doubt(str(error))
        if isinstance(outcome, Doubt):
            obstacles += [str(outcome)] if reading.options and not outcome.rivals else []
            queue += [(branch, cause) for branch in _branches(reading, outcome.rivals, 1)]
        elif outcome.doubts:
            confirmed = reading
            for doubt in outcome.doubts:
                confirmed = confirmed.plus(doubt.as_read or Reading())
                branches = _branches(reading, doubt.rivals, first_place=2)
                queue += [(branch, cause or str(doubt)) for branch in branches]
            # What was in fact done is listed first, however unlikely it is.
            queue.insert(0, (confirmed if reading.options else confirmed._replace(odds=1), cause))
        elif outcome.content not in offers:
            opening = "If" if cause or offers or isinstance(first, Doubt) else "As read, if"
            words = f"{opening} {reading.in_full()} ({outcome.summary})"
            offers[outcome.content] = reading._replace(words=words)
            causes.add(cause)
            queue += [(branch, cause) for branch in _branches(reading, outcome.variants, 1)]
    return list(offers.values()), causes, obstacles[0] if obstacles and not offers else ""


def _branches(reading: Reading, rivals: Iterable[Reading], first_place: int) -> list[Reading]:
    """Add each rival to a reading, unless it would take back what that has said.

    The odds grow with a rival's place, so one question with many answers crowds out no other.
    """
    in_order = sorted(map(reading.plus, rivals), key=lambda branch: branch.odds)
    said = {key: value for key, value in reading.options.items() if key not in ("ignore", "codes")}
    branches = [branch for branch in in_order if said.items() <= branch.options.items()]
    return [branch.less_likely(place) for place, branch in enumerate(branches, first_place)]
