"""The days on which a wanted outage could start, and a base whose horizon holds them all."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem, fold, refusal, suggestion
from hydrodss.cells.when import Period
from hydrodss.inputs.overlay.moved_outages import movable
from hydrodss.inputs.rates import project_at_rates_of
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.answers import WantedOutage
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.model.study import Study
from hydrodss.subtasks import part_of
from hydrodss.whatif.alternatives import Base, check_base, retrained
from hydrodss.whatif.cases import LONGEST_NAME, changed_by
from hydrodss.whatif.late_outages import LONGEST_OUTAGE, OUTAGE, back_in_service, lengthened

Chosen = tuple[WantedOutage, date]  # with its first day


def outages_case(name: str, chosen: Sequence[Chosen]) -> Case:
    rows = [
        (each.plant, day, day + timedelta(each.days - 1), float(each.mw), each.moves or None) for each, day in chosen
    ]
    return Case(name, Book(name, {sheets.OUTAGES.name: (("Plant", "From", "To", "MW out", "Reason"), *rows)}))


def outage_case(plant: str, mw: float, days: int, start: date, moves: str = "") -> Case:
    """`moves` is the Reason of the planned outage that it takes the place of."""
    ending = f" {mw:g} MW out from {start}"
    wanted = WantedOutage(plant, mw, days, start, start, moves=moves)
    return outages_case(plant[: LONGEST_NAME - len(ending)] + ending, [(wanted, start)])


def out_of_service(study: Study) -> dict[str, float]:
    """What can be taken out, with its capacity in MW."""
    return {item.name: item.rated_mw for item in study.items if item.rated_mw and math.isfinite(item.rated_mw)}


def starts_between(study: Study, first: date, last: date) -> list[date]:
    """Each step's first day, and each Monday within a month's step."""
    days = (
        step.start + timedelta(n)
        for step in study.steps
        for n in range(step.days if step.period is Period.MONTH else 1)
    )
    own = {step.start for step in study.steps}
    return [day for day in days if first <= day <= last and (day in own or day.weekday() == 0)]


def _checked_starts(study: Study, wanted: WantedOutage) -> list[date]:
    if not (math.isfinite(wanted.mw) and wanted.mw > 0):
        raise refusal(OUTAGE, "Give the MW that are out, above 0.")
    if not 1 <= wanted.days <= LONGEST_OUTAGE:
        raise refusal(OUTAGE, f"Give the outage from 1 to {LONGEST_OUTAGE:,} days.")
    reasons = [each.reason for each in movable(study, wanted.plant)]
    if wanted.moves and fold(wanted.moves) not in map(fold, reasons):
        advice = suggestion(wanted.moves, reasons) if reasons else "Give the planned outage a Reason."
        raise refusal(OUTAGE, f"{wanted.plant} has no planned outage for '{wanted.moves}'. {advice}")
    start, end = study.steps[0].start, study.steps[-1].end
    starts = starts_between(study, wanted.first, wanted.last)
    if not starts and not (wanted.first <= wanted.last and start <= wanted.first < end):
        message = f"No step or week begins from {wanted.first} to {wanted.last}."
        raise refusal(OUTAGE, f"{message} Choose days, in order, from {start} to {end - timedelta(1)}.")
    return starts or [wanted.first]


def base_and_starts(
    project: Project, wanted: Sequence[WantedOutage], options: Options, monitor: Monitor
) -> tuple[Base, list[list[date]], list[Problem]]:
    """One horizon for all the starts that can be costed whole; each outage's; and why any others cannot."""
    study, asked = project.study, [_checked_starts(project.study, each) for each in wanted]
    check_base(project)
    longer, offered, warnings = project.with_scenarios(monitor), [], []
    for each, starts in zip(wanted, asked, strict=True):
        try:
            changed = changed_by(project, outages_case("Outage", [(each, starts[0])]).changes).project
        except InputError as refused:
            raise refusal(OUTAGE, refused.problems[0].message) from None
        first_end = back_in_service(study, changed.study)  # a planned one may end later
        offered.append(list[date]())
        for start in starts:
            try:
                longer = lengthened(longer, max(first_end, start + timedelta(each.days)), monitor)
            except InputError as refused:
                if not offered[-1]:
                    raise
                message = f"{each.plant}'s starts from {start} on are not offered. {refused.problems[0].message}"
                warnings.append(Problem("warning", OUTAGE, message))
                break
            offered[-1].append(start)
    if longer.study.steps != study.steps:
        longer = retrained(project_at_rates_of(longer, study, monitor), options, part_of(monitor, "A longer horizon"))
    return Base.of(longer, options, monitor), offered, warnings
