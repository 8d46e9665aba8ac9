"""Which cells the water values rest on. Not alerts, the budget, reserves, sales or, with no Risk weight, contracts."""

from dataclasses import replace

from hydrodss.cells.book import NOTES, Book, cell_at
from hydrodss.cells.headers import layout_of, split_unit
from hydrodss.cells.problems import InputError, Problems, fold
from hydrodss.cells.rows import RowReader
from hydrodss.study.reading.settings import read_settings
from hydrodss.study.schema.portfolio import ALERTS, BUDGET, CONTRACTS
from hydrodss.study.schema.settings import FISCAL_YEAR, STUDY, TIME_ZONE
from hydrodss.study.schema.units import RESERVES, SOLD

_found: dict[tuple[str, str], tuple[str, str]] = {}  # by the whole books' fingerprints; the window asks often


def steering_fingerprints(inputs: Book, forecast: Book | None) -> tuple[str, str]:
    """Of the study and of the forecast. Books that have no other cells keep their own."""
    whole = inputs.fingerprint, forecast.fingerprint if forecast else ""
    if whole not in _found:
        _found[whole] = _steering(inputs, _is_averse(inputs)).fingerprint, _of_forecast(inputs, forecast)
    return _found[whole]


def _of_forecast(inputs: Book, forecast: Book | None) -> str:
    if forecast is None:
        return ""
    is_averse = _is_averse(inputs, forecast)
    steering = _steering(forecast, is_averse)
    if is_averse and not _is_averse(inputs) and (title := inputs.title_of(CONTRACTS.name)):
        steering = replace(steering, sheets={**steering.sheets, f"The study's {title}": inputs.sheets[title]})
    says_nothing = all(fold(title) == fold(NOTES) or not grid for title, grid in steering.sheets.items())
    return "" if says_nothing and steering is not forecast else steering.fingerprint


def _steering(book: Book, is_averse: bool) -> Book:
    passive = [
        book.title_of(sheet.name) for sheet in (ALERTS, BUDGET, RESERVES, SOLD, *([] if is_averse else [CONTRACTS]))
    ]
    if any(passive):
        book = replace(book, sheets={title: book.sheets[title] for title in book.sheets if title not in passive})
    title = book.title_of(STUDY.name)
    layout = layout_of(STUDY, book.sheets[title], {}) if title else None
    if title is None or layout is None or (column := layout.position("Setting")) is None:
        return book
    grid = book.sheets[title]
    rows = tuple(
        row for row in grid if fold(split_unit(cell_at(row, column))[0]) not in map(fold, (FISCAL_YEAR, TIME_ZONE))
    )
    return book if len(rows) == len(grid) else replace(book, sheets={**book.sheets, title: rows})


def _is_averse(*books: Book) -> bool:
    """From the Study sheets alone, whatever faults the others have."""
    reader, rows = RowReader(Problems()), []
    try:
        for in_forecast, book in enumerate(books):
            if title := book.title_of(STUDY.name):
                rows += reader.read(STUDY, title, book.sheets[title], bool(in_forecast))
    except InputError:
        return True
    return bool(read_settings(rows, reader).risk_weight)
