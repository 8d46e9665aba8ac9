"""Regimes, listed or fitted: which one each outcome belongs to, and the chances of moving between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Place, Problems, refusal
from hydrodss.cells.when import Period
from hydrodss.scenarios.draws import Draws
from hydrodss.scenarios.generate import MATCHED, ScenarioSet
from hydrodss.study.calendar import Step, year_of_steps
from hydrodss.study.series import Span, View
from hydrodss.study.study import Study

MEMORY = 0.6  # the weight on the past in each month's running mean of energy inflow


def energy_inflow(study: Study, inflow: Floats, steps: Sequence[Step]) -> Floats:
    """GWh, from local inflows [..., step, plant]."""
    return inflow @ study.full_cascade_hk * np.array([24 * step.days for step in steps]) / 1000


@dataclass(frozen=True, eq=False)
class ListedRegimes:
    study: Study
    names: tuple[str, ...]
    start: int

    def assign(self, draws: Draws, span: Span) -> tuple[Ints, Floats]:
        """Each [scenario, step]'s regime, and the chances [step, previous regime, regime]."""
        count = len(self.names)
        if count == 1:
            return np.zeros_like(draws.regime), np.ones((len(span.steps), 1, 1))
        chances = np.zeros((len(span.steps), count, count))
        for (previous, regime), series in self.study.listed.transitions.items():
            chances[:, previous, regime] = span.means(series)[:, 0]
        # The normal year follows itself, so any regime that its last step leads to may come before its first.
        possible = np.arange(count) == self.start
        if span.view is View.NORMAL:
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
    """Classes of equal chance, from dry to wet, for each calendar month."""

    names: tuple[str, ...]
    start: int
    classes: Ints  # [scenario, month - 1]
    chances: Floats  # [month - 1, previous regime, regime]

    def assign(self, draws: Draws, span: Span) -> tuple[Ints, Floats]:
        # A step belongs to the month of its middle day, and regimes change only between months.
        months = [(step.start + timedelta(step.days // 2)).month - 1 for step in span.steps]
        # The Start regime is that of the month before; the normal year follows itself.
        before = months[-1] if span.view is View.NORMAL else (months[0] - 1) % 12
        moves = [
            np.eye(len(self.names)) if old == new else self.chances[new] for old, new in pairwise([before, *months])
        ]
        return self.classes[:, months], np.array(moves)


Regimes = ListedRegimes | FittedRegimes


def regime_year(study: Study) -> tuple[Step, ...]:
    """The months over which regimes are fitted."""
    return year_of_steps(study.steps[0].start.replace(day=1), Period.MONTH)


def numbered(count: int) -> tuple[str, ...]:
    """The names of fitted regimes, from the driest."""
    return tuple(str(n + 1) for n in range(count))


def fitted(study: Study, scenarios: ScenarioSet, draws: Draws, count: int, start: int | None = None) -> FittedRegimes:
    """`draws` are those of `regime_year`. With no `start`, it is judged from the latest history."""
    names = numbered(count)
    place = study.settings.place("Regime count")
    year = regime_year(study)
    energy = energy_inflow(study, draws.inflow, year)
    if np.isnan(energy).any() or ((draws.probability > 0).sum(axis=0) < count).any():
        raise refusal(
            place, f"Fitting {count} regimes needs that many scenarios in every month. Lower it, or add some."
        )
    weight = draws.probability / draws.probability.sum(axis=0)
    mean = (weight * energy).sum(axis=0)
    follows = _follows(scenarios)
    running = _running_means(np.where(weight > 0, energy - mean, 0), follows)
    classes = np.column_stack([_classes(running[:, m], weight[:, m], count) for m in range(12)])
    member = np.eye(count)[classes] * weight[..., None]  # [scenario, month, regime]
    moves = np.zeros((12, count, count))
    for m in range(1, 12):
        moves[m] = np.eye(count)[classes[:, m - 1]].T @ member[:, m]
    moves[0] = np.eye(count)[classes[np.flatnonzero(follows) - 1, -1]].T @ member[follows, 0]
    # Where no move was seen, as between generated years, the next regime does not depend on the last.
    moves = np.where(moves.sum(axis=2, keepdims=True) > 0, moves, member.sum(axis=0)[:, None])
    by_month = np.argsort([step.start.month for step in year])
    if start is None:
        start = _latest_regime(study, mean[by_month], running[:, by_month], classes[:, by_month])
    chances = moves / moves.sum(axis=2, keepdims=True)
    return FittedRegimes(names, count // 2 if start is None else start, classes[:, by_month], chances[by_month])


def _follows(scenarios: ScenarioSet) -> Ints:
    """Whether each scenario is the year after the one before it, as their names show."""
    years = [
        int(name) if name.isdecimal() and len(name) == 4 and scenarios.source != MATCHED else 0
        for name in scenarios.names
    ]
    return np.array([False, *(earlier > 0 and later == earlier + 1 for earlier, later in pairwise(years))])


def _running_means(surplus: Floats, follows: Ints) -> Floats:
    running = np.empty_like(surplus)
    level = 0.0
    for k, m in np.ndindex(surplus.shape):
        if m == 0 and not follows[k]:
            level = 0.0
        level = MEMORY * level + (1 - MEMORY) * float(surplus[k, m])
        running[k, m] = level
    return running


def _classes(score: Floats, weight: Floats, count: int) -> Ints:
    order = np.argsort(score, kind="stable")
    present = order[weight[order] > 0]
    ranked = ((np.cumsum(weight[present]) - weight[present] / 2) * count).astype(np.int64)
    # With uneven probabilities a class could be skipped; each must keep a scenario.
    for n in range(len(present)):
        ranked[n] = max(min(ranked[n], ranked[n - 1] + 1 if n else 0), count - len(present) + n)
    classes = np.zeros(len(score), np.int64)
    classes[present] = ranked
    return classes


def _latest_regime(study: Study, mean: Floats, running: Floats, classes: Ints) -> int | None:
    """The class of the scenario that the history's last twelve months most resemble."""
    months = study.history.latest_year(study.steps[0].start) if study.history else []
    if not months or study.history is None:
        return None
    numbers = [step.start.month - 1 for step in months]
    recorded = study.history.means(months)
    usual = Span(months, View.NORMAL, Problems())
    energy = energy_inflow(
        study, np.where(np.isnan(recorded), usual.mean(usual.daily(study.inflows)), recorded), months
    )
    level = _running_means((energy - mean[numbers])[None], np.array([False]))[0, -1]
    return int(classes[np.abs(running[:, numbers[-1]] - level).argmin(), numbers[-1]])
