"""The loads of units that are known to run: their true curves, about the flows and heads of an earlier solution.

Those of a group in one band share their flow equally. It may go up or down in pieces, each with the slope of the whole
station's power, so the others' lost head counts. Where nothing moves, the generation is exactly what the units give.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.dispatch.additions import Additions, Terms
from hydrodss.dispatch.hourly.running import Running, Sums
from hydrodss.study.hourly.fleet import Group

NEAR = np.array([0.002, 0.02, 0.07, 0.15])  # of a unit's full flow: the ends of the first pieces, where its power bends
ROUNDING = 1e-9  # of a unit's full flow


class Move(NamedTuple):
    """The columns by which the units of one band may leave their flow in one period. Each is 1 for up, or -1."""

    units: list[int]
    period: int
    columns: Terms


@dataclass(frozen=True, eq=False)
class Loading:
    """One house's columns."""

    run: Running
    sums: list[Sums]
    moves: list[Move] = field(default_factory=list)
    nudges: Terms = field(default_factory=dict)  # for each m³/s that moves, in MWh

    def running(self, primal: Floats) -> Running:
        flows = self.run.flows.copy()
        for units, t, columns in self.moves:
            flows[units, t] += sum(primal[column] * way for column, way in columns.items()) / len(units)
        return replace(self.run, flows=flows)

    def wasteful(self, primal: Floats, uppers: Floats) -> Flags:
        """[period]: whether pieces were taken out of turn. That is rid of power, as no unit can be."""
        found = np.zeros(len(self.sums), bool)
        for units, t, columns in self.moves:
            at, ways = np.array(list(columns), np.int64), np.array(list(columns.values()))
            noticed = 1e-6 * self.run.house.units[units[0]].full_flow
            used, full = primal[at] > noticed, primal[at] > uppers[at] - noticed
            skips = used[1:] & ~full[:-1] & (ways[1:] == ways[:-1])
            found[t] |= skips.any() or len(set(ways[used])) > 1
        return found


def _with_flow(run: Running, among: Flags, flow: Floats) -> Floats:
    """[unit, ..., period]: all the flows, with that one for the units `among` [unit, period]."""
    shape = len(among), *[1] * (flow.ndim - 1), -1
    return np.where(among.reshape(shape), flow, run.flows.reshape(shape))


def _bands(run: Running) -> list[tuple[Group, int, Flags]]:
    """Each that is used, with its units [unit, period]."""
    found = []
    for group in run.house.groups:
        for k in range(len(group.unit.bands)):
            among = (run.bands == k) & np.isin(np.arange(len(run.bands)), group.members)[:, None]
            if among.any():
                found.append((group, k, among))
    return found


def _flow_range(run: Running, group: Group, k: int, among: Flags) -> Floats:
    station = run.station

    def head_at(flow: Floats) -> Floats:
        u = group.members[0]
        if group.unit.penstock:
            return station.head(u, _with_flow(run, among, flow))
        return station.level - station.tail(_with_flow(run, among, flow).sum(axis=0)) - group.unit.loss * flow**2

    return station.flow_for(group.members[0], group.band(k), head_at)


def add_loading(more: Additions, run: Running, hours: Floats, straight: Flags) -> Loading:
    """In the `straight` periods all pieces have the nearest's slope, so that their order cannot matter."""
    bands, ranges = _bands(run), []
    for group, k, among in bands:
        ranges.append(_flow_range(run, group, k, among))
        run = replace(run, flows=np.where(among, np.clip(run.flows, *ranges[-1]), run.flows))
    ones = [int(step.positions["one"]) for step in more.chain.steps[: len(hours)]]
    totals = zip(ones, run.flows.sum(axis=0), run.mw.sum(axis=0), *run.ends, strict=True)
    made = Loading(
        run, [Sums({one: q}, {one: mw}, {one: min(low, mw)}, {one: max(top, mw)}) for one, q, mw, low, top in totals]
    )
    for (group, _, among), ends in zip(bands, ranges, strict=True):
        unit = group.unit
        widths, slopes = _pieces(run, group, among, ends, straight)
        for t in np.flatnonzero(among.any(axis=0)).tolist():
            move = Move(np.flatnonzero(among[:, t]).tolist(), t, {})
            for way, own_widths, own_slopes in zip((-1.0, 1.0), widths[..., t], slopes[..., t], strict=True):
                for n in np.flatnonzero(own_widths).tolist():
                    column = more.column(own_widths[n], unit.full_flow)
                    move.columns[column] = made.sums[t].flow[column] = way
                    made.sums[t].mw[column] = way * own_slopes[n]
                    made.nudges[column] = hours[t] * unit.most / unit.full_flow * (1 + n / 100)
            made.moves.append(move)
    return made


def _pieces(run: Running, group: Group, among: Flags, ends: Floats, straight: Flags) -> tuple[Floats, Floats]:
    """[down and up, piece, period], from the nearest: the flow of all those units, and the station's MW for it."""
    unit, count = group.unit, among.sum(axis=0)
    now = np.where(count > 0, (run.flows * among).sum(axis=0) / np.maximum(count, 1), ends[0])
    points = unit.corners(run.station.storage)
    if any(each.efficiency for each in run.house.units):
        points = np.vstack([points, now + unit.full_flow * np.append(NEAR, -NEAR)[:, None]])
    points = np.sort(np.vstack([points, now, ends]), axis=0)
    sides = np.array([np.clip(points, ends[0], now)[::-1], np.clip(points, now, ends[1])])
    steps = np.diff(sides, axis=1) * count
    is_real = np.abs(steps) > ROUNDING * unit.full_flow
    gains = np.diff(run.station.power(_with_flow(run, among, sides)).sum(axis=0), axis=1)
    slopes = np.where(is_real, gains / np.where(is_real, steps, 1), np.nan)
    down, up = np.take_along_axis(slopes, is_real.argmax(axis=1)[:, None], axis=1)[:, 0]
    down, up = np.where(np.isnan(down), up, down), np.where(np.isnan(up), down, up)
    # Where the curve bends upward, it is taken as straight.
    middle = (down + up) / 2
    slopes[0] = np.fmax(np.fmax.accumulate(slopes[0], axis=0), middle)
    slopes[1] = np.fmin(np.fmin.accumulate(slopes[1], axis=0), middle)
    return np.abs(steps) * is_real, np.where(straight, middle, slopes)
