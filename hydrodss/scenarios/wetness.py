"""Fitting regimes: classes of a running mean of the energy inflow, and the chances of moving between them.

The mean's memory and, for Auto, the number of classes are chosen so that the inflow of a season, a year and two years
varies as much in the chain as in the scenarios. That depends on the inflows alone, so no price or storage moves it.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Problems
from hydrodss.cells.when import Period
from hydrodss.scenarios.draws import draws_of, energy_inflow
from hydrodss.scenarios.generate import LISTED, YEARS, ScenarioSet
from hydrodss.study.model.calendar import Step, year_of_steps
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

COUNTS = (1, 2, 3, 4, 5, 7)
FEWEST_MEMBERS = 4  # scenarios to a regime
MEMORIES = (0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8)  # the weight on the past in each month's running mean
SPELLS = (3, 12, 24)  # months
FEWEST_PAIRS = 15  # of years that follow one another, to judge the spread of two years by
CLOSE, AS_CLOSE = 0.04, 0.01  # misses of the spread: one that is good enough, and one that is not worth a regime more


@dataclass(frozen=True, eq=False)
class Chain:
    """Classes of equal chance, from dry to wet. Months count from the first of `regime_year`."""

    memory: float
    running: Floats  # [scenario, month]
    classes: Ints
    moves: Floats  # [month entered, previous regime, regime]
    entry: Floats  # into the first month, from the month before Start


@dataclass(frozen=True, eq=False)
class Wetness:
    """The scenarios' energy inflow above its mean, in GWh. Arrays run over [scenario, month]."""

    inflow: Floats  # [scenario, month, plant], in m³/s
    weight: Floats
    surplus: Floats
    before: Floats  # in the year before; 0 where that is not known
    follows: Flags  # [scenario]: whether it is known
    pieces: Floats  # [scenario, step]: `surplus` in the steps that training draws one by one
    month_of: Ints  # [step]
    _chains: dict[int, Chain] = field(default_factory=dict)

    @property
    def most_regimes(self) -> int:
        return 0 if np.isnan(self.surplus).any() else int((self.weight > 0).sum(axis=0).min())

    def best_count(self) -> int:
        """The fewest regimes under which droughts last as they do in the scenarios."""
        counts = [count for count in COUNTS if count * FEWEST_MEMBERS <= self.most_regimes]
        short = {}
        for count in counts:
            short[count] = _size(np.minimum(self._misses(self.chain(count)), 0))
            if short[count] <= CLOSE:
                return count
        return next((count for count in short if short[count] <= min(short.values()) + AS_CLOSE), 1)

    def chain(self, count: int) -> Chain:
        if count not in self._chains:
            chains = (self._chain(count, memory) for memory in MEMORIES)
            self._chains[count] = min(chains, key=lambda chain: round(_size(self._misses(chain)), 6))
        return self._chains[count]

    def _chain(self, count: int, memory: float) -> Chain:
        age = np.arange(24) - np.arange(24)[:, None]
        running = np.hstack([self.before, self.surplus]) @ np.where(age >= 0, (1 - memory) * memory ** np.abs(age), 0)
        classes = np.column_stack([_classes(running[:, 12 + m], self.weight[:, m], count) for m in range(12)])
        moves = [_moves(classes[:, m - 1], classes[:, m], self.weight[:, m], count) for m in range(12)]
        entry = moves[0]  # with nothing better, a scenario's last month stands for the one before its first
        weight = self.weight[:, 0] * self.follows
        if (weight > 0).sum() >= count:
            entry = moves[0] = _moves(_classes(running[:, 11], weight, count), classes[:, 0], weight, count)
        else:
            moves[0] = np.tile(np.bincount(classes[:, 0], self.weight[:, 0], count), (count, 1))
        return Chain(memory, running[:, 12:], classes, np.array(moves), entry)

    def _misses(self, chain: Chain) -> Floats:
        """For each of SPELLS that the scenarios show: the logarithm of the chain's SD over theirs."""
        totals = self.pieces @ np.eye(12)[self.month_of]
        both, weight = np.hstack([self.before, totals]), self.weight.mean(axis=1)
        if self.follows.sum() >= FEWEST_PAIRS:
            first, weight = 0, weight * self.follows
        else:
            first = 12
        data = np.cov(both.T, aweights=weight, ddof=0)
        model = self._covariances(chain)
        misses = []
        for length in [length for length in SPELLS if first + length <= 24]:
            age = np.arange(max(first + length, 13) - 1, 24)[:, None] - np.arange(24)
            spells = (age >= 0) & (age < length)
            least = 0.01 * length * data.diagonal().mean() + 1e-30
            misses.append(np.log(np.divide(*(((spells @ c) * spells).sum() + least for c in (model, data)))) / 2)
        return np.array(misses)

    def _covariances(self, chain: Chain) -> Floats:
        """Between the months of two years. Within its regime, each step is drawn on its own."""
        member = np.eye(len(chain.entry))[chain.classes] * self.weight[..., None]  # [scenario, month, regime]
        chance = member.sum(axis=0)
        means = np.einsum("ks,ksr->sr", self.pieces, member[:, self.month_of]) / chance[self.month_of]
        variance = (self.weight[:, self.month_of] * self.pieces**2).sum(axis=0)
        within = variance - (chance[self.month_of] * means**2).sum(axis=1)
        by_month = np.eye(12)[self.month_of].T
        mean, month = by_month @ means, np.arange(24) % 12
        covariances = np.diag((by_month @ within + (chance * mean**2).sum(axis=1))[month])
        carried = (chance * mean)[month]
        for t in range(1, 24):
            carried[:t] = carried[:t] @ chain.moves[t % 12]
            covariances[:t, t] = covariances[t, :t] = carried[:t] @ mean[t % 12]
        return covariances


