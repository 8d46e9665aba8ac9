"""An outage that runs past the horizon is costed on a longer one, for both sides."""

from dataclasses import replace
from datetime import date, timedelta

from hydrodss.cells.problems import InputError, Place, refusal
from hydrodss.policy.problem import training_problem
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.model.calendar import run_of_steps
from hydrodss.study.model.clock import from_and_to, when_from_to
from hydrodss.study.model.outages import NamedOutage
from hydrodss.study.model.study import Study, with_outages

LONGEST_OUTAGE = 3650  # days. One that goes on for longer after the horizon has no end
OUTAGE = Place("Outage")


def differing_outages(one: Study, other: Study) -> list[NamedOutage]:
    """Those that only one of the two has."""
    ones, others = ({(o.kind, o.name, o.when, o.mw): o for o in each.named_outages} for each in (one, other))
    return [outage for key, outage in (ones | others).items() if (key in ones) != (key in others)]


def has_no_end(outage: NamedOutage, study: Study) -> bool:
    return outage.when.last >= study.steps[-1].end.toordinal() + LONGEST_OUTAGE


def back_in_service(one: Study, other: Study) -> date:
    """The day by which the outages that differ have ended, or the horizon's end if that is later."""
    ends = [o.when.last + 1 for o in differing_outages(one, other) if not has_no_end(o, one)]
    return max([one.steps[-1].end, *map(date.fromordinal, ends)])


def lengthened(project: Project, end: date, monitor: Monitor) -> Project:
    """With more steps like its last, up to that day. Refuses, and says why, if its sheets do not reach so far."""
    study, last = project.study, project.study.steps[-1]
    if end <= last.end:
        return project
    more = run_of_steps(last.end, 1, last.period)
    while more[-1].end < end:
        more += run_of_steps(more[-1].end, 1, last.period)
    horizon = f"{study.settings.horizon}, {len(more)} {last.period.value}s"
    if project.forecast and study.settings.place("Horizon").in_forecast:
        longer = project.changed(forecast=with_setting(project.forecast, "Horizon", horizon))
    else:
        longer = project.with_settings({"Horizon": horizon})
    try:
        longer = longer.with_scenarios(monitor)
        assert longer.scenarios
        training_problem(longer.study, longer.scenarios, 1)
    except InputError as refused:
        why = refused.problems[0].message
        message = f"The outage lasts until {end - timedelta(1)}, and the study does not reach that far. {why}"
        raise refusal(OUTAGE, message) from None
    return longer


def with_later_outages_of(study: Study, other: Study, day: date) -> Study:
    """With its own outages before that day, and the other's from then on."""
    outages = []
    for outage in study.named_outages:
        first, last = from_and_to(outage.when)
        if outage.when.first < day.toordinal():
            ends_before = outage.when.last < day.toordinal()
            outages.append(replace(outage, when=when_from_to(first, last if ends_before else day - timedelta(1))))
    for outage in other.named_outages:
        first, last = from_and_to(outage.when)
        if outage.when.last >= day.toordinal():
            begins_later = outage.when.first >= day.toordinal()
            outages.append(replace(outage, when=when_from_to(first if begins_later else day, last)))
    return with_outages(replace(study, outages=(), other_outages=()), outages)
