"""`relmeta fit`: fit a record, and print the conclusion."""

from argparse import Namespace
from typing import Any

import pandas as pd

from .._common import require
from ..inference import Fit, best_fit, compare, fit, mission_of
from ..report import Report
from .output import check_new, print_json, write_new
from .reading import read_record

OF_THE_FIT = "model", "method", "params", "loglik", "aic", "aicc", "bic", "gap"


def run(arguments: Namespace) -> None:
    check_new(arguments.report)
    ages = {"at": arguments.at, "given": arguments.given}
    mission_of(**ages)  # a slip in these should not wait for the fits
    data = read_record(arguments)
    newton_ready = arguments.method != "newton" or (arguments.model and arguments.start)
    require(newton_ready, "--method newton needs --model, and --start with its parameters.")

    result = comparison = None
    if data.sample.failed:
        comparison = None if arguments.model else compare(data)
        if comparison is not None and arguments.method == "profile" and not arguments.start:
            result = best_fit(comparison, data)
        else:
            model = arguments.model if comparison is None else comparison.index[0]
            result = fit(data, model, arguments.method, arguments.seed, start=arguments.start)
        report = Report.of_fit(result, comparison, **ages)
    else:
        report = Report.of_record(data, arguments.model, **ages)

    if arguments.json:
        print_json(_as_record(report, str(data), result, comparison))
    else:
        print(arguments.with_flags(report.text()))
    if arguments.report:
        write_new(arguments.report, report.page())


def _as_record(
    report: Report, data: str, result: Fit | None, comparison: pd.DataFrame | None
) -> dict[str, Any]:
    """With no failures there is no fit, and its keys are null."""
    assert report.figures is not None
    record = dict.fromkeys([*OF_THE_FIT, "peaks", "intervals", "interval_kind", "check"]) | {
        "conclusion": report.conclusion,
        "data": data,
        "notes": report.notes,
        "fits": report.fits,
        **report.figures.to_dict("index"),
    }
    if result is not None:
        intervals = next(t for title, t in report.tables.items() if title.startswith("Parameters"))
        checks = report.tables.get("Checks of fit")
        record |= {name: getattr(result, name) for name in OF_THE_FIT} | {
            "notes": list(dict.fromkeys([*report.notes, *result.notes])),
            "peaks": result.peaks.to_dict("records"),
            "intervals": intervals.to_dict("index"),
            "interval_kind": intervals.attrs["kind"],
            "check": None if checks is None else checks.to_dict("index"),
        }
    if comparison is not None:
        record["comparison"] = comparison.reset_index().to_dict("records")
    return record
