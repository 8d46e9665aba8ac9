"""The outage planner: what an outage costs for each day that it could start on."""

import math
from datetime import date, timedelta

import pandas as pd

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Place, Problem, fold, refusal, suggestion
from hydrodss.operation.alternatives import Base
from hydrodss.operation.answers import OutageCosts
from hydrodss.operation.case import Case
from hydrodss.operation.cases import LONGEST_NAME, changed_by
from hydrodss.operation.overlay.moved_outages import movable
from hydrodss.operation.project import Project
from hydrodss.operation.subtasks import part_of
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.study import sheets
from hydrodss.study.parts.outages import units_named
from hydrodss.study.study import Study

OUTAGE = Place("Outage")
LONGEST_OUTAGE = 3650  # days


def outage_case(plant: str, mw: float, days: int, start: date, moves: str = "") -> Case:
    """`moves` is the Reason of the planned outage that it takes the place of."""
    row = (plant, start, start + timedelta(days - 1), float(mw), moves or None)
    ending = f" {mw:g} MW out from {start}"
    name = plant[: LONGEST_NAME - len(ending)] + ending
    return Case(name, Book(name, {sheets.OUTAGES.name: (("Plant", "From", "To", "MW out", "Reason"), row)}))


def out_of_service(study: Study) -> dict[str, float]:
    """What can be taken out, with its capacity in MW."""
    return {item.name: item.rated_mw for item in study.items if item.rated_mw and math.isfinite(item.rated_mw)}


def outage_starts(study: Study, days: int, first: date, last: date) -> list[date]:
    """The first days of the steps from `first` to `last`."""
    if not 1 <= days <= LONGEST_OUTAGE:
        raise refusal(OUTAGE, f"Give the outage from 1 to {LONGEST_OUTAGE:,} days.")
    starts = [step.start for step in study.steps if first <= step.start <= last]
    if not starts:
        within = f"{study.steps[0].start} to {study.steps[-1].start}"
        raise refusal(OUTAGE, f"No step begins from {first} to {last}. Choose days that hold a step's first, {within}.")
    return starts


def outage_costs(
    project: Project,
    plant: str,
    mw: float,
    days: int,
    first: date,
    last: date,
    options: Options,
    monitor: Monitor,
    moves: str = "",
) -> OutageCosts:
    """The water values are retrained for each start, so the reservoirs make room for the outage or save up for it."""
    study = project.study
    if not (math.isfinite(mw) and mw > 0):
        raise refusal(OUTAGE, "Give the MW that are out, above 0.")
    reasons = [each.reason for each in movable(study, plant)]
    if moves and fold(moves) not in map(fold, reasons):
        advice = suggestion(moves, reasons) if reasons else "Give the planned outage a Reason."
        raise refusal(OUTAGE, f"{plant} has no planned outage for '{moves}'. {advice}")
    starts = outage_starts(study, days, first, last)
    try:
        changed_by(project, outage_case(plant, mw, days, starts[0], moves).changes)
    except InputError as refused:
        raise refusal(OUTAGE, refused.problems[0].message) from None
    base = Base.of(project, options, monitor)
    rows = []
    for n, start in enumerate(starts):
        task = part_of(monitor, f"Outage from {start}", n, len(starts))
        changed = changed_by(base.project, outage_case(plant, mw, days, start, moves).changes).project
        trained = base.retrained(changed, options, task)
        gain, end = base.gain(trained, task), start + timedelta(days)
        rows.append(
            {
                "start": start,
                "end": end,
                "cost": 0.0 - gain.mean,
                "cost_error": gain.error,
                "cost_p10": 0.0 - gain.p90,
                "cost_p90": 0.0 - gain.p10,
                "days_counted": (min(end, study.steps[-1].end) - start).days,
                "converged": trained.trained_policy().training.converged,
            }
        )
    table = pd.DataFrame(rows)
    warnings = (*base.warnings, *_warnings(table, days, is_new=not moves))
    return OutageCosts(study, units_named(study.items, plant)[0].name, float(mw), days, table, warnings, moves)


def _warnings(table: pd.DataFrame, days: int, is_new: bool) -> list[Problem]:
    messages = []
    if cut := table["start"][table["days_counted"] < days].tolist():
        messages.append(
            f"An outage that starts on {cut[0]} or later runs past the horizon, and only its days within it are "
            "costed. Lengthen Horizon to cost them all."
        )
    if is_new and (earning := table["start"][table["cost"] < -2 * table["cost_error"] - 1].tolist()):
        messages.append(
            f"The outage seems to earn money from {earning[0]}, which shows the error of the water values. Differences "
            "of that size mean nothing: train the base further, or on a finer grid."
        )
    if unsettled := table["start"][~table["converged"]].tolist():
        messages.append(f"Training did not converge for {len(unsettled)} of the starts, first for {unsettled[0]}.")
    return [Problem("warning", OUTAGE, message) for message in messages]
