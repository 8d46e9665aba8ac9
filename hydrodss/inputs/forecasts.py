"""A new forecast: one with only a Start lies over the live one, and any other takes its place."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.cells.book import NOTES, Book
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import InputError, Place, Problem, Problems, fold
from hydrodss.cells.reading import shown
from hydrodss.cells.tidy import tidied
from hydrodss.inputs.actuals import with_forecast_actuals
from hydrodss.inputs.overlay.book import DECLARED, ENSEMBLES, has_periods
from hydrodss.inputs.overlay.periods import daily_figures
from hydrodss.inputs.overlay.table import SheetTable, cell_of, only, without
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.study import Study

MOST_NAMED = 4  # for each sheet


def table_in(book: Book, sheet: Sheet) -> SheetTable:
    return SheetTable.of(
        sheet, tidied(only(book, sheet), sheets.SHEETS).sheets.get(book.title_of(sheet.name) or "", ())
    )


def filled_sheets(book: Book) -> list[Sheet]:
    """Those of ours that have more than headers."""
    return [DECLARED[key] for key in map(fold, book.sheets) if key in DECLARED and table_in(book, DECLARED[key]).lines]


def is_only_start(book: Book) -> bool:
    return filled_sheets(book) == [sheets.START]


def forecast_from(project: Project, book: Book) -> Book:
    """The live forecast's actuals are left out, since its measured storages would win over the new Start."""
    if project.forecast is None or not is_only_start(book):
        return book
    live = without(project.forecast, sheets.START, sheets.ACTUALS)
    taken = {*map(fold, live.sheets), fold(NOTES)}
    added = {title: grid for title, grid in book.sheets.items() if fold(title) not in taken}
    return Book(live.name, {**live.sheets, **added}, book.warnings)


def with_forecast(project: Project, book: Book) -> tuple[Project, list[Problem]]:
    """Also what it drops, which is among the new study's warnings too. Faults show when that study is read."""
    if project.forecast is None:
        return project.changed(forecast=book), []
    taken = project.changed(forecast=forecast_from(project, book))
    with suppress(InputError):
        taken = taken.changed(actuals=with_forecast_actuals(project).actuals)
    return naming_dropped(project, taken)


def naming_dropped(before: Project, after: Project) -> tuple[Project, list[Problem]]:
    if before.forecast is None or after.forecast is None:
        return after, []
    try:
        old, new = before.study, after.study
        dropped = [*outages_dropped(old, new), *_others_dropped(old, new)]
    except InputError:
        return after, []
    if not dropped:
        return after, []
    forecast = replace(after.forecast, warnings=(*after.forecast.warnings, *dropped))
    study = replace(new, forecast=forecast, warnings=(*new.warnings, *dropped))
    return after.changed(forecast=forecast).with_study(study), dropped


def outages_dropped(old: Study, new: Study) -> list[Problem]:
    """An outage that was typed only in the last forecast would end unnoticed."""
    problems = Problems()
    for outage in old.named_outages:
        name, when = outage.name, outage.when
        if not outage.place.in_forecast or when.last < new.steps[0].start.toordinal():
            continue
        now = [each.when for each in new.named_outages if each.name == name]
        if not any(each.first <= when.last and when.first <= each.last for each in now):
            problems.warn(
                Place("Outages", in_forecast=True),
                f"The last forecast had {name} out {when}; this one does not. Add the outage if it still stands.",
            )
    return list(problems.sorted())


def _others_dropped(old: Study, new: Study) -> list[Problem]:
    assert old.forecast and new.forecast
    found = []
    for sheet in filled_sheets(without(old.forecast, sheets.START, sheets.ACTUALS, sheets.OUTAGES)):
        if sheet in ENSEMBLES:
            ends = (entry.when.last for trace in old.listed.ensemble for entry in trace.entries)
            if not new.listed.ensemble and max(ends, default=0) >= new.steps[0].start.toordinal():
                found.append("its ensemble")
        elif names := list(_days_dropped(old, new, sheet) if has_periods(sheet) else _rows_dropped(old, new, sheet)):
            more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
            found.append(f"{sheet.name} ({', '.join(names[:MOST_NAMED])}{more})")
    message = f"This takes the last forecast's place, and drops {'; '.join(found)}. Add any of it that still stands."
    return [Problem("warning", Place(new.forecast.name or "Forecast", in_forecast=True), message)] if found else []


def _days_dropped(old: Study, new: Study, sheet: Sheet) -> Iterator[str]:
    """The days ahead for which only the old forecast has a figure."""
    assert old.forecast and new.forecast
    _, then, now = np.intersect1d(Days.of(old.steps).ordinal, Days.of(new.steps).ordinal, return_indices=True)
    ordinals, given = Days.of(old.steps).ordinal[then], daily_figures(new, sheet, new.forecast)
    for key, figures in daily_figures(old, sheet, old.forecast).items():
        lost = ~np.isnan(figures[then])
        if key in given and given[key].shape[1] == lost.shape[1]:
            lost &= np.isnan(given[key][now])
        if sheet is sheets.INFLOWS and lost.shape[1] == len(new.plants):
            for entry in (entry for trace in new.listed.ensemble[:1] for entry in trace.entries):
                days = (entry.when.first <= ordinals) & (ordinals <= entry.when.last)
                lost[days] &= np.isnan(entry.values[-len(new.plants) :])
        if lost.any():
            first, last = (date.fromordinal(int(day)) for day in ordinals[lost.any(axis=1)][[0, -1]])
            yield " ".join([*filter(None, key), f"{first} to {last}"])


def _rows_dropped(old: Study, new: Study, sheet: Sheet) -> Iterator[str]:
    """What the old forecast's rows were about, unless they have ended."""
    assert old.forecast and new.forecast
    was, now, today = table_in(old.forecast, sheet), table_in(new.forecast, sheet), new.steps[0].start
    kept = {now.key(line) for line in now.lines}
    for line in was.lines:
        last = cell_of(line, "To")
        if was.key(line) not in kept and not (isinstance(last, date) and last < today):
            kept.add(was.key(line))
            names = ("Setting",) if sheet.settings else sheet.key
            yield " ".join(shown(cell_of(line, name)) for name in names).strip() or "all"
