"""What the water that is on its way when the hours end can earn, at the stations above the next reservoir."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.dispatch.hourly.problem import Flows, Passage
from hydrodss.dispatch.hourly.travel import delayed, is_lake, lands_at, on_the_way
from hydrodss.dispatch.result import Dispatch
from hydrodss.study.figures.steps import span_figures
from hydrodss.study.hourly.timetable import Timetable
from hydrodss.study.model.clock import HOUR, Hours, Interval, midnight
from hydrodss.study.model.plants import from_the_sea
from hydrodss.study.model.study import Study


def passages(study: Study, timetable: Timetable, before: Flows, planned: Sequence[Dispatch]) -> list[Passage]:
    """`planned` runs on to the step that follows the last period, if the horizon has one."""
    end = timetable.closing
    left = (midnight(study.steps[-1].end) - end) / HOUR
    lasting = {p: min(hours, left) for p, hours in _lasting(study, before, bool(timetable.rest)).items()}
    if not left or not lasting:
        return []
    step = planned[-1]
    worth = _energy_worth(study, timetable, step, 24 * int(np.ceil(max(lasting.values()) / 24)))
    discount = 1.0 if timetable.rest else step.figures.discount
    found = []
    for p, hours in lasting.items():
        plant, f = study.plants[p], step.figures.cut[0]
        if is_lake(study, p):  # and so guided: the plan's next step says what water is worth there
            below = lands_at(study, p, False)
            more = step.water_value[p, 0] - (0 if below is None else step.water_value[below, 0])
            found.append(
                Passage(p, np.array([plant.max_storage - plant.min_storage]), np.array([max(more, 0) * discount]))
            )
            continue
        if not plant.max_generation:
            continue
        flow, hk = plant.curve.segments(step.start[p, 0], f.availability[p], f.capacity[p], study.settings.reserve)
        price = max(float(worth[: int(np.ceil(hours)), study.power.area_of(plant.area)].mean()), 0.0)
        found.append(Passage(p, flow * hours / 24, 24 * hk * price * discount))
    return found


def _lasting(study: Study, before: Flows, has_rest: bool) -> dict[int, float]:
    """By plant on its way: for how many hours that water goes on reaching it."""
    hours: dict[int, float] = {}
    routes = delayed(study, before)
    for source in reversed(from_the_sea(study.plants)):
        own = [(water.target, water.travel_hours) for water in routes if water.source == source]
        if source in hours and not is_lake(study, source):
            own.append((study.plants[source].flows_to, study.plants[source].travel_hours))
        for target, travel in own:
            if target is not None and on_the_way(study, target, has_rest):
                hours[target] = max(hours.get(target, 0), hours.get(source, 0) + travel)
    return hours


def _energy_worth(study: Study, timetable: Timetable, step: Dispatch, count: int) -> Floats:
    """[hour, area] after the last period: the plan's marginal cost or, where a market sets that, the hour's price."""
    edges = [timetable.closing + n * HOUR for n in range(count + 1)]
    span = replace(timetable, periods=tuple(Interval(*ends) for ends in pairwise(edges))).span(Problems())
    assert isinstance(span.days, Hours)
    blocks = study.blocks.of_hours(span.days)
    worth = np.nan_to_num(step.marginal_cost[:, blocks, 0].T)
    prices = np.array([f.price[:, 0] for f in span_figures(replace(study, blocks=study.blocks.in_order()), span)])
    for k, market in enumerate(study.power.markets):
        own, factor = worth[:, study.power.area_of(market.area)], step.price_factor[blocks, 0]
        is_set = np.isclose(own, factor * step.figures.price[k, blocks]) & np.isfinite(prices[:, k])
        own[is_set] = (factor * prices[:, k])[is_set]
    return worth
