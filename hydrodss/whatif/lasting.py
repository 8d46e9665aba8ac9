"""What a change that lasts, such as a new unit or a new licence, gains in a normal year."""

from dataclasses import replace
from functools import cache

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book
from hydrodss.cells.problems import fold, refusal
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.inputs.overlay.book import DECLARED
from hydrodss.planning.simulate import run_paths
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.project.case import Gain
from hydrodss.project.project import Project
from hydrodss.scenarios.paths import drawn_paths
from hydrodss.study import sheets
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.calendar import run_of_steps
from hydrodss.study.model.study import Study
from hydrodss.whatif.alternatives import as_trained
from hydrodss.whatif.normal_year import Steady, every_year, steady_problem
from hydrodss.whatif.paired import paired_gain

FUTURES = 60
SETTLING_YEARS, COUNTED_YEARS = 2, 4  # the first forget today's storages
ASKING = (sheets.CONTRACTS, sheets.BUDGET, sheets.ALERTS)
PASSING = (sheets.START, sheets.OUTAGES, sheets.ACTUALS, sheets.SCENARIOS, sheets.TRACES, *ASKING)
NOT_OF_THE_SYSTEM = (sheets.STUDY, sheets.END_VALUES, sheets.END_ENERGY)


def may_last(changes: Book) -> Book:
    """Without the sheets that are always about certain days."""
    kept = {title: grid for title, grid in changes.sheets.items() if DECLARED.get(fold(title)) not in (None, *PASSING)}
    return Book(changes.name, {title: grid for title, grid in kept.items() if len(grid) > 1})


def _lasting(study: Study) -> set[tuple[str, str, float | str | None]]:
    """The forecast's changes to the river or the grid that name no date."""
    return {
        (change.about, change.when, change.now)
        for change in study.changes
        if change.differs
        and not change.when[:1].isdigit()
        and DECLARED.get(fold(change.place.sheet)) not in PASSING
        and (DECLARED.get(fold(change.place.sheet)) not in NOT_OF_THE_SYSTEM or change.about.startswith("Reserve"))
        and not change.about.endswith((", Start storage", ", End value", ", Grid points"))
    }


def yearly_gain(base: Project, case: Project, options: Options, monitor: Monitor) -> Gain | None:
    """None if nothing in the case lasts. Both sides run year after year, on the same futures."""
    if case.inputs.fingerprint == base.inputs.fingerprint and not _lasting(case.study) - _lasting(base.study):
        return None
    base, case = base.with_scenarios(monitor), case.with_scenarios(monitor)
    years = [_learned(each, options, monitor) for each in (base, case)]

    @cache
    def values(side: int, policy: Policy) -> Floats:
        if not _is_alike(policy, years[side][0].policy):
            raise refusal("Cases", "These water values are for other reservoirs or regimes.")
        return _yearly_values(*years[side], policy, options, monitor)

    is_averse = bool(base.study.settings.risk_weight or case.study.settings.risk_weight)
    gain = paired_gain(
        lambda of_base, of_case: values(1, of_case) - values(0, of_base),
        years[0][0].policy,
        years[1][0].policy,
        np.full(FUTURES, 1 / FUTURES),
        is_averse,
    )
    return Gain(gain.mean, gain.error)


def _is_alike(one: Policy, other: Policy) -> bool:
    own, others = ([each.values.grid.empty, each.values.grid.full] for each in (one, other))
    same = (one.reservoirs, one.regimes, one.steps) == (other.reservoirs, other.regimes, other.steps)
    return same and np.allclose(own, others)


def _learned(project: Project, options: Options, monitor: Monitor) -> tuple[Steady, int]:
    """The normal year's water values, and the regime that it starts in."""
    policy = project.trained_policy()
    assert project.scenarios
    problem = steady_problem(every_year(project.study), project.scenarios, policy.classes)
    return Steady.learn(problem, as_trained(project, options), monitor, policy), problem.regimes.start


def _yearly_values(steady: Steady, regime: int, policy: Policy, options: Options, monitor: Monitor) -> Floats:
    """Each future's mean cash less penalties, with the change in stored water, over the counted years."""
    year = steady.study
    first, per_year = year.steps[0], len(year.steps)
    steps = tuple(run_of_steps(first.start, (SETTLING_YEARS + COUNTED_YEARS) * per_year, first.period))
    study = replace(year, steps=steps)
    paths = drawn_paths(steady.outcomes_over(steps), regime, FUTURES, study.settings.seed)
    figures = step_figures(study, steps)
    earned = np.zeros(FUTURES)
    with Workers(options, monitor) as workers:
        course = replace(steady, policy=policy).course(first.start, regime)
        for t, ledger in enumerate(
            run_paths(Dispatcher(study, figures), course, figures, paths, workers.submit, monitor)
        ):
            if t == SETTLING_YEARS * per_year:
                earned -= [steady.worth(first.start, each) for each in ledger.dispatch.start_stocks.T]
            if t >= SETTLING_YEARS * per_year:
                earned += ledger.cash + ledger.penalties
    earned += [steady.worth(first.start, each) for each in ledger.dispatch.end_stocks.T]
    return earned / COUNTED_YEARS
