"""The command `series`: how an agency's file is read, and adding it to a study or a forecast."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydrodss import api
from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, refusal
from hydrodss.cells.when import MONTHS
from hydrodss.cli.common import check_output
from hydrodss.cli.console import Console
from hydrodss.cli.importing import GAUGES, into_project, is_in_place
from hydrodss.drawing.text import table_text
from hydrodss.files.export import export_workbook
from hydrodss.reports.model import Field, Table, digits_for
from hydrodss.series.dates import ORDERS
from hydrodss.series.into.ensemble import LEAST_COVER, Ensemble, Placing, add_ensemble
from hydrodss.series.into.hours import add_hours
from hydrodss.series.into.indicators import add_readings
from hydrodss.series.into.steps import add_series
from hydrodss.series.layout.roles import ROLES
from hydrodss.series.reader import read_series
from hydrodss.series.request import KINDS, Kind, Request
from hydrodss.series.series import Series
from hydrodss.series.traces import read_traces

UPSTREAM = "subtract_"

# How to read a file. The upstream gauge's file has each of these too, after --subtract-.
READING: dict[str, dict[str, Any]] = {
    "column": {"metavar": "C", "help": "a header, #3 for the third column, or a station named in the rows"},
    "encoding": {"metavar": "E", "help": "of text that is neither Unicode nor Western, such as shift_jis"},
    "sheet": {"metavar": "S", "help": "of a workbook"},
    "table": {"metavar": "N", "help": "of a file that holds several tables"},
    "first_line": {"metavar": "N", "type": int, "help": "the line of the first record"},
    "roles": {"metavar": "R,R", "help": f"what each column holds, from the left: {', '.join(ROLES)}"},
    "where": {
        "metavar": "COLUMN=VALUE",
        "action": "append",
        "help": "read only these rows; may be repeated. A date may be 'latest'",
    },
    "unit": {"metavar": "U", "help": "of the file's figures, such as cfs, Mm3, GWh or EUR/MWh"},
    "scale": {"metavar": "FACTOR", "type": float, "help": "multiplies every figure, as by a ratio of drainage areas"},
    "missing": {"metavar": "CODE", "action": "append", "help": "stands for no value; 'none' if no number does"},
    "decimal": {"choices": ("point", "comma"), "help": "the decimal mark"},
    "date_column": {"metavar": "C", "help": "of several columns of dates"},
    "date_order": {"choices": ORDERS, "help": "of day, month and year"},
    "first_year": {"metavar": "YYYY", "help": "years of two digits are this one or later"},
    "water_year": {"choices": ("start", "end"), "help": "the calendar year that names a water year"},
    "weeks": {"choices": ("iso", "numbered"), "help": "weeks begin on Mondays, or count from 1 January"},
    "stamps": {"choices": ("start", "end"), "help": "which end of its period a record's time marks"},
    "time_zone": {"metavar": "ZONE", "help": "move UTC times to this clock, such as America/Vancouver or UTC-8"},
}


def add_reading_options(parser: ArgumentParser) -> None:
    reading = parser.add_argument_group("reading the file", "Needed only where the file leaves something open.")
    for name, settings in READING.items():
        reading.add_argument(_flag(name), **settings)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--kind", choices=(*KINDS, *GAUGES), required=True, help="what the file's figures are")
    add_reading_options(parser)
    for name, settings in READING.items():
        parser.add_argument(_flag(UPSTREAM + name), **settings).help = SUPPRESS
    parser.add_argument(
        "--subtract",
        type=Path,
        metavar="FILE",
        help="an upstream gauge, to leave local inflow; its options are --subtract-column, --subtract-scale and so on",
    )
    adding = parser.add_argument_group("adding it to a project, or to a copy of a study")
    adding.add_argument(
        "--into",
        type=Path,
        metavar="STUDY",
        help="a project, which takes it and remembers it as a source; with -o X.xlsx, a workbook will do",
    )
    adding.add_argument("--once", action="store_true", help="do not remember it")
    adding.add_argument("--as", dest="name", default="", metavar="NAME", help="the plant, area, market or indicator")
    adding.add_argument("-o", "--output", type=Path, metavar="X.xlsx", help="write a copy, and leave STUDY as it is")
    adding.add_argument("--every-year", action="store_true", help="load or prices as each month's mean over the years")
    adding.add_argument("--hourly", action="store_true", help="a row for each hour, for the hourly schedule")
    traces = parser.add_argument_group("making a forecast's ensemble", "With --into, --as and -o for the forecast.")
    traces.add_argument("--ensemble", action="store_true", help="FILE holds traces, for a plant or a basin")
    traces.add_argument(
        "--forecast", type=Path, metavar="F", help="add the traces, hours or readings to a copy of this forecast"
    )
    traces.add_argument("--year", type=int, metavar="YYYY", help="in which the traces begin (default: by the Start)")
    traces.add_argument("--by", choices=("step", "month"), help="the periods to average over (default: step)")
    traces.add_argument(
        "--least-cover",
        type=float,
        metavar="PERCENT",
        help=f"leave out a period if the traces cover less of it (default: {LEAST_COVER:g})",
    )


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def request_of(arguments: Namespace, path: Path, kind: Kind, prefix: str = "") -> Request:
    given = {name: getattr(arguments, prefix + name) for name in READING}
    options: dict[str, Any] = {
        name: tuple(x) if isinstance(x, list) else x for name, x in given.items() if x is not None
    }
    return Request(path, kind, prefix=_flag(prefix), **options)


def _check_call(arguments: Namespace) -> None:
    """An option that would do nothing is refused, since the user expects something of it."""
    needs = {
        **dict.fromkeys((UPSTREAM + name for name in READING), "subtract"),
        **dict.fromkeys(("year", "by", "least_cover"), "ensemble"),
        "forecast": "into" if arguments.hourly or arguments.kind == "indicator" else "ensemble",
        **dict.fromkeys(("name", "output", "every_year", "hourly", "ensemble", "once"), "into"),
    }
    if not is_in_place(arguments):
        needs["into"] = "output"
    elif arguments.forecast:
        raise refusal("--forecast", "A project takes this into its own forecast. For another, add -o X.xlsx.")
    for name, needed in needs.items():
        given = getattr(arguments, name)
        if given is not None and given is not False and given != "" and not getattr(arguments, needed):
            raise refusal("--as" if name == "name" else _flag(name), f"This needs {_flag(needed)} too.")
    if arguments.ensemble and (arguments.kind != "flow" or arguments.subtract or arguments.every_year):
        raise refusal("--ensemble", "This takes --kind flow, and neither --subtract nor --every-year.")
    if arguments.hourly and (arguments.ensemble or arguments.subtract or arguments.every_year):
        raise refusal("--hourly", "This takes none of --ensemble, --subtract and --every-year.")
    if arguments.kind == "indicator" and (arguments.hourly or arguments.every_year):
        raise refusal("--kind", "An indicator's readings keep their dates. Leave out --hourly and --every-year.")
    if arguments.kind in GAUGES and (not is_in_place(arguments) or arguments.hourly or arguments.every_year):
        raise refusal("--kind", "A lake's last reading goes into a project. Give only --into PROJECT and --as PLANT.")
    if not is_in_place(arguments):
        check_output(arguments, ".xlsx")


def series(arguments: Namespace, console: Console) -> None:
    _check_call(arguments)
    request = request_of(arguments, arguments.study, arguments.kind)
    upstream = request_of(arguments, arguments.subtract, arguments.kind, UPSTREAM) if arguments.subtract else None
    if is_in_place(arguments):
        into_project(request, upstream, arguments, console)
        return
    if arguments.ensemble:
        _ensemble(request, arguments, console)
        return
    read = read_series(request, upstream)
    console.warn(read.warnings)
    is_indicator = read.kind == "indicator"
    if all(month.mean is None for month in read.months()) and not (arguments.into or is_indicator):
        raise InputError(
            [*refusal(read.name, f"No month is complete. {' '.join(read.coverage())}").problems, *read.warnings]
        )
    if arguments.into:
        project = api.load(arguments.into, arguments.forecast)
        if arguments.hourly or is_indicator:
            add = add_readings if is_indicator else add_hours
            added = add(project.inputs, project.forecast if arguments.forecast else None, read, arguments.name)
        else:
            added = add_series(project.inputs, read, arguments.name, arguments.every_year)
        console.warn(added.warnings)
        _write(added.book, arguments.output, console)
        read = replace(read, notes=(*read.notes, added.summary))
    console.result(lambda: _series_json(read), lambda: _series_text(read))


def _write(book: Book, path: Path, console: Console) -> None:
    export_workbook(book, path)
    console.wrote(path)


def _series_json(read: Series) -> dict[str, Any]:
    months = read.months()
    return {
        "unit": read.unit,
        "months": {month.label: month.mean for month in months if month.mean is not None},
        "incomplete": {
            month.label: {"days": month.days, "covered": month.covered} for month in months if month.mean is None
        },
        "records": read.records,
        "notes": read.notes,
    } | ({"readings": {str(day): x for day, x in read.readings().items()}} if read.kind == "indicator" else {})


def _series_text(read: Series) -> str:
    means = {(month.start.year, month.start.month): month.mean for month in read.months()}
    title = f"Monthly mean {read.kind}"
    if read.kind == "indicator":
        title, means = (
            "First reading in each month",
            {(day.year, day.month): x for day, x in reversed(read.readings().items())},
        )
    digits = digits_for(max(abs(mean or 0) for mean in means.values()))
    table = Table(
        f"{title}{f' [{read.unit}]' if read.unit else ''} of {read.name}",
        (Field("Year"), *(Field(month, digits=digits) for month in MONTHS)),
        [(str(year), *(means.get((year, m)) for m in range(1, 13))) for year in sorted({year for year, _ in means})],
    )
    return "\n".join([table_text(table), "", *read.coverage(), *read.notes])


def _ensemble(request: Request, arguments: Namespace, console: Console) -> None:
    project = api.load(arguments.into, arguments.forecast)
    cover = LEAST_COVER if arguments.least_cover is None else arguments.least_cover
    placing = Placing(arguments.name, arguments.year, arguments.by == "month", cover)
    made = add_ensemble(project.inputs, project.forecast, read_traces(request), placing)
    console.warn(made.warnings)
    if project.forecast and not arguments.forecast:
        console.note("The traces are added to a copy of the project's own forecast.")
    _write(made.book, arguments.output, console)
    console.result(lambda: _ensemble_json(made), lambda: _ensemble_text(made, arguments.name))


def _ensemble_json(made: Ensemble) -> dict[str, Any]:
    return {
        "unit": "m3/s",
        "periods": [{"start": str(step.start), "days": step.days} for step in made.periods],
        "traces": dict(zip(made.names, made.flows.T.tolist(), strict=True)),
        "notes": made.notes,
    }


def _ensemble_text(made: Ensemble, name: str) -> str:
    digits = digits_for(float(abs(made.flows).max()))
    table = Table(
        f"Ensemble for {name}",
        (Field("From"), *(Field(title, "m3/s", digits) for title in ("Lowest", "Mean", "Highest", "Expected"))),
        [
            (step.start, *figures, expected)
            for step, figures, expected in zip(made.periods, made.ranges.tolist(), made.expected.tolist(), strict=True)
        ],
    )
    return "\n".join([table_text(table), "", *made.notes])
