"""Checks that need more than one sheet."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problems
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.plants import cascade
from hydrodss.study.model.series import Series, Span
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import CEILING, FLOOR, GUIDE

HIGHEST_HK = 20.0  # MW per m³/s: a head of over 2,000 m


def check_routes(study: Study, problems: Problems) -> None:
    """Water may not run in a loop, unless a pump lifts it."""
    routes: dict[int, list[tuple[int | None, Place]]] = {
        p: [(plant.flows_to, plant.row.place("Flows to")), (plant.spills_to, plant.row.place("Spills to"))]
        for p, plant in enumerate(study.plants)
    }
    for waterway in study.waterways:
        routes[waterway.source].append((waterway.target, waterway.place))
    drains: set[int | None] = {None}
    while ready := [p for p in routes if p not in drains and all(to in drains for to, _ in routes[p])]:
        drains.update(ready)
    path = [p for p in routes if p not in drains][:1]
    while path:
        below, place = next((to, place) for to, place in routes[path[-1]] if to is not None and to not in drains)
        if below in path:
            names = " → ".join(study.plants[p].name for p in [*path[path.index(below) :], below])
            problems.error(place, f"Water runs in a loop: {names}. Correct the route, or use Pumps to lift it.")
            return
        path.append(below)


def place_in(series: Series, span: Span, step: int, column: int = 0) -> Place:
    """The cell that gives a step its figure."""
    return place_on(series, span, int(span.last_days[step]), column)


def place_on(series: Series, span: Span, day: int, column: int = 0) -> Place:
    """The cell that gives one of the span's days its figure."""
    entries = [e for e in series.entries if day in span.days.covered(e.when) and not np.isnan(e.values[column])]
    winner = max(entries, key=lambda entry: (entry.in_forecast, entry.when.rank), default=None)
    return winner.place(column) if winner else Place(series.sheet)


def check_ranges(study: Study, span: Span, figures: Sequence[Figures]) -> None:
    def crossed(low: Floats, high: Floats) -> list[tuple[int, ...]]:
        """The first step, and block, in which each item's minimum is above its maximum."""
        firsts = {int(at[1]): tuple(map(int, at)) for at in np.argwhere(low > high + 1e-9 * np.abs(low))[::-1]}
        return list(firsts.values())

    def column(name: str) -> Floats:
        return np.array([getattr(step, name) for step in figures])

    for t, n in crossed(column("thermal_min"), column("thermal_max")):
        series = study.power.thermals[n].series
        span.problems.error(place_in(series, span, t), f"Min is above Max in {span.steps[t].label}. Correct either.")
    for t, m, b in crossed(column("forward_min"), column("forward_max")):
        series = study.power.markets[m].forward_min
        span.problems.error(place_in(series, span, t, b), f"Min is above Max in {span.steps[t].label}. Correct either.")
    _check_crossed_limits(study, span.by_hour() if study.has_times_of_day else span, column("limit"))


def _check_crossed_limits(study: Study, span: Span, by_step: Floats) -> None:
    """Day by day, since a floor and a ceiling may hold on different days of one step. A guide holds on its last."""

    def daily(n: int) -> Floats:
        if study.soft_limits[n].kind is not GUIDE:
            return span.daily(study.soft_limits[n].series)[:, 0]
        values = np.full(len(span.days), np.nan)
        values[span.last_days] = by_step[:, n]
        return values

    for (n, floor), (k, ceiling) in product(enumerate(study.soft_limits), repeat=2):
        alike = (floor.owner_name, floor.kind.measure) == (ceiling.owner_name, ceiling.kind.measure)
        if alike and (floor.side, ceiling.side) == (FLOOR, CEILING):
            above = np.flatnonzero(daily(n) > daily(k))
            if len(above):
                step = span.steps[np.searchsorted(span.last_days, above[0])]
                message = f"This is above {ceiling.name} in {step.label}, so one of them is missed."
                span.problems.warn(place_on(floor.series, span, int(above[0])), message)


def check_magnitudes(study: Study, figures: Sequence[Figures], problems: Problems) -> None:
    """Figures that are out of all proportion to each other suggest a slip of units."""
    local = np.average([step.inflow for step in figures], axis=0, weights=[step.days for step in figures])
    through = np.zeros(len(local))
    for p in range(len(local)):
        through[list(cascade(study.plants, p))] += local[p]
    for plant, flow in zip(study.plants, through, strict=True):
        turbine, top = float(plant.curve.flows.max()), float(plant.curve.generations.max())
        doubts = {
            f"gives {top / (turbine or 1):.3g} MW per m3/s": top > HIGHEST_HK * turbine,
            f"receives {flow:,.4g} m3/s and its turbines pass {turbine:,.4g}": flow > 10 * turbine > 0,
            "stores over 50 years of its turbines' flow": plant.max_storage - plant.min_storage
            > 50 * 365 * turbine
            > 0,
            f"has a Max generation of {plant.max_generation:,.4g} MW and a curve that reaches {top:,.4g}": (
                top > 0 and not 0.1 < plant.max_generation / top < 10
            ),
        }
        for doubt in [doubt for doubt, holds in doubts.items() if holds]:
            problems.warn(plant.row.start, f"{plant.name} {doubt}. Check the units in the headers.")
    for n, area in enumerate(study.power.areas if len(study.power.areas) == 1 else ()):
        supply = max(
            step.capacity.sum() + step.thermal_max.sum() + step.other_supply.max() + step.import_limit.max(axis=1).sum()
            for step in figures
        )
        load = min(float(step.load[n].mean()) for step in figures)
        if load > 10 * supply:
            message = f"The load, {load:,.0f} MW or more, is over ten times all supply. Check the units in the headers."
            problems.warn(area.load.entries[0].place(0), message)


def check_bounded(study: Study, figures: Sequence[Figures], factors: Sequence[Floats], problems: Problems) -> None:
    """No trade may earn without limit. `factors` are each step's price factors, [outcome, block] or by market too."""
    markets = study.power.markets
    fee = np.array([market.fee for market in markets])[:, None, None]
    areas = [study.power.area_of(market.area) for market in markets]
    highest, dearest = 0.0, 0
    endless: set[tuple[int, int]] = set()
    for step, factor in zip(figures, factors, strict=True):
        price = step.price[:, None, :] * factor
        if price.size and np.abs(price).max() > highest:
            highest, dearest = float(np.abs(price).max()), int(np.abs(price).max(axis=(1, 2)).argmax())
        buy = np.where(np.isinf(step.import_limit)[:, None], price + fee, np.inf)
        sell = np.where(np.isinf(step.export_limit)[:, None], price - fee, -np.inf)
        endless |= {(int(m), int(n)) for m, n in np.argwhere((sell[None] > buy[:, None]).any(axis=(2, 3)))}
    if highest > study.imbalance_cost:
        problems.error(
            study.settings.place("Imbalance cost"),
            f"The Imbalance cost, {study.imbalance_cost:,.6g}, is below a price × factor of {highest:,.6g} in "
            f"{markets[dearest].name}, so energy that does not exist would be traded. Raise it above that.",
        )
    for m, n in sorted(endless):
        if areas[m] == areas[n]:
            message = f"Buying in {markets[m].name} and selling in {markets[n].name} would earn without limit."
            problems.error(markets[n].place, f"{message} Give these markets limits in Ties.")
