"""A project's actuals: those in its study, those that it has gathered, and those in its forecast."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from hydrodss.cells.book import Book, Cell, trimmed
from hydrodss.cells.problems import InputError, Place, Problem, Problems, fold, refusal
from hydrodss.inputs.happened import Anchors, Happened, Shapes
from hydrodss.inputs.overlay.table import Line, SheetTable, cell_of
from hydrodss.project.project import Project
from hydrodss.project.terms import first_day
from hydrodss.study import sheets
from hydrodss.study.model.actuals import OWNERS, STORAGE, Actual
from hydrodss.study.model.study import Study
from hydrodss.study.reading.actuals import matched, read_actuals
from hydrodss.study.reading.actuals_checks import possible_ones, without_overlaps
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.actuals import ACTUALS

IDENTITY = ("Date", "To", "Plant", "Area", "Market")
MOST_TOLD = 3  # of the balances that cannot be


def _read(study: Study, book: Book) -> tuple[tuple[Actual, ...], Reading]:
    """The book's Actuals sheet, against the study's names."""

    def only(source: Book, name: str) -> Book:
        return Book(source.name, {title: grid for title, grid in source.sheets.items() if fold(title) == fold(name)})

    reading = Reading(only(study.book, sheets.STUDY.name), only(book, ACTUALS.name), sheets.SHEETS)
    reading.reader.names["plant"] = [plant.name for plant in study.plants]
    return matched(read_actuals(reading, study.plants), study.power, reading.problems), reading


def actuals_in(project: Project, book: Book) -> tuple[list[Actual], list[Problem]]:
    """A workbook's actuals, and its warnings. Raises InputError."""
    actuals, reading = _read(project.study, book)
    if not actuals:
        reading.problems.raise_errors()
        raise refusal(book.name, "This workbook has no figures in a sheet Actuals. A forecast template has that sheet.")
    return admitted(project, actuals, reading.problems)


def admitted(project: Project, new: Sequence[Actual], problems: Problems) -> tuple[list[Actual], list[Problem]]:
    """As they may join the project's, with the warnings. Raises InputError for those that cannot be."""
    new = _sound(new, project.study, problems)
    problems.raise_errors()
    earlier = [replace(each, place=Place(ACTUALS.name)) for each in _all_actuals(project, Problems())]
    happened = Happened(project.study, [*earlier, *new], anchors_of(project, [*earlier, *new]))
    own, places = set(new), {each.place for each in new}
    Problems(replace(each, severity="error") for each in happened.impossible if each.place in places).raise_errors()
    return new, [*problems.sorted(), *_replacing([each for each in happened.replacing if each in own])]


def _sound(actuals: Sequence[Actual], study: Study, problems: Problems) -> list[Actual]:
    """Of one source."""
    return without_overlaps(possible_ones(actuals, study, problems), study, problems)


def _replacing(actuals: Sequence[Actual]) -> list[Problem]:
    if not actuals:
        return []
    first, more = actuals[0], f" So do {len(actuals) - 1:,} more." if len(actuals) > 1 else ""
    what = " at ".join(filter(None, (first.column, first.owner)))
    message = f"{what} from {first.start} takes the place of another figure that was given earlier for those days."
    return [Problem("warning", first.place, message + more)]


def _all_actuals(project: Project, problems: Problems) -> list[Actual]:
    study, gathered = project.study, _gathered(project, problems)
    own = _sound([each for each in study.actuals if not each.place.in_forecast], study, problems)
    return [*own, *gathered, *_not_among(_in_forecast(study, problems), gathered)]


def _gathered(project: Project, problems: Problems) -> list[Actual]:
    """A row that no longer fits the study, as after a renaming, is only warned of."""
    if not project.actuals:
        return []
    found, reading = _read(project.study, project.actuals)
    possible = possible_ones(found, project.study, reading.problems)
    if fault := next((each for each in reading.problems.sorted() if each.severity == "error"), None):
        message = f"Some of the project's actuals are not used. {fault.message}"
        problems.warn(replace(fault.place, in_forecast=False), message)
    return [replace(each, place=replace(each.place, in_forecast=False)) for each in possible]


