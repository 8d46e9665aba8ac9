"""Orders in which each dispatch is like the one before, so that a solver needs few pivots."""

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.policy.problem import Stage

PRICE_WEIGHT = 4  # measured: a change of price takes about that many times the pivots of a like change of flow
MOST_UNTANGLED = 100


def outcome_features(stage: Stage) -> Floats:
    """[outcome, feature], each feature in proportion to how far it moves the dispatch."""
    plants = stage.study.plants
    outcomes = stage.outcomes
    flow = float(np.mean([plant.curve.flows.max() for plant in plants])) or 1.0
    power = float(np.mean([plant.max_generation for plant in plants])) or 1.0
    load = outcomes.load * stage.figures.load.mean(axis=1).sum() / power
    prices = (each * PRICE_WEIGHT / each.shape[1] for each in (outcomes.price, outcomes.price_level) if each.size)
    return np.column_stack([outcomes.inflow / flow, load, *prices])


def chained(stage: Stage, outcomes: Ints) -> Ints:
    """Those outcomes, each followed by its nearest neighbour, with the route then untangled."""
    features = outcome_features(stage)[outcomes]
    order = [int(features.sum(axis=1).argmin())]
    left = np.ones(len(features), bool)
    for _ in range(len(features) - 1):
        left[order[-1]] = False
        order.append(int(np.where(left, np.abs(features - features[order[-1]]).sum(axis=1), np.inf).argmin()))
    return outcomes[_untangled(features, order) if len(order) <= MOST_UNTANGLED else order]


def _untangled(features: Floats, order: list[int]) -> Ints:
    """Reverses stretches of the route for as long as that shortens it (2-opt). Its two ends are free."""
    apart = np.pad(np.abs(features[:, None] - features).sum(axis=2), (0, 1))
    route = np.array([-1, *order, -1])
    for _ in order:
        between = apart[route[:, None], route]
        legs = np.diagonal(between, 1)
        saving = np.triu(legs[:, None] + legs - between[:-1, :-1] - between[1:, 1:], 2)
        first, last = np.unravel_index(saving.argmax(), saving.shape)
        if saving[first, last] <= 1e-9:
            break
        route[first + 1 : last + 1] = route[first + 1 : last + 1][::-1].copy()
    return route[1:-1]


def snake(slowest: Ints, faster: Ints, levels: Ints) -> Ints:
    """Every combination, as rows, reversing on each pass so that only one of the three changes at a time."""
    cases = np.stack(np.meshgrid(slowest, faster, levels, indexing="ij"), axis=-1)
    cases[1::2] = cases[1::2, ::-1]
    cases = cases.reshape(-1, len(levels), 3)
    cases[1::2] = cases[1::2, ::-1]
    return cases.reshape(-1, 3)


def zigzag(points: Ints, outcomes: Ints, wanted: Flags) -> Ints:
    """Rows of a point and an outcome that are `wanted` together. Every other point takes its outcomes backward."""
    wanted = wanted[points][:, outcomes]
    points, wanted = points[wanted.any(axis=1)], wanted[wanted.any(axis=1)]
    wanted[1::2] = wanted[1::2, ::-1]
    row, place = np.nonzero(wanted)
    return np.column_stack([points[row], outcomes[np.where(row % 2, -1 - place, place)]])


def visiting_order(points: Ints, outcomes: Ints, levels: Ints) -> Ints:
    """Every case [point, outcome, level]. Whichever lie closer together vary faster: on a fine grid, the points."""
    if len(points) > 10 * len(outcomes):
        return snake(outcomes, points, levels)[:, [1, 0, 2]]
    return snake(points, outcomes, levels)
