"""Records written without sight of the reader: each is right after at most one command."""

import json
from pathlib import Path

import numpy as np
import pytest

import relmeta as rm
from relmeta.data.read.readers import read_with_advice

FOLDER = Path(__file__).parent / "sixty"
MEANINGS = json.loads((FOLDER / "meanings.json").read_text("utf-8"))


def read(name, options):
    """Return the record, or None if it is refused; and the doubts."""
    doubts = []

    def keep(doubt):
        doubts.append(doubt)
        return str(doubt)

    try:
        return read_with_advice(FOLDER / name, options, keep), doubts
    except ValueError:
        return None, doubts


def figures(record):
    if isinstance(record, rm.Events):
        return {
            "systems": len(record.ends),
            "failures": len(record.times),
            "sum_ages": record.times.sum(),
            "sum_end": record.ends.sum(),
        }
    times, censored, after, entry, counts = record.rows
    is_exact = ~censored & np.isnan(after)
    return {
        "units": counts.sum(),
        "failed": counts @ ~censored,
        "sum_exact": counts @ (times * is_exact),
        "sum_censored": counts @ (times * censored),
        "sum_upper": counts @ (times * (~censored & ~is_exact)),
        "sum_entry": counts @ entry,
    }


def is_right(record, meaning):
    found = figures(record)
    return found == pytest.approx({name: meaning.get(name, -1) for name in found}, abs=1e-2)


def corrected(offer, meaning):
    """Put the true date or age in place of an example, as the offer asks."""
    examples = [name for name in ("since", "until") if name in offer.options and name in meaning]
    if "correct that" not in offer.words:
        return offer.options
    return offer.options | {name: meaning[name] for name in examples}


@pytest.mark.parametrize("name", MEANINGS)
def test_a_record_is_read_rightly_or_the_right_command_is_offered(name):
    meaning = MEANINGS[name]
    record, doubts = read(name, {})
    offers = doubts[0].rivals if doubts else []
    if meaning["kind"] == "refuse":
        assert record is None and not offers
    elif record is not None and not doubts:
        assert is_right(record, meaning)
    else:
        readings = [read(name, corrected(offer, meaning))[0] for offer in offers[:6]]
        assert any(is_right(each, meaning) for each in readings if each is not None)
