"""Choosing the futures to simulate, and what a policy is worth on them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.book import NOTES, Book
from hydrodss.cells.problems import Problems, fold, refusal
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.value_to_go import EndValues
from hydrodss.operation.control import Course
from hydrodss.operation.foresight import Foresight
from hydrodss.operation.project import Project
from hydrodss.operation.results import Simulation
from hydrodss.operation.simulate import Tally, WhatIf, run_paths
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import on_the_mean, training_problem
from hydrodss.policy.train import train
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.scenarios import paths as sources
from hydrodss.scenarios.outcomes import step_outcomes
from hydrodss.scenarios.paths import Paths
from hydrodss.scenarios.regimes import Regimes, regimes_of
from hydrodss.study import sheets
from hydrodss.study.checks import check_bounded
from hydrodss.study.figures import Figures, step_figures
from hydrodss.study.series import View

USUAL_COUNT, MOST_PATHS = 200, 20_000
FORESEEN_PATHS = 20


@dataclass(frozen=True)
class Futures:
    """Which futures. With none of these set: the forecast's ensemble if it has one, else drawn ones."""

    count: int | None = None
    history: bool = False
    paths: Book | None = None
    seed: int | None = None
    what_if: WhatIf = field(default_factory=WhatIf)

    def __post_init__(self) -> None:
        if (self.count is not None) + self.history + (self.paths is not None) > 1:
            raise refusal("simulate", "Choose one kind of future: a count, the history or a paths workbook.")
        if self.count is not None and not 1 <= self.count <= MOST_PATHS:
            raise refusal("count", f"Give a count from 1 to {MOST_PATHS:,}.")
        if self.seed is not None and self.seed < 0:
            raise refusal("seed", "Give a seed of 0 or more.")


@dataclass(frozen=True, eq=False)
class Trial:
    """A policy and the futures to try it on."""

    project: Project
    dispatcher: Dispatcher
    course: Course
    figures: list[Figures]
    paths: Paths

    def run(self, monitor: Monitor, options: Options | None = None) -> Tally:
        tally = Tally(self.paths)
        with Workers(options or Options(), monitor) as workers:
            for ledger in run_paths(self.dispatcher, self.course, self.figures, self.paths, workers.solve, monitor):
                tally.add(ledger)
        return tally


def trial_of(project: Project, futures: Futures, monitor: Monitor) -> Trial:
    policy, project = project.trained_policy(), project.with_scenarios(monitor)
    study, what_if = futures.what_if.with_outage(project.study), futures.what_if
    assert project.scenarios
    regimes = regimes_of(study, project.scenarios)
    if regimes.names != policy.regimes:
        raise refusal("Training", "The water values were learned for other regimes than the study's. Train again.")
    course = Course(policy, policy.first_step_of(study), regimes.start)
    paths = _paths(project, futures, regimes)
    figures = [
        replace(f, price=what_if.price * f.price, load=what_if.load * f.load) for f in step_figures(study, study.steps)
    ]
    problems = Problems()
    check_bounded(study, figures, list(paths.price.swapaxes(0, 1)), problems)
    problems.raise_errors()
    return Trial(project, Dispatcher(study, figures), course, figures, paths)


def _paths(project: Project, futures: Futures, regimes: Regimes) -> Paths:
    study, scenarios, what_if, problems = project.study, project.scenarios, futures.what_if, Problems()
    assert scenarios
    outcomes = step_outcomes(study, scenarios, regimes, study.steps, View.FORECAST, problems)
    problems.raise_errors()
    seed = study.settings.seed if futures.seed is None else futures.seed
    traces = len(study.listed.ensemble) if futures.count is None else 0
    if futures.paths:
        paths = sources.ensemble_paths(_with_paths(project, futures.paths).study, None)
    elif futures.history:
        paths = sources.historical_paths(study)
    else:
        count = futures.count or max(USUAL_COUNT, traces)
        paths = sources.drawn_paths(study, scenarios, outcomes, regimes.start, count, seed)
        if not traces and not what_if.drought_years and what_if.inflow == 1:
            return paths  # their regimes are known
        paths = sources.ensemble_paths(study, paths) if traces else paths
    paths = sources.with_drought(paths, study, scenarios, what_if.drought_years) if what_if.drought_years else paths
    return sources.with_judged_regimes(
        replace(paths, inflow=what_if.inflow * paths.inflow), study, outcomes, regimes.start
    )


