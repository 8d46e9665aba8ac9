"""Sharing a basin's inflow among its plants."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.study.model.history import History
from hydrodss.study.model.plants import Plant


def rivers_of(plants: Sequence[Plant], chosen: Iterable[int]) -> dict[str, list[int]]:
    """Those plants by basin. One with no basin is a river of its own."""
    rivers: dict[str, list[int]] = {}
    for p in chosen:
        rivers.setdefault(plants[p].basin or plants[p].name, []).append(int(p))
    return rivers


def lowest_flows(history: History | None, expected: Floats, months: Ints) -> Floats:
    """[period, plant]: the lowest on record. With no record it is 0, or twice an expected inflow that is negative."""
    unrecorded = np.minimum(2 * expected, 0)
    if history is None:
        return unrecorded
    recorded = history.lowest[months - 1]
    return np.where(np.isnan(recorded), unrecorded, np.minimum(recorded, expected))


def split(rivers: Sequence[Sequence[int]], expected: Floats, lowest: Floats) -> Callable[[Floats], Floats]:
    """What turns the rivers' flows [period, river] into their plants' [period, plant]. With NaN, `expected` stays.

    A plant's share of a surplus or a deficit is its room above its lowest, so none goes under that before the whole
    river does. Below that, all fall in proportion.
    """
    river = np.full(expected.shape[1], len(rivers))  # the last is for plants that belong to none
    for r, members in enumerate(rivers):
        river[list(members)] = r
    together = (river[:, None] == river) * 1.0

    def shares(size: Floats, otherwise: Floats) -> Floats:
        total = size @ together
        return np.where(total > 0, size / np.where(total > 0, total, 1), otherwise)

    known, low = np.nan_to_num(expected), np.nan_to_num(lowest)
    above = shares(known - low, shares(np.abs(known), 1 / together.sum(axis=0)))
    below = shares(np.abs(low), above)
    mean, least = known @ together, low @ together

    def inflows(flows: Floats) -> Floats:
        flow = np.column_stack([flows, np.full(len(flows), np.nan)])[:, river]
        shared = np.where(flow < least, low + (flow - least) * below, known + (flow - mean) * above)
        return np.where(np.isnan(flow) | np.isnan(expected), expected, shared)

    return inflows
