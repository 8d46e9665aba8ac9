"""Regimes, listed or fitted: which one each outcome belongs to, and the chances of moving between them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Place, Problems
from hydrodss.scenarios.coupling import spread_over
from hydrodss.scenarios.draws import Draws
from hydrodss.scenarios.outlook_regimes import OutlookRegimes
from hydrodss.scenarios.prices import PriceLevels
from hydrodss.scenarios.wetness import Chain
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study


@dataclass(frozen=True, eq=False)
class ListedRegimes:
    study: Study
    names: tuple[str, ...]
    start: int

    def assign(self, draws: Draws, span: Span, for_ever: bool) -> tuple[Ints, Floats]:
        """Each [scenario, step]'s regime, and the chances [step, previous regime, regime]."""
        count = len(self.names)
        if count == 1:
            return np.zeros_like(draws.regime), np.ones((len(span.steps), 1, 1))
        chances = np.zeros((len(span.steps), count, count))
        for (previous, regime), series in self.study.listed.transitions.items():
            chances[:, previous, regime] = span.means(series)[:, 0]
        # The normal year follows itself, so any regime that its last step leads to may come before its first.
        possible = np.arange(count) == self.start
        if for_ever:
            possible = chances[-1].any(axis=0) if chances[-1].any() else np.ones(count, bool)
        for t, step in enumerate(span.steps):
            listed = np.bincount(draws.regime[:, t], draws.probability[:, t], count) > 0
            chances[t] = self._completed(chances[t], possible, listed, step, span.problems)
            possible = chances[t][possible].any(axis=0)
        return draws.regime, chances

    def _completed(self, chances: Floats, possible: Flags, listed: Flags, step: Step, problems: Problems) -> Floats:
        """One step's chances, with a row that adds up to 1 for every previous regime.

        `possible` are the regimes that can come before the step, and `listed` those that have a scenario in it.
        """
        total = chances.sum(axis=1)
        # In a step with no scenarios nothing is drawn, and a regime with no chances out of it lasts.
        excused = (total == 0) & (~possible | (not listed.any()))
        faulty = np.flatnonzero((np.abs(total - 1) > 0.011) & ~excused)
        if len(faulty) and not any(problem.place.sheet == "Regimes" for problem in problems.sorted()):
            problems.error(
                Place("Regimes"),
                f"The chances from {self.names[faulty[0]]} into {step.label} add up to {total[faulty[0]]:.3g}. "
                "Make them add up to 1.",
            )
        rows = np.where(total[:, None] > 0, chances / np.where(total > 0, total, 1)[:, None], np.eye(len(total)))
        if listed.any():
            # Nothing depends on a regime that cannot occur yet, so where its row leads nowhere it borrows another's.
            rows[~possible & rows[:, ~listed].any(axis=1)] = rows[possible.argmax()]
        return rows


@dataclass(frozen=True, eq=False)
class FittedRegimes:
    """Numbered from 1, the driest."""

    first_month: int  # of the chains' year
    start_chances: Floats  # of each regime before the first step
    usual: Chain
    coming: Chain  # under the forecast's Statistics

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(str(n + 1) for n in range(len(self.start_chances)))

    @property
    def start(self) -> int:
        """The median one. In the first step, the moves from it are those that `start_chances` give."""
        return int((self.start_chances.cumsum() <= 0.5 + 1e-9).sum())

    def assign(self, draws: Draws, span: Span, for_ever: bool) -> tuple[Ints, Floats]:
        chain = self.coming if span.view is View.FORECAST else self.usual
        # A step belongs to the month of its middle day, and regimes change only between months.
        months = [(step.middle.month - self.first_month) % 12 for step in span.steps]
        stay = np.eye(len(chain.entry))
        # The normal year follows itself.
        moves = np.array([stay if old == new else chain.moves[new] for old, new in pairwise([months[-1], *months])])
        if not for_ever:
            moves[0] = chain.moves[months[0]] if months[0] else chain.entry
            moves[0, self.start] = self.start_chances @ moves[0]
        return chain.classes[:, months], moves


@dataclass(frozen=True, eq=False)
class Regimes:
    """All that water values are kept apart by."""

    usual: ListedRegimes | FittedRegimes | OutlookRegimes
    classes: int  # of wetness. An ensemble may need more than the usual ones, which are then spread over them
    prices: PriceLevels | None = None

    @property
    def names(self) -> tuple[str, ...]:
        if self.prices is None:
            return self.class_names
        leads = [f"{name}, " for name in self.class_names] if self.classes > 1 else [""]
        return tuple(lead + level for lead in leads for level in self.prices.names)

    @property
    def class_names(self) -> tuple[str, ...]:
        own = self.usual.names
        return own if len(own) == self.classes else tuple(str(n + 1) for n in range(self.classes))

    @property
    def start_class(self) -> int:
        return int(spread_over(np.array(self.usual.start), len(self.usual.names), self.classes))

    @property
    def start(self) -> int:
        return len(self.prices.names) * self.start_class + self.prices.middle if self.prices else self.start_class