def _with_paths(project: Project, paths: Book) -> Project:
    """Paths are read as a forecast's ensemble is, in place of the forecast's own inflows for the same periods."""
    ensembles = {fold(sheet.name) for sheet in (sheets.SCENARIOS, sheets.TRACES)}
    if others := [
        title for title in paths.sheets if fold(title) not in {*ensembles, fold(NOTES)} and paths.sheets[title]
    ]:
        raise refusal(others[0], "A paths workbook has a Scenarios sheet and no other. Remove this one.")
    kept = {
        title: grid
        for title, grid in (project.forecast or Book()).sheets.items()
        if fold(title) not in {*ensembles, fold(NOTES)}
    }
    project = project.changed(forecast=Book(paths.name, kept | dict(paths.sheets)))
    if not project.study.listed.ensemble:
        raise refusal(paths.name, "This workbook has no paths. Give it a Scenarios sheet with dated rows.")
    return project


def simulate(project: Project, futures: Futures, monitor: Monitor, worth: bool = False) -> Simulation:
    """With `worth`, also sets the policy beside planning on the mean and beside perfect foresight."""
    trial = trial_of(project, futures, monitor)
    tally = trial.run(monitor)
    tables = tally.tables() | ({"worth": _worth(trial, tally, monitor)} if worth else {})
    source = f"{len(trial.paths.names):,} futures: {trial.paths.source}"
    value, stale = float(trial.paths.probability @ tally.values), project.policy_status != "done"
    return Simulation(project.study, source, str(futures.what_if), value, tuple(tally.values.tolist()), tables, stale)


def _worth(trial: Trial, tally: Tally, monitor: Monitor) -> pd.DataFrame:
    """Each rival against the policy on the same futures, with the same worth for the water left at the end."""
    ranked = np.argsort(tally.values)
    count = min(FORESEEN_PATHS, len(ranked))
    sample = ranked[((np.arange(count) + 0.5) * len(ranked) / count).astype(np.int64)]
    rivals = {
        "This policy": (ranked, tally.values[ranked]),
        "Planning on the mean": (ranked, _values_on_the_mean(trial, monitor)[ranked]),
        "Perfect foresight": (
            sample,
            np.array([_foreseen(trial, tally, int(path), n / count, monitor) for n, path in enumerate(sample)]),
        ),
    }
    rows, own = [], trial.paths.probability @ tally.values
    for name, (paths, values) in rivals.items():
        weight, gain = (
            trial.paths.probability[paths] / trial.paths.probability[paths].sum(),
            values - tally.values[paths],
        )
        error = 1.96 * np.sqrt(weight**2 @ (gain - weight @ gain) ** 2)
        rows.append(
            {
                "strategy": name,
                "value": own + weight @ gain,
                "difference": weight @ gain,
                "error": error,
                "paths": len(paths),
            }
        )
    return pd.DataFrame(rows)


def _values_on_the_mean(trial: Trial, monitor: Monitor) -> Floats:
    study, policy = trial.project.study, trial.course.policy
    assert trial.project.scenarios
    by_cuts = policy.training.method == "sddp"
    options = Options("sddp" if by_cuts else "sdp", policy.values.grid.shape)
    rival = train(on_the_mean(training_problem(study, trial.project.scenarios)), options, monitor)
    monitor.advance("Planning on the mean", 1)
    one_regime = replace(trial.paths, regime=np.zeros_like(trial.paths.regime))
    tally = replace(trial, course=Course(rival, 0, 0), paths=one_regime).run(monitor)
    regimes, last = np.eye(len(policy.regimes)), len(policy.steps)
    if isinstance(policy.values.to_go(last, regimes[0]), EndValues):
        return tally.values
    ends = zip(trial.paths.regime[:, -1], tally.end[study.reservoirs].T, strict=True)
    return (
        tally.values
        - tally.end_value
        + tally.discount * np.array([policy.values.value(last, regimes[r], end) for r, end in ends])
    )


def _foreseen(trial: Trial, tally: Tally, path: int, done: float, monitor: Monitor) -> float:
    monitor.advance("Perfect foresight", done)
    paths, last = trial.paths, len(trial.figures) - 1
    outcomes = [Outcome.of(*each) for each in zip(paths.inflow[path], paths.load[path], paths.price[path], strict=True)]
    future = trial.course.to_go(last, np.eye(len(trial.course.policy.regimes))[paths.regime[path, last]])
    heads = np.array([start[:, path] for start in tally.starts])
    schedule = Foresight(trial.dispatcher, trial.figures, outcomes, future).best(Monitor(), heads, rounds=3)
    return float(schedule.worth.value[0])
