"""An argument of the wrong kind is refused with words on what to pass."""

import inspect

import numpy as np
import pytest
from tables import workbook
from wrong_arguments import unhelpful_errors

import relmeta as rm

TABLE = "time,status,mode,lot\n5,F,wear,a\n8,S,none,b"
DATES = "installed,removed\n2020-01-01,2020-02-01\n2020-01-01,"
READERS = [rm.read_data, rm.read_lifetimes, rm.read_events, rm.data.preview]


def defaults_of(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (rm.Lifetimes, {"times": [3, 7]}),
        (rm.Events, {"failures": [[3], [7]]}),
        (rm.Events([[3, 7]]).gaps, {}),
        (rm.read_data, {"source": TABLE}),
        (rm.read_data, {"source": DATES, "until": "2020-03-01"}),
        (rm.data.preview, {"source": workbook([["time"], [5]])} | defaults_of(rm.read_data)),
        (rm.datasets.load, {"name": "aarset"}),
    ],
)
def test_an_argument_of_the_wrong_kind_is_a_value_error(function, arguments):
    function(**arguments)
    assert unhelpful_errors(function, defaults_of(function) | arguments) == []


@pytest.mark.parametrize("reader", READERS)
def test_an_unknown_option_is_refused_with_a_list_of_the_known(reader):
    with pytest.raises(ValueError, match="no option 'sep'.*delimiter.*ignore.$"):
        reader(TABLE, sep=",")


@pytest.mark.parametrize("reader", [rm.read_lifetimes, rm.read_events])
def test_a_reader_of_one_kind_takes_no_kind(reader):
    with pytest.raises(ValueError, match="Only read_data takes kind="):
        reader(TABLE, kind="events")


def test_text_is_not_taken_for_true():
    with pytest.raises(ValueError, match="dayfirst must be True or False"):
        rm.read_data("installed,removed\n01/02/2020,01/03/2020", dayfirst="no")


@pytest.mark.parametrize("ignore", ["mode", 3, np.int64(3), {"mode"}])
def test_a_preview_ignores_a_column_as_the_reader_does(ignore):
    assert rm.data.preview(TABLE, ignore=ignore).attrs["roles"] == ["time", "status", "", ""]
    assert "ignored 'mode'" in str(rm.read_data(TABLE, ignore=ignore))
