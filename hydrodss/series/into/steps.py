"""Adding a series to a study: flow to Inflow history, load to Load, and prices to Prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from hydrodss.arrays import Flags
from hydrodss.cells.book import Book
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import InputError, Place, Problem, fold, refusal, suggestion
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis, Quantity
from hydrodss.cells.when import MONTHS, Period, When
from hydrodss.series.into.sheet_edit import SheetEdit, rounded
from hydrodss.series.into.sheet_periods import rows_for, sheet_periods
from hydrodss.series.request import Kind, quoted
from hydrodss.series.series import ADJECTIVES, Series
from hydrodss.study import sheets
from hydrodss.study.assemble import read_study
from hydrodss.study.model.calendar import Step, next_month, run_of_steps
from hydrodss.study.reading.blocks import clock_hours, read_blocks
from hydrodss.study.reading.plants import read_plants
from hydrodss.study.reading.reading import Reading

_SHEETS = {"flow": sheets.HISTORY, "load": sheets.LOAD, "price": sheets.PRICES}
_TARGETS = {"flow": "plant", "load": "area", "price": "market"}
_SLIP = 3  # times the study's own figure, beyond which a unit or a scale is likely to be wrong

Books = tuple[Book, Book | None]  # a study and its forecast


@dataclass(frozen=True, eq=False)
class Added:
    book: Book
    summary: str
    warnings: list[Problem]


def names_in(book: Book, forecast: Book | None = None) -> Reading:
    """Only what names things, so that a study that is still being built can take a series."""
    reading = Reading(book, forecast, sheets.SHEETS)
    read_plants(reading)
    read_blocks(reading)
    reading.reader.names["market"] = [row["Market"] for row in reading.rows(sheets.MARKETS)]
    reading.reader.names["indicator"] = reading.header_names(sheets.INDICATORS, in_forecast=False)
    for sheet in (sheets.LOAD, sheets.LINES, sheets.THERMAL):
        reading.rows(sheet)
    return reading


def targets(book: Book) -> dict[Kind, list[str]]:
    """The names that a series can be for. A study with one unnamed area has a blank one."""
    names = names_in(book).reader.names
    return {
        "flow": names["plant"],
        "load": names["area"] or [""],
        "price": names["market"],
        "indicator": names["indicator"],
    }


def add_series(book: Book, series: Series, name: str, every_year: bool = False) -> Added:
    """`every_year` gives load or prices as each month's mean over the years. Raises InputError."""
    reading, sheet = names_in(book), _SHEETS[series.kind]
    name = named_target(name, series.kind, reading)
    rows = reading.rows(sheet)
    needed = {fold(each.name) for each in (sheet, sheets.HOURS, sheets.CALENDAR)}
    if faults := [p for p in reading.problems.sorted() if p.severity == "error" and fold(p.place.sheet) in needed]:
        raise InputError(faults)
    edit = SheetEdit(book, sheet, reading.reader.names, reading.settings.currency)
    if series.kind == "flow" and every_year:
        raise refusal("--every-year", "Inflow history keeps its dates. This is for load and prices: leave it out.")
    if series.kind == "flow":
        added = _into_history(series, name, rows, edit, reading)
    else:
        added = _into_blocks(series, name, every_year, sheet, rows, edit, reading)
    return replace(added, warnings=[*added.warnings, *new_errors((book, None), (added.book, None))])


def new_errors(before: Books, after: Books) -> list[Problem]:
    """Such as months that a short record leaves without inflow. The next series may mend them, so they only warn."""

    def errors(books: Books) -> list[Problem]:
        try:
            read_study(*books)
        except InputError as refused:
            return [problem for problem in refused.problems if problem.severity == "error"]
        return []

    found = errors(after)
    known = {problem.message for problem in errors(before)} if found else set()
    new = [problem for problem in found if problem.message not in known]
    return [Problem("warning", each.place, f"With this series the study has an error. {each.message}") for each in new]


def named_target(name: str, kind: Kind, reading: Reading) -> str:
    known = reading.reader.names[_TARGETS[kind]]
    if kind == "load" and (not known or (len(known) == 1 and not name)):
        return known[0] if known else ""
    for each in known:
        if fold(each) == fold(name):
            return each
    wrong = f"The study has no {_TARGETS[kind]} {quoted(name)}." if name else f"Name the {_TARGETS[kind]}."
    raise refusal("--as", f"{wrong} {suggestion(name, known)}")


