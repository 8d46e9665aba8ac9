"""The dispatches of one step along trajectories: forward for one outcome each, and backward over every outcome."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints, distinct_rows
from hydrodss.dispatch.compiled import numbers_of
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start
from hydrodss.dispatch.family import LEVELS, OUTCOMES, STARTS, Family
from hydrodss.dispatch.near_ties import NearTies
from hydrodss.dispatch.parts.to_go import TO_GO_VARIABLES
from hydrodss.dispatch.planes import Planes
from hydrodss.dispatch.pooling import pooled
from hydrodss.dispatch.state import State
from hydrodss.dispatch.value_to_go import Cuts, ValueToGo
from hydrodss.lp.program import Answers, Batch, Variants, Widened
from hydrodss.lp.routes import route, routed
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.learner import Learner, solving
from hydrodss.policy.ordering import chained, zigzag
from hydrodss.policy.stepping import Cases, Position, Steering, take_step
from hydrodss.scenarios.outcomes import Outcomes
from hydrodss.scenarios.paths import draw

Following = Sequence[ValueToGo]  # after each regime
Widening = Callable[[Family, Batch, ValueToGo], Widened]

NUDGE = 1e-4  # of a storage's range, for the slope of those numbers


@dataclass(frozen=True, eq=False)
class Ends:
    """All that training reads of some trajectories' dispatches."""

    end_stocks: Floats  # [stock, trajectory]
    value: Floats  # the reward plus the value to go
    reward: Floats


@dataclass(frozen=True, eq=False)
class Results:
    """Each point's dispatches: reward plus the value to go. Zero for an outcome that was not solved."""

    values: Floats  # [point, outcome]
    slopes: Floats  # [point, outcome, coordinate]
    rates: Floats | None = None  # [point, outcome, number]: slopes in some of the numbers that an outcome sets


