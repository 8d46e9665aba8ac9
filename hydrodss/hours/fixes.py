"""Releases and generations that are fixed by hand for some hours."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from hydrodss.cells.problems import InputError, refusal
from hydrodss.dispatch.hourly.problem import Held
from hydrodss.project.hourly import HourlyFix
from hydrodss.study.hourly.timetable import Timetable, start_of
from hydrodss.study.model.clock import moment_text
from hydrodss.study.model.study import Study

WHERE = "Fixed by hand"
MOST_FIGURE = 1e7  # more than any river's flow or any station's power


def held_by(fix: HourlyFix, study: Study, timetable: Timetable) -> Held:
    """Raises InputError."""
    p = study.plant_named(fix.plant, WHERE)
    name = study.plants[p].name
    figures = [figure for figure in (fix.release, fix.generation_mw) if figure is not None]
    if len(figures) != 1:
        raise refusal(WHERE, f"Give {name} a release or a generation: one of the two.")
    if not (math.isfinite(figures[0]) and 0 <= figures[0] <= MOST_FIGURE):
        raise refusal(
            WHERE, f"{name} cannot be held at {figures[0]:,.8g}. Give a figure of 0 or more that it can reach."
        )
    edges = [*(period.start for period in timetable.periods[: timetable.shown]), timetable.end]
    for moment in (fix.start, fix.end):
        if not isinstance(moment, datetime) or moment.tzinfo:
            raise refusal(WHERE, f"{moment} is not a date with a local time of day, such as 2026-10-01 07:00.")
        if moment not in edges:
            span = f"from {moment_text(timetable.start)} to {moment_text(timetable.end)}"
            raise refusal(WHERE, f"No period begins or ends at {moment_text(moment)}. Choose one that does, {span}.")
    if fix.end <= fix.start:
        raise refusal(WHERE, f"{name}'s fix must end after it begins. Correct either time.")
    return Held(p, np.arange(edges.index(fix.start), edges.index(fix.end)), figures[0], fix.release is None)


def still_ahead(fixes: Sequence[HourlyFix], study: Study) -> list[HourlyFix]:
    """What is left of an earlier schedule's fixes at the study's start."""
    now = start_of(study)
    return [replace(fix, start=max(fix.start, now)) for fix in fixes if fix.end > now]


def unmet(fixes: Sequence[HourlyFix], gaps: Sequence[float]) -> InputError:
    """Names the fix that is furthest out of reach."""
    gap, fix = max(zip(gaps, fixes, strict=True), key=lambda pair: pair[0])
    what, unit = ("generation", "MW") if fix.release is None else ("release", "m3/s")
    return refusal(
        WHERE,
        f"{fix.plant}'s {what} from {moment_text(fix.start)} cannot be met: the nearest that the water, the units in "
        f"service and any other fixes allow is up to {gap:,.6g} {unit} away. Change the figure.",
    )
