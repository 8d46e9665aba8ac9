"""Refresh: read the sources, make what is due, and write it out. It never approves."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from hydrodss.cells.problems import InputError
from hydrodss.drawing.output import write_report
from hydrodss.drawing.template import fill_template
from hydrodss.files.destination import write_somewhere
from hydrodss.hours.bids import make_bids
from hydrodss.hours.fixes import still_ahead
from hydrodss.hours.schedule import make_hourly
from hydrodss.inputs.in_force import moment_of
from hydrodss.inputs.readings import as_of_today, is_of_today, standing_readings, starting_from_readings
from hydrodss.planning.make import made_plan, usual_options
from hydrodss.planning.today import fixes_ahead, today_of, why_a_plan_is_due
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Failure, Monitor
from hydrodss.project.hourly import BidRules, Bids, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.project.results import Fix
from hydrodss.reports.hourly.bids import bids_report
from hydrodss.reports.hourly.report import hourly_report
from hydrodss.reports.model import Report, Section
from hydrodss.reports.plan.report import plan_report
from hydrodss.reports.sources import sources_table
from hydrodss.reports.today import today_report
from hydrodss.series.sources.reading import Outcome, read_sources

OWN_REPORT = "report.xlsx"


@dataclass(eq=False)
class Refreshed:
    project: Project = field(repr=False)
    outcomes: list[Outcome]  # one for each source
    made: list[str] = field(default_factory=list)  # such as "plan" and "schedule"
    written: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # of what could not be made or written

    @property
    def faults(self) -> list[str]:
        return [*(str(each) for each in self.outcomes if each.is_fault), *self.failures]

    @contextmanager
    def trying(self, what: str) -> Iterator[None]:
        """With nobody to ask, one step's failure must not cost the others."""
        try:
            yield
        except InputError as refused:
            self.failures.append(f"{what}: {refused.problems[0].where}: {refused.problems[0].message}")
        except Failure as failure:
            self.failures.append(f"{what}: {failure}")


def refresh(
    project: Project, monitor: Monitor, folder: Path | None = None, accept: bool = False, template: Path | None = None
) -> Refreshed:
    """Raises InputError only if the project's own study cannot be read, and Cancelled."""
    done = Refreshed(*read_sources(project, monitor, accept))
    make_what_is_due(done, monitor)
    if folder:
        write_outputs(done, folder, monitor, template)
    return done


def make_what_is_due(done: Refreshed, monitor: Monitor, options: Options | None = None) -> None:
    with done.trying("The plan"):
        if due := _due_for_a_plan(done.project):
            planned = made_plan(due, monitor, usual_options(due, options), _fixes_ahead(due))
            if len(planned.plans) == len(due.plans):
                raise Cancelled
            done.project = planned
            done.made.append("plan")
    with done.trying("The schedule"):
        project, last = done.project, done.project.result(HourlySchedule)
        if _has_days(project) and not _is_current(project, HourlySchedule):
            asked = (last.days, last.period, still_ahead(last.fixes, as_of_today(project).study)) if last else ()
            done.project = project.keeping(make_hourly(project, monitor, *asked))
            done.made.append("schedule")
    with done.trying("The bids"):
        project, kept = done.project, done.project.result(Bids)
        is_wanted = kept or (project.readings and project.study.power.markets)
        if is_wanted and _has_days(project) and not _is_current(project, Bids):
            done.project = project.keeping(make_bids(project, monitor, None, kept.rules if kept else BidRules()))
            done.made.append("bids")


def _due_for_a_plan(project: Project) -> Project | None:
    """As the plan should begin."""
    if project.plans and moment_of(project.study, standing_readings(project)) and why_a_plan_is_due(project):
        return starting_from_readings(project)
    return None if project.plans and project.plan_status(project.plans[-1]) == "done" else project


def _fixes_ahead(project: Project) -> list[Fix]:
    return fixes_ahead(project.plans[-1], project.study.steps) if project.plans else []


def _has_days(project: Project) -> bool:
    """A study of several blocks and no Calendar has no hours, and that is no fault unless it is given readings."""
    blocks = project.study.blocks
    return bool(
        project.policy_knows_forecast and (project.readings or len(blocks.names) == 1 or blocks.clock is not None)
    )


def _is_current(project: Project, kind: type) -> bool:
    kept: Any = project.result(kind)
    if isinstance(kept, Bids) and not kept.keeps_to(project.result(HourlySchedule)):
        return False
    return project.result_status(kind) == "done" and is_of_today(kept.study, project)


def reports_of(done: Refreshed, monitor: Monitor) -> dict[str, Report]:
    """By the names of their files. The day's say at their head what went wrong."""
    project, reports = done.project, {}
    if project.policy:
        with done.trying("Today"):
            today = today_report(today_of(project, monitor), project)
            sources = [Section("Sources", (sources_table(project, done.outcomes),))] if done.outcomes else []
            reports["today"] = replace(today, sections=(*today.sections, *sources))
    if schedule := project.result(HourlySchedule):
        reports["schedule"] = hourly_report(schedule, project)
    if bids := project.result(Bids):
        reports["bids"] = bids_report(bids, project)
    reports = {name: replace(each, notices=(*done.faults, *each.notices)) for name, each in reports.items()}
    return reports | ({"plan": plan_report(project.plans[-1], project)} if project.plans else {})


def write_outputs(done: Refreshed, folder: Path, monitor: Monitor, template: Path | None = None) -> None:
    """A template may name the figures of any of the reports. The plan's come first."""
    reports = reports_of(done, monitor)
    for name, report in reports.items():
        for ending in (".pdf", ".xlsx"):
            _write(done, folder / f"{name}{ending}", partial(write_report, report))
    if template and reports:
        ordered = sorted(reports.values(), key=lambda report: report is not reports.get("plan"))
        ordered[0] = replace(ordered[0], notices=tuple(dict.fromkeys(n for each in ordered for n in each.notices)))
        _write(done, folder / OWN_REPORT, partial(fill_template, ordered, template))


def _write(done: Refreshed, path: Path, write: Callable[[Path], object]) -> None:
    with done.trying(path.name):
        write_somewhere(path, write)
        done.written.append(path)
