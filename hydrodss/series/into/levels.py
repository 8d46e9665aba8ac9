"""Gauges' last readings as the Start of the day's readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from hydrodss.cells.book import Book, Cell, moment_cell, trimmed
from hydrodss.cells.problems import Place, Problem, fold, refusal
from hydrodss.inputs.in_force import at_moment, moment_of
from hydrodss.inputs.readings import as_of_today, standing_readings, with_readings
from hydrodss.planning.periods import storage_on
from hydrodss.planning.today import plan_in_force
from hydrodss.project.project import Project
from hydrodss.project.source import LEVELS
from hydrodss.series.request import listing
from hydrodss.series.series import Series
from hydrodss.study.model.clock import moment_text
from hydrodss.study.model.study import Study

SAME_MORNING = timedelta(hours=12)  # gauges are not all read at once


@dataclass(frozen=True)
class Gauged:
    plant: str
    moment: datetime
    storage: float
    shown: str  # the figure with its unit

    def __str__(self) -> str:
        return f"{self.plant} stood at {self.shown} at {moment_text(self.moment)}."


def gauged_in(series: Series, study: Study, name: str) -> Gauged:
    """Raises InputError."""
    assert series.moment
    plant, figure = study.plants[study.plant_named(name, "--as")], float(series.daily()[-1])
    if series.kind == "level" and plant.levels is None:
        raise refusal(series.name, f"{plant.name} has no rows in Levels, so a level gives no storage. Add them.")
    storage = float(plant.levels.storage(figure)) if plant.levels and series.kind == "level" else figure
    if math.isnan(storage) or not plant.holds(storage):
        message = f"The last reading, {figure:,.6g} {series.unit}, lies outside what {plant.name} can hold."
        raise refusal(series.name, f"{message} Check its unit and its datum.")
    return Gauged(plant.name, series.moment, storage, f"{figure:,.6g} {series.unit}")


def with_gauged(project: Project, read: Sequence[Gauged]) -> tuple[Project, list[Problem]]:
    """As readings for the moment of the latest. Raises InputError."""
    moment = max(each.moment for each in read)
    book, assumed = _start(at_moment(project, moment), moment, {each.plant: each.storage for each in read})
    project, doubts = with_readings(project, book)
    return project, [*assumed, *doubts]


def _start(project: Project, moment: datetime, storages: dict[str, float]) -> tuple[Book, list[Problem]]:
    """Any other lake keeps its last figure if it has a gauge or was just read, and else takes the plan's."""
    today, last = as_of_today(project).study, moment_of(project.study, standing_readings(project))
    gauged = {fold(each.name) for each in project.sources if each.into == LEVELS}
    is_recent = last is not None and abs(moment - last) < SAME_MORNING
    moment = max(moment, last) if last and is_recent else moment
    when, planned = moment_cell(moment), _planned(project, moment)
    rows: list[tuple[Cell, ...]] = []
    assumed = []
    for p, plant in enumerate(today.plants):
        if plant.name in storages:
            rows.append((when, plant.name, storages[plant.name]))
        elif moment != last and is_recent and not plant.start_is_assumed:
            rows.append((when, plant.name, plant.start_storage))
        elif moment != last and p in today.reservoirs:
            storage = (
                plant.start_storage if fold(plant.name) in gauged else planned.get(plant.name, plant.start_storage)
            )
            storage = min(max(storage, plant.min_storage), plant.max_storage)
            rows.append((when, plant.name, storage, storage))
            assumed.append(plant.name)
    if moment != last:
        rows += [(when, stock.name, None, None, stock.start) for stock in today.other_stocks.values()]
        assumed += [stock.name for stock in today.other_stocks.values() if stock.carried]
    message = f"There is no reading of {listing(assumed)}, so the last figure or the plan's stands in."
    book = Book("Gauges", {"Start": trimmed([("Date", "Plant", "Storage", "Expected", "Stock"), *rows])})
    return book, [Problem("warning", Place("Start"), message)] * bool(assumed)


def _planned(project: Project, moment: datetime) -> dict[str, float]:
    plan = plan_in_force(project)
    if plan is None or not plan.study.steps[0].start <= moment.date() <= plan.study.steps[-1].end:
        return {}
    return dict(
        zip((plant.name for plant in plan.study.plants), map(float, storage_on(plan, moment.date())), strict=True)
    )
