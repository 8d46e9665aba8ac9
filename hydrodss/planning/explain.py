"""Why this water value: what becomes of one more unit of water, summed up by use and by step."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.planning.learn import knowing_forecast
from hydrodss.planning.tracing import StepUses, Tracer, Use
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.policy.policy import Options
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.project.explanation import Explanation, Kind
from hydrodss.project.project import Project
from hydrodss.scenarios.outcomes import Outcomes
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.plants import cascade_hk
from hydrodss.study.model.study import Study

FEWEST_FUTURES, MOST_FUTURES = 300, 2000
EFFORT = 1_000_000  # futures × steps × plants that take some seconds
WORTH_NAMING = 0.01  # of all uses: smaller thermal plants and limits share a row
MOST_NAMED = 8
ROUNDING = 1e-5  # of all uses: less is left in the remainder
SEASONS = (
    ("December", "January", "February"),
    ("March", "April", "May"),
    ("June", "July", "August"),
    ("September", "October", "November"),
)
USE_COLUMNS = ("use", "kind", "item", "when", "value", "error", "mwh", "price")


@dataclass(eq=False)
class _Total:
    """One use, over the steps that it is summed for."""

    value: Floats  # by future, discounted
    money: float = 0.0  # expected, not discounted
    mwh: float = 0.0


def explain_water_value(project: Project, plant: str, monitor: Monitor, count: int | None = None) -> Explanation:
    study = project.study
    p = study.plant_named(plant, "explain")
    Futures(count)  # refuses a count that is out of range
    trial = trial_of(knowing_forecast(project, Options(), monitor), Futures(count=1), monitor)
    course, outcomes = trial.course, trial.outcomes
    count = count or _usual_count(study, outcomes)
    with Workers(Options(), monitor) as workers:
        seed = study.settings.seed
        tracer = Tracer(trial.dispatcher, course, trial.figures, outcomes, workers.submit, p, count, seed)
        steps = tracer.trace(monitor)
    water_value = float(trial.stock_values(study.start_stocks[None], monitor)[0, p])
    traced = np.sum([step.discount * money for step in steps for money in step.money.values()], axis=0)
    spilled = np.sum([step.spilled for step in steps], axis=0)
    return Explanation(
        plant=study.plants[p].name,
        start=study.steps[0].start,
        water_value=water_value,
        mwh=24 * float(cascade_hk(study.plants, study.start_storage)[p]),
        futures=count,
        error=_error(traced),
        spill_chance=float((spilled > 0.5).mean()),
        known=bool(course.policy.known(course.first, study.start_stocks[None, study.carried], course.regime)[0]),
        tables={"uses": _uses(study, steps, water_value), "steps": _by_step(study, steps)},
    )


def _usual_count(study: Study, outcomes: Sequence[Outcomes]) -> int:
    if all(len(each.regime) == 1 for each in outcomes):
        return 1
    return int(np.clip(round(EFFORT / (len(study.steps) * len(study.plants)), -2), FEWEST_FUTURES, MOST_FUTURES))


def _error(by_future: Floats) -> float:
    """Half the 95% interval of their mean."""
    return 1.96 * float(by_future.std()) / np.sqrt(len(by_future))


def _seasons(steps: Sequence[Step]) -> list[str]:
    """Each step's season, named by those of its months that the horizon has."""
    months = [SEASONS[step.middle.month % 12 // 3][step.middle.month % 3] for step in steps]
    names = {}
    for season in SEASONS:
        present = [month for month in season if month in months]
        for month in present:
            names[month] = f"in {month}" if len(present) == 1 else f"between {present[0]} and {present[-1]}"
    return [names[month] for month in months]


def _totals(study: Study, steps: Sequence[StepUses]) -> dict[tuple[Kind, str, str], _Total]:
    """By kind, item and season. Only sales are told apart by season."""
    worth: dict[Use, float] = defaultdict(float)
    for step in steps:
        for use, money in step.money.items():
            worth[use] += step.discount * money.mean()
    least = WORTH_NAMING * sum(map(abs, worth.values()))
    ranked = sorted((use for use in worth if use[1]), key=lambda use: -abs(worth[use]))
    named = {use for use in ranked[:MOST_NAMED] if abs(worth[use]) >= least}
    totals: dict[tuple[Kind, str, str], _Total] = defaultdict(lambda: _Total(np.zeros(steps[0].count)))
    for step, season in zip(steps, _seasons(study.steps), strict=True):
        for use, money in step.money.items():
            kind, item = use
            total = totals[kind, item if use in named else "", season if kind is Kind.SOLD else ""]
            total.value += step.discount * money
            total.money += money.mean()
            total.mwh += step.mwh[use].mean()
    return totals


def _name(study: Study, kind: Kind, item: str, season: str) -> str:
    match kind:
        case Kind.SOLD:
            return f"Sold {season}"
        case Kind.THERMAL:
            return f"In place of {item}" if item else "Other thermal plants"
        case Kind.SHORTAGE:
            return "In place of a shortage"
        case Kind.LIMIT:
            return f"Meeting a limit: {item}" if item else "Other limits"
        case Kind.HEAD:
            return "Raising the head"
        case Kind.SPILLED:
            return "Spilled"
        case Kind.KEPT:
            return "Kept past the horizon"
        case Kind.OTHER:
            return "Other costs: lines, surplus power and missing water"
        case Kind.REMAINDER:
            risk = "the weight on risk, " if study.settings.risk_weight else ""
            return f"Remainder: {risk}sampling, and error in the water values"


def _uses(study: Study, steps: Sequence[StepUses], water_value: float) -> pd.DataFrame:
    """The largest first, and then what the tracing leaves of `water_value`."""
    totals = _totals(study, steps)
    rounding = ROUNDING * max(abs(water_value), sum(abs(total.value.mean()) for total in totals.values()))
    is_spilled = sum(step.spilled.mean() for step in steps) > WORTH_NAMING
    rows = []
    listed = 0.0
    for (kind, item, season), total in sorted(totals.items(), key=lambda pair: -pair[1].value.mean()):
        value, error = float(total.value.mean()), _error(total.value)
        if abs(value) > rounding or (kind is Kind.SPILLED and is_spilled):
            # A price is a ratio of two differences, and means nothing where they are mostly noise.
            price = total.money / total.mwh if total.mwh and abs(value) > error else np.nan
            name = _name(study, kind, item, season)
            rows.append((name, kind.value, item, season, value + 0.0, error, total.mwh or np.nan, price))
            listed += value
    if abs(water_value - listed) > rounding:
        name = _name(study, Kind.REMAINDER, "", "")
        rows.append((name, Kind.REMAINDER.value, "", "", water_value - listed, np.nan, np.nan, np.nan))
    return pd.DataFrame(rows, columns=USE_COLUMNS)


def _by_step(study: Study, steps: Sequence[StepUses]) -> pd.DataFrame:
    """A column of values for each kind of use, and the share of the water's energy that is spilled."""
    rows = []
    for step, uses in zip(study.steps, steps, strict=True):
        values = {kind.name.lower(): 0.0 for kind in Kind if kind is not Kind.REMAINDER}
        for (kind, _), money in uses.money.items():
            values[kind.name.lower()] += uses.discount * money.mean()
        rows.append({"start": step.start} | values | {"spilled_share": uses.spilled.mean()})
    return pd.DataFrame(rows)
