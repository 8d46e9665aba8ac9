"""One step's LP over batches of starts, outcomes and levels: the dispatches of training."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.conditions import pick
from hydrodss.dispatch.dispatcher import Dispatcher, cut_rows
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.solvers.compiled import VARYING, CompiledStep, flattened
from hydrodss.dispatch.solvers.lp import Answers, Batch, LinearProgram, Rows, Scaling, Variants
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.study.study import Study

STARTS, OUTCOMES, LEVELS = range(3)  # the columns of a case


@dataclass(frozen=True, eq=False)
class Family:
    study: Study
    step: CompiledStep
    given: Floats  # flattened
    scaling: Scaling
    lp: LinearProgram  # scaled, as are the variants and the cuts
    variants: tuple[Variants, ...]
    cuts: Rows | None = None

    @classmethod
    def of(cls, dispatcher: Dispatcher, given: Given) -> "Family":
        """`given` holds a batch of starts, one of outcomes and one of levels."""
        first = replace(given, **{name: pick(getattr(given, name), 0) for name in VARYING})
        step, sizes, money = dispatcher.compiled(first)
        values = flattened(first)
        lp = step.lp(values)
        family = cls(dispatcher.study, step, values, Scaling.of(lp, sizes, money), lp, ())
        variants = tuple(family.scaled(n, getattr(given, name)) for n, name in enumerate(VARYING))
        return replace(family, variants=variants).with_to_go(given.to_go)

    def scaled(self, which: int, batch: Any) -> Variants:
        variants = self.step.variants(self.given, VARYING[which], batch)
        return Variants(variants.index, variants.values * self.scaling.factors[variants.index])

    def with_variants(self, which: int, variants: Variants) -> "Family":
        return replace(self, variants=(*self.variants[:which], variants, *self.variants[which + 1 :]))

    def with_batch(self, which: int, batch: Any) -> "Family":
        return self.with_variants(which, self.scaled(which, batch))

    def with_to_go(self, to_go: ValueToGo, slack: float = 0.0) -> "Family":
        """It must be of the same kind and shape as before. `slack` is money by which a solver may overrate cuts."""
        given = self.step.with_part(self.given, "to_go", to_go)
        rows = cut_rows(self.study, to_go, self.step.positions)
        cuts = self.scaling.apply_to_rows(Rows.stacked(rows)) if rows else None
        if cuts and slack:
            cuts = replace(cuts, slack=slack / self.scaling.money)
        return replace(self, given=given, lp=self.scaling.apply(self.step.lp(given)), cuts=cuts)

    def batch(self, cases: Ints, watched: Ints | None = None) -> Batch:
        return Batch(self.lp, self.variants, cases, np.zeros(0, np.int64) if watched is None else watched, self.cuts)

    def values(self, answers: Answers) -> Floats:
        """Reward plus the worth of the water left."""
        return -self.scaling.money * answers.objective

    def variables(self, name: str) -> Ints:
        return self.step.positions[name]

    def read(self, answers: Answers, watched: Ints) -> Floats:
        """The watched variables' values, in their own units."""
        return answers.primal * self.scaling.sizes[watched]

    def gains(self, dual: Floats, watched: Ints) -> Floats:
        """What one more unit of each watched variable would add to the value, from their reduced costs."""
        return -self.scaling.money * dual / self.scaling.sizes[watched]

    def touched(self, which: int) -> Ints:
        """What to watch for `sensitivity`: the variable of each number that varies, then the rows of A's entries."""
        lp = self.lp
        index = self.variants[which].index
        costs, lowers, uppers = lp.offsets
        entries = index[index < costs]
        others = index[index >= costs]
        variables = np.where(others < lowers, others - costs, (others - lowers) % (uppers - lowers))
        return np.concatenate([lp.columns[entries], variables, lp.width + lp.rows[entries]])

    def sensitivity(self, which: int, primal: Floats, dual: Floats) -> Floats:
        """[case, number]: how a value moves with each number of those variants, from the `touched` variables.

        At an optimal basis, with x the variables, d their reduced costs and y the rows' duals, the least cost z has
            dz / dA[i, j]  = -y[i] x[j]        dz / d lower[j] = max(d[j], 0)
            dz / d cost[j] =  x[j]             dz / d upper[j] = min(d[j], 0)
        and the value is -z in the scaling's money.
        """
        index = self.variants[which].index
        costs, lowers, uppers = np.searchsorted(index, self.lp.offsets)
        row_duals = dual[:, len(index) :]
        on_entries = -row_duals * primal[:, :costs]
        on_costs = primal[:, costs:lowers]
        on_lowers = np.maximum(dual[:, lowers:uppers], 0)
        on_uppers = np.minimum(dual[:, uppers : len(index)], 0)
        return -self.scaling.money * np.hstack([on_entries, on_costs, on_lowers, on_uppers])
