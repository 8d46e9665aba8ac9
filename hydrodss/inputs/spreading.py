"""How a mean over several days or steps is spread over them, where something is known of their shape."""

import numpy as np

from hydrodss.arrays import Floats


def scaled(shape: Floats, mean: Floats | float, was: Floats | float) -> Floats:
    """A shape whose mean `was`, moved to that mean: by a factor, or by a shift where a factor would turn it over."""
    by_factor = np.logical_and(np.greater(was, 0), np.greater_equal(mean, 0))
    return np.where(by_factor, shape * mean / np.where(by_factor, was, 1), shape + mean - was)


def levelled(shape: Floats, mean: float, weights: Floats | None = None) -> Floats:
    """Flows moved to that mean by raising the lowest or lowering the highest, which takes none past a new limit."""
    clip = np.maximum if mean > np.average(shape, weights=weights) else np.minimum
    levels = np.unique([*shape, mean])
    means = np.average(clip(shape, levels[:, None]), axis=1, weights=weights)  # they run straight between the levels
    return clip(shape, np.interp(mean, means, levels))
