"""The commands `export` and `forecast`, which write workbooks to edit in Excel."""

from argparse import Namespace
from datetime import date

from hydrodss import api
from hydrodss.cells.book import Book
from hydrodss.cells.problems import refusal
from hydrodss.cells.reading import as_date
from hydrodss.cli.common import check_output
from hydrodss.cli.console import Console
from hydrodss.files.export import export_workbook
from hydrodss.files.forecast_template import default_start, forecast_template


def export(arguments: Namespace, console: Console) -> None:
    """A study with errors is written too, since Excel is where they are mended."""
    check_output(arguments, ".xlsx")
    _write(api.load(arguments.study).inputs, arguments, console, {})


def forecast(arguments: Namespace, console: Console) -> None:
    check_output(arguments, ".xlsx")
    project = api.load(arguments.study)
    console.warn(project.study.warnings)
    start = _start(arguments.start) if arguments.start else default_start(project)
    _write(forecast_template(project, start, arguments.months), arguments, console, {"start": start.isoformat()})


def _start(text: str) -> date:
    try:
        return as_date(text)
    except ValueError as fault:
        raise refusal("--start", str(fault)) from None


def _write(book: Book, arguments: Namespace, console: Console, more: dict[str, str]) -> None:
    export_workbook(book, arguments.output)
    console.written.append(arguments.output)
    written = {"output": str(arguments.output), "sheets": list(book.sheets)}
    console.result(lambda: written | more, lambda: f"Wrote {arguments.output}")
