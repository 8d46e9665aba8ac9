"""The day's readings. They lie over the live forecast for the hourly schedule and the bids, and for nothing else."""

from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Place, Problem, Problems, fold, refusal
from hydrodss.cells.reading import shown
from hydrodss.inputs.actuals import actuals_in, with_actuals, with_forecast_actuals
from hydrodss.inputs.forecasts import filled_sheets, is_only_start, table_in, with_forecast
from hydrodss.inputs.in_force import at_moment, given_ahead, in_force, moment_of, outgoing_of
from hydrodss.inputs.overlay.book import ENSEMBLES, has_periods
from hydrodss.inputs.overlay.days_ahead import (
    day_of,
    hourly_lines,
    on_ensemble_mean,
    under_readings,
    without_past_hours,
)
from hydrodss.inputs.overlay.table import Line, Typed, cell_of, only, without
from hydrodss.inputs.slips import slips
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.assemble import read_study
from hydrodss.study.hourly.timetable import start_of
from hydrodss.study.model.actuals import STORAGE, Actual
from hydrodss.study.model.clock import moment_text
from hydrodss.study.model.study import Study
from hydrodss.study.reading.start import FOR_THE_HOURS

# These bear only on the water values, or on answers from many futures.
FOR_A_FORECAST = (
    *ENSEMBLES,
    *(sheets.STUDY, sheets.REGIMES, sheets.STATISTICS, sheets.CORRELATIONS, sheets.PRICE_LINK, sheets.INDICATORS),
    *(sheets.END_VALUES, sheets.END_ENERGY, sheets.PRICE_HISTORY, sheets.BUDGET, sheets.ALERTS),
)


def with_readings(project: Project, book: Book) -> tuple[Project, list[Problem]]:
    """Laid over the earlier readings, with their storages among the actuals; and the warnings. Raises InputError."""
    moment = moment_of(project.study, book)
    basis = at_moment(project, moment) if moment else in_force(project)
    taken, warnings = _taken(basis, book)
    if basis is project:
        return taken.changed(outgoing=outgoing_of(taken)) if moment else taken, warnings
    message = f"The live forecast begins on {project.study.steps[0].start}. Until then, the plan before it is followed."
    readings = given_ahead(taken.readings or Book(), project)
    return project.changed(readings=readings, actuals=taken.actuals), [
        Problem("warning", _place("Readings"), message),
        *warnings,
    ]


def _taken(project: Project, book: Book) -> tuple[Project, list[Problem]]:
    study, filled, problems = project.study, filled_sheets(book), Problems()
    for sheet in (each for each in filled if each in FOR_A_FORECAST):
        problems.error(_place(sheet.name), "Readings do not change the water values. Put this sheet in a forecast.")
    problems.raise_errors()
    if not filled:
        raise refusal(book.name, "This workbook has no readings. Give it a sheet such as Start, Prices or Outages.")
    before, earlier = project, _standing(project)
    moment, last = moment_of(study, book), moment_of(study, earlier)
    if moment and moment < start_of(study):
        began = f"The live forecast begins later, at {moment_text(start_of(study))}."
        raise refusal(_place("Start"), f"These readings are of {moment_text(moment)}. {began} Is this an old file?")
    warnings = []
    if moment and last and moment < last:
        message = f"These take the place of later readings, of {moment_text(last)}."
        warnings.append(Problem("warning", _place("Start"), message))
    warnings += _still_out(earlier, book, (moment or last or start_of(study)).date())
    new = without(book, sheets.ACTUALS, *(sheet for sheet in sheets.SHEETS if sheet not in filled))
    if moment and moment == last:
        new = _with_other_lakes(study, earlier, new)
    if new.sheets:
        warnings += _checked(study, new)
        project = project.changed(readings=_gathered(study, without_past_hours(earlier, moment or last), new))
        warnings += [Problem("warning", _place("Readings"), each) for each in _slips(before, project)]
    if moment:
        project = with_actuals(project, _storages(as_of_today(project).study))
    if sheets.ACTUALS in filled:
        actuals, doubts = actuals_in(project, book)
        project, warnings = with_actuals(project, actuals), [*warnings, *doubts]
    _ = as_of_today(project)
    return project, warnings


def with_forecast_for_today(project: Project, book: Book) -> tuple[Project, list[Problem]]:
    """For the schedule and the bids, a Start alone is readings. Any other workbook's Start outranks the readings'."""
    if is_only_start(book):
        return with_readings(project, book)
    if project.readings and sheets.START in filled_sheets(book):
        project = project.changed(readings=without(standing_readings(project), sheets.START))
    return with_forecast(project, book)[0], []


def as_of_today(project: Project) -> Project:
    """With the readings in its forecast. It is to be solved with the water values as they are, and never saved."""
    project = in_force(project)
    if project.readings is None or not (readings := _standing(project)).sheets:
        return project
    study = _today(project.study, _Held(readings))
    return project.changed(inputs=study.book, forecast=study.forecast, readings=None).with_study(study)


def is_of_today(study: Study, project: Project) -> bool:
    """Whether a schedule's study is the project's, under its latest readings."""
    try:
        return study.fingerprints == as_of_today(project).study.fingerprints
    except InputError:
        return False


