"""Adding readings to the Indicators sheet of a study or a forecast."""

import math

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, fold, refusal, suggestion
from hydrodss.series.into.sheet_edit import SheetEdit, rounded
from hydrodss.series.into.steps import Added, names_in, new_errors
from hydrodss.series.request import quoted
from hydrodss.series.series import Series
from hydrodss.study.reading.indicators import depth_factor
from hydrodss.study.sheets import INDICATORS


def add_readings(study: Book, forecast: Book | None, series: Series, name: str) -> Added:
    """The forecast, or with none the study, with these readings. The study may get a new name. Raises InputError."""
    reading = names_in(study, forecast)
    names, currency, in_forecast = reading.reader.names, reading.settings.currency, forecast is not None
    known = names["indicator"]
    name = next((each for each in known if fold(each) == fold(name)), name.strip())
    if not name or fold(name) == "date" or set(name) & set("[]()"):
        raise refusal("--as", "Name the indicator, such as Snowpack, with no unit or brackets.")
    if in_forecast and name not in known:
        advice = suggestion(name, known) if known else "Add its record to the study first."
        raise refusal("--as", f"The study has no indicator {quoted(name)}. {advice}")
    rows = [row for row in reading.rows(INDICATORS) if row.start.in_forecast == in_forecast]
    if faults := [
        p for p in reading.problems.sorted() if p.severity == "error" and fold(p.place.sheet) == "indicators"
    ]:
        raise InputError(faults)
    names = {**names, "indicator": list(dict.fromkeys([*known, name]))}
    own = SheetEdit(study, INDICATORS, names, currency)
    wanted = own.unit_text(name) if own.has(name) else series.unit
    edit = own if forecast is None else SheetEdit(forecast, INDICATORS, names, currency)
    edit.add_column("Date")
    edit.add_column(name, wanted)
    factor = depth_factor(series.unit, wanted := edit.unit_text(name) or wanted)
    if factor is None:
        message = (
            f"The readings are in {series.unit}, and those of {name} {f'in {wanted}' if wanted else 'have no unit'}."
        )
        raise refusal("--as", f"{message} Give them another name, or mend the header.")
    numbers, readings = {row["Date"]: row.start.row or 0 for row in rows}, series.readings()
    order = {row.start.row: row["Date"].toordinal() for row in rows}
    for day, figure in readings.items():
        number = numbers.get(day) or edit.add_row({"Date": day})
        order[number] = day.toordinal()
        edit.put(number, name, rounded(figure * factor))
    book = edit.book(lambda number: order.get(number, math.inf))
    summary = f"Indicators gets {len(readings):,} readings of {name}, from {min(readings)} to {max(readings)}."
    key = "indicator", names["indicator"].index(name)
    if replaced := sum(row["Date"] in readings and key in row.values for row in rows):
        summary += f" Of these, {replaced:,} replace its own."
    return Added(book, summary, new_errors((study, forecast), (study, book) if in_forecast else (book, None)))
