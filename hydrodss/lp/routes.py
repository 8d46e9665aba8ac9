"""Routes through points, so that each case of a batch is like the one before and needs few pivots."""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.lp.program import Batch

LONGEST_ROUTE = 300  # cases. Its work grows with the square
LARGE_LP = 50  # rows. A smaller one repays neither a route nor a kept basis


def routed(batch: Batch) -> Ints:
    """An order for cases that differ in everything. Each number that differs counts by its own spread."""
    count = len(batch.cases)
    if batch.lp.height < LARGE_LP or count < 4:
        return np.arange(count)
    numbers = np.hstack([each.values[used] for each, used in zip(batch.variants, batch.cases.T, strict=True)])
    numbers = numbers[:, (numbers != numbers[0]).any(axis=0) & np.isfinite(numbers).all(axis=0)]
    points = (numbers - numbers.mean(axis=0)) / np.maximum(numbers.std(axis=0), 1e-9)
    parts = np.array_split(np.argsort(points.sum(axis=1), kind="stable"), -(-count // LONGEST_ROUTE))
    return np.concatenate([part[route(points[part])] for part in parts])


def route(points: Floats) -> Ints:
    """An order in which each point is followed by the nearest of those that are left."""
    lengths = (points**2).sum(axis=1)
    apart = lengths - 2 * points @ points.T  # each row's squared distances, less a constant
    order = np.zeros(len(points), np.int64)
    order[0] = points.sum(axis=1).argmin()
    for k in range(1, len(points)):
        apart[:, order[k - 1]] = np.inf
        order[k] = apart[order[k - 1]].argmin()
    return order
