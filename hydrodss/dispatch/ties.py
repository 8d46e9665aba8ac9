"""Which of several dispatches of equal worth is chosen: the one that spills least and moves least."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.catalogue import PARTS
from hydrodss.dispatch.chain import Placed
from hydrodss.study.model.study import Study

TIE_BREAK = 1e-6  # of a step's typical money, for spilling a typical flow throughout it
KEEPING = 2e-7  # likewise, for keeping it in the largest lake
IDLING = 1.01  # water in a poor segment is partly spill, and must not be the cheaper way to be rid of it
NEEDLESS = 0.1


def tie_breaks(step: Placed, width: int) -> Floats:
    """A small cost for each column of the scaled LP. Within a step that is cut, they fall from piece to piece."""
    costs = np.zeros(width)
    for k, piece in enumerate(step.pieces):
        share = piece.given.figures.hours / (24 * step.given.figures.days) * (1 - 0.01 * k)
        segment_hk = piece.given.start.segment_hk
        weights: dict[str, Floats | float] = {name: NEEDLESS for part in PARTS for name in part.needless}
        weights |= {name: weight * share for part in PARTS for name, weight in part.avoided.items()}
        wasted = 1 - segment_hk / np.maximum(segment_hk[:, :1], 1e-300)
        weights["segment"] = IDLING * share[:, None] * wasted[:, None]
        for name, weight in weights.items():
            at = piece.positions[name]
            if at.size:
                costs[at[at >= 0]] = TIE_BREAK * np.broadcast_to(weight, at.shape)[at >= 0]
    return costs


def larger_lakes_kept(study: Study, step: Placed, width: int) -> Floats:
    """A small worth for what each lake keeps, so that no future turns on the order of rows, or on a rounding."""
    empty, full = study.stock_ranges[:, study.carried]
    mwh = study.stock_mwh[study.carried]
    ranks = np.argsort(np.lexsort([study.carried_names, mwh * (full - empty)]))
    costs = np.zeros(width)
    costs[step.positions["end"][study.carried]] = (
        -KEEPING * np.sqrt((1 + ranks) / len(ranks)) * mwh / mwh.max(initial=1e-9)
    )
    return costs