def _spread_warning(series: Series, periods: list[Step], sheet: str) -> list[Problem]:
    finest = max((step.period for step in periods), key=list(Period).index)
    if list(Period).index(finest) <= list(Period).index(series.period):
        return []
    message = f"The sheet is {ADJECTIVES[finest]} and the series {series.records}, so each figure is repeated."
    return [Problem("warning", Place(sheet), message)]


def _slip_warning(new: Sequence[float], old: Sequence[float], sheet: str) -> list[Problem]:
    now, was = (float(np.mean(np.abs(figures))) if len(figures) else 0.0 for figures in (new, old))
    if not was or 1 / _SLIP <= now / was <= _SLIP:
        return []
    message = f"The series averages {now:,.4g}, and the study's own figures {was:,.4g}. Check its unit and scale."
    return [Problem("warning", Place(sheet), message)]


def _into_history(series: Series, plant: str, rows: list[Row], edit: SheetEdit, reading: Reading) -> Added:
    plants, sheet = reading.reader.names["plant"], sheets.HISTORY.name
    edit.add_column("Date")
    edit.add_column(plant, next((edit.unit_text(each) for each in plants if edit.has(each)), "") or "m3/s")
    unit, key = edit.unit(plant, Quantity.FLOW), ("plant", plants.index(plant))
    dated = {row["Date"]: row for row in rows}
    periods = sheet_periods(list(dated), series, series.period, (), sheet)
    means = series.step_means(periods)
    order = {row.start.row: row["Date"].toordinal() for row in rows}
    written, replaced = [], 0
    for n in rows_for(periods, [mean is not None for mean in means], list(dated), (), sheet):
        step, mean, row = periods[n], means[n], dated.get(periods[n].start)
        number = (row.start.row or 0) if row else edit.add_row({"Date": step.start})
        order[number] = step.start.toordinal()
        if mean is not None:
            edit.put(number, plant, rounded(mean * (step.days if unit.basis is Basis.VOLUME else 1) / unit.factor))
            written.append(step)
            replaced += row is not None and key in row.values
    expected = [row.values[key] for row in reading.rows(sheets.INFLOWS) if key in row.values and _is_rate(row, key)]
    known = [mean for mean in means if mean is not None]
    return Added(
        edit.book(lambda number: order.get(number, np.inf)),
        _summary(sheet, plant, written, replaced),
        _spread_warning(series, written, sheet) + _slip_warning(known, expected, sheet),
    )


def _is_rate(row: Row, key: tuple[str, int]) -> bool:
    return row.basis(key) is Basis.DIRECT


def _summary(sheet: str, name: str, written: list[Step], replaced: int) -> str:
    what = f"{len(written):,} {ADJECTIVES[written[0].period]} rows{f' for {name}' if name else ''}"
    span = f"from {written[0].start} to {written[-1].end - timedelta(1)}"
    return f"{sheet} gets {what}, {span}." + f" Of these, {replaced:,} replace its own figures." * bool(replaced)


def _block_hours(series: Series, reading: Reading) -> list[Flags]:
    """For each block, its [weekday, hour]."""
    names, calendar = reading.reader.names["block"], reading.rows(sheets.CALENDAR)
    if series.by_hour and len(names) > 1:
        if not calendar:
            advice = "Add a Calendar sheet with the columns Block, Days, From hour and To hour."
            raise refusal("Calendar", f"The study does not say which clock hours make each block. {advice}")
        if series.in_utc:
            message = "The times are in UTC, but blocks go by the local clock. Give --time-zone, such as Europe/Oslo."
            raise refusal(series.name, message)
    return clock_hours(calendar, names, reading.problems) if calendar else [np.ones((7, 24), bool)] * len(names)


