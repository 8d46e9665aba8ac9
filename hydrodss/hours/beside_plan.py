"""How far an hourly schedule's totals lie from the plan's, and what differs between the two."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.audit.hourly import Books
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.measures import FLOW, POWER
from hydrodss.dispatch.result import Dispatch
from hydrodss.planning.schedule_tables import frame

AT_LIMIT = 1e-6  # of a range
BLOCK_HOURS, RAMP, POND, TRAVEL, WITHIN_BLOCKS = "block hours", "ramp", "pond", "travel", "within blocks"

Figure = Callable[[Dispatch], Floats]  # [item, block]


def beside_plan(books: Books, planned: Sequence[Ledger]) -> dict[str, pd.DataFrame]:
    steps = [ledger.dispatch for ledger in planned]
    return {
        "days": _days(books, steps),
        "inputs": frame(list(_inputs(books, steps)), "quantity", "unit", "schedule", "plan"),
        "causes": frame(list(_causes(books, steps)), "cause", "item", "figure"),
    }


def _both(books: Books, steps: Sequence[Dispatch], figure: Figure) -> tuple[Floats, Floats]:
    """Each [period, item]: the schedule's own figure, and the plan's for the blocks that the period lies in."""
    periods = books.problem.periods
    shown = periods.timetable.shown
    own = np.array([figure(dispatch)[:, 0] for dispatch in books.solved.dispatches[:shown]])
    by_block = np.array([figure(step) for step in steps])[periods.timetable.step_numbers[:shown]]
    if by_block.shape[2] == 1:
        return own, by_block[..., 0]
    return own, np.einsum("tib,tb->ti", by_block, periods.block_shares[:shown])


def _days(books: Books, steps: Sequence[Dispatch]) -> pd.DataFrame:
    """The plan's storage runs straight from a step's start to its end."""
    timetable = books.problem.periods.timetable
    hours = timetable.hours[: timetable.shown]
    days, firsts, counts = np.unique(timetable.days[: timetable.shown], return_index=True, return_counts=True)
    lasts = firsts + counts - 1
    day_hours = np.add.reduceat(hours, firsts)
    figures = {}
    for name, figure in (
        ("release", lambda d: (d.turbine + d.spill)[..., 0]),
        ("spill", lambda d: d.spill[..., 0]),
        ("generation_mw", lambda d: d.generation[..., 0]),
    ):
        for prefix, values in zip(("", "plan_"), _both(books, steps, figure), strict=True):
            figures[prefix + name] = np.add.reduceat(values * hours[:, None], firsts) / day_hours[:, None]
    ends = [timetable.periods[t].end for t in lasts]
    step_ends = [timetable.steps[0].start.toordinal(), *(step.end.toordinal() for step in timetable.steps)]
    storages = np.array([steps[0].start[:, 0], *(step.end[:, 0] for step in steps)])
    moments = [end.toordinal() + end.hour / 24 for end in ends]
    figures["end_storage"] = books.by_period("end")[lasts]
    figures["plan_end_storage"] = np.column_stack([np.interp(moments, step_ends, each) for each in storages.T])
    plants = [plant.name for plant in books.problem.periods.study.plants]
    labels = {
        "day": [date.fromordinal(day) for day in days.tolist() for _ in plants],
        "plant": plants * len(days),
        "hours": day_hours.repeat(len(plants)),
    }
    return pd.DataFrame(labels | {name: each.ravel() for name, each in figures.items()})


def _inputs(books: Books, steps: Sequence[Dispatch]) -> Iterator[dict[str, str | float]]:
    """Means over the schedule's hours, of what it was given and of what the plan took for the same blocks."""
    study = books.problem.periods.study
    inputs: list[tuple[str, str, Figure]] = [
        ("Local inflow", FLOW, lambda d: d.inflow),
        ("Load", POWER, lambda d: d.figures.load * d.load_factor),
        ("Other supply", POWER, lambda d: d.figures.other_supply),
        ("Hydro in service", POWER, lambda d: (d.figures.availability * d.figures.capacity)[:, None]),
        ("Thermal in service", POWER, lambda d: d.figures.thermal_max[:, None]),
        ("Lines in service", POWER, lambda d: d.figures.line_max[:, None]),
    ]
    for k, market in enumerate(study.power.markets):
        inputs.append((f"Price, {market.name}", "$/MWh", _price_of(k)))
    timetable = books.problem.periods.timetable
    for quantity, unit, figure in inputs:
        own, plan = (
            float(np.average(each.sum(axis=1), weights=timetable.hours[: timetable.shown]))
            for each in _both(books, steps, figure)
        )
        if own or plan:
            yield {"quantity": quantity, "unit": unit, "schedule": own, "plan": plan}


def _price_of(market: int) -> Figure:
    return lambda d: d.figures.price[[market]] * d.price_factor[:, 0]


def _causes(books: Books, steps: Sequence[Dispatch]) -> Iterator[dict[str, str | float]]:
    """What the plan's blocks cannot see. The figure is a count of hours, but a share for block hours."""
    periods = books.problem.periods
    timetable = periods.timetable
    hours = timetable.hours[: timetable.shown]
    found: list[tuple[str, str, Any]] = []
    changes = np.diff(books.outflows, axis=0, prepend=books.problem.start_outflow[None])
    storages = books.by_period("end")[: timetable.shown]
    for p, plant in enumerate(periods.study.plants):
        ramping = np.zeros(len(changes), bool)
        for ramp in periods.ramps:
            if ramp.limit.owner == p:
                ramping |= ramp.sign * changes[:, p] >= ramp.allowed * (1 - AT_LIMIT)
        found.append((RAMP, plant.name, hours @ ramping[: timetable.shown]))
        if room := plant.max_storage - plant.min_storage or plant.pond:
            off_middle = np.abs(storages[:, p] - (plant.min_storage + plant.max_storage) / 2)
            found.append((POND, plant.name, hours @ (off_middle >= room * (0.5 - AT_LIMIT))))
        if plant.outlets:
            found.append((TRAVEL, plant.name, plant.travel_hours))
    found += [(TRAVEL, each.name, each.travel_hours) for each in periods.study.waterways if each.target is not None]
    shaped: dict[str, Figure] = {
        "load": lambda d: d.figures.load * d.load_factor,
        "price": lambda d: d.figures.price * d.price_factor[:, 0],
    }
    for name, figure in shaped.items():
        found.append((WITHIN_BLOCKS, name, hours @ ~np.isclose(*_both(books, steps, figure)).all(axis=1)))
    blocks = books.problem.dispatcher.study.blocks
    if blocks.hours:
        shares = steps[0].figures.hours / steps[0].figures.hours.sum()
        found.append((BLOCK_HOURS, "", np.abs(shares - blocks.weekday_shares.mean(axis=0)).sum() / 2))
    return ({"cause": cause, "item": item, "figure": float(figure)} for cause, item, figure in found if figure)
