"""What a change that lasts, such as a new unit or a new licence, gains in a normal year."""

from dataclasses import replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book
from hydrodss.cells.problems import fold
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.inputs.overlay.book import DECLARED
from hydrodss.planning.gain import sampling_error
from hydrodss.planning.simulate import run_paths
from hydrodss.policy.policy import Options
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

FUTURES = 60
SETTLING_YEARS, COUNTED_YEARS = 2, 4  # the first forget today's storages
PASSING = (sheets.START, sheets.OUTAGES, sheets.ACTUALS, sheets.SCENARIOS, sheets.TRACES)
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
    if not _lasting(case.study) - _lasting(base.study):
        return None
    base, case = base.with_scenarios(monitor), case.with_scenarios(monitor)
    gains = _yearly_values(case, options, monitor) - _yearly_values(base, options, monitor)
    return Gain(float(gains.mean()), sampling_error(gains, np.full(FUTURES, 1 / FUTURES)))


def _yearly_values(project: Project, options: Options, monitor: Monitor) -> Floats:
    """Each future's mean cash less penalties, with the change in stored water, over the counted years."""
    policy, year = project.trained_policy(), every_year(project.study)
    assert project.scenarios
    problem = steady_problem(year, project.scenarios, len(policy.regimes))
    steady = Steady.learn(problem, as_trained(project, options), monitor, policy)
    first, per_year = year.steps[0], len(year.steps)
    steps = tuple(run_of_steps(first.start, (SETTLING_YEARS + COUNTED_YEARS) * per_year, first.period))
    study, regime = replace(year, steps=steps), problem.regimes.start
    paths = drawn_paths(steady.outcomes_over(steps), regime, FUTURES, study.settings.seed)
    figures = step_figures(study, steps)
    earned = np.zeros(FUTURES)
    with Workers(options, monitor) as workers:
        course = steady.course(first.start, regime)
        for t, ledger in enumerate(
            run_paths(Dispatcher(study, figures), course, figures, paths, workers.solve, monitor)
        ):
            if t == SETTLING_YEARS * per_year:
                earned -= [steady.worth(first.start, each) for each in ledger.dispatch.start.T]
            if t >= SETTLING_YEARS * per_year:
                earned += ledger.cash + ledger.penalties
    earned += [steady.worth(first.start, each) for each in ledger.dispatch.end.T]
    return earned / COUNTED_YEARS
