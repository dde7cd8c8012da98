"""Random records in many layouts: every offer runs, and the true reading is among the offers."""

import numpy as np
import pandas as pd
import pytest
from tables import ask, commands_in, offered, rows_of

import relmeta as rm
from relmeta import cli
from relmeta._commands.reading import read_record

NAN = np.nan
PARSER = cli._parser()
HEADERS = {
    "time": ["time", "Hours", "Age at failure (h)", "Duration"],
    "status": ["status", "State", "Outcome"],
    "entry": ["entry", "Age at entry", "start"],
    "after": ["after", "Last inspected", "Previous inspection"],
    "count": ["count", "Qty", "weight", "N"],
    "system": ["system", "Machine", "VIN"],
}
# Headers that say nothing, some of them hard to quote.
STRANGE = ["zq", "Feld 7", "it's $HOME", "-x", 'say "b"', "kind='events'", "kolumna"]
WORDS = [
    {},
    {"failed": "F", "censored": "S", "failure": "Repair", "end": "End of test"},
    {"failed": "roto", "censored": "vivo", "failure": "roto", "end": "cierre"},
    {"failed": 1, "censored": 0, "failure": 1, "end": 0},
    {"failed": -1, "censored": "a=b", "failure": 2, "end": 1},
]
DATE_STYLES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%Y", "%Y-%m-%d 00:00:00 UTC"]
NEW_YEAR = pd.Timestamp("2023-01-01")


def lives(rng):
    size = rng.integers(8, 30)
    times = np.ceil(10 ** rng.uniform(2, 3) * (0.1 + rng.weibull(1.5, size)))
    return times, np.append([False, True, False, True], rng.random(size - 4) < 0.3)


def plain_lives(rng):
    record = rm.Lifetimes(*lives(rng))
    return record, record.to_frame()


def with_one_more_column(rng):
    times, censored = lives(rng)
    earlier = np.floor(times * rng.uniform(0.1, 0.9, len(times)))
    name, values = [
        ("entry", earlier),
        ("after", np.where(censored, NAN, earlier)),
        ("count", np.append(7, rng.integers(1, 9, len(times) - 1))),
    ][rng.integers(3)]
    record = rm.Lifetimes(times, censored, **{name.replace("count", "counts"): values})
    return record, rm.Lifetimes(times, censored).to_frame().assign(**{name: values})


def three_codes(rng):
    times, censored = lives(rng)
    is_left = ~censored & (np.arange(len(times)) % 4 == 2)
    codes = [("F", "R-censored", "L-censored"), (1, 0, 2), ("X", "R", "L")][rng.integers(3)]
    table = pd.DataFrame({"time": times, "status": np.array(codes)[censored + 2 * is_left]})
    return rm.Lifetimes(times, censored, after=np.where(is_left, 0, NAN)), table


def bins(rng):
    edges = np.cumsum(rng.integers(20, 200, 7))
    counts = rng.integers(1, 20, 6)
    first, last = [("Start", "Stop"), ("From", "To"), ("lhours", "uhours")][rng.integers(3)]
    table = pd.DataFrame({first: edges[:-1], last: edges[1:], "Count": counts})
    return rm.Lifetimes(edges[1:], after=edges[:-1], counts=counts), table


def inspections(rng):
    ages = np.cumsum(rng.integers(100, 900, 6))
    failed, sound = rng.integers(1, 20, (2, 6))
    table = pd.DataFrame({"Hours": ages, "Failed": failed})
    table = (
        table.assign(Tested=failed + sound) if rng.random() < 0.5 else table.assign(Survivors=sound)
    )
    after, counts = np.repeat([0, NAN], 6), np.append(failed, sound)
    return rm.Lifetimes(np.tile(ages, 2), np.isnan(after), after=after, counts=counts), table


def between_two_readings(rng):
    times, censored = lives(rng)
    began = rng.integers(0, 3000, len(times))
    table = rm.Lifetimes(times, censored).to_frame().drop(columns="time")
    if rng.random() < 0.3:
        table["Install hours"], table["Removal hours"] = began, began + times
    else:
        style = str(rng.choice(DATE_STYLES))
        headers = [("Installed", "Removed"), ("Einbau", "Ausbau")][rng.integers(2)]
        for header, days in zip(headers, (began, began + times), strict=True):
            table[header] = (NEW_YEAR + pd.to_timedelta(days, "D")).strftime(style)
        if rng.random() < 0.3:
            table["Repair hours"] = rng.integers(10, 90, len(times)) / 10
    return rm.Lifetimes(times, censored), table