def starting_from_readings(project: Project) -> Project:
    """With the readings' storages, outages and limits in its live forecast, so that the next plan begins from them."""
    if in_force(project) is not project:
        message = f"The live forecast begins after the readings, on {project.study.steps[0].start}. Plan from that."
        raise refusal("Readings", message)
    study, readings = project.study, _standing(project)
    if not (moment := moment_of(study, readings)):
        raise refusal("Readings", "There are no readings of the lakes' levels. Give those first.")
    start, lasting = table_in(readings, sheets.START), only(readings, sheets.OUTAGES, sheets.LIMITS)
    grid = start.with_lines([line | {"date": Typed(moment.date())} for line in start.lines]).grid()
    overlaid = under_readings(study, Book("Readings", {**lasting.sheets, "Start": grid}))
    actuals = with_forecast_actuals(project).actuals
    return project.changed(inputs=overlaid.inputs, forecast=overlaid.book, actuals=actuals)


def standing_readings(project: Project) -> Book:
    return _standing(in_force(project))


def _standing(project: Project) -> Book:
    """A forecast that begins after them leaves only their outages, their limits and their rows by the hour."""
    readings = project.readings or Book()
    moment = moment_of(project.study, readings)
    if moment is None or moment >= start_of(project.study):
        return readings
    kept = dict(only(readings, sheets.OUTAGES, sheets.LIMITS).sheets)
    for sheet in filter(has_periods, filled_sheets(readings)):
        table = table_in(readings, sheet)
        if ahead := [line for day, line in hourly_lines(table) if day >= project.study.steps[0].start]:
            kept[sheet.name] = table.with_lines(ahead).grid()
    return Book(readings.name, kept)


class _Held:
    """A Book, as a key of the cache."""

    def __init__(self, book: Book) -> None:
        self.book = book

    def __hash__(self) -> int:
        return hash(self.book.fingerprint)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Held) and other.book.fingerprint == self.book.fingerprint


@lru_cache(maxsize=4)
def _today(study: Study, readings: _Held) -> Study:
    try:
        overlaid = under_readings(on_ensemble_mean(study, readings.book), readings.book)
        return read_study(overlaid.inputs, overlaid.book)
    except InputError as refused:
        fault = refused.problems[0]
        message = (
            f"The readings do not fit the study. {fault.place.sheet}: {fault.message} Clear them, and give new ones."
        )
        raise refusal("Readings", message) from refused


def _slips(before: Project, after: Project) -> list[str]:
    return slips(as_of_today(before).study, as_of_today(after).study)


def _checked(study: Study, new: Book) -> list[Problem]:
    """Read apart from the earlier readings, so that each problem names its own cell."""
    overlaid = under_readings(on_ensemble_mean(study, new), new)
    try:
        found = read_study(overlaid.inputs, overlaid.book).warnings
    except InputError as refused:
        raise InputError(map(overlaid.traced, refused.problems)) from None
    known = {FOR_THE_HOURS, *(warning.message for warning in study.warnings)}
    return [*overlaid.warnings, *(overlaid.traced(each) for each in found if each.message not in known)]


def _with_other_lakes(study: Study, earlier: Book, new: Book) -> Book:
    """Readings of the same moment correct the earlier ones, and need not repeat them."""
    was, now = table_in(earlier, sheets.START), table_in(new, sheets.START)
    given = {now.key(line) for line in now.lines}
    if not (others := [line for line in was.lines if was.key(line) not in given]):
        return new
    rest = was.with_lines(others).in_units_of(now, study.settings.currency)
    return replace(
        new, sheets={**without(new, sheets.START).sheets, "Start": rest.with_lines(now.lines + rest.lines).grid()}
    )


def _gathered(study: Study, earlier: Book, new: Book) -> Book:
    """An outage takes the place of an earlier one with its plant and Reason or, with no Reason, its plant and From."""
    others = replace(without(earlier, sheets.OUTAGES), name=new.name)
    under = replace(study, forecast=others, listed=replace(study.listed, ensemble=()))
    result = under_readings(under, without(new, sheets.OUTAGES))
    was, now, begins = table_in(earlier, sheets.OUTAGES), table_in(new, sheets.OUTAGES), study.steps[0].start
    told = set(map(_outage, now.lines))
    standing = [line for line in was.lines if _outage(line) not in told and (day_of(line, "To") or begins) >= begins]
    now = now.in_units_of(was, study.settings.currency)
    if lines := standing + now.lines:
        result.put(sheets.OUTAGES.name, now.with_lines(lines).grid())
    return only(result.book, *sheets.SHEETS)


def _still_out(earlier: Book, book: Book, today: date) -> list[Problem]:
    """Whoever takes a row off the list may think that the outage is over."""
    told = set(map(_outage, table_in(book, sheets.OUTAGES).lines))
    lines = table_in(earlier, sheets.OUTAGES).lines if book.title_of(sheets.OUTAGES.name) else []
    left = [line for line in lines if _outage(line) not in told and (day_of(line, "To") or today) >= today]
    message = "{}'s outage from {}, of earlier readings, still stands. To end it, give its row again with the true To."
    texts = (message.format(*(shown(cell_of(line, column)) for column in ("Plant", "From"))) for line in left)
    return [Problem("warning", _place("Outages"), text) for text in texts]


def _outage(line: Line) -> tuple[str, str]:
    return fold(shown(cell_of(line, "Plant"))), fold(shown(cell_of(line, "Reason") or cell_of(line, "From")))


def _storages(today: Study) -> list[Actual]:
    """Actuals are kept by the day, so a reading stands for the nearest midnight."""
    day = (start_of(today) + timedelta(hours=12, minutes=-1)).date()
    read = [plant for plant in today.plants if plant.min_storage < plant.max_storage and not plant.start_is_assumed]
    return [Actual(STORAGE, each.name, day - timedelta(1), day, each.start_storage, _place("Start")) for each in read]


def _place(sheet: str) -> Place:
    return Place(sheet, in_forecast=True)
