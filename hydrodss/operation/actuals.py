"""A project's actuals: those in its study, those that it has gathered, and those in its forecast."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from hydrodss.cells.book import Book, Cell, trimmed
from hydrodss.cells.problems import Problem, fold, refusal
from hydrodss.operation.approval import first_day
from hydrodss.operation.happened import Anchors, Happened
from hydrodss.operation.overlay.table import Line, SheetTable, cell_of
from hydrodss.operation.project import Project
from hydrodss.study import sheets
from hydrodss.study.parts.actuals import OWNERS, STORAGE, Actual, matched, read_actuals
from hydrodss.study.parts.actuals_sheet import ACTUALS
from hydrodss.study.reading import Reading
from hydrodss.study.study import Study

IDENTITY = ("Date", "To", "Plant", "Area", "Market")


def _read(study: Study, book: Book) -> tuple[tuple[Actual, ...], Reading]:
    """The book's Actuals sheet, against the study's names."""

    def only(source: Book, name: str) -> Book:
        return Book(source.name, {title: grid for title, grid in source.sheets.items() if fold(title) == fold(name)})

    reading = Reading(only(study.book, sheets.STUDY.name), only(book, ACTUALS.name))
    reading.reader.names["plant"] = [plant.name for plant in study.plants]
    return matched(read_actuals(reading, study.plants), study.power, reading.problems), reading


def actuals_in(study: Study, book: Book) -> tuple[tuple[Actual, ...], list[Problem]]:
    """A workbook's actuals, and its warnings. Raises InputError."""
    actuals, reading = _read(study, book)
    reading.problems.raise_errors()
    if not actuals:
        raise refusal(book.name, "This workbook has no figures in a sheet Actuals. A forecast template has that sheet.")
    return actuals, list(reading.problems.sorted())


def all_actuals(project: Project) -> tuple[list[Actual], list[Problem]]:
    """Oldest source first. A gathered row that no longer fits the study, as after a renaming, is only warned of."""
    study, gathered = project.study, []
    problems: list[Problem] = []
    if project.actuals:
        found, reading = _read(study, project.actuals)
        gathered = [replace(each, place=replace(each.place, in_forecast=False)) for each in found]
        if fault := next((each for each in reading.problems.sorted() if each.severity == "error"), None):
            message = f"Some of the project's actuals are not used. {fault.message}"
            problems.append(Problem("warning", replace(fault.place, in_forecast=False), message))
    own = [each for each in study.actuals if not each.place.in_forecast]
    return [*own, *gathered, *(each for each in study.actuals if each.place.in_forecast)], problems


def anchors_of(project: Project, actuals: Sequence[Actual]) -> Anchors:
    """A plan begins from measured storages, so each gives those of its first day."""
    first, last = min(each.start for each in actuals), max(each.end for each in actuals)
    anchors = {}
    for day, plan in {first_day(plan): plan for plan in project.plans}.items():
        if first <= day <= last:
            rows = plan.tables["plants"]
            rows = rows[rows["start"] == day]
            anchors[day] = dict(zip(rows["plant"], rows["start_storage"], strict=True))
    study = project.study
    return anchors | {study.steps[0].start: {plant.name: plant.start_storage for plant in study.plants}}


def happened_in(project: Project, study: Study | None = None) -> Happened | None:
    """`study` is an earlier one of the project's, whose plants the figures should run over."""
    actuals, problems = all_actuals(project)
    if not actuals:
        return None
    happened = Happened(study or project.study, actuals, anchors_of(project, actuals))
    happened.warnings += problems
    return happened


def actuals_warnings(project: Project) -> list[Problem]:
    happened = happened_in(project)
    return happened.warnings if happened else []


def with_actuals(project: Project, actuals: Sequence[Actual]) -> Project:
    """With these among its gathered actuals, in place of any for the same days. No result goes out of date."""
    if not actuals:
        return project
    book = project.actuals or Book("Actuals")
    old = SheetTable.of(ACTUALS, book.sheets.get(book.title_of(ACTUALS.name) or "", ()))
    new = SheetTable.of(ACTUALS, _grid(actuals)).in_units_of(old, project.study.settings.currency)
    lines = {_identity(line): line for line in old.lines}
    for line in new.lines:
        earlier = lines.pop(_identity(line), {})
        if fold(STORAGE) in line:
            earlier.pop("end level", None)
        lines[_identity(line)] = earlier | line
    return project.changed(actuals=Book(book.name, {ACTUALS.name: new.with_lines(list(lines.values())).grid()}))


def with_forecast_actuals(project: Project) -> Project:
    """The next forecast takes the place of this one, so its actuals are gathered first."""
    return with_actuals(project, [each for each in project.study.actuals if each.place.in_forecast])


def _identity(line: Line) -> tuple[Cell, ...]:
    return tuple(cell_of(line, name) for name in IDENTITY)


def _grid(actuals: Sequence[Actual]) -> tuple[tuple[Cell, ...], ...]:
    rows: dict[tuple[object, ...], dict[str, Cell]] = {}
    for each in actuals:
        owner = OWNERS[each.column]
        named: dict[str, Cell] = {"Date": each.start, "To": each.end - timedelta(1), owner: each.owner or None}
        rows.setdefault((each.start, each.end, owner, each.owner), named)[each.column] = float(each.figure)
    columns = ACTUALS.columns
    return trimmed([[c.header for c in columns], *([row.get(c.name) for c in columns] for row in rows.values())])