def _in_forecast(study: Study, problems: Problems) -> list[Actual]:
    return _sound([each for each in study.actuals if each.place.in_forecast], study, problems)


def _not_among(actuals: Sequence[Actual], gathered: Sequence[Actual]) -> list[Actual]:
    """What is gathered from a forecast may have been corrected since."""
    known = {(each.column, each.owner, each.start, each.end) for each in gathered}
    return [each for each in actuals if (each.column, each.owner, each.start, each.end) not in known]


def all_actuals(project: Project) -> tuple[list[Actual], list[Problem]]:
    """Oldest source first, and the warnings. Raises InputError for a cell of the study or the forecast."""
    problems = Problems()
    actuals = _all_actuals(project, problems)
    problems.raise_errors()
    return actuals, list(problems.sorted())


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


def happened_in(project: Project, study: Study | None = None, like: Shapes | None = None) -> Happened | None:
    """`study` is an earlier one of the project's, whose plants the figures should run over. Raises InputError."""
    actuals, problems = all_actuals(project)
    if not actuals:
        return None
    happened = Happened(study or project.study, actuals, anchors_of(project, actuals), like)
    happened.warnings += [*problems, *_replacing(happened.replacing), *happened.impossible[-MOST_TOLD:]]
    return happened


def actuals_problems(project: Project) -> list[Problem]:
    try:
        happened = happened_in(project)
    except InputError as refused:
        return refused.problems
    return happened.warnings if happened else []


def with_actuals(project: Project, actuals: Sequence[Actual]) -> Project:
    """With these among its gathered actuals, in place of any for the same days. No result goes out of date."""
    if not actuals:
        return project
    book = project.actuals or Book("Actuals")
    old = SheetTable.of(ACTUALS, book.sheets.get(book.title_of(ACTUALS.name) or "", ()))
    new = SheetTable.of(ACTUALS, _grid(actuals)).in_units_of(old, project.study.settings.currency)
    lines = {_identity(line): line for line in old.lines}
    measured = {_moment(line) for line in new.lines if fold(STORAGE) in line}
    for line in (each for each in old.lines if _moment(each) in measured):
        for key in (fold(STORAGE), "end level"):
            line.pop(key, None)
    for line in new.lines:
        lines[_identity(line)] = lines.pop(_identity(line), {}) | line
    filled = [line for line in lines.values() if line.keys() - set(map(fold, IDENTITY))]
    return project.changed(actuals=Book(book.name, {ACTUALS.name: new.with_lines(filled).grid()}))


def with_forecast_actuals(project: Project, is_new: bool = False) -> Project:
    """The next forecast takes the place of this one, so its actuals are gathered first.

    Those of a forecast that `is_new` replace any for the same days, and raise InputError if they cannot be.
    """
    problems = Problems()
    actuals = _in_forecast(project.study, problems)
    if not is_new:
        return with_actuals(project, _not_among(actuals, _gathered(project, problems)))
    problems.raise_errors()
    return with_actuals(project, admitted(project, actuals, problems)[0]) if actuals else project


def _identity(line: Line) -> tuple[Cell, ...]:
    return tuple(cell_of(line, name) for name in IDENTITY)


def _moment(line: Line) -> tuple[Cell, ...]:
    """A storage is of its row's end, however long the row."""
    return cell_of(line, "To"), cell_of(line, "Plant")


def _grid(actuals: Sequence[Actual]) -> tuple[tuple[Cell, ...], ...]:
    rows: dict[tuple[object, ...], dict[str, Cell]] = {}
    for each in actuals:
        owner = OWNERS[each.column]
        named: dict[str, Cell] = {"Date": each.start, "To": each.end - timedelta(1), owner: each.owner or None}
        rows.setdefault((each.start, each.end, owner, each.owner), named)[each.column] = float(each.figure)
    columns = ACTUALS.columns
    return trimmed([[c.header for c in columns], *([row.get(c.name) for c in columns] for row in rows.values())])
