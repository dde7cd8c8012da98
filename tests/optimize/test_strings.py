import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relmeta import strings

BOX = [(-1e10, 1e10)] * 2


@pytest.mark.parametrize(
    ("string", "point"),
    [
        ("124301 243211", (-3662720000, 1751680000)),
        ("224301 343211", (337280000, 5751680000)),
        ("124304 243214", (-3658880000, 1755520000)),
    ],
)
def test_the_papers_table_3(string, point):
    assert strings.decode(string, BOX) == pytest.approx(point, abs=1e-3)
    by_matrix = -1e10 + 2e10 * strings.weight_matrix(2, 6) @ strings.parse(string)
    assert by_matrix == pytest.approx(point, abs=1e-3)
    assert strings.show(strings.encode(point, BOX, 6), 2) == string


def test_the_papers_example_4_8():
    states = ["134140012230", "240201123341", "301312234402", "412423340013", "023034401124"]
    assert list(map(strings.show, strings.expand(states[0]))) == states


@settings(derandomize=True, database=None, deadline=None)
@given(
    st.lists(st.integers(0, 4), min_size=1, max_size=12),
    st.integers(-20, 20),
    st.floats(-100, 100),
    st.floats(0.1, 100),
)
def test_inverses_and_the_period(digits, power, low, width):
    assert strings.lam(digits, power).tolist() == [(d + power) % 5 for d in digits]
    assert strings.lam_inverse(strings.lam(digits, power), power).tolist() == digits
    bounds = [(low, low + width)]
    assert strings.encode(strings.decode(digits, bounds), bounds, len(digits)).tolist() == digits


@pytest.mark.parametrize(("kind", "step"), [(1, 1), (2, -1)])
def test_comparison_against_plain_loops(kind, step, rng):
    table = rng.integers(5, size=(30, 8)).tolist()
    pair = [(a + step * (a == b)) % 5 for a, b in zip(*table[:2], strict=True)]
    assert strings.compare_pair(*table[:2], kind).tolist() == pair
    ranked = [
        [(d + step * sum(above[j] == d for above in table[:i][-2:])) % 5 for j, d in enumerate(row)]
        for i, row in enumerate(table)
    ]
    assert strings.compare_ranked(table, kind).tolist() == ranked


def test_the_upper_bound_encodes_to_the_last_cell():
    assert strings.show(strings.encode([1], [(0, 1)])) == "4444"


@pytest.mark.parametrize(
    "call",
    [
        lambda: strings.parse("125"),
        lambda: strings.parse([0.5]),
        lambda: strings.parse(""),
        lambda: strings.decode("123", BOX),
        lambda: strings.encode([2], [(0, 1)]),
        lambda: strings.compare_pair("12", "123"),
        lambda: strings.compare_ranked(np.ones((3, 2), int), kind=3),
    ],
)
def test_bad_strings_are_refused(call):
    with pytest.raises(ValueError):
        call()
