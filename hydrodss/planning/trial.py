"""A policy, and the futures that it is tried on."""

from collections.abc import Generator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.cells.book import NOTES, Book
from hydrodss.cells.problems import Problems, fold, refusal
from hydrodss.daily.inflows import DailyInflows
from hydrodss.daily.watch import Watch
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.inputs.rates import dearest_price, ranked_above
from hydrodss.planning.money import FUTURES, Earnings, money_rows, on_futures
from hydrodss.planning.periods import reported_periods
from hydrodss.planning.simulate import WhatIf, percentiles, run_paths
from hydrodss.planning.tally import SUMMARY, Tally
from hydrodss.planning.worth import stock_values
from hydrodss.policy.course import Course
from hydrodss.policy.policy import Options
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.scenarios import paths as sources
from hydrodss.scenarios.outcomes import Outcomes, step_outcomes
from hydrodss.scenarios.paths import Paths
from hydrodss.scenarios.regimes import Regimes, regimes_of
from hydrodss.study import sheets
from hydrodss.study.figures.checks import check_bounded
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.series import View
from hydrodss.study.model.study import Study

USUAL_COUNT, MOST_PATHS = 200, 20_000


@dataclass(frozen=True)
class Futures:
    """Which futures. With none of these set: the forecast's ensemble if it has one, else drawn ones."""

    count: int | None = None
    history: bool = False
    paths: Book | None = None
    seed: int | None = None
    what_if: WhatIf = field(default_factory=WhatIf)
    usual_count: int = USUAL_COUNT  # how many, where none of the others says

    def __post_init__(self) -> None:
        if [self.count is not None, self.history, self.paths is not None].count(True) > 1:
            raise refusal("simulate", "Choose one kind of future: a count, the history or a paths workbook.")
        if not 1 <= (self.usual_count if self.count is None else self.count) <= MOST_PATHS:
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
    outcomes: list[Outcomes]
    paths: Paths
    futures: Futures

    def run(self, monitor: Monitor, options: Options | None = None, fans: bool = False, days: bool = False) -> Tally:
        tally = Tally(self.paths, fans, self.watch() if days else None)
        for ledger in self.ledgers(monitor, options):
            tally.add(ledger)
        return tally

    def ledgers(self, monitor: Monitor, options: Options | None = None) -> Generator[Ledger, None, None]:
        """Close it, if it is not run to its end."""
        with Workers(options or Options(), monitor) as workers:
            yield from run_paths(self.dispatcher, self.course, self.figures, self.paths, workers.submit, monitor)

    def watch(self) -> Watch:
        """A path bears the name of the year or the trace that it follows, and a number if several follow that one."""
        study, futures, names = self.project.study, self.futures, self.paths.names
        own = _with_paths(self.project, futures.paths).study.listed.ensemble if futures.paths else study.listed.traces
        named = {trace.about: trace for trace in own if futures.count is None}
        if futures.history:
            inflows = DailyInflows(study, years=list(map(int, names)))
        else:
            traces = [named.get(name) or named[name.rpartition(" (")[0]] for name in names if named]
            inflows = DailyInflows(study, traces)
        return Watch(inflows, self.paths.probability)

    def stock_values(self, starts: Floats, monitor: Monitor, options: Options | None = None) -> Floats:
        """[step, stock], for as many first steps as have `starts`."""
        with Workers(options or Options(), monitor) as workers:
            return stock_values(self.dispatcher, self.course, self.figures, self.outcomes, starts, workers.submit)

    @property
    def source(self) -> str:
        count = len(self.paths.names)
        return f"{count:,} {'future' if count == 1 else 'futures'}: {self.paths.source}"

    def earnings(self, tally: Tally, steps: int) -> Earnings:
        return on_futures(self.project.study, self.course, tally.takings[:steps], self.paths.regime[:, steps - 1])

    def tables(self, tally: Tally) -> dict[str, pd.DataFrame]:
        study, probability = self.project.study, self.paths.probability
        earnings = {period: self.earnings(tally, steps) for period, steps in reported_periods(study).items()}
        whole = earnings["horizon"]
        totals = {"value": tally.values, "end_value": tally.end_value} | tally.totals
        totals |= {"stored_change": tally.discount * whole.stored_change, "net": whole.net}
        summary = percentiles(np.array(list(totals.values())), probability)
        return {
            "ranges": tally.ranges(),
            "chances": tally.chances(),
            "paths": pd.DataFrame({"path": self.paths.names, "probability": probability} | totals),
            "totals": pd.DataFrame({"quantity": list(totals)} | dict(zip(SUMMARY, summary, strict=True))),
            "money": money_rows(study, FUTURES, earnings, probability),
        } | (tally.watch.tables() if tally.watch else {})


def dispatch_size(study: Study) -> int:
    """How many things a dispatch decides. Its work grows about as that does."""
    power = study.power
    parts = (study.plants, study.waterways, study.machines, power.thermals, power.lines, power.markets)
    return sum(map(len, parts)) * len(study.blocks.names)


def trial_of(project: Project, futures: Futures, monitor: Monitor) -> Trial:
    policy = project.trained_policy()
    project = project.with_scenarios(monitor)
    what_if = futures.what_if
    study = what_if.with_outage(project.study)
    assert project.scenarios
    regimes = regimes_of(study, project.scenarios, policy.classes)
    if regimes.names != policy.regimes:
        raise refusal("Training", "The water values were learned for other regimes than the study's. Train again.")
    course = Course(policy, policy.first_step_of(study), regimes.start)
    problems = Problems()
    outcomes = step_outcomes(study, project.scenarios, regimes, study.steps, View.FORECAST, problems)
    problems.raise_errors()
    paths = _paths(project, futures, regimes, outcomes)
    if what_if.price != 1 or study.kept_rates:
        dearest = dearest_price(step_figures(study, study.steps), paths.spot_factors)
        study = ranked_above(study, what_if.price * dearest)
    figures = [
        replace(f, price=what_if.price * f.price, load=what_if.load * f.load) for f in step_figures(study, study.steps)
    ]
    check_bounded(study, figures, list(paths.spot_factors), problems)
    problems.raise_errors()
    return Trial(project, Dispatcher(study, figures), course, figures, outcomes, paths, futures)


def _paths(project: Project, futures: Futures, regimes: Regimes, outcomes: list[Outcomes]) -> Paths:
    study, scenarios, what_if = project.study, project.scenarios, futures.what_if
    assert scenarios
    seed = study.settings.seed if futures.seed is None else futures.seed
    if futures.paths:
        paths = sources.listed_paths(_with_paths(project, futures.paths).study)
    elif futures.history:
        paths = sources.historical_paths(study)
    else:
        if study.listed.traces and futures.count is None:
            paths = sources.ensemble_paths(study, outcomes, regimes.start, futures.usual_count, seed)
        else:
            paths = sources.drawn_paths(outcomes, regimes.start, futures.count or futures.usual_count, seed)
        if not what_if.drought_years and what_if.inflow == 1:
            return paths  # their regimes are known
    if what_if.drought_years:
        paths = sources.with_drought(paths, study, scenarios, what_if.drought_years)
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