def regime_year(study: Study) -> tuple[Step, ...]:
    """The months over which regimes are fitted."""
    return year_of_steps(study.steps[0].start.replace(day=1), Period.MONTH)


def wetness_of(study: Study, scenarios: ScenarioSet) -> Wetness:
    months = steps = regime_year(study)
    draws = fine = draws_of(study, scenarios, Span(months, View.NORMAL, Problems()))
    if study.steps[-1].period is not Period.MONTH:
        steps = year_of_steps(months[0].start, Period.WEEK)
        fine = draws_of(study, scenarios, Span(steps, View.NORMAL, Problems()))
    month_of = np.array([(step.middle.month - months[0].start.month) % 12 for step in steps])
    weight = draws.probability / np.maximum(draws.probability.sum(axis=0), 1e-300)
    surplus = _surplus(energy_inflow(study, draws.inflow, months), weight)
    pieces = _surplus(energy_inflow(study, fine.inflow, steps), weight[:, month_of])
    before = _years_before(study, scenarios, surplus)
    follows = ~np.isnan(before[:, 0])
    return Wetness(draws.inflow, weight, surplus, np.nan_to_num(before), follows, pieces, month_of)


def _surplus(energy: Floats, weight: Floats) -> Floats:
    """Exactly 0 in a step that is certain."""
    from_first = energy - energy[0]
    return np.where(weight > 0, from_first - (weight * from_first).sum(axis=0), 0)


def _years_before(study: Study, scenarios: ScenarioSet, surplus: Floats) -> Floats:
    """Scenarios named as years follow one another. A generated one follows what its likeness in the record did."""
    before = np.full(surplus.shape, np.nan)
    if scenarios.source in (LISTED, YEARS):
        years = [int(name) if name.isdecimal() and len(name) == 4 else 0 for name in scenarios.names]
        for k, (earlier, later) in enumerate(pairwise(years)):
            if earlier and later == earlier + 1:
                before[k + 1] = surplus[k]
    elif study.history:
        months = regime_year(study)
        means = study.history.years(months[0].start.month, Period.MONTH)[2]
        means[..., np.setdiff1d(range(len(study.plants)), study.history.plants)] = 0
        energy = energy_inflow(study, means, months)
        whole = ~np.isnan(energy.sum(axis=1))
        if len(second := np.flatnonzero(whole[1:] & whole[:-1]) + 1):
            recorded = energy - energy[whole].mean(axis=0)
            apart = ((surplus[:, None] - recorded[second]).cumsum(axis=2) ** 2).sum(axis=2)
            before = recorded[second[apart.argmin(axis=1)] - 1]
    return before


def _classes(score: Floats, weight: Floats, count: int) -> Ints:
    order = np.argsort(score, kind="stable")
    present = order[weight[order] > 0]
    shares = weight[present] / weight[present].sum()
    ranked = ((np.cumsum(shares) - shares / 2) * count + 1e-9).astype(np.int64).clip(max=count - 1)
    if len(np.unique(ranked)) < count:  # uneven probabilities can skip a class, but each must keep a scenario
        for n in range(len(present)):
            ranked[n] = max(min(ranked[n], ranked[n - 1] + 1 if n else 0), count - len(present) + n)
    classes = np.zeros(len(score), np.int64)
    classes[present] = ranked
    return classes


def _moves(earlier: Ints, later: Ints, weight: Floats, count: int) -> Floats:
    """From a regime that no move was seen to leave, each has its usual chance."""
    seen = np.eye(count)[earlier].T @ (np.eye(count)[later] * weight[:, None])
    seen = np.where(seen.any(axis=1, keepdims=True), seen, seen.sum(axis=0))
    return seen / seen.sum(axis=1, keepdims=True)


def _size(misses: Floats) -> float:
    return float(np.sqrt(np.mean(misses**2)))
