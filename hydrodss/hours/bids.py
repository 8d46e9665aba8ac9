"""A day's bids: for each market and hour, the MW to offer at each price."""

import math
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.audit.hourly import Books
from hydrodss.cells.problems import Place, Problem, refusal
from hydrodss.dispatch.hourly.price_paths import Sweep, swept
from hydrodss.dispatch.hourly.solve import FixesUnmet
from hydrodss.hours.fixes import held_by, still_ahead, unmet
from hydrodss.hours.schedule import prepared, todays_study
from hydrodss.progress import Monitor
from hydrodss.project.hourly import BidRules, Bids, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.study.hourly.timetable import MOST_DAYS, start_of, timetable_of
from hydrodss.study.model.clock import midnight
from hydrodss.study.model.study import Study

TASK = "Trying other prices"
LEAST_SPREAD = 0.1  # of the day's mean price: an hour near zero must move too
MW_DIGITS = 3


def make_bids(project: Project, monitor: Monitor, day: date | None = None, rules: BidRules | None = None) -> Bids:
    """With no `day`, for the first whole one ahead. The kept schedule's fixes hold. Raises InputError."""
    study = todays_study(project)
    day, asked = _checked_day(study, day), _checked(rules or BidRules())
    days = math.ceil((midnight(day + timedelta(1)) - start_of(study).replace(minute=0)) / timedelta(1))
    ready = prepared(project, monitor, timetable_of(study, days, 1))
    schedule, timetable, solver = project.result(HourlySchedule), ready.problem.periods.timetable, ready.solver
    fixes, end = schedule.fixes if schedule else (), timetable.end
    holding = [replace(fix, end=min(fix.end, end)) for fix in still_ahead(fixes, study) if fix.start < end]
    problem = replace(ready.problem, held=[held_by(fix, study, timetable) for fix in holding])
    try:
        books = Books(problem, solver.solve(problem)).audited()
    except FixesUnmet as refused:
        raise unmet(holding, refused.gaps) from None
    own = np.flatnonzero(problem.periods.timetable.days == day.toordinal())
    prices = np.array([books.ledgers[t].spot_price[:, 0, 0] for t in own])
    sales = (books.by_period("sold") - books.by_period("bought"))[own]
    rules = _with_range(asked, study, prices)
    assert rules.floor is not None and rules.cap is not None
    # All markets move by the same amount, so the trade between them stays as it is.
    spreads = np.maximum(np.abs(prices).mean(axis=1), max(LEAST_SPREAD * np.abs(prices).mean(), rules.tick))
    lowest, highest = ((end - prices) / spreads[:, None] for end in (rules.floor + rules.tick / 2, rules.cap))
    with solver.heeding():
        model = solver.reopened(problem, books.solved)
        ends = np.array([lowest.min(), highest.max()])
        sweep = swept(model, own, sales, spreads, ends, lambda share: monitor.advance(TASK, share))
    hours: list[dict[str, Any]] = []
    points: list[dict[str, Any]] = []
    for k, market in enumerate(study.power.markets):
        for n, t in enumerate(own):
            hour = {"hour": n + 1, "start": problem.periods.timetable.periods[t].start, "market": market.name}
            hours.append(hour | {"price": prices[n, k], "mw": round(sales[n, k], MW_DIGITS) + 0.0})
            curve = _curve(sweep, sweep.sales[:, n, k], prices[n, k], spreads[n], rules)
            points += [hour | {"price": price, "mw": mw} for price, mw in _fewest(curve, prices[n, k], rules)]
    warnings = list(ready.warnings)
    if not np.isnan(problem.periods.sold[own]).all():
        message = f"Some hours of {day} have cleared already, so their bids are what was sold, at any price."
        warnings.append(Problem("warning", Place("Sold"), message))
    tables = {"hours": pd.DataFrame(hours), "points": pd.DataFrame(points)}
    made = datetime.now().replace(microsecond=0)
    return Bids(study, ready.training, made, day, asked, rules.floor, rules.cap, tables, tuple(warnings), fixes)


