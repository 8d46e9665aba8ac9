"""How many units of each group run in each period, and in which band: the schedule's whole numbers.

For a group's band, with corners (q[k], P[k]) on one unit's curve at the heads of an earlier solution:

    Σ_k w[k] = count        flow = Σ_k q[k] w[k]        MW = Σ_k P[k] w[k]
    starts[t] ≥ running[t] − running[t − 1], with `running` the count over all its bands
    Σ starts within Min up time ≤ running[t]
    Σ starts within Min down time + running before that time ≤ the group's size

A shared penstock, or a tailwater that rises, takes MW as a convex function of all the flow in it. That is counted
from the earlier solution's flow, since the curves already have that loss.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.additions import Additions, Terms
from hydrodss.dispatch.hourly.running import OFF, Running, Sums, less
from hydrodss.study.hourly.fleet import Group
from hydrodss.study.hourly.periods import Periods

MOST_CORNERS = 7  # within a band
LOSS_POINTS = 12
USUAL_LOAD = 0.75  # of a unit's full flow
A_CHANGE = 5e-4  # of what a unit earns in an hour: enough to settle a tie


class Band(NamedTuple):
    """The columns of one group's band. A count of -1 is a period in which it cannot run."""

    group: Group
    k: int
    counts: Ints  # [period]
    flows: list[Terms]


@dataclass(frozen=True, eq=False)
class Commitment:
    """One house's columns."""

    run: Running
    sums: list[Sums]
    bands: list[Band] = field(default_factory=list)
    nudges: Terms = field(default_factory=dict)  # for each change, in MWh

    @property
    def counts(self) -> Ints:
        every = np.concatenate([band.counts for band in self.bands])
        return every[every >= 0]

    def spread(self, primal: Floats) -> Running:
        """Of a solution whose counts need not be whole: each group's flow, shared by all its units."""
        flows = np.zeros(self.run.flows.shape)
        for band in self.bands:
            flows[band.group.members] += _totals(band.flows, primal) / len(band.group.members)
        return replace(self.run, flows=flows)

    def running(self, periods: Periods, primal: Floats) -> Running:
        flows, bands = np.zeros(self.run.flows.shape), np.full(self.run.flows.shape, OFF)
        for group in self.run.house.groups:
            own = [band for band in self.bands if band.group is group]
            counts = np.array([np.where(band.counts < 0, 0, np.rint(primal[band.counts])) for band in own], np.int64)
            before = [bool(self.run.house.units[u].running) for u in group.members]
            bands[group.members] = _named(group, counts, before, periods.timetable.hours)
            for band, count in zip(own, counts, strict=True):
                each = _totals(band.flows, primal) / np.maximum(count, 1)
                flows[group.members] += np.where(bands[group.members] == band.k, each, 0)
        return replace(self.run, flows=flows, bands=bands)


def _totals(terms: list[Terms], primal: Floats) -> Floats:
    return np.array([sum(primal[column] * entry for column, entry in each.items()) for each in terms])


def _named(group: Group, counts: Ints, before: list[bool], hours: Floats) -> Ints:
    """[unit, period]: each one's band. The first listed starts first and stops last, if its times allow."""
    size = len(before)
    on, since = np.array(before), np.full(size, np.inf)
    bands = np.full((size, len(hours)), OFF)
    for t, (running, upper) in enumerate(zip(counts.sum(axis=0), counts[1:].sum(axis=0), strict=True)):
        change = running - on.sum()
        free = np.flatnonzero(
            np.where(on, since >= group.unit.min_up, since >= group.unit.min_down) & (on == (change < 0))
        )
        moved = free[:change] if change >= 0 else free[change:]
        on[moved] = ~on[moved]
        if t or group.before is not None:
            since[moved] = 0
        since += hours[t] + 1e-9
        was = bands[:, t - 1]
        order = sorted(np.flatnonzero(on), key=lambda u: {1: 0, OFF: 1, 0: 2}[was[u]])
        bands[order, t] = np.arange(running) < upper
    return bands


def add_commitment(more: Additions, periods: Periods, run: Running, margin: float) -> Commitment:
    """`margin` is a share by which power that depends on head is understated, so that what is chosen can be run."""
    made = Commitment(run, [Sums() for _ in periods.figures])
    conduits = list(_conduits(run))
    ranges = [Sums() for _ in periods.figures]
    for group in run.house.groups:
        own = [_add_band(more, made, group, k, margin, ranges) for k in range(len(group.unit.bands))]
        made.bands.extend(own)
        _add_starts(more, periods, made, own)
    for members, drop, usual in conduits:
        _add_loss(more, made, members, drop, usual)
    for sums, ends in zip(made.sums, ranges, strict=True) if conduits else ():
        more.row(less(sums.mw, ends.least), least=0)
        more.row(less(sums.mw, ends.most), most=0)
    return made


def _usual_flow(run: Running, members: list[int]) -> Floats:
    """Of those units together. Where none ran, that of one."""
    return np.maximum(run.flows[members].sum(axis=0), USUAL_LOAD * min(run.house.units[u].full_flow for u in members))


def _head_of(run: Running, u: int) -> Callable[[Floats], Floats]:
    """A unit's head for its own flow, with the others' as they were."""
    station, unit = run.station, run.house.units[u]
    gross = station.level - station.tail(_usual_flow(run, list(range(len(run.flows)))))
    shared = _usual_flow(run, station.sharing(u))
    return lambda flow: gross - unit.loss * (shared + 0 * flow if unit.penstock else flow) ** 2


