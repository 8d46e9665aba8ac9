"""Cuts are only nearly right, so lakes whose water they value nearly alike are drawn on as if it were worth the same.

After the best dispatch is found, each lake's end is drawn toward the lakes' mean fullness in it, at a cost of

    doubt × what the full lake is worth × (its fullness − the mean)² / 2

So its water value is off by at most the doubt. Nothing more may be spilled for that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.chain import Placed
from hydrodss.dispatch.value_to_go import Cuts
from hydrodss.lp.in_order import Squares
from hydrodss.lp.program import Answers, Batch, Scaling, Solve, Variants
from hydrodss.study.model.study import Study

MOST_DOUBT = 0.005
DOUBT_PER_GAP = 10.0  # times training's gap, as a share of what the full lakes are worth
EXACT = 1e-6  # a smaller share leaves no doubt
BANDS = np.array([0, 0.03, 0.07, 0.15, 0.3, 1])  # of fullness off the mean. Between them the cost is taken as linear


@dataclass(frozen=True, eq=False)
class NearTies:
    """On the scaled LP."""

    ends: Ints
    spills: Ints  # those that waste water
    empty: Floats  # [lake]
    ranges: Floats
    costs: Floats  # doubt × what the full lake is worth

    @classmethod
    def of(cls, study: Study, steps: Sequence[Placed], scaling: Scaling) -> "NearTies | None":
        last = steps[-1]
        to_go = last.given.to_go
        if not isinstance(to_go, Cuts) or not to_go.gap or len(study.carried) < 2:
            return None
        empty, full = study.stock_ranges[:, study.carried]
        half = (empty + full) / 2
        energy = study.stock_mwh[study.carried] * (full - empty)
        worth = float(to_go.touching(half[None], half)[0, 1:] @ (full - empty))
        if worth <= 0 or to_go.gap < EXACT * worth or not energy.any():
            return None
        cost = min(MOST_DOUBT * worth, DOUBT_PER_GAP * to_go.gap) * energy / energy.sum() / scaling.money
        diverted = {way.source for way in study.waterways}
        wasting = [
            plant.max_generation > 0 or plant.spills_to is None or p in diverted for p, plant in enumerate(study.plants)
        ]
        spills = np.concatenate([piece.positions["spill"][wasting].ravel() for step in steps for piece in step.pieces])
        ends = last.positions["end"][study.carried]
        return cls(ends, spills, empty / scaling.sizes[ends], (full - empty) / scaling.sizes[ends], cost)

    def even_ends(self, best: Floats) -> Floats:
        """[..., lake], from a solution [..., column]."""
        mean = (best[..., self.ends] - self.empty) / self.ranges @ self.costs / self.costs.sum()
        return self.empty + np.multiply.outer(mean, self.ranges)

    def squares(self, best: Floats, cost: Floats) -> Squares:
        counted = self.costs > 0
        weights = self.costs / self.ranges**2 / 2
        return Squares(self.ends[counted], self.even_ends(best)[counted], weights[counted], cost)

    def evened(self, batch: Batch, best: Answers, solve: Solve) -> Answers:
        """For many paths, each with its own variant of the first set. All columns must be watched, and come first."""
        wider = self._with_bands(batch, best.primal[np.argsort(batch.cases[:, 0])])
        bands = np.arange(batch.lp.width, wider.lp.width)
        found = solve(replace(wider, watched=np.concatenate([wider.watched, bands])))
        primal, in_bands = np.hsplit(found.primal, [len(batch.watched)])
        return Answers(found.objective - in_bands @ wider.lp.parts[1][bands], primal, best.dual)

    def _with_bands(self, batch: Batch, best: Floats) -> Batch:
        """Each lake gets a row, end − Σ above + Σ below = its even end, and those columns for each band."""
        lakes, lp = np.arange(len(self.ends)), batch.lp
        signs = np.repeat([-1.0, 1.0], len(BANDS) - 1)
        widths, middles = np.tile(np.diff(BANDS), 2), np.tile(BANDS[:-1] + np.diff(BANDS) / 2, 2)
        wider = batch.widened(
            np.concatenate([lakes, np.repeat(lakes, len(signs))]),
            np.concatenate([self.ends, lp.width + np.arange(len(lakes) * len(signs))]),
            np.concatenate([np.ones(len(lakes)), np.tile(signs, len(lakes))]),
            np.outer(self.costs / self.ranges, middles).ravel(),
            np.outer(self.ranges, widths).ravel(),
        )
        _, lowers, uppers = wider.lp.offsets
        rows, even = wider.lp.width + lp.height + lakes, self.even_ends(best)
        index = np.concatenate([lowers + rows, uppers + rows, uppers + self.spills])
        own = Variants(index, np.hstack([even, even, np.maximum(best[:, self.spills], 0)]))
        return replace(wider, variants=(Variants.joined([wider.variants[0], own]), *wider.variants[1:]))
