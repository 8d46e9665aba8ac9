"""Reading every source's newest file. One that is missing, stale or wildly off leaves its last good figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from hydrodss.cells.problems import InputError, Problem
from hydrodss.inputs.in_force import at_moment, under_outgoing
from hydrodss.inputs.readings import as_of_today
from hydrodss.inputs.slips import jump, slips
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.source import DAILY, ENSEMBLE, HOURS, LEVELS, ORDER, READINGS, Source
from hydrodss.series.into.levels import Gauged, with_gauged
from hydrodss.series.sources.importing import gauge_read, imported, seen_in
from hydrodss.series.sources.newest import newest
from hydrodss.study.hourly.timetable import start_of
from hydrodss.study.model.clock import moment_text

READ, UNCHANGED, MISSING, STALE, OFF, REFUSED = "read", "unchanged", "missing", "stale", "wildly off", "refused"
SPIKE = 20  # times the largest figure that a source has given
BEHIND = timedelta(1)  # by which a gauge's last reading may be older than the others'


@dataclass(frozen=True, eq=False)
class Outcome:
    source: Source
    state: str
    message: str
    warnings: tuple[Problem, ...] = ()

    @property
    def is_fault(self) -> bool:
        return self.state not in (READ, UNCHANGED)

    def __str__(self) -> str:
        return f"{self.source}: {self.state}. {self.message}"


class _Fault(Exception):
    def __init__(self, state: str, message: str) -> None:
        self.state, self.message = state, message


def read_sources(project: Project, monitor: Monitor, accept: bool = False) -> tuple[Project, list[Outcome]]:
    """With an outcome for each, in the project's order. `accept` takes figures that seem wildly off."""
    sources, outcomes, lost = project.sources, [], _lost(project)
    for into in ORDER:
        monitor.advance("Reading the sources", ORDER.index(into) / len(ORDER))
        own = [each for each in sources if each.into == into]
        if into == LEVELS:
            project, found = _read_gauges(project, own, accept, into in lost)
            outcomes += found
            continue
        for source in own:
            try:
                project, outcome = _read(project, source, accept, into in lost)
            except (_Fault, InputError, OSError) as fault:
                outcome = _failed(source, fault)
            outcomes.append(outcome)
    return project, sorted(outcomes, key=lambda each: sources.index(each.source))


def _lost(project: Project) -> set[str]:
    """The kinds whose figures have since been cleared or dropped, so that an unchanged file is read again."""
    return {*(() if project.readings else DAILY), *(() if project.study.listed.ensemble else [ENSEMBLE])}


def _now(project: Project) -> datetime:
    """That of the last readings, if the live forecast may be one for days that have yet to come."""
    return start_of(as_of_today(under_outgoing(project) or project).study)


def _failed(source: Source, fault: Exception) -> Outcome:
    if isinstance(fault, _Fault):
        return Outcome(source, fault.state, fault.message)
    if isinstance(fault, InputError):
        return Outcome(source, REFUSED, f"{fault.problems[0].where}: {fault.problems[0].message}")
    return Outcome(source, MISSING, f"{fault}.")


def _newest(source: Source) -> tuple[Path, bool]:
    """And whether it has anything new."""
    try:
        path = newest(source.folder, source.pattern)
        seen = seen_in(source, path)
    except InputError as refused:
        raise _Fault(MISSING, f"{refused.problems[0].where}: {refused.problems[0].message}") from None
    assert seen.changed
    if source.stale_after and datetime.now() - seen.changed > timedelta(source.stale_after):
        raise _Fault(STALE, f"{path.name} has had nothing new since {moment_text(seen.changed)}.")
    return path, seen.stamp != source.stamp


def _read(project: Project, source: Source, accept: bool, again: bool) -> tuple[Project, Outcome]:
    path, is_new = _newest(source)
    today = as_of_today(project).study
    if not (is_new or again):
        _check_reach(source, source.reach, _now(project))
        return project, Outcome(source, UNCHANGED, f"{path.name} was read before.")
    done = imported(project, source, path)
    _check_reach(source, done.reach, _now(project))
    after = as_of_today(done.project).study
    doubts = slips(today, after)
    if source.peak and done.peak > SPIKE * source.peak:
        doubts.append(f"It reaches {done.peak:,.4g}, where its earlier files reached {source.peak:,.4g}.")
    if doubts and is_new and not accept:
        raise _Fault(OFF, f"{path.name}: {' '.join(doubts)}")
    return done.project, Outcome(source, READ, f"{path.name}: {done.summary}", done.warnings)


def _check_reach(source: Source, reach: datetime | None, now: datetime) -> None:
    """A file that is new to the folder may still hold old figures."""
    if reach and source.into == HOURS and reach.date() < now.date():
        raise _Fault(STALE, f"Its hours end on {reach.date()}, and the schedule begins on {now.date()}.")
    if reach and source.into == READINGS and reach < now and reach != source.reach:
        raise _Fault(STALE, f"It is of {moment_text(reach)}, and there are readings of {moment_text(now)}.")


def _read_gauges(
    project: Project, sources: Sequence[Source], accept: bool, again: bool
) -> tuple[Project, list[Outcome]]:
    """All together, since they make one Start."""
    outcomes: dict[Source, Outcome] = {}
    read: dict[Source, tuple[Source, Gauged]] = {}
    for source in sources:
        try:
            path, is_new = _newest(source)
            seen, gauged = gauge_read(project, source, path)
            if is_new and not accept and (doubt := _jump(project, source, gauged)):
                raise _Fault(OFF, f"{path.name}: {doubt}")
            read[source] = seen, gauged
            is_later = is_new and (gauged.moment, gauged.storage) != (source.reach, source.peak)
            outcomes[source] = Outcome(source, READ if is_later or again else UNCHANGED, f"{path.name}: {gauged}")
        except (_Fault, InputError, OSError) as fault:
            outcomes[source] = _failed(source, fault)
    for outcome in list(_behind(project, {source: gauged for source, (_, gauged) in read.items()})):
        outcomes[outcome.source] = outcome
        del read[outcome.source]
    if fresh := [source for source in read if outcomes[source].state == READ]:
        try:
            project, warnings = with_gauged(project, [gauged for _, gauged in read.values()])
        except InputError as refused:
            return project, list((outcomes | {source: _failed(source, refused) for source in fresh}).values())
        outcomes[fresh[0]] = replace(outcomes[fresh[0]], warnings=tuple(warnings))
        for source in fresh:
            project = project.with_source(read[source][0])
    return project, list(outcomes.values())


def _jump(project: Project, source: Source, gauged: Gauged) -> str:
    """From the lake's last true reading."""
    today = as_of_today(at_moment(project, gauged.moment)).study
    p = today.plant_named(gauged.plant, "Sources")
    is_own = today.plants[p].start_is_assumed and source.reach
    then, storage = (source.reach, source.peak) if is_own else (start_of(today), today.plants[p].start_storage)
    return jump(today, p, gauged.storage - storage, then or gauged.moment, gauged.moment)


def _behind(project: Project, read: dict[Source, Gauged]) -> Iterator[Outcome]:
    latest = max([_now(project), *(each.moment for each in read.values())])
    for source, gauged in read.items():
        if latest - gauged.moment >= BEHIND:
            message = f"Its last reading is of {moment_text(gauged.moment)}, and others are of {moment_text(latest)}."
            yield Outcome(source, STALE, message)