def _into_blocks(
    series: Series, name: str, every_year: bool, sheet: Sheet, rows: list[Row], edit: SheetEdit, reading: Reading
) -> Added:
    blocks, about, steps = reading.reader.names["block"], sheet.key[0], reading.settings.steps
    quantity = Quantity.POWER if series.kind == "load" else Quantity.ENERGY_PRICE
    if len(reading.reader.names["area"]) > 1 or series.kind == "price":
        rows = [row for row in rows if fold(row[about] or "") == fold(name)]
    key = {about: rows[0][about] if rows else name}
    key = key if key[about] else {}
    for column in ("When", *key):
        edit.add_column(column)
    for block in blocks:
        edit.add_column(block, quantity.value.replace("$", reading.settings.currency))
    hours = _block_hours(series, reading)
    figures = (_by_month_name if every_year else _by_date)(series, hours, rows, steps, sheet.name)
    existing = {row["When"]: row for row in rows}
    for when, (step, means) in figures.items():
        cell = step.start if when.dated else MONTHS[when.first - 1]
        number = (existing[when].start.row or 0) if when in existing else edit.add_row({"When": cell, **key})
        if means and edit.has("All"):
            edit.put(number, "All", None)
        for n, (block, mean) in enumerate(zip(blocks, means, strict=False)):
            unit = edit.unit(block, quantity)
            share = reading.shares(step.start, step.end)[n] if reading.shares and unit.basis is Basis.ENERGY else 0
            edit.put(number, block, rounded(mean * (share * step.days or 1) / unit.factor))
    written = {when: step for when, (step, means) in figures.items() if means}
    summary = _summary(sheet.name, name, list(written.values()), len(written.keys() & existing.keys()))
    if every_year:
        summary = (
            f"{sheet.name} gets the mean over the years for {len(written)} months{f', for {name}' if name else ''}."
        )
    old = [x for row in rows for key, x in row.values.items() if isinstance(key, tuple) and _is_rate(row, key)]
    warnings = _slip_warning([mean for _, means in figures.values() for mean in means], old, sheet.name)
    warnings += [] if every_year else _spread_warning(series, list(written.values()), sheet.name)
    messages = _block_doubts(series, list(written.values()), every_year, rows, reading)
    return Added(edit.book(), summary, warnings + [Problem("warning", Place(sheet.name), each) for each in messages])


Figures = dict[When, tuple[Step, list[float]]]  # each block's mean; none for a row that only keeps the spacing


def _block_means(series: Series, step: Step, hours: list[Flags]) -> list[float]:
    return [mean for chosen in hours if (mean := series.mean(step.start, step.end, chosen)) is not None]


def _by_date(series: Series, hours: list[Flags], rows: list[Row], steps: Sequence[Step], sheet: str) -> Figures:
    dates = [date.fromordinal(row["When"].first) for row in rows if row["When"].dated]
    periods = sheet_periods(dates, series, Period.MONTH, steps, sheet)
    means = [_block_means(series, step, hours) for step in periods]
    chosen = rows_for(periods, list(map(bool, means)), dates, steps, sheet)
    return {When.between(periods[n].start, periods[n].start + timedelta(1)): (periods[n], means[n]) for n in chosen}


def _by_month_name(series: Series, hours: list[Flags], rows: list[Row], steps: Sequence[Step], sheet: str) -> Figures:
    if any(row["When"].period is Period.WEEK for row in rows):
        raise refusal(sheet, "This sheet has rows by week, which rows by month would contradict. Remove them first.")
    years: dict[int, list[list[float]]] = {}
    for month in series.months():
        if means := _block_means(series, Step(month.start, next_month(month.start), Period.MONTH), hours):
            years.setdefault(month.start.month, []).append(means)
    if not years:
        raise refusal(sheet, "The series has no complete month. Give a longer record.")
    usual = run_of_steps(date(2001, 1, 1), 12, Period.MONTH)
    return {When(Period.MONTH, m, m): (usual[m - 1], np.mean(years[m], axis=0).tolist()) for m in sorted(years)}


def _block_doubts(
    series: Series, written: list[Step], every_year: bool, rows: list[Row], reading: Reading
) -> list[str]:
    steps, doubts = reading.settings.steps, []
    if not series.by_hour and len(reading.reader.names["block"]) > 1:
        doubts.append(f"The series is {series.records}, so every block gets the same figure.")
    if every_year and any(row["When"].dated for row in rows):
        doubts.append("The sheet's dated rows still come first, on their own dates.")
    if steps and not every_year and not any(steps[0].start < s.end and s.start < steps[-1].end for s in written):
        doubts.append("None of these dates is in the horizon. To use the series for any year, see --every-year.")
    return doubts + currency_doubts(series, reading)


def currency_doubts(series: Series, reading: Reading) -> list[str]:
    currency = reading.settings.currency
    money = series.unit.partition("/")[0]
    if series.kind == "price" and money != "money" and money.casefold() != currency.replace("€", "EUR").casefold():
        return [f"The prices are in {money} and the study is in {currency}. Only --scale converts them."]
    return []
