"""Actuals that cannot be, and rows of one source that overlap.

These are checked where actuals are used and not where the study is read, so that the plans of a project stay readable
whatever its old forecasts held.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import groupby, pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems
from hydrodss.study.model.actuals import GENERATION, INFLOW, LOAD, PRICE, SPILL, STORAGE, TURBINE, Actual
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.plants import Plant, downstream
from hydrodss.study.model.study import Study

GAUGED = 1.1  # times a station's rating: no more than a gauge may be out
UPRATED = 1.5  # and no more than new runners may have added
SURCHARGE = 0.25  # of a reservoir's range: a flood may stand above it, and a repair draw it below
NARROW = 0.05  # of its Max storage, where the range is only a band at the top
FLOOD = 100  # times the most that the river is known to carry
LOSS = 2  # times the same: what evaporation and seepage may take
LEVEL_ERROR = 0.02  # of a reservoir's range, as when wind tilts a lake
LOAD_SURGE, PRICE_SPIKE = 10, 100  # times the study's largest load, and its Imbalance cost
AGREE = 0.01  # figures for the same days may differ by this share, from rounding


@dataclass(frozen=True)
class Possible:
    least: float
    most: float
    unit: str
    why: str
    usual: float = np.inf  # more than this is warned of
    slack: float = 0.0  # cms-d that a misread level may add or take, however short the period

    def allows(self, figure: float, days: int) -> bool:
        return self.least - self.slack / days <= figure <= self.most + self.slack / days


def possible_figures(study: Study) -> dict[tuple[str, str], Possible]:
    """By column and owner."""
    found: dict[tuple[str, str], Possible] = {}
    days = Days.of(study.steps)
    for plant, river in zip(study.plants, _river_sizes(study).tolist(), strict=True):
        found |= {(column, plant.name): each for column, each in _of_plant(plant, river).items()}
    for area in study.power.areas:
        load = area.load.daily(days)
        if largest := float(np.nanmax(np.abs(load), initial=0)):
            least = -LOAD_SURGE * largest if (load < 0).any() else 0
            why = f"the study's load is at most {largest:,.6g}"
            found[LOAD, area.name] = Possible(least, LOAD_SURGE * largest, "MW", why)
    spike, why = PRICE_SPIKE * study.imbalance_cost, f"unserved load costs only {study.imbalance_cost:,.6g}"
    return found | {(PRICE, market.name): Possible(-spike, spike, "per MWh", why) for market in study.power.markets}


def _river_sizes(study: Study) -> Floats:
    """By plant: the largest natural flow that the study knows of there, or that of any turbines at or above it."""
    local = np.nanmax(np.abs(study.inflows.daily(Days.of(study.steps))), axis=0, initial=0)
    if study.history:
        local = np.maximum(local, np.nanmax(np.abs(study.history.flows), axis=0, initial=0))
    natural, turbines = np.zeros((2, len(local)))
    for p, plant in enumerate(study.plants):
        below = list(downstream(study.plants, p))
        natural[below] += local[p]
        turbines[below] = np.maximum(turbines[below], plant.curve.flows.max())
    sizes = np.maximum(natural, turbines)
    return np.where(sizes > 0, sizes, sizes.max())


def _of_plant(plant: Plant, river: float) -> dict[str, Possible]:
    flow, power = float(plant.curve.flows.max()), max(plant.max_generation, float(plant.curve.generations.max()))
    room, carries = plant.max_storage - plant.min_storage, f"the river there is known to carry at most {river:,.4g}"
    no_station = "it has no station, and all that it releases belongs under Spill"
    passes, makes = f"its turbines pass {flow:,.6g}", f"its station makes {power:,.6g}, and a total needs [GWh]"
    found = {
        TURBINE: Possible(0, UPRATED * flow, "m³/s", passes if flow else no_station, GAUGED * flow),
        GENERATION: Possible(0, UPRATED * power, "MW", makes if power else no_station, GAUGED * power),
        SPILL: Possible(0, FLOOD * river, "m³/s", carries),
        INFLOW: Possible(-LOSS * river, FLOOD * river, "m³/s", carries, slack=LEVEL_ERROR * room),
    }
    if room:
        beyond = max(SURCHARGE * room, NARROW * plant.max_storage)
        least, most = plant.min_storage - beyond, plant.max_storage + beyond
        if plant.min_storage >= 0:
            least = max(least, -LEVEL_ERROR * room)
        if plant.levels:
            least, most = min(least, plant.levels.storages[0]), max(most, plant.levels.storages[-1])
        holds = f"it holds {plant.min_storage:,.8g} to {plant.max_storage:,.8g}"
        found[STORAGE] = Possible(least, most, "cms-d", holds)
    return found


def possible_ones(actuals: Sequence[Actual], study: Study, problems: Problems) -> list[Actual]:
    """The others are errors."""
    ranges, kept, above_rating = possible_figures(study) if actuals else {}, [], {}
    for each in actuals:
        possible = ranges.get((each.column, each.owner))
        if possible and not possible.allows(each.figure, each.days):
            problems.error(each.place, f"{_said(each, possible)} cannot be: {possible.why}. Correct it, or its unit.")
            continue
        if possible and each.figure > possible.usual:
            above_rating[each.column, each.owner] = each
        kept.append(each)
    for key, each in above_rating.items():
        advice = "If it has been uprated, say so in the study: what passes its rating is valued as spill."
        problems.warn(each.place, f"{_said(each, ranges[key])} is high: {ranges[key].why}. {advice}")
    return kept


def _said(actual: Actual, possible: Possible) -> str:
    owner = f" at {actual.owner}" if actual.owner else ""
    return f"{actual.column} of {actual.figure:,.6g} {possible.unit}{owner} from {actual.start}"


def agree(one: float, other: float) -> bool:
    return abs(one - other) <= AGREE * max(abs(one), abs(other)) + 1e-9


def without_overlaps(actuals: Sequence[Actual], study: Study, problems: Problems) -> list[Actual]:
    """Rows within a longer one stand, and its other days make up its total. Rows that cannot all hold are errors."""
    groups = defaultdict(list)
    for each in actuals:
        groups[each.column, each.owner].append(each)
    kept: list[Actual] = []
    for key, rows in groups.items():
        if key[0] == STORAGE:
            kept += _one_a_day(rows, study, problems)
        elif any(a.end > b.start for a, b in pairwise(sorted(rows, key=lambda each: each.start))):
            kept += _nested(rows, possible_figures(study).get(key), problems)
        else:
            kept += rows
    return kept


def _one_a_day(storages: list[Actual], study: Study, problems: Problems) -> list[Actual]:
    plant = study.plants[study.plant_named(storages[0].owner, "Actuals")]
    first = {each.end: each for each in reversed(storages)}
    for each in storages:
        if abs(each.figure - first[each.end].figure) > AGREE * (plant.max_storage - plant.min_storage) / 10 > 0:
            message = f"This disagrees with {first[each.end].place}, which ends on the same day. Correct either."
            problems.error(each.place, message)
    return [each for each in storages if first[each.end] is each]


def _nested(rows: list[Actual], possible: Possible | None, problems: Problems) -> list[Actual]:
    start = min(each.start for each in rows)
    daily = np.full((max(each.end for each in rows) - start).days, np.nan)
    source = np.full(len(daily), -1)
    rows = sorted(rows, key=lambda each: each.days)
    kept: list[Actual] = []
    for n, row in enumerate(rows):
        days = slice((row.start - start).days, (row.end - start).days)
        others, free = [rows[k] for k in np.unique(source[days]) if k >= 0], np.isnan(daily[days])
        rest = (row.figure * row.days - np.nansum(daily[days])) / max(free.sum(), 1)
        crossing = [each for each in others if each.start < row.start or each.end > row.end]
        if wrong := [each for each in crossing if not agree(each.figure, row.figure)]:
            problems.error(row.place, f"This disagrees with {wrong[0].place}, which shares some days. Correct either.")
        elif others and not free.any() and not agree(daily[days].mean(), row.figure):
            message = f"This disagrees with the rows for its days, from {others[0].place}, whose mean is"
            problems.error(row.place, f"{message} {daily[days].mean():,.6g}. Correct either.")
        elif others and free.any() and not agree(rest, row.figure):
            message = f"Some of these days have rows of their own, from {others[0].place}. To make up this figure, the"
            if possible and not possible.allows(rest, free.sum()):
                problems.error(row.place, f"{message} others would have {rest:,.6g}, which cannot be. Correct either.")
            else:
                problems.warn(row.place, f"{message} others are taken to have {rest:,.6g}.")
        kept += _runs(replace(row, figure=float(rest)), free.tolist())
        daily[days][free], source[days][free] = rest, n
    return kept


def _runs(row: Actual, wanted: list[bool]) -> Iterator[Actual]:
    """The row, on each run of those of its days."""
    start = row.start
    for is_wanted, run in groupby(wanted):
        end = start + timedelta(len(list(run)))
        if is_wanted:
            yield replace(row, start=start, end=end)
        start = end