def split_rows(rng):
    times, censored = lives(rng)
    units, middles = np.arange(len(times)), np.floor(times / 2)
    early = pd.DataFrame({"id": units, "start": 0, "stop": middles, "event": 0})
    late = pd.DataFrame({"id": units, "start": middles, "stop": times, "event": 1 - censored})
    return rm.Lifetimes(times, censored), pd.concat([early, late], ignore_index=True)


def fleet(rng, end=None):
    failures = [np.sort(rng.choice(np.arange(2, 360), rng.integers(3, 7), False)) for _ in "ABC"]
    return rm.Events(failures, [end or 360 + rng.integers(50) for _ in "ABC"], ["P1", "P2", "P3"])


def ages_of_systems(rng):
    record = fleet(rng)
    return record, record.to_frame()


def gaps_of_systems(rng):
    record = fleet(rng)
    table = record.to_frame()
    table["time"] -= table.groupby("system")["time"].shift(fill_value=0)
    return record, table


def dated_log(rng):
    record = fleet(rng, end=365)
    table = record.to_frame().query("event == 'failure'")
    days = pd.to_timedelta(table.pop("time"), "D")
    table["Failure date"] = (NEW_YEAR + days).dt.strftime(str(rng.choice(DATE_STYLES)))
    if rng.random() < 0.5:
        table["Downtime hours"] = rng.integers(1, 30, len(table))
    return record, table.drop(columns="event")


def one_system(rng):
    ages = np.cumsum(rng.integers(5, 300, 9))
    column = {"Cumulative hours": ages} if rng.random() < 0.5 else {"TBF": np.diff(ages, prepend=0)}
    return rm.Events([ages]), pd.DataFrame({"Failure no": range(1, 10)} | column)


LAYOUTS = [
    plain_lives,
    with_one_more_column,
    with_one_more_column,
    three_codes,
    bins,
    inspections,
    between_two_readings,
    split_rows,
    ages_of_systems,
    gaps_of_systems,
    dated_log,
    one_system,
]


def disguised(table, rng):
    """Change the words and headers, one of them perhaps past knowing, and add idle columns."""
    words = WORDS[rng.integers(len(WORDS))]
    table = table.map(lambda cell: words.get(cell, cell))
    headers = {name: rng.choice(HEADERS[name]) for name in table if name in HEADERS}
    if headers and rng.random() < 0.6:
        headers[rng.choice(list(headers))] = rng.choice(STRANGE)
    idle = {
        "Work order": rng.choice(10**6, len(table), replace=False),
        "Remarks": rng.choice(["", "checked", "see photo", "seal, then shaft"], len(table)),
        "Inspector": rng.choice(["AB", "CD"], len(table)),
        "Logged": "2024-03-05",
    }
    table = table.rename(columns=headers).assign(**{k: idle[k] for k in idle if rng.random() < 0.3})
    return table.sample(frac=1, axis=1, random_state=rng)


def read_by_command(words):
    """Read as the command does, and spare the time of its fits."""
    arguments = PARSER.parse_args(words)
    arguments.words = words
    try:
        record = read_record(arguments)
    except ValueError as error:
        return None, cli._with_flags(str(error))
    return record, cli._with_flags("".join(record.notes))


@pytest.mark.seeds(48, 2400)
def test_the_true_reading_is_given_or_offered(seed, tmp_path):
    rng = np.random.default_rng(seed)
    truth, table = LAYOUTS[seed % len(LAYOUTS)](rng)
    path = tmp_path / "my record's.csv"
    disguised(table, rng).to_csv(path, index=False, sep=rng.choice(list(",;\t")))
    if rng.random() < 0.5:
        record, message = ask(path)
        readings = offered(message)
    else:
        record, message = read_by_command(["fit", str(path)])
        assert "rm.read" not in message
        followed = [read_by_command(words) for words in commands_in(message)]
        assert [said for _, said in followed if said] == []
        readings = [reading for reading, _ in followed]
    assert rows_of(truth) in map(rows_of, readings if message else [record]), message
    if record and message:
        assert rows_of(readings[0]) == rows_of(record)
