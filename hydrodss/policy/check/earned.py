"""What a policy earns on whole paths: against the record, on a forecast's traces, and from a little more water."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError, Problems
from hydrodss.dispatch.conditions import Outcome
from hydrodss.policy.course import Learning
from hydrodss.policy.passes import Passes
from hydrodss.policy.stepping import Position, standing, today
from hydrodss.scenarios import paths as sources
from hydrodss.scenarios.draws import linked_factors
from hydrodss.scenarios.outcomes import PARTS
from hydrodss.scenarios.paths import Paths
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.stocks import Stock

FUTURES, RESAMPLES = 400, 4000
FUTURES_PER_STRETCH = 10  # of the record, so that the record's own chance is by far the greater
RARE = 0.01  # a record that the model would give less often than this, on either side, is not in keeping with it
USUAL_YEAR = 0.03  # an outlook that moves the inflows by less leaves this year like the record's
NUDGE = 0.02  # of a stock's range, over which a slope is taken on either side
SLOPE_DISPATCHES, SLOPE_PATHS = 400_000, (50, 4000)


@dataclass(frozen=True)
class Beside:
    """Mean values on paths from outside the model, and on its own."""

    outside: float
    model: float
    least: float  # the range in which chance alone may leave the first
    most: float


def values_on(passes: Passes, steering: Learning, paths: Paths, first: Position) -> Floats:
    """Each path's discounted rewards, and the worth of what it leaves."""
    horizon = passes.learner.problem.horizon
    position, earned, discount = first, np.zeros(len(first)), 1.0
    for t, stage in enumerate(horizon):
        passes.learner.tell("Checking the policy", t / len(horizon))
        outcome = Outcome.among(paths, np.s_[:, t])
        position, ends = passes.meet(t, position, steering, outcome, paths.regime[:, t])
        discount *= stage.figures.discount
        earned += discount * (ends.reward if t + 1 < len(horizon) else ends.value)
    return earned


def _drawn(passes: Passes, start: int, count: int, seed: int) -> Paths:
    problem = passes.learner.problem
    outcomes = [stage.outcomes for stage in problem.horizon]
    return sources.drawn_paths(outcomes, start, count, seed)


def _on_outside(passes: Passes, steering: Learning, paths: Paths, start: int) -> Floats:
    problem = passes.learner.problem
    judged = sources.with_judged_regimes(paths, problem.study, [stage.outcomes for stage in problem.horizon], start)
    return values_on(passes, steering, judged, today(passes.state, steering, [start] * len(paths.names)))


def on_the_record(passes: Passes, steering: Learning) -> Beside | None:
    """None without a record as long as the horizon, or where traces or an outlook make this year unlike the record's.

    The record begins in every kind of year and knows only inflows. So the model's futures start in every regime, and
    have no chance in their loads and prices; and the record is made as much wetter or drier as the forecast is.
    """
    learner = passes.learner
    study = learner.study
    if study.listed.traces or study.volumes:
        return None
    try:
        record = sources.historical_paths(study)
    except InputError:
        return None
    usual, forecast = (Span(study.steps, view, Problems()) for view in (View.STUDY, View.FORECAST))
    was, now = (span.mean(span.daily(study.inflows)) for span in (usual, forecast))
    was = np.where(np.isnan(was), now, was)
    if study.outlook and np.abs(now - was).sum() > USUAL_YEAR * np.abs(was).sum():
        return None
    scaled = (was > 0) & (now >= 0)
    inflow = np.where(scaled, record.inflow * now / np.where(scaled, was, 1), record.inflow + now - was)

    def by_inflow_alone(paths: Paths) -> Paths:
        price = np.array([linked_factors(study, each, {}) for each in paths.inflow])
        level, regime = np.ones(paths.price_level.shape), paths.regime // levels * levels + levels // 2
        load, wind = np.ones(paths.load.shape), np.ones(paths.wind.shape)
        return replace(paths, load=load, wind=wind, price=price, price_level=level, regime=regime)

    count = learner.problem.regimes.classes
    levels = learner.regime_count // count
    starts = list(range(levels // 2, learner.regime_count, levels))
    outside = _on_outside(passes, steering, by_inflow_alone(replace(record, inflow=inflow)), starts[count // 2])
    # Stretches that overlap are not independent.
    years = max(sum(step.days for step in study.steps) / 365.25, 1)
    stretches = round((len(outside) - 1) / years) + 1
    each = min(max(FUTURES_PER_STRETCH * stretches, FUTURES // 2), FUTURES) // count
    parts = [by_inflow_alone(_drawn(passes, r, each, study.settings.seed + r)) for r in starts]
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in (*PARTS, "regime")
    }
    first = today(passes.state, steering, np.repeat(starts, each))
    model = values_on(passes, steering, replace(parts[0], **joined), first)
    means = learner.random(10).choice(model, (RESAMPLES, stretches)).mean(axis=1)
    return Beside(float(outside.mean()), float(model.mean()), *np.quantile(means, [RARE, 1 - RARE]).tolist())


def on_the_traces(passes: Passes, steering: Learning, promised: float) -> Beside | None:
    """On a forecast's ensemble, which the plan's futures follow. None without one."""
    learner = passes.learner
    study, start = learner.study, learner.problem.regimes.start
    traces = len(study.listed.traces)
    if not traces:
        return None
    outcomes = [stage.outcomes for stage in learner.problem.horizon]
    paths = sources.ensemble_paths(study, outcomes, start, FUTURES, study.settings.seed)
    values = values_on(passes, steering, paths, today(passes.state, steering, [start] * len(paths.names)))
    mean = float(paths.probability @ values)
    error = 2 * float(np.sqrt(paths.probability @ (values - mean) ** 2 / traces))
    return Beside(mean, promised, promised - error, promised + error)


def nudges(stock: Stock, held: float) -> Floats:
    """A little less, as far as there is any, and a little more."""
    nudge = NUDGE * (stock.most - stock.least)
    return np.array([-min(nudge, held - stock.least), nudge])


def earned_slopes(passes: Passes, steering: Learning) -> Floats:
    """[slope and error, carried stock]: what one more unit today adds to the earnings, on the same futures."""
    learner, state = passes.learner, passes.state
    start = learner.problem.regimes.start
    count = round(np.clip(SLOPE_DISPATCHES / (2 * state.carried * len(learner.problem.horizon)), *SLOPE_PATHS))
    paths = _drawn(passes, start, count, learner.study.settings.seed)
    slopes = np.zeros((2, state.carried))
    for c, k in enumerate(state.stocks[: state.carried]):
        sides = state.start[k] + nudges(learner.study.stocks[k], state.start[k])
        earned = []
        for side in sides:
            stocks, inflow = np.tile(state.start, (count, 1)), paths.inflow.copy()
            if k < inflow.shape[2]:  # as a plan has it, water arrives in the first step and adds no head there
                inflow[:, 0, k] += (side - state.start[k]) / learner.stages[0].figures.days
            else:
                stocks[:, k] = side
            first = standing(state, steering, 0, stocks, np.full(count, start))
            earned.append(values_on(passes, steering, replace(paths, inflow=inflow), first))
        each = (earned[1] - earned[0]) / (sides[1] - sides[0])
        slopes[:, c] = each.mean(), 2 * each.std() / np.sqrt(count)
    return slopes
