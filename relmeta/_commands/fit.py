"""`relmeta fit`: fit a record, and print the conclusion."""

from argparse import Namespace

import relmeta as rm

from .._common import require
from .output import check_new, print_json, write_new
from .reading import read_record


def run(arguments: Namespace) -> None:
    from ..report import Report

    check_new(arguments.report)
    data = read_record(arguments)
    newton_ready = arguments.method != "newton" or (arguments.model and arguments.start)
    require(newton_ready, "--method newton needs --model, and --start with its parameters.")
    comparison = None if arguments.model else rm.compare(data)
    model = arguments.model if comparison is None else comparison.index[0]
    result = rm.fit(data, model, arguments.method, arguments.seed, start=arguments.start)
    report = Report.of_fit(result, comparison)
    if arguments.json:
        fields = "model", "method", "params", "loglik", "aic", "aicc", "bic", "gap"
        intervals = next(t for title, t in report.tables.items() if title.startswith("Parameters"))
        record = {name: getattr(result, name) for name in fields} | {
            "conclusion": report.conclusion,
            "data": str(data),
            "notes": report.notes,
            "peaks": result.peaks.to_dict("records"),
            "intervals": intervals.to_dict("index"),
            "interval_kind": intervals.attrs["kind"],
        }
        if comparison is not None:
            record["comparison"] = comparison.reset_index().to_dict("records")
        print_json(record)
    else:
        print(arguments.with_flags(report.text()))
    if arguments.report:
        write_new(arguments.report, report.page())
