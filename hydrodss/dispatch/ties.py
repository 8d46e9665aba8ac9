"""Which of several dispatches of equal worth is chosen: the one that spills least and moves least."""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.catalogue import PARTS
from hydrodss.study.figures import Figures

TIE_BREAK = 1e-6  # of a step's typical money, for spilling a typical flow throughout it
IDLING = 1.01  # water in a poor segment is partly spill, and must not be the cheaper way to be rid of it


def tie_breaks(positions: dict[str, Ints], figures: Figures, segment_hk: Floats, width: int) -> Floats:
    """A small cost for each column of the scaled LP."""
    share = figures.hours / (24 * figures.days)
    weights = {name: weight * share for part in PARTS for name, weight in part.avoided.items()}
    wasted = 1 - segment_hk / np.maximum(segment_hk[:, :1], 1e-300)
    weights["segment"] = IDLING * share[:, None] * wasted[:, None]
    costs = np.zeros(width)
    for name, weight in weights.items():
        at = positions[name]
        if at.size:
            costs[at[at >= 0]] = TIE_BREAK * np.broadcast_to(weight, at.shape)[at >= 0]
    return costs
