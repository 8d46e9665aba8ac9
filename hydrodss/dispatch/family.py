"""One step's LP over batches of starts, outcomes and levels: the dispatches of training."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.chain import Placed, chain_of
from hydrodss.dispatch.compiled import VARYING, Stocks, flattened
from hydrodss.dispatch.conditions import pick
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.parts.to_go import cut_rows, surface_choices
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.lp.program import Answers, Batch, Choices, LinearProgram, Rows, Scaling, Variants
from hydrodss.study.model.study import Study

STARTS, OUTCOMES, LEVELS = range(3)  # the columns of a case


@dataclass(frozen=True, eq=False)
class Family:
    study: Study
    step: Placed
    givens: list[Floats]  # each piece's, flattened
    scaling: Scaling
    lp: LinearProgram  # scaled, as are the variants and the cuts
    own_choices: Choices
    variants: tuple[Variants, ...] = ()
    cuts: Rows | None = None
    choices: Choices = field(default_factory=Choices.of)  # with those of the value to go

    @classmethod
    def of(cls, dispatcher: Dispatcher, given: Given) -> "Family":
        """`given` holds a batch of starts, one of outcomes and one of levels."""
        first = replace(given, **{name: pick(getattr(given, name), 0) for name in VARYING})
        chain = chain_of(dispatcher, [first], with_cuts=False)
        (step,) = chain.steps
        givens = [flattened(piece.given) for piece in step.pieces]
        lefts = [piece.columns.start for piece in step.pieces]
        choices = Choices.joined([piece.compiled.choices for piece in step.pieces], lefts)
        family = cls(dispatcher.study, step, givens, chain.scaling, chain.scaling.apply(chain.lp), choices)
        variants = tuple(family.scaled(n, getattr(given, name)) for n, name in enumerate(VARYING))
        return replace(family, variants=variants).with_to_go(given.to_go)

    def scaled(self, which: int, batch: Any) -> Variants:
        batches = batch.cut if which == STARTS else [batch] * len(self.givens)
        parts = [self._scaled(k, VARYING[which], each) for k, each in enumerate(batches)]
        return Variants.joined(parts)

    def _scaled(self, k: int, name: str, batch: Any) -> Variants:
        piece = self.step.pieces[k]
        variants = piece.compiled.variants(self.givens[k], name, batch)
        index = piece.places[variants.index]
        used = index >= 0
        return Variants(index[used], variants.values[:, used] * self.scaling.factors[index[used]])

    def with_variants(self, which: int, variants: Variants) -> "Family":
        return replace(self, variants=(*self.variants[:which], variants, *self.variants[which + 1 :]))

    def with_batch(self, which: int, batch: Any) -> "Family":
        return self.with_variants(which, self.scaled(which, batch))

    def with_stocks(self, stocks: Floats) -> "Family":
        """Starts [case, stock] that have the heads and surfaces of the first one that it was made with."""
        parts = [self._scaled(k, "stocks", Stocks(stocks)) for k in range(len(self.givens))]
        return self.with_variants(STARTS, Variants.joined(parts))

    def with_to_go(self, to_go: ValueToGo, slack: float = 0.0) -> "Family":
        """It must be of the same kind and shape as before. `slack` is money by which a solver may overrate cuts."""
        numbers = self._scaled(-1, "to_go", to_go)
        lp = replace(self.lp, data=self.lp.data.copy())
        lp.data[numbers.index] = numbers.values[0]
        rows = cut_rows(self.study, to_go, self.step.positions)
        cuts = self.scaling.apply_to_rows(Rows.stacked(rows)) if rows else None
        if cuts and slack:
            cuts = replace(cuts, slack=slack / self.scaling.money)
        choices = self.own_choices
        if len(of_surface := surface_choices(to_go, self.step.positions)):
            choices = Choices.joined([choices, of_surface], [0, 0])
        return replace(self, lp=lp, cuts=cuts, choices=choices)

    def relaxed(self) -> "Family":
        """As plain LPs, whose values are concave in the start and never too low."""
        return replace(self, own_choices=Choices.of(), choices=Choices.of())

    def batch(self, cases: Ints, watched: Ints | None = None) -> Batch:
        watched = np.zeros(0, np.int64) if watched is None else watched
        return Batch(self.lp, self.variants, cases, watched, self.cuts, self.choices)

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
