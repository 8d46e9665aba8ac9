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
from hydrodss.dispatch.value_to_go import Cuts, ValueToGo
from hydrodss.lp.program import Answers, Batch, Scaling, Widened
from hydrodss.study.model.study import Study

MOST_DOUBT = 0.005
LEAST_WORTH = 0.3  # of the typical price. Where water is worth nothing for now, the lakes still need looking after
DOUBT_PER_GAP = 10.0  # times training's gap, as a share of what the full lakes are worth
EXACT = 1e-6  # a smaller share leaves no doubt
BANDS = np.array([0, 0.04, 0.12, 0.3, 1])  # of fullness off the mean. Between them the cost is taken as linear


@dataclass(frozen=True, eq=False)
class NearTies:
    """On the scaled LP."""

    ends: Ints
    spills: Ints  # those that waste water
    spill_costs: Floats  # more than a unit of each could gain by making the lakes even
    empty: Floats  # [lake]
    ranges: Floats
    costs: Floats  # doubt × what the full lake is worth

    @classmethod
    def of(
        cls, study: Study, steps: Sequence[Placed], scaling: Scaling, to_go: ValueToGo, typical_price: float
    ) -> "NearTies | None":
        if not isinstance(to_go, Cuts) or not to_go.gap or len(study.carried) < 2:
            return None
        empty, full = study.stock_ranges[:, study.carried]
        half = (empty + full) / 2
        energy = study.stock_mwh[study.carried] * (full - empty)
        worth = float(to_go.touching(half[None], half)[0, 1:] @ (full - empty))
        worth = max(worth, LEAST_WORTH * typical_price * energy.sum())
        if to_go.gap < EXACT * worth or not energy.any():
            return None
        cost = min(MOST_DOUBT * worth, DOUBT_PER_GAP * to_go.gap) * energy / energy.sum() / scaling.money
        diverted = {way.source for way in study.waterways}
        wasting = [
            plant.max_generation > 0 or plant.spills_to is None or p in diverted for p, plant in enumerate(study.plants)
        ]
        pieces = [piece for step in steps for piece in step.pieces]
        spills = np.concatenate([piece.positions["spill"][wasting].ravel() for piece in pieces])
        mwh = study.stock_mwh[: len(wasting)][wasting]
        lost = np.concatenate([np.outer(mwh, piece.given.figures.hours / 24).ravel() for piece in pieces])
        spill_costs = cost.sum() / energy.sum() * lost * scaling.sizes[spills]
        ends = steps[-1].positions["end"][study.carried]
        return cls(ends, spills, spill_costs, empty / scaling.sizes[ends], (full - empty) / scaling.sizes[ends], cost)

    def even_ends(self, best: Floats) -> Floats:
        """[lake], from a solution's columns."""
        mean = (best[self.ends] - self.empty) / self.ranges @ self.costs / self.costs.sum()
        return self.empty + mean * self.ranges

    def widened(self, batch: Batch) -> Widened:
        """For many paths, in one solve each. The mean is a variable, and spill costs what evening could gain by it.

        Each lake gets a row, end − range × mean − Σ above + Σ below = empty, and those columns for each band.
        """
        lakes, width = np.arange(len(self.ends)), batch.lp.width
        signs = np.repeat([-1.0, 1.0], len(BANDS) - 1)
        widths, middles = np.tile(np.diff(BANDS), 2), np.tile(BANDS[:-1] + np.diff(BANDS) / 2, 2)
        bands = width + np.arange(len(lakes) * len(signs))
        slopes = self.costs / self.ranges
        wider = batch.widened(
            np.concatenate([lakes, np.repeat(lakes, len(signs)), lakes]),
            np.concatenate([self.ends, bands, np.full(len(lakes), bands[-1] + 1)]),
            np.concatenate([np.ones(len(lakes)), np.tile(signs, len(lakes)), -self.ranges]),
            np.append(np.outer(slopes, middles), 0),
            np.append(np.outer(self.ranges, widths), 1),
        )
        _, cost, lower, upper = wider.lp.parts
        lower[-len(lakes) :] = upper[-len(lakes) :] = self.empty
        cost[self.spills] += self.spill_costs
        charged, charges = np.append(bands, self.spills), np.append(cost[bands], self.spill_costs)

        def narrowed(answers: Answers) -> Answers:
            primal, used = np.hsplit(answers.primal, [len(batch.watched)])
            dual = answers.dual[:, : len(batch.watched)]
            return replace(answers, objective=answers.objective - used @ charges, primal=primal, dual=dual)

        unpriced = batch.unpriced
        if unpriced is not None:
            unpriced = np.pad(unpriced, (0, len(cost) - width))
            unpriced[charged] += charges
        return Widened(replace(wider, watched=np.append(wider.watched, charged), unpriced=unpriced), narrowed)
