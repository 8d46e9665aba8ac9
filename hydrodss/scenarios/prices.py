"""The price level as a lattice, crossed with the classes of wetness.

Rouwenhorst's chain has exactly the mean and the variance of the level's logarithm, after any number of steps.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import comb, prod

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.when import Period
from hydrodss.scenarios.coupling import normal_scores
from hydrodss.scenarios.draws import energy_inflow
from hydrodss.scenarios.step import Crossed, Outcomes, outcome_chances, settled_chances
from hydrodss.study.model.calendar import Step, run_of_steps
from hydrodss.study.model.outlook import running_mean
from hydrodss.study.model.price_level import MONTH, PriceLevel, deviations
from hydrodss.study.model.study import Study

LEVELS, FEWER_LEVELS, SECOND_LEVELS = 7, 5, 3
WETNESS_MEMORY = 0.7  # a month
LEVEL_IN_NAME = re.compile(r"(?:^|, )price \d[a-c]?$")


@dataclass(frozen=True, eq=False)
class PriceLevels:
    """Numbered from 1, the cheapest. Where markets part, a letter tells the second factor."""

    counts: tuple[int, ...]  # for each factor
    half_life: float
    sigma: Floats  # [factor, market]
    by_wetness: Floats  # [market]: the rise of the logarithm for one SD of wetness

    @property
    def names(self) -> list[str]:
        second = "abc" if len(self.counts) > 1 else [""]
        return [f"price {n + 1}{letter}" for letter in second for n in range(self.counts[0])]

    @property
    def middle(self) -> int:
        return prod(self.counts) // 2

    def moves(self, days: float) -> Floats:
        """[previous level, level]"""
        first, *second = (_rouwenhorst(count, self.kept(days)) for count in self.counts)
        return np.kron(second[0], first).astype(float) if second else first

    def kept(self, days: float) -> float:
        return float(0.5 ** (days / self.half_life))

    def crossed(
        self, outcomes: Sequence[Outcomes], steps: Sequence[Step], first: Floats | None, given: Flags
    ) -> list[Outcomes]:
        """`first` are the chances of each class today; None in a year that follows itself. Each step's mean stays 1.

        In the steps whose prices are `given` by an ensemble, the level moves nothing.
        """
        axes = [np.sqrt(count - 1) * np.linspace(-1, 1, count) for count in self.counts]
        nodes = np.array(list(product(*axes[::-1])))[:, ::-1]
        chances = self.moves(np.inf)[0] if first is None else np.eye(len(nodes))[self.middle]
        count = len(outcomes[0].weights)
        first = settled_chances(outcomes) if first is None else first
        wet = np.exp(normal_scores(np.arange(count, dtype=float), np.ones(count))[:, None] * self.by_wetness)
        crossed = []
        for t, (each, chance) in enumerate(zip(outcomes, outcome_chances(outcomes, first), strict=True)):
            moves, factors = self.moves(steps[t].days), np.exp(nodes @ self.sigma)
            chances = chances @ moves
            factors /= chances @ factors
            level = (wet[each.regime] / (chance @ wet[each.regime]))[:, None] * factors
            inflow, load, price, _, wind = (np.repeat(part, len(nodes), axis=0) for part in each.parts)
            regime = (len(nodes) * each.regime[:, None] + np.arange(len(nodes))).ravel()
            level = level.reshape(len(regime), -1) ** (not given[t])
            parts = Crossed(each, moves, factors ** (not given[t]), self.counts[0], self.kept(steps[t].days))
            weights = np.kron(each.weights, moves).astype(float)
            crossed.append(Outcomes(inflow, load, price, level, regime, weights, wind, crossed=parts))
        return crossed


def price_levels(study: Study, classes: int, is_fitted: bool) -> PriceLevels | None:
    """`is_fitted` says whether the classes run from dry to wet, so that prices can follow them."""
    level = study.power.price_level
    if level is None:
        return None
    is_small = len(level.sigma) == 1 and (classes == 1 or len(study.carried) <= 1)
    counts = (LEVELS if is_small else FEWER_LEVELS, SECOND_LEVELS)[: len(level.sigma)]
    whole = np.linalg.norm(level.sigma, axis=0)
    link = np.zeros(len(whole))
    if is_fitted and classes > 1 and not study.uncertainty.price_links:
        link = _correlations_with_wetness(study, level)
    return PriceLevels(counts, level.half_life, level.sigma * np.sqrt(1 - link**2), link * whole)


def classes_among(names: Sequence[str]) -> int:
    """How many classes of wetness those regimes have."""
    return len({LEVEL_IN_NAME.sub("", name) for name in names})


def _rouwenhorst(count: int, kept: float) -> Floats:
    """The level is how many of count - 1 switches are on, and each stays as it is with the same chance."""
    stay = (1 + kept) / 2

    def on(switches: int, chance: float) -> list[float]:
        return [comb(switches, n) * chance**n * (1 - chance) ** (switches - n) for n in range(switches + 1)]

    return np.array([np.convolve(on(n, stay), on(count - 1 - n, 1 - stay)) for n in range(count)])


def _correlations_with_wetness(study: Study, level: PriceLevel) -> Floats:
    """[market], in the months that both records have. Shrunk by its error, so that it is 0 where chance explains it."""
    links = np.zeros(level.sigma.shape[1])
    if level.record is None or study.history is None:
        return links
    start, left = deviations(level.record)
    months = run_of_steps(start, len(left), Period.MONTH)
    means = study.history.means(months)
    means[:, np.setdiff1d(range(len(study.plants)), study.history.plants)] = 0
    energy = energy_inflow(study, means, months).reshape(-1, 12)
    known = ~np.isnan(energy)
    surplus = np.nan_to_num(energy - np.nansum(energy, axis=0) / known.sum(axis=0).clip(1))
    wetness = running_mean(surplus.ravel(), WETNESS_MEMORY)
    kept = WETNESS_MEMORY * 0.5 ** (MONTH / level.half_life)
    for m, price in enumerate(left.T):
        both = known.ravel() & ~np.isnan(price)
        if both.sum() >= 24 and np.ptp(wetness[both]) > 0 and np.ptp(price[both]) > 0:
            found, variance = np.corrcoef(wetness[both], price[both])[0, 1], (1 + kept) / (1 - kept) / both.sum()
            links[m] = found * (1 - variance / found**2) if found**2 > 4 * variance else 0
    return links
