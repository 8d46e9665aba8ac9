"""What ties periods together besides their water: ponds, ramps, limits over a day or a step, and fixes."""

from types import SimpleNamespace

import numpy as np

from hydrodss.dispatch.additions import Additions
from hydrodss.dispatch.chain import Chain
from hydrodss.dispatch.hourly.problem import HourlyProblem, generation, outflow, summed
from hydrodss.dispatch.measures import exposure
from hydrodss.dispatch.shortfalls import shortfall
from hydrodss.study.hourly.periods import Joint, JointLimit, Periods


def flow_size(chain: Chain) -> float:
    return float(chain.scaling.sizes[chain.steps[0].positions["spill"][0, 0]])


def open_ponds(chain: Chain, periods: Periods) -> None:
    """A plant with a fixed level moves within half its Pond either side, and is back at that level in the end."""
    _, _, lower, upper = chain.lp.parts
    for p, plant in enumerate(periods.study.plants):
        if plant.min_storage == plant.max_storage:
            ends = [step.positions["end"][p] for step in chain.steps[:-1]]
            lower[ends] -= plant.pond / 2
            upper[ends] += plant.pond / 2
    for k, stock in periods.study.other_stocks.items():
        if not stock.carried:  # likewise, when the last period ends
            last = chain.steps[len(periods.figures) - 1].positions["end"][k]
            lower[last] = upper[last] = stock.start


def hold_sales(chain: Chain, periods: Periods) -> None:
    """Where a market has cleared, the spot trade is what was sold, whatever the ties allow."""
    _, _, lower, upper = chain.lp.parts
    for t, k in np.argwhere(~np.isnan(periods.sold)).tolist():
        at = chain.steps[t].positions
        for name, sign in (("sold", 1), ("bought", -1)):
            lower[at[name][k]] = upper[at[name][k]] = max(sign * periods.sold[t, k], 0)
        lower[at["tie"][k]], upper[at["tie"][k]] = -np.inf, np.inf


def add_ramps(more: Additions, problem: HourlyProblem) -> None:
    """sign × (outflow[t] − outflow[t − 1]) ≤ allowed + miss, at a cost of penalty × the period's days × miss."""
    steps = more.chain.steps
    size = flow_size(more.chain)
    for ramp in problem.periods.ramps:
        p = ramp.limit.owner
        for t in np.flatnonzero(np.isfinite(ramp.allowed)).tolist():
            step = steps[t]
            miss = more.column(np.inf, size, step.weight * ramp.penalty[t] * step.given.figures.days)
            change = outflow(step, p, ramp.sign) | {miss: -1}
            if t:
                more.row(change | outflow(steps[t - 1], p, -ramp.sign), most=ramp.allowed[t])
            else:
                more.row(change, most=ramp.allowed[t] + ramp.sign * problem.start_outflow[p])


def add_joint_limits(more: Additions, periods: Periods) -> None:
    """Each period's own miss costs nothing here, and is free to go below zero, so it stands for its shortfall s[t].

    As a mean:          miss ≥ Σ_t s[t]
    By its deepest:     miss ≥ s[t] − the shortfall of today's storages − the miss that the step's end pays for
    """
    steps = more.chain.steps
    _, _, lower, _ = more.chain.lp.parts
    for joint in periods.joint_limits:
        shortfalls = np.array([steps[t].positions["miss"][joint.limit, 0] for t in joint.periods])
        lower[shortfalls] = -np.inf
        cost = steps[joint.periods[0]].weight * price_of(periods, joint)
        miss = more.column(np.inf, flow_size(more.chain), cost)
        if joint.form is Joint.MEAN:
            more.row(summed(shortfalls) | {miss: -1}, most=0)
            continue
        paid = {miss: -1.0}
        if joint.paid_at is not None:
            paid[int(steps[joint.paid_at].positions["miss"][joint.limit, 0])] = -1
        for t, column in zip(joint.periods.tolist(), shortfalls.tolist(), strict=True):
            more.row({column: 1} | paid, most=short_today(periods, joint.limit, t))


def price_of(periods: Periods, joint: JointLimit) -> float:
    """For one unit of its shortfall."""
    return float(joint.penalty * exposure(periods.study.soft_limits[joint.limit], None))


def short_today(periods: Periods, n: int, t: int) -> float:
    """By how much today's storages already miss what storage limit n asks of period t."""
    stocks = periods.study.start_stocks
    today = SimpleNamespace(figures=periods.figures[t], end=stocks, end_stocks=stocks)
    return max(float(shortfall(periods.study, today, n, 0)), 0.0)


def add_kept(more: Additions, problem: HourlyProblem) -> None:
    """side × (the plan's fixed figure − the step's own) ≤ miss, in cms-d."""
    for limit, members, figure, penalty in problem.kept:
        steps = [more.chain.steps[t] for t in members]
        end = int(steps[-1].positions["end"][limit.owner])
        terms = {more.column(np.inf, more.chain.scaling.sizes[end], steps[0].weight * penalty): 1.0}
        if limit.kind.measure.of_storage:
            more.row(terms | {end: limit.side}, least=limit.side * figure)
            continue
        for piece in (piece for step in steps for piece in step.pieces):
            for block, hours in enumerate(piece.given.figures.hours):
                terms |= outflow(piece, limit.owner, limit.side * hours / 24, block)
        more.row(terms, least=limit.side * figure * sum(step.given.figures.days for step in steps))


def add_held(more: Additions, problem: HourlyProblem) -> list[list[int]]:
    """figure = what is held + under − over. Returns each fix's columns for those two, which are closed."""
    size = flow_size(more.chain)
    gaps = []
    for held in problem.held:
        columns = []
        for t in held.periods:
            step = more.chain.steps[t]
            under = more.column(0, size)
            over = more.column(0, size)
            terms = generation(step, held.plant) if held.is_generation else outflow(step, held.plant)
            more.row(terms | {under: 1, over: -1}, held.figure, held.figure)
            columns += [under, over]
        gaps.append(columns)
    return gaps
