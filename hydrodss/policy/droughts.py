"""Cuts are furthest out where water is dearest, so most of a gap lies in a few droughts. Paths are sent there."""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.state import State
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.stepping import Position

LEAST_STAKE = 0.3  # of a state where water is worth nothing, against the usual one
BRANCHING = 0.7  # the power of its stake by which a path multiplies


def steepness(state: State, cuts: list[CutSet], position: Position) -> Floats:
    """What the full stocks are worth, at each trajectory's marginal values."""
    ranges, steep = (state.most - state.least)[:-1], np.zeros(len(position))
    for regime in np.unique(position.regime):
        steep[position.regime == regime] = cuts[regime].steepness(position.points[position.regime == regime], ranges)
    return steep


def branched(steep: Floats, shares: Floats, random: np.random.Generator) -> tuple[Ints, Floats]:
    """Which paths go on, as many as before: steep ones several times, and some others not at all.

    Each stands for a share of all futures, about 1 on average. The new shares make up for the choice.
    """
    stakes = (steep / (np.average(steep, weights=shares) or 1.0) + LEAST_STAKE) ** BRANCHING
    reached = np.cumsum(shares * stakes)
    going_on = np.searchsorted(reached, reached[-1] * (np.arange(len(steep)) + random.random()) / len(steep))
    return going_on, 1 / stakes[going_on] / np.mean(1 / stakes[going_on])