def _checked_day(study: Study, day: date | None) -> date:
    if not study.power.markets:
        raise refusal("Markets", "The study has no market to bid in. Add one, with its Prices.")
    today = study.steps[0].start
    last = min(study.steps[-1].end, today + timedelta(MOST_DAYS - 1)) - timedelta(1)
    day = date.fromordinal(day.toordinal()) if day else today + timedelta(study.start_minute > 0)
    if not today <= day <= last:
        raise refusal("day", f"{day} is not among the days ahead. Choose one from {today} to {last}.")
    return day


def _checked(rules: BidRules) -> BidRules:
    if rules.points not in range(2, 1001):
        raise refusal("points", "Give a whole number of points from 2 to 1,000.")
    if not 1e-6 <= rules.tick < math.inf:
        raise refusal("tick", "Give the step between prices as a figure above 0, such as 0.01.")
    for name, price in (("floor", rules.floor), ("cap", rules.cap)):
        if price is not None and not (abs(price) < 1e9 and abs(price / rules.tick - round(price / rules.tick)) < 1e-6):
            raise refusal(name, f"{price:g} is not a whole number of ticks of {rules.tick:g}. Correct either.")
    return rules


def _with_range(rules: BidRules, study: Study, prices: Floats) -> BidRules:
    lowest, highest = min(prices.min(), 0), max(prices.max(), study.imbalance_cost)
    floor = _on_tick(lowest, rules, math.floor) if rules.floor is None else rules.floor
    cap = _on_tick(highest, rules, math.ceil) if rules.cap is None else rules.cap
    if floor > prices.min() or cap < prices.max() or cap <= floor:
        span = f"The day's forecast runs from {prices.min():g} to {prices.max():g}"
        raise refusal("floor" if floor > prices.min() else "cap", f"{span}. The floor and the cap must take that in.")
    return replace(rules, floor=floor, cap=cap)


def _on_tick(price: float, rules: BidRules, rounding: Any) -> float:
    return float(round(rounding(round(price / rules.tick, 2)) * rules.tick, 9)) + 0.0


def _curve(sweep: Sweep, mws: Floats, forecast: float, spread: float, rules: BidRules) -> list[tuple[float, float]]:
    """One hour's steps. Where other hours take its water at some prices, it offers what is safe at all of them."""
    assert rules.floor is not None and rules.cap is not None
    prices = np.maximum(forecast + sweep.shifts * spread, rules.floor)
    mws, own = mws[prices <= rules.cap].copy(), sweep.own
    mws[: own + 1] = np.minimum.accumulate(mws[own::-1])[::-1]
    mws[own + 1 :] = np.maximum(np.minimum.accumulate(mws[:own:-1])[::-1], mws[own])
    at_forecast = round(math.floor(forecast / rules.tick + 1e-9) * rules.tick, 9)
    steps: dict[float, float] = {}
    for n, (price, mw) in enumerate(zip(prices.tolist(), mws.round(MW_DIGITS).tolist(), strict=False)):
        price = _on_tick(price, rules, math.ceil)
        steps[min(price, at_forecast) if n <= own else max(price, round(at_forecast + rules.tick, 9))] = mw + 0.0
    every = [(price, mw) for price, mw in steps.items() if price <= rules.cap]
    return [step for n, step in enumerate(every) if not n or step[1] > every[n - 1][1]]


def _fewest(steps: list[tuple[float, float]], forecast: float, rules: BidRules) -> list[tuple[float, float]]:
    """The step that matters least goes first, but never the floor's or the forecast's."""
    assert rules.cap is not None
    while len(steps) > rules.points:
        prices, mws = np.array(steps).T
        widths = np.diff(prices, append=rules.cap + rules.tick)[1:]
        lost = np.diff(mws) * widths
        lost[(prices[1:] <= forecast) & (forecast < prices[1:] + widths)] = np.inf
        del steps[1 + int(lost.argmin())]
    return steps
