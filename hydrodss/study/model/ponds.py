"""Which plants' ponds are small enough to bind."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hydrodss.study.model.items import Lift
from hydrodss.study.model.plants import Plant


def small_ponds(plants: Sequence[Plant], lifts: Sequence[Lift]) -> list[int]:
    """A flow between 0 and Q leaves its daily mean by at most Q/4 cms-d, which it does by running half the day.

    Water is held back only to shape some turbine's or pump's flow. So a pond cannot bind if it holds a quarter of all
    the flows that it could serve or receive. A pond of that size takes up any swing, so none passes through it.
    """
    flows = np.array([plant.curve.flows.max() for plant in plants])
    neighbours: dict[int, set[int]] = defaultdict(set)
    routes = [(p, to) for p, plant in enumerate(plants) for to in plant.outlets]
    for lift in lifts:
        routes.append((lift.source, lift.target))
        flows[[lift.source, lift.target]] += lift.most
    for source, target in routes:
        neighbours[source].add(target)
        neighbours[target].add(source)
    small = set(range(len(plants)))
    while large := {p for p in small if plants[p].pond >= flows[_reach(p, neighbours, small)].sum() / 4}:
        small -= large
    return sorted(small)


def _reach(plant: int, neighbours: dict[int, set[int]], small: set[int]) -> list[int]:
    """The plant, and those that it is joined to other than through a large pond."""
    reached = {plant}
    waiting = [plant]
    while waiting:
        found = neighbours[waiting.pop()] - reached
        reached |= found
        waiting += found & small
    return list(reached)
