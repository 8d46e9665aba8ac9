"""Why today's water value differs from the last plan's: the season, the outlook, prices and the level."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError
from hydrodss.planning.learn import retraining_options, train_project
from hydrodss.planning.periods import stocks_on
from hydrodss.planning.schedule_tables import energy_values
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Comparison, Plan
from hydrodss.whatif.causes import PRICE

MOST_DISPATCHES = 3_000_000  # of a training that is done again to tell prices from the outlook


def with_value_moves(comparison: Comparison, project: Project, monitor: Monitor) -> Comparison:
    """A table `water_values`, per MWh, if the later plan is the project's current one and the earlier had water values.

    The season's part is what the earlier plan expected for today. The outlook and prices are then changed in turn, at
    the storages that it expected, and last the storages.
    """
    earlier, later, study = comparison.earlier, comparison.later, comparison.later.study
    if not (earlier.training and later.training and study.reservoirs) or project.plan_status(later) != "done":
        return comparison
    if study.steps[0].start != comparison.start:
        return comparison
    steps = earlier.study.steps
    then = next(step.start for step in steps if step.end > comparison.start)
    was, expected, now = _of(earlier, steps[0].start), _of(earlier, then), _of(later, comparison.start)
    planned = dict(zip((each.name for each in earlier.study.stocks), stocks_on(earlier, comparison.start), strict=True))
    stocks = study.within_range(np.array([planned.get(each.name, each.start) for each in study.stocks]))

    def at_planned(trained: Project) -> Floats:
        water = trial_of(trained, Futures(count=1), monitor).stock_values(stocks[None], monitor)[0]
        return energy_values(study, stocks[: len(study.plants)], water[: len(study.plants)])[0]

    knowing = at_planned(project)
    at_old_prices: Floats | None = knowing
    if PRICE.name in set(comparison.tables["inputs"]["cause"]) or _level(earlier) != _level(later):
        trained = _with_prices_of(earlier, project, monitor)
        at_old_prices = at_planned(trained) if trained else None
    columns = {
        "earlier": was,
        "season": expected - was,
        "outlook": (knowing if at_old_prices is None else at_old_prices) - expected,
        "prices": knowing - (np.nan if at_old_prices is None else at_old_prices),
        "level": now - knowing,
        "later": now,
    }
    table = pd.DataFrame({"plant": [plant.name for plant in study.plants]} | columns).iloc[study.reservoirs]
    return replace(comparison, tables=comparison.tables | {"water_values": table.reset_index(drop=True)})


def _of(plan: Plan, start: date) -> Floats:
    rows = plan.tables["plants"]
    return rows.loc[rows["start"] == start, "energy_value"].to_numpy(float)


def _level(plan: Plan) -> object:
    level = plan.study.power.price_level
    return level and (level.half_life, level.sigma.tolist())


def _with_prices_of(earlier: Plan, project: Project, monitor: Monitor) -> Project | None:
    """Trained again. None if that would take long, or if the earlier prices do not reach the horizon's end."""
    training, study = project.trained_policy().training, PRICE.swapped(project.study, earlier.study)
    if training.lp_solves > MOST_DISPATCHES:
        return None
    study = replace(study, power=replace(study.power, price_level=earlier.study.power.price_level))
    try:
        options = retraining_options(project, Options(accuracy=training.accuracy))
        trained = train_project(project.with_study(study), options, monitor, warm=True, shown=False)
    except InputError:
        return None
    return trained if trained.trained_policy().training.converged else None
