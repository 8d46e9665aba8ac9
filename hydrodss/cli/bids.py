"""The command `bids`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from datetime import date
from functools import cache
from typing import Any

from hydrodss.cells.problems import refusal
from hydrodss.cli.arguments import add_forecast, add_output, add_units
from hydrodss.cli.common import REPORTS, check_output, opened_for_today, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.files.project_file import SUFFIX
from hydrodss.hours.bids import make_bids
from hydrodss.project.hourly import BidRules, Bids
from hydrodss.reports.hourly.bids import SUMMARY, bids_report


def bids_options(sub: ArgumentParser) -> None:
    add_forecast(sub)
    sub.add_argument("--day", metavar="DATE", help="such as 2026-10-02 (default: the first whole day ahead)")
    usual = BidRules()
    sub.add_argument(
        "--points", type=int, default=usual.points, metavar="N", help="the most in an hour (default: %(default)s)"
    )
    sub.add_argument(
        "--tick", type=float, default=usual.tick, metavar="PRICE", help="the step between prices (default: %(default)s)"
    )
    sub.add_argument(
        "--floor", type=float, metavar="PRICE", help="the lowest price (default: 0, or the forecast's lowest)"
    )
    sub.add_argument("--cap", type=float, metavar="PRICE", help="the highest (default: the Imbalance cost)")
    add_output(sub, or_project=True)
    add_units(sub)


def bids(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS, SUFFIX)
    try:
        day = date.fromisoformat(arguments.day) if arguments.day else None
    except ValueError:
        raise refusal("--day", f"'{arguments.day}' is not a date. Write it like 2026-10-02.") from None
    project = opened_for_today(arguments, console)
    rules = BidRules(arguments.points, arguments.tick, arguments.floor, arguments.cap)
    made = make_bids(project, console.monitor, day, rules)
    console.warn(made.warnings)
    report = cache(lambda: bids_report(made, project))
    write_output(arguments, console, project.keeping(made), report)
    console.result(lambda: _as_json(made), lambda: report_text(report(), SUMMARY))


def _as_json(made: Bids) -> dict[str, Any]:
    points = made.tables["points"].groupby(["market", "hour"])[["price", "mw"]]
    hours = [
        {
            "start": hour["start"][:16],
            "hour": hour["hour"],
            "market": hour["market"],
            "forecast": {"price": hour["price"], "mw": hour["mw"]},
            "points": records(points.get_group((hour["market"], hour["hour"]))),
        }
        for hour in records(made.tables["hours"])
    ]
    rules = asdict(made.rules) | {"floor": made.floor, "cap": made.cap}
    return {"day": made.day.isoformat(), "rules": rules, "hours": hours}
