"""Noting what a forecast replaced or added, for the user to check."""

from datetime import date
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.cells.reading import shown
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis, Quantity
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.changes import Change
from hydrodss.study.model.series import Entry, Series, View

LATELY = 180  # days: less than a slip of a year would make
SUSPECT_RATIO = 15
SHEETS_OF_LIKE_SIZE = ("Inflows", "Load", "Prices")  # where no forecast is that many times the study's figures


def cell_change(own: Row, row: Row, name: str, about: str) -> Change:
    """The forecast's `row` replaces a cell of the study's `own`."""
    levels = {each.basis(name) is Basis.LEVEL for each in (own, row) if each[name] is not None}
    if len(levels) > 1:  # a level and a storage have no unit in common
        return Change(row.place(name), about, "", _as_typed(own, name), _as_typed(row, name))
    unit = Quantity.LEVEL.value if True in levels else row.sheet.column(name).unit
    return Change(row.place(name), about, "", _figure_or_text(own[name]), _figure_or_text(row[name]), unit)


def added_row(row: Row, about: str) -> Change:
    cells = ", ".join(f"{name} {_as_typed(row, name)}" for name in row.values if isinstance(name, str))
    return Change(row.start, about, "", None, cells)


def _figure_or_text(value: Any) -> float | str | None:
    if value is None:
        return None
    return float(value) if isinstance(value, int | float) else str(value)


def _as_typed(row: Row, name: str) -> str:
    source = row.sources.get(name)
    if source is None or (source.unit.factor == 1 and source.unit.basis is Basis.DIRECT):
        return shown(row[name])
    return f"{row[name] / source.unit.factor:.12g} {source.unit_text}"


def is_near(when: When, start: int, moved_end: date | None) -> bool:
    """Under a forecast's own Start, a row is no slip if it has lately passed, or if an update will reach it."""
    return moved_end is not None and when.last >= start - LATELY and when.first < moved_end.toordinal()


def series_changes(
    series: Series, days: Days, weights: Floats | None, problems: Problems, moved_end: date | None
) -> list[Change]:
    """One for each of the forecast's figures. `weights` are the days', by column, where they do not count alike."""
    forecast = [entry for entry in series.entries if entry.in_forecast]
    was, now = series.daily(days, View.STUDY), series.daily(days)
    changes = []
    for entry in forecast:
        covered = days.covered(entry.when)
        if not len(covered):
            if not is_near(entry.when, int(days.ordinal[0]), moved_end):
                problems.warn(entry.place(0), f"{entry.when} lies outside the horizon, so this row changes nothing.")
            continue
        for column in map(int, np.flatnonzero(~np.isnan(entry.values))):
            about = ", ".join(filter(None, [series.about, series.columns[column]]))
            weight = None if weights is None else weights[covered, column]
            old, new = (_mean(each[covered, column], weight) for each in (was, now))
            known = old if np.isfinite(old) else None
            changes.append(Change(entry.place(column), about, str(entry.when), known, new, series.unit(column)))
    if series.sheet in SHEETS_OF_LIKE_SIZE:
        _check_magnitude(series, forecast, was, now, problems)
    return changes


def _mean(daily: Floats, weights: Floats | None) -> float:
    if weights is None or not weights.any():
        return float(daily.mean())
    return float(np.average(daily[weights > 0], weights=weights[weights > 0]))


def _check_magnitude(series: Series, forecast: list[Entry], was: Floats, now: Floats, problems: Problems) -> None:
    """Cubic feet taken for cubic metres are 35 times too much, and no forecast is that on the whole."""
    for column, name in enumerate(series.columns):
        changed = np.abs(now[:, column] - was[:, column]) > 0
        old, new = (float(np.abs(each[changed, column]).sum()) for each in (was, now))
        if min(old, new) > 0 and max(old, new) > SUSPECT_RATIO * min(old, new):
            entry = next(entry for entry in forecast if not np.isnan(entry.values[column]))
            message = f"The forecast for {name} is {new / old:,.3g} times the study's figure. Check its unit."
            problems.warn(entry.place(column), message)