class Passes:
    """Stages are numbered through the horizon and on through the normal year."""

    def __init__(self, learner: Learner, state: State) -> None:
        self.learner = learner
        self.state = state
        self.stages = learner.stages
        self.chooses_forward = len(learner.study.forward_levels) > 1
        self._families: dict[tuple[int, type], Family] = {}
        self.gap = 0.0  # the money by which cuts are in doubt, for which the policy draws on the lakes evenly
        self.branches = False  # whether paths do so in droughts
        self.order = cache(self._order_of_outcomes)
        self.outcomes_solved = cache(self._outcomes_solved)
        self._means = cache(lambda n: self.stages[n].outcomes.means())
        self._half_full = cache(lambda n: self._exact_start(n, (state.least + state.most)[None] / 2))
        plants = [stage.study.plants for stage in self.stages]
        # The storages that move more of the LP than its water balance: its heads or surfaces.
        self.moving = [
            c for c, p in enumerate(state.stocks) if any(p < len(own) and own[p].depends_on_start for own in plants)
        ]
        # Cuts follow those and spillways, and are lifted. Any other choice is relaxed, which leaves them bounds.
        self.bent = bool(self.moving or any(stage.study.spillways for stage in self.stages))

    def forward(self, n: int, position: Position, steering: Steering, random: np.random.Generator) -> Position:
        """One of the stage's outcomes is drawn for each trajectory."""
        outcomes = self.stages[n].outcomes
        k = draw(outcomes.weights[position.regime], random)
        outcome = Outcome.among(outcomes, k)
        return self.meet(n, position, steering, outcome, outcomes.regime[k])[0]

    def meet(
        self, n: int, position: Position, steering: Steering, outcome: Outcome, regime: Ints
    ) -> tuple[Position, Ends]:
        return take_step(self.state, steering, n, position, outcome, regime, partial(self._ends, n))

    def _ends(self, n: int, cases: Cases) -> Ends:
        family = self._family(n, cases.points, cases.groups[0][1]).with_batch(OUTCOMES, cases.outcome)
        positions = family.step.positions
        worths = np.concatenate([positions[name] for name in TO_GO_VARIABLES if name in positions])
        watched = np.concatenate([positions["end"], worths])
        # Trajectories that agree in everything are solved once, and those with like inflows one after another.
        wetness = cases.outcome.inflow @ self.stages[n].study.full_cascade_hk
        features = np.column_stack([wetness, *numbers_of(cases.outcome), cases.points])
        submitted = []
        for members, to_go in cases.groups:
            first, same = distinct_rows(features[members])
            batch = family.with_to_go(to_go).batch(np.repeat(members[first, None], 3, axis=1), watched)
            order = routed(batch)
            planned = self._as_planned(family, replace(batch, cases=batch.cases[order]), to_go)
            submitted.append((to_go, batch, planned.submitted(self.learner.workers.submit), np.argsort(order)[same]))
        parts = []
        for to_go, batch, pending, same in submitted:
            with solving(self.stages[n]):
                each = pending()
            value = family.values(each)
            left = (
                getattr(to_go, "base", 0.0)
                - family.scaling.money * each.primal[:, len(positions["end"]) :] @ batch.lp.parts[1][worths]
            )
            parts.append(
                np.column_stack([value, value - left, family.read(each, watched)[:, : len(positions["end"])]])[same]
            )
        value, reward, *end_stocks = np.vstack(parts)[cases.back].T
        return Ends(np.array(end_stocks), value, reward)

    def _as_planned(self, family: Family, batch: Batch, to_go: ValueToGo) -> Widened:
        """The policy that is followed and judged is the one by which plans are made."""
        if not isinstance(to_go, Cuts):
            return Widened(batch)
        price = self.learner.dispatcher.typical_price
        near = NearTies.of(family.study, [family.step], family.scaling, replace(to_go, gap=self.gap), price)
        return near.widened(batch) if near else Widened(batch)

    def outcome_values(self, n: int, position: Position, following: Following) -> Floats:
        """[trajectory, outcome]: reward plus value to go, for the outcomes that can follow each one's regime."""
        outcomes = self.stages[n].outcomes
        needed = (outcomes.transition[position.regime] > 0)[:, outcomes.regime]
        values = np.zeros(needed.shape)
        family = self._family(n, position.points, following[0])
        cases, answers = self._answers(
            n, family, position.points, needed, following, np.zeros(0, np.int64), self._as_planned
        )
        values[cases] = family.values(answers)
        return values

    def expected(self, n: int, position: Position, following: Following) -> tuple[Floats, Floats]:
        """For each trajectory, g E[reward + value to go]: as it is, and adjusted for risk."""
        stage = self.stages[n]
        values = self.outcome_values(n, position, following)
        chances = stage.outcomes.weights[position.regime]
        adjusted = self.learner.risk.weights(chances, values)
        discount = stage.figures.discount
        return discount * (chances * values).sum(axis=1), discount * (adjusted * values).sum(axis=1)

    def backward(
        self, n: int, position: Position, following: Following, on_means: bool = False, slack: float = 0.0
    ) -> list[CutSet]:
        """New cuts for each previous regime: at point p, g E[value] + g E[slope] · (x - p), with E adjusted for risk.

        A point serves every regime whose outcomes were solved there. `on_means` solves each regime's mean outcome
        alone, for a rough estimate. `slack` is money by which a dispatch may overrate the next step's cuts, which
        saves pivots and leaves the new cuts valid, though a little high.
        """
        outcomes = self._means(n) if on_means else self.stages[n].outcomes
        needed = self._regimes_solved(n)[position.regime][:, outcomes.regime]
        results = self.solve(n, position.points, needed, following, slack, means=outcomes if on_means else None)
        return self.cuts_from(n, position, position.points, results, outcomes)

    def needed(self, n: int, position: Position) -> Flags:
        """[point, outcome]: those that a point's cuts rest on."""
        return self._regimes_solved(n)[position.regime][:, self.stages[n].outcomes.regime]

    def cuts_from(
        self, n: int, position: Position, trial_points: Floats, results: Results, outcomes: Outcomes | None = None
    ) -> list[CutSet]:
        """For each previous regime, from the points that have all its outcomes."""
        stage = self.stages[n]
        outcomes = outcomes or stage.outcomes
        solved = self._regimes_solved(n)[position.regime]
        cut_sets = []
        for leads_to, chances in zip(outcomes.transition > 0, outcomes.weights, strict=True):
            served = solved[:, leads_to].all(axis=1)
            weights = stage.figures.discount * self.learner.risk.weights(chances, results.values)
            heights = (weights * results.values).sum(axis=1)
            slopes = (weights[:, None] @ results.slopes)[:, 0]
            points = position.points[served]
            planes = Planes.through(points, heights[served], slopes[served])
            cut_sets.append(replace(CutSet.at(planes, points), trial_points=trial_points[served]))
        return cut_sets

    def _outcomes_solved(self, n: int) -> float:
        """At a trial point, on average."""
        return float(self._regimes_solved(n)[:, self.stages[n].outcomes.regime].sum(axis=1).mean())

    def shares_points(self, n: int) -> bool:
        """Whether a trial point gives a cut to every regime."""
        return bool(self._regimes_solved(n).all())

    def _regimes_solved(self, n: int) -> Flags:
        """[previous regime, regime]. Within a month regimes last, so a point needs only its own regime's outcomes."""
        leads_to = self.stages[n].outcomes.transition > 0
        if (leads_to.sum(axis=1) == 1).all():
            return leads_to
        return np.ones_like(leads_to)

    def outcome_numbers(self, n: int) -> list[Floats]:
        """[outcome, number]: the costs and entries that each outcome sets in the LP, and then the bounds."""
        family = self._plain_family(n, self.learner.any_to_go())
        variants = family.variants[OUTCOMES]
        return np.hsplit(variants.values, [np.searchsorted(variants.index, family.lp.offsets[1])])

    def solve(
        self,
        n: int,
        points: Floats,
        wanted: Flags,
        following: Following,
        slack: float = 0.0,
        rated: Ints | None = None,
        means: Outcomes | None = None,
        as_one_pool: bool = False,
    ) -> Results:
        """The dispatches that are `wanted` [point, outcome]. `rated` picks among the `outcome_numbers`."""
        family = self._family(n, points, following[0])
        if not self.bent:
            family = family.relaxed()
        if means:
            family = family.with_batch(OUTCOMES, Outcome.among(means))
        own = self.state.start_columns(family.step.positions)
        more = family.touched(STARTS) if self.moving else own[:0]
        if rated is not None:
            assert not self.bent
            variants = family.variants[OUTCOMES]
            rating = family.with_variants(OUTCOMES, Variants(variants.index[rated], variants.values[:, rated]))
            more = rating.touched(OUTCOMES)

        def widen(family: Family, batch: Batch, _: ValueToGo) -> Widened:
            return pooled(family, self.state, batch) if as_one_pool else Widened(batch)

        cases, answers = self._answers(n, family, points, wanted, following, np.append(own, more), widen, slack, means)
        primal = answers.primal[:, len(own) :]
        dual = answers.dual[:, len(own) :]
        values = np.zeros(wanted.shape)
        values[cases] = family.values(answers)
        slopes = np.zeros((*wanted.shape, len(own)))
        slopes[cases] = family.gains(answers.dual[:, : len(own)], own)
        if self.moving:
            effects = self._bending(n, family, points)[cases[0]]
            slopes[cases] += np.einsum("kn,kcn->kc", family.sensitivity(STARTS, primal, dual), effects)
        if not self.chooses_forward:
            slopes[..., -1] = 0
        if rated is None:
            return Results(values, slopes)
        rates = np.zeros((*wanted.shape, len(rated)))
        rates[cases] = rating.sensitivity(OUTCOMES, primal, dual)
        return Results(values, slopes, rates)

    def _answers(
        self,
        n: int,
        family: Family,
        points: Floats,
        wanted: Flags,
        following: Following,
        watched: Ints,
        widen: Widening,
        slack: float = 0.0,
        means: Outcomes | None = None,
    ) -> tuple[tuple[Ints, Ints], Answers]:
        """Each dispatch's point and outcome, and its answer."""
        regimes = (means or self.stages[n].outcomes).regime
        order = route((points - self.state.least) / (self.state.most - self.state.least))
        solved, pending = [], []
        for regime in np.unique(regimes):
            chain = np.flatnonzero(regimes == regime) if means else self.order(n, regime)
            if len(cases := zigzag(order, chain, wanted)):
                batch = family.with_to_go(following[regime], slack).batch(cases[:, [0, 1, 0]], watched)
                pending.append(widen(family, batch, following[regime]).submitted(self.learner.workers.submit))
                solved.append(batch.cases)
        with solving(self.stages[n]):
            answers = Answers.joined([wait() for wait in pending])
        cases = np.vstack(solved)
        return (cases[:, STARTS], cases[:, OUTCOMES]), answers

    def _plain_family(self, n: int, to_go: ValueToGo) -> Family:
        """The stage's LP, for values to go of that kind."""
        if (n, type(to_go)) not in self._families:
            self._families[n, type(to_go)] = self.learner.family_from(
                self.stages[n], self._half_full(n), np.zeros(1), to_go
            )
        return self._families[n, type(to_go)]

    def _family(self, n: int, points: Floats, to_go: ValueToGo) -> Family:
        storage, forward = self.state.split(points)
        family = self._plain_family(n, to_go).with_batch(LEVELS, ForwardRange.fixed(forward))
        return family.with_batch(STARTS, self._exact_start(n, points)) if self.moving else family.with_stocks(storage)

    def _exact_start(self, n: int, points: Floats) -> Start:
        stage = self.stages[n]
        return Start.at(stage.study, stage.figures, self.state.split(points)[0])

    def _order_of_outcomes(self, n: int, regime: int) -> Ints:
        return chained(self.stages[n], np.flatnonzero(self.stages[n].outcomes.regime == regime))

    def _bending(self, n: int, family: Family, points: Floats) -> Floats:
        """[point, coordinate, number of the LP]: d number / d storage, by a nudge, with the start itself held.

        The start's reduced cost is what one more cms-d is worth as water. By the chain rule, what it is worth as
        head is the sum over the LP's numbers of (d value / d number) x (d number / d storage).
        """
        state = self.state
        bent = self.moving
        inward = np.where(points < (state.least + state.most) / 2, NUDGE, -NUDGE) * (state.most - state.least)
        same = np.repeat(points, len(bent), axis=0)
        nudges = inward[:, None] * np.eye(len(state))[bent]
        moved = self._exact_start(n, same + nudges.reshape(same.shape))
        held = replace(moved, storage=state.split(same)[0])
        numbers = family.scaled(STARTS, held).values.reshape(len(points), len(bent), -1)
        effects = np.zeros((len(points), len(state), numbers.shape[2]))
        effects[:, bent] = (numbers - family.variants[STARTS].values[:, None]) / inward[:, bent, None]
        return effects
