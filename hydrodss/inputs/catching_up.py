"""What a month's actuals teach a study as it moves on: a longer history, and the regime that it is now in."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book, cell_at
from hydrodss.cells.headers import layout_of
from hydrodss.cells.problems import Problems
from hydrodss.cells.tidy import tidied
from hydrodss.cells.units import Basis, Quantity, Unit, find_unit
from hydrodss.cells.when import Period
from hydrodss.inputs.happened import Happened
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.scenarios.outcomes import step_outcomes
from hydrodss.scenarios.paths import Paths, with_judged_regimes
from hydrodss.scenarios.regimes import Regimes, regimes_of
from hydrodss.study import sheets
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.model.actuals import INFLOW
from hydrodss.study.model.calendar import Step, begins_numbered_week, run_of_steps
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

ENOUGH_ENERGY = 0.8  # the share of the expected energy inflow that must be known, to judge a regime by it


def with_history_lengthened(inputs: Book, now: Happened, before: Happened | None) -> Book:
    """Fills whole periods that the history lacks. A figure that came from earlier actuals follows their correction."""
    study, title = now.study, inputs.title_of(sheets.HISTORY.name)
    if study.history is None or title is None:
        return inputs
    grid = tidied(Book(sheets={title: inputs.sheets[title]}), sheets.SHEETS).sheets[title]
    layout = layout_of(sheets.HISTORY, grid, {"plant": [plant.name for plant in study.plants]})
    assert layout
    dated = layout.position("Date") or 0
    numbers = {day: n for n in range(layout.first, layout.end) if isinstance(day := cell_at(grid[n], dated), date)}
    steps = _periods(sorted(numbers), now.start, now.end)
    if not steps:
        return inputs
    actual, recorded = now.means(INFLOW, steps), study.history.means(steps)
    free = np.isnan(recorded)
    if before:
        free |= np.isclose(recorded, before.means(INFLOW, steps), rtol=1e-8) & ~np.isclose(recorded, actual, rtol=1e-8)
    rows, added = list(inputs.sheets[title]), []
    for t, step in enumerate(steps):
        cells = {}
        for p in study.history.plants:
            column = layout.position(study.plants[p].name)
            if column is not None and free[t, p] and not np.isnan(actual[t, p]):
                text = layout.headings[column].unit
                unit = find_unit(text, Quantity.FLOW) if text else Unit()
                total = step.days if unit.basis is Basis.VOLUME else 1
                cells[column] = float(f"{actual[t, p] * total / unit.factor:.10g}")
        if cells and step.start in numbers:
            old = rows[numbers[step.start]]
            rows[numbers[step.start]] = tuple(cells.get(n, cell_at(old, n)) for n in range(len(layout.headings)))
        elif cells:
            added.append(tuple(step.start if n == dated else cells.get(n) for n in range(len(layout.headings))))
    return replace(inputs, sheets={**inputs.sheets, title: (*rows[: layout.end], *added, *rows[layout.end :])})


def _periods(dates: list[date], start: date, end: date) -> list[Step]:
    """The record's own days, weeks or months that lie within those days, from its first date on."""
    if len(dates) < 2:
        return []
    spacing = int(np.median(np.diff([day.toordinal() for day in dates[-60:]])))
    start = max(start, dates[0])
    count = max((end - start).days, 0)
    if spacing >= 28:
        steps = run_of_steps(start.replace(day=1), count // 28 + 2, Period.MONTH) if dates[-1].day == 1 else []
    elif spacing < 7:
        steps = run_of_steps(start, count, Period.DAY)
    elif all(map(begins_numbered_week, dates[-60:])):
        steps = run_of_steps(date(start.year, 1, 1), count // 7 + 54, Period.WEEK)
    else:
        first = start + timedelta((dates[-1] - start).days % 7)
        steps = [Step(first + timedelta(n), first + timedelta(n + 7), Period.WEEK) for n in range(0, count, 7)]
    return [step for step in steps if start <= step.start and step.end <= end]


def with_regime_moved(inputs: Book, before: Project, happened: Happened, today: date) -> Book:
    """Judged from the inflows since the last start, as in a simulation. A blank Start regime follows the history."""
    study, settings = before.study, before.study.settings
    steps = tuple(step for step in study.steps if step.middle < today)
    follows_history = settings.start_regime is None and study.history is not None
    has_regimes = settings.regimes_auto or max(settings.regime_count, len(study.listed.regimes)) > 1
    if follows_history or not steps or not has_regimes:
        return inputs
    inflow = _known_inflow(study, happened, [replace(step, end=min(step.end, today)) for step in steps])
    if inflow is None:
        return inputs
    scenarios = before.with_scenarios(Monitor()).scenarios
    assert scenarios
    regimes = regimes_of(study, scenarios, before.trained_regime_count)
    regimes = Regimes(regimes.usual, len(regimes.usual.names))
    if len(regimes.names) == 1:
        return inputs
    outcomes = step_outcomes(study, scenarios, regimes, steps, View.STUDY, Problems())
    path = Paths.of_inflows(study, "actuals", ("",), inflow[None])
    judged = with_judged_regimes(path, replace(study, steps=steps), outcomes, regimes.start).regime[0, -1]
    among = f" of {len(regimes.names)}" if settings.regimes_auto and not study.listed.regimes else ""
    return with_setting(inputs, "Start regime", regimes.names[judged] + among)


def _known_inflow(study: Study, happened: Happened, steps: list[Step]) -> Floats | None:
    """[step, plant], with the expected inflow for small rivers that have no actuals."""
    span = Span(steps, View.FORECAST, Problems())
    actual, expected = happened.means(INFLOW, steps), span.mean(span.daily(study.inflows))
    energy = np.abs(expected) * study.full_cascade_hk
    if np.isnan(actual).all() or energy[~np.isnan(actual)].sum() < ENOUGH_ENERGY * energy.sum():
        return None
    return np.where(np.isnan(actual), expected, actual)
