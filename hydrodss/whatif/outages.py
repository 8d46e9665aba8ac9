"""The outage planner: what an outage costs for each day that it could start on."""

import math
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem, fold, refusal, suggestion
from hydrodss.inputs.overlay.moved_outages import movable
from hydrodss.inputs.rates import project_at_rates_of
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.answers import OutageCosts
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.model.outages import units_named
from hydrodss.study.model.study import Study
from hydrodss.subtasks import part_of
from hydrodss.whatif.alternatives import Base, check_base, retrained
from hydrodss.whatif.cases import LONGEST_NAME, changed_by
from hydrodss.whatif.late_outages import LONGEST_OUTAGE, OUTAGE, back_in_service, lengthened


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
    check_base(project)

    def with_outage(project: Project, start: date) -> Project:
        return changed_by(project, outage_case(plant, mw, days, start, moves).changes).project

    try:
        first_end = back_in_service(study, with_outage(project, starts[0]).study)  # a planned one may end later
    except InputError as refused:
        raise refusal(OUTAGE, refused.problems[0].message) from None
    ends = {start: max(first_end, start + timedelta(days)) for start in starts}
    longer, starts, left_out = _long_enough(project.with_scenarios(monitor), ends, monitor)
    if longer.study.steps != study.steps:
        longer = retrained(project_at_rates_of(longer, study, monitor), options, part_of(monitor, "A longer horizon"))
    base = Base.of(longer, options, monitor)
    rows = []
    for n, start in enumerate(starts):
        task = part_of(monitor, f"Outage from {start}", n, len(starts))
        trained = retrained(base.beside(with_outage(base.project, start), task), options, task)
        gain, end = base.gain(trained, task), start + timedelta(days)
        if not moves and 0 < gain.mean <= gain.error:
            gain = replace(gain, mean=0.0)  # less capacity cannot earn, so the truth is at the edge of the error
        rows.append(
            {
                "start": start,
                "end": end,
                "cost": 0.0 - gain.mean,
                "cost_error": gain.error,
                "cost_p10": 0.0 - gain.p90,
                "cost_p90": 0.0 - gain.p10,
                "days_counted": days,
                "converged": trained.trained_policy().training.converged,
            }
        )
    table = pd.DataFrame(rows)
    warnings = (*left_out, *_warnings(table))
    return OutageCosts(study, units_named(study.items, plant)[0].name, float(mw), days, table, warnings, moves)


def _long_enough(
    project: Project, ends: dict[date, date], monitor: Monitor
) -> tuple[Project, list[date], list[Problem]]:
    """One horizon for all the starts that can be costed whole; those starts; and why the others cannot."""
    starts: list[date] = []
    for start, end in ends.items():
        try:
            project = lengthened(project, end, monitor)
        except InputError as refused:
            if not starts:
                raise
            message = f"Starts from {start} on are not offered. {refused.problems[0].message}"
            return project, starts, [Problem("warning", OUTAGE, message)]
        starts.append(start)
    return project, starts, []


def _warnings(table: pd.DataFrame) -> list[Problem]:
    unsettled = table["start"][~table["converged"]].tolist()
    if not unsettled:
        return []
    message = f"Training did not converge for {len(unsettled)} of the starts, first for {unsettled[0]}."
    return [Problem("warning", OUTAGE, message)]
