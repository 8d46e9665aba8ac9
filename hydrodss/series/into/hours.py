"""Adding a series to a study or a forecast, with a row for each hour in Inflows, Load or Prices."""

from datetime import datetime, timedelta, tzinfo

from hydrodss.cells.book import Book, moment_cell
from hydrodss.cells.problems import Place, Problem, fold, refusal
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis, Quantity
from hydrodss.series.into.sheet_edit import SheetEdit, rounded
from hydrodss.series.into.steps import Added, currency_doubts, named_target, names_in, new_errors
from hydrodss.series.series import Series
from hydrodss.study import sheets
from hydrodss.study.model.clock import times_shown
from hydrodss.study.reading.hourly_rows import split_hourly
from hydrodss.study.reading.reading import Reading

_SHEETS = {"flow": sheets.INFLOWS, "load": sheets.LOAD, "price": sheets.PRICES}
_QUANTITIES = {"flow": Quantity.FLOW, "load": Quantity.POWER, "price": Quantity.ENERGY_PRICE}


def add_hours(study: Book, forecast: Book | None, series: Series, name: str) -> Added:
    """The forecast, or with none the study, with the series' hours that lie in the horizon. Raises InputError."""
    reading = names_in(study, forecast)
    name = named_target(name, series.kind, reading)
    sheet = _SHEETS[series.kind]
    figures = _by_clock(_hours_in_horizon(series, reading), reading.settings.zone)
    quantity = _QUANTITIES[series.kind]
    edit = SheetEdit(forecast or study, sheet, reading.reader.names, reading.settings.currency)
    key = {sheet.key[0]: name} if sheet.key and name else {}
    column = "All" if sheet.key else name
    for each in ("When", *key):
        edit.add_column(each)
    edit.add_column(column, quantity.value.replace("$", reading.settings.currency))
    unit = edit.unit(column, quantity)
    rows = [row for row in reading.rows(sheet) if row.start.in_forecast == bool(forecast)]
    if series.kind == "price" or (series.kind == "load" and len(reading.reader.names["area"]) > 1):
        rows = [row for row in rows if fold(row[sheet.key[0]] or "") == fold(name)]
    existing: dict[tuple[datetime, int], int] = {}
    for row in split_hourly(rows, reading.steps, reading.problems)[0]:
        existing[_moment(row), int((_moment(row), 0) in existing)] = row.start.row or 0
    for (moment, turn), figure in figures.items():
        number = existing.get((moment, turn)) or edit.add_row({"When": moment_cell(moment), **key})
        edit.put(number, column, rounded(figure / (1 if unit.basis is Basis.DIRECT else 24) / unit.factor))
    book = edit.book()
    span = f"from {min(figures)[0].date()} to {max(figures)[0].date()}"
    summary = f"{sheet.name} gets {len(figures):,} hourly rows{f' for {name}' if name else ''}, {span}."
    if again := len(figures.keys() & existing.keys()):
        summary += f" Of these, {again:,} were there already, and get the new figures."
    warnings = [Problem("warning", Place(sheet.name), doubt) for doubt in _doubts(series, figures, reading)]
    before = (study, forecast)
    return Added(book, summary, warnings + new_errors(before, (study, book) if forecast else (book, None)))


def _moment(row: Row) -> datetime:
    return datetime.fromordinal(row["When"].first) + timedelta(minutes=row["When"].minute)


def _hours_in_horizon(series: Series, reading: Reading) -> list[tuple[datetime, float]]:
    """Of the days whose record is complete, as `Hours.between` gives them."""
    if series.each_hour is None:
        raise refusal(series.name, f"The records are {series.records}, so they cannot be added by the hour.")
    if series.in_utc:
        raise refusal(series.name, "The times are in UTC, but hours go by the local clock. Give --time-zone.")
    steps = reading.settings.steps
    hours = series.each_hour.between(steps[0].start, steps[-1].end) if steps else []
    if not hours:
        raise refusal(series.name, f"No complete day lies in the study's horizon. {series.coverage()[0]}")
    return hours


def _by_clock(hours: list[tuple[datetime, float]], zone: tzinfo | None) -> dict[tuple[datetime, int], float]:
    """By time and turn. A repeated hour has two rows if the study's clocks repeat it too, and else their mean."""
    figures: dict[tuple[datetime, int], list[float]] = {}
    for moment, figure in hours:
        time = moment.replace(tzinfo=None, fold=0)
        figures.setdefault((time, moment.fold * (times_shown(time, zone) == 2)), []).append(figure)
    return {key: sum(each) / len(each) for key, each in figures.items()}


def _doubts(series: Series, figures: dict[tuple[datetime, int], float], reading: Reading) -> list[str]:
    doubts, days = currency_doubts(series, reading), {moment.date() for moment, _ in figures}
    if missing := (max(days) - min(days)).days + 1 - len(days):
        doubts.append(
            f"Days whose record is not complete are left out: {missing:,}. Their hours take their blocks' figures."
        )
    return doubts