def _add_band(more: Additions, made: Commitment, group: Group, k: int, margin: float, ranges: list[Sums]) -> Band:
    run, unit, u = made.run, group.unit, group.members[0]
    kept = 1 - margin if unit.curve is None or unit.curve.depends_on_head else 1.0
    head_at, mw = _head_of(run, u), group.band(k)
    low, high = run.station.flow_for(u, mw / kept, head_at)
    inner = unit.corners(run.station.storage)
    inner = inner[((inner > low) & (inner < high)).any(axis=1)]
    if unit.efficiency:  # its power bends between its rows too
        inner = inner if len(inner) > 2 else np.vstack([inner, np.linspace(low, high, 5)[1:-1]])
        inner = inner[np.unique(np.linspace(0, len(inner) - 1, MOST_CORNERS).round().astype(int))]
    flows = np.vstack([low, np.clip(inner, low, high), high])
    powers = kept * unit.power(flows, head_at(flows), run.station.storage)
    slack = 1e-7 * unit.most
    usable = (mw[0] <= mw[1]) & (powers[-1] >= mw[0] - slack) & (powers[0] <= mw[1] + slack)
    least, most = run.reach(group, head_at(high)) * [[1], [kept]]
    band = Band(group, k, np.full(len(low), -1), [{} for _ in low])
    for t in np.flatnonzero(usable).tolist():
        band.counts[t] = count = more.column(len(group.members), 1)
        weights = [more.column(len(group.members), 1) for _ in flows]
        more.row(dict.fromkeys(weights, 1.0) | {count: -1}, 0, 0)
        band.flows[t].update(zip(weights, flows[:, t].tolist(), strict=True))
        sums = made.sums[t]
        sums.flow |= band.flows[t]
        sums.mw.update(zip(weights, powers[:, t].tolist(), strict=True))
        sums.least[count], sums.most[count] = min(least[t], powers[0, t]), max(most[t], powers[-1, t])
        ranges[t].least[count], ranges[t].most[count] = mw[0, t] - slack, mw[1, t] + slack
    return band


def _add_starts(more: Additions, periods: Periods, made: Commitment, bands: list[Band]) -> None:
    group, steps = bands[0].group, more.chain.steps
    unit, size = group.unit, len(group.members)
    running = [{int(count): 1.0 for count in own if count >= 0} for own in np.array([b.counts for b in bands]).T]
    upper = [{int(count): 1.0} if count >= 0 else {} for count in bands[-1].counts]
    begins = np.cumsum(periods.timetable.hours) - periods.timetable.hours
    first = int(group.before is None)
    starts: dict[int, int] = {}
    for own in running if len(bands) > 1 else ():
        more.row(own, most=size)
    for t in range(first, len(running)):
        starts[t] = more.column(size, 1, steps[t].weight * unit.start_cost)
        made.nudges[starts[t]] = A_CHANGE * unit.most
        more.row(less(running[t], running[t - 1] if t else {}) | {starts[t]: -1}, most=0 if t else group.before or 0)
        if t and len(bands) > 1:
            crossing = more.column(size, 1)
            made.nudges[crossing] = A_CHANGE * unit.most / 2
            more.row(less(upper[t], upper[t - 1]) | {crossing: -1}, most=0)
        up, down = (
            max(int(np.searchsorted(begins, begins[t] - hours + 1e-9)), first) for hours in (unit.min_up, unit.min_down)
        )
        if up < t:
            more.row(less({starts[n]: 1.0 for n in range(up, t + 1)}, running[t]), most=0)
        if down < t:
            recent = {starts[n]: 1.0 for n in range(down, t + 1)}
            more.row(recent | (running[down - 1] if down else {}), most=size - (0 if down else group.before or 0))


def _conduits(run: Running) -> Iterator[tuple[list[int], Callable[[Floats], Floats], Floats]]:
    """The units whose flow together lowers their head; by how many metres; and that flow as it was."""
    station, units = run.station, run.house.units
    for u, unit in enumerate(units):
        if unit.penstock and unit.loss and (members := station.sharing(u))[0] == u:
            yield members, lambda flow, loss=unit.loss: loss * flow**2, _usual_flow(run, members)  # type: ignore[misc]
    if station.tailwater and len(station.tailwater.levels) > 1:
        every = list(range(len(units)))
        yield every, station.tail, _usual_flow(run, every)


def _add_loss(
    more: Additions, made: Commitment, members: list[int], drop: Callable[[Floats], Floats], usual: Floats
) -> None:
    run = made.run
    units, storage = [run.house.units[u] for u in members], run.station.storage
    full = sum(unit.full_flow for unit in units)
    per_metre = np.zeros(len(usual))  # MW for each m³/s
    for u, unit in zip(members, units, strict=True):
        flow = np.full(len(usual), USUAL_LOAD * unit.full_flow)
        head = _head_of(run, u)(flow)
        per_metre += (unit.power(flow, head + 0.5, storage) - unit.power(flow, head - 0.5, storage)) / (
            USUAL_LOAD * full
        )
    flows = np.vstack([np.linspace(0 * usual, full, LOSS_POINTS), usual])
    losses = per_metre * flows * (drop(flows) - drop(usual))
    through = [band for band in made.bands if band.group.members[0] in members]
    for t, sums in enumerate(made.sums):
        weights = [more.column(1, 1) for _ in flows]
        more.row(dict.fromkeys(weights, 1.0), 1, 1)
        passing = {column: entry for band in through for column, entry in band.flows[t].items()}
        more.row(less(passing, dict(zip(weights, flows[:, t].tolist(), strict=True))), 0, 0)
        sums.mw.update(zip(weights, (-losses[:, t]).tolist(), strict=True))
