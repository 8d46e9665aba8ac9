"""The command `hourly`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import Any

from hydrodss.cells.problems import refusal
from hydrodss.cli.arguments import add_forecast, add_output, add_units, number_in
from hydrodss.cli.common import REPORTS, check_output, opened_for_today, write_output
from hydrodss.cli.console import Console
from hydrodss.cli.records import records
from hydrodss.drawing.text import report_text
from hydrodss.files.project_file import SUFFIX
from hydrodss.hours.schedule import make_hourly
from hydrodss.project.hourly import HourlyFix, HourlySchedule
from hydrodss.reports.hourly.report import BESIDE_PLAN, SUMMARY, hourly_report
from hydrodss.study.hourly.timetable import MOST_DAYS, PERIOD_HOURS, USUAL_DAYS

FIXABLE = {"release": ("release", "m3/s"), "generation": ("generation_mw", "MW")}  # each option's field and unit


def hourly_options(sub: ArgumentParser) -> None:
    add_forecast(sub)
    sub.add_argument(
        "--days", type=int, default=USUAL_DAYS, metavar="N", help=f"up to {MOST_DAYS} (default: %(default)s)"
    )
    hours = ", ".join(map(str, PERIOD_HOURS))
    sub.add_argument("--period", type=int, default=1, metavar="HOURS", help=f"one of {hours} (default: 1)")
    for option, (_, unit) in FIXABLE.items():
        sub.add_argument(
            f"--{option}",
            nargs=4,
            action="append",
            default=[],
            metavar=("PLANT", "FROM", "TO", "FIGURE"),
            help=f"fix it in {unit} between two times, such as 2026-10-01T07:00",
        )
    add_output(sub, or_project=True)
    add_units(sub)


def hourly(arguments: Namespace, console: Console) -> None:
    check_output(arguments, *REPORTS, SUFFIX)
    fixes = [
        HourlyFix(plant, _moment(option, first), _moment(option, last), **{field: number_in(f"--{option}", figure)})
        for option, (field, _) in FIXABLE.items()
        for plant, first, last, figure in getattr(arguments, option)
    ]
    project = opened_for_today(arguments, console)
    schedule = make_hourly(project, console.monitor, arguments.days, arguments.period, fixes)
    console.warn(schedule.warnings)
    report = cache(lambda: hourly_report(schedule, project))
    write_output(arguments, console, project.keeping(schedule), report)
    console.result(lambda: _as_json(schedule), lambda: report_text(report(), SUMMARY, BESIDE_PLAN))


def _moment(option: str, text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise refusal(f"--{option}", f"'{text}' is not a time. Write it like 2026-10-01T07:00.") from None


def _as_json(schedule: HourlySchedule) -> dict[str, Any]:
    tables = schedule.tables
    periods: list[dict[str, Any]] = [
        row | {"start": row["start"][:16], "plants": {}, "markets": {}, "areas": {}, "violations": []}
        for row in records(tables["periods"])
    ]

    def by_period(table: str) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
        """By their order, since two periods have the same start when the clocks go back."""
        rows = records(tables[table].drop(columns="start"))
        return ((periods[n * len(periods) // len(rows)], row) for n, row in enumerate(rows))

    for key, table, name in (
        ("plants", "plants", "plant"),
        ("markets", "trade", "market"),
        ("areas", "balance", "area"),
    ):
        for period, row in by_period(table):
            period[key][row.pop(name)] = row
    for period, row in by_period("reserves"):
        period["areas"][row.pop("area")]["reserve"] = row
    for period, row in by_period("units"):
        owner, unit = row.pop("plant"), row.pop("unit")
        kind = period["plants"] if owner in period["plants"] else period.setdefault("pumps", {})
        kind.setdefault(owner, {}).setdefault("units", {})[unit] = row
    for row in records(tables["violations"].drop(columns="start")):
        periods[row.pop("period")]["violations"].append(row)
    figures = {
        name: getattr(schedule, name)
        for name in ("value", "cash", "penalties", "end_value", "fix_cost", "gap", "gap_share")
    }
    return figures | {
        "periods": periods,
        "days": records(tables["days"]),
        "stocks": records(tables["stocks"]),
    }
