"""Which plan the day's readings belong to: the live one, or the one before it if that has yet to end."""

from datetime import datetime, timedelta

from hydrodss.cells.book import NOTES, Book
from hydrodss.cells.problems import InputError
from hydrodss.inputs.overlay.table import only
from hydrodss.project.outgoing import Outgoing
from hydrodss.project.project import Project
from hydrodss.project.terms import first_day
from hydrodss.study import sheets
from hydrodss.study.hourly.timetable import start_of
from hydrodss.study.model.clock import midnight
from hydrodss.study.model.study import Study
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.start import read_start

AHEAD = "Given before the forecast of"  # in the Notes of readings that were, with its first day


def moment_of(study: Study, book: Book) -> datetime | None:
    """That of a workbook's Start. Its faults show when it is read as a forecast."""
    if not book.title_of(sheets.START.name):
        return None
    reading = Reading(only(study.book, sheets.STUDY), only(book, sheets.START), sheets.SHEETS)
    reading.reader.names["plant"] = [plant.name for plant in study.plants]
    rows = read_start(reading)
    return midnight(rows[0]["Date"]) + timedelta(minutes=reading.start_minute) if rows else None


def outgoing_of(project: Project) -> Outgoing | None:
    """Only a project whose readings have not reached the live forecast has a use for one."""
    moment = moment_of(project.study, project.readings or Book())
    if moment is None or moment >= start_of(project.study):
        return None
    own = next((plan for plan in reversed(project.plans) if plan.training and plan.training == project.training), None)
    if own and project.policy and first_day(own) < project.study.steps[0].start:
        return Outgoing(own, project.policy)
    return project.outgoing if project.outgoing and project.outgoing.plan in project.plans else None


def under_outgoing(project: Project) -> Project | None:
    """The project as it stood with that plan, but with today's readings and actuals."""
    if (outgoing := outgoing_of(project)) is None:
        return None
    plan, plans = outgoing.plan, project.plans[: project.plans.index(outgoing.plan) + 1]
    approvals = tuple(each for each in project.approvals if each.plan in plans)
    then = project.changed(inputs=plan.inputs, forecast=plan.forecast, plans=plans, approvals=approvals)
    return then.changed(policy=outgoing.policy, outgoing=None).with_study(plan.study)


def at_moment(project: Project, moment: datetime) -> Project:
    return (under_outgoing(project) if moment < start_of(project.study) else None) or project


def in_force(project: Project) -> Project:
    """Readings that a new forecast has overtaken do not bring back the plan before it. Those given since do."""
    is_ahead = project.readings and project.readings.sheets.get(NOTES) == ((AHEAD, project.study.steps[0].start),)
    return (under_outgoing(project) if is_ahead else None) or project


def running(project: Project) -> Project:
    """As `in_force`, for a report, which is shown even while the inputs have a fault."""
    try:
        return in_force(project)
    except InputError:
        return project


def given_ahead(readings: Book, project: Project) -> Book:
    return Book(readings.name, {**readings.sheets, NOTES: ((AHEAD, project.study.steps[0].start),)})
