"""Regimes that are classes of the outlook. Each scenario has the readings of its year of the record."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.when import Period
from hydrodss.scenarios.coupling import centres_of, coupled, edges_of
from hydrodss.scenarios.draws import Draws, energy_inflow
from hydrodss.scenarios.generate import YEARS, ScenarioSet
from hydrodss.scenarios.step import Outcomes, Signal
from hydrodss.scenarios.wetness import Wetness, regime_year
from hydrodss.study.model.calendar import Days, Step
from hydrodss.study.model.outlook import KEPT, Outlook, in_years
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

NARROWEST = 0.3  # of the outlook's spread: what is left of it when today's readings are known


@dataclass(frozen=True, eq=False)
class OutlookRegimes:
    """Numbered from 1, the driest outlook."""

    study: Study
    outlook: Outlook
    count: int
    typed: int | None  # the Start regime
    usual: Ints  # [scenario]: the year of the record that it begins in
    coming: Ints  # under the forecast's Statistics

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(str(n + 1) for n in range(self.count))

    @property
    def start(self) -> int:
        today = self.study.today
        if self.typed is not None or today is None:
            return self.count // 2 if self.typed is None else self.typed
        return int(
            edges_of(today.fitted.unseen, np.ones(len(today.fitted.unseen)), self.count).searchsorted(today.outlook)
        )

    def outcomes(self, draws: Draws, span: Span, for_ever: bool) -> tuple[list[Outcomes], Ints]:
        """With each [scenario, step]'s regime. A step knows the readings before its end."""
        study = self.study
        begins = self.coming if span.view is View.FORECAST else self.usual
        energy = energy_inflow(study, draws.inflow, span.steps)
        outcomes, regimes, means = [], [], draws.mean_inflow
        for t, step in enumerate(span.steps):
            last, weight = step.end - timedelta(1), draws.probability[:, t] / draws.probability[:, t].sum()
            years = begins - last.year + (last.month < study.steps[0].start.month)
            before, after = (self._outlooks(day, years) for day in (step.start, step.end))
            was, now = (edges_of(each, weight, self.count).searchsorted(each) for each in (before, after))
            weights = coupled(was, weight, np.column_stack([after, energy[:, t]]), self.count)
            if t == 0 and not for_ever and self.typed is None:
                weights[self.start] = self._from_today(step, years, after, weight)
            each = Outcomes.merged(draws, t, now, weights, len(study.power.markets))[0]
            outcomes.append(replace(each, signal=self._signal(step, means[t], *centres_of(after, weight, now))))
            regimes.append(now)
        return outcomes, np.column_stack(regimes)

    def _outlooks(self, day: date, years: Ints) -> Floats:
        return np.nan_to_num(self.outlook.figures(in_years(day, years))) @ self.outlook.on(day).slopes

    def _from_today(self, step: Step, years: Ints, after: Floats, weight: Floats) -> Floats:
        """Each scenario's chance in the first step, by how near its outlook is to what today's leads to."""
        today = self.study.today
        if today is None:
            return weight
        seen = np.nan_to_num(today.figures(self.outlook, years)) @ today.fitted.slopes
        (variance, covariance), (_, spread) = np.cov(seen, after, aweights=weight, ddof=0)
        if not variance > 0 < spread:
            return weight
        mean, slope = weight @ after, covariance / variance
        expected = np.clip(mean + slope * (today.outlook - weight @ seen), after.min(), after.max())
        left = max(spread - slope * covariance, NARROWEST**2 * spread)
        odds = (after - mean) ** 2 / (2 * spread) - (after - expected) ** 2 / (2 * left)
        chances = weight * np.exp(odds - odds.max())
        return chances / chances.sum()

    def _signal(self, step: Step, unrecorded: Floats, centres: Floats, regimes: Ints) -> Signal:
        outlook, slopes = self.outlook, self.outlook.on(step.end).slopes
        normal = outlook.normal_flows[Days(step.start, step.end).in_year].mean(axis=0)
        mean = energy_inflow(self.study, np.where(np.isnan(normal), unrecorded, normal)[None], [step])[0]
        keep = KEPT**step.days

        def by_readings(ends: Ints) -> Floats:
            return np.nan_to_num(outlook.readings(ends)) @ slopes[len(KEPT) :]

        gain = (1 - keep) * 1000 / (24 * step.days)  # from GWh to MW
        return Signal(float(mean), keep, gain, slopes[: len(KEPT)], centres, regimes, by_readings)


def likest_years(study: Study, scenarios: ScenarioSet, wetness: Wetness) -> Ints:
    """[scenario]: its own year if that has readings, or else the one with readings whose inflows are most like it."""
    assert study.history and study.outlook
    months = regime_year(study)
    years, _, means = study.history.years(months[0].start.month, Period.MONTH)
    apart = np.array(years) - months[0].start.year
    read = np.mean([~np.isnan(study.outlook.readings(in_years(m.end, apart))).all(axis=1) for m in months], axis=0)
    means = means[..., study.history.plants]
    gaps, means = np.isnan(means).sum(axis=(1, 2)), np.nan_to_num(means)
    whole = np.flatnonzero(gaps == gaps.min())
    whole = whole[read[whole] >= 0.75 * read[whole].max()]
    worth = study.full_cascade_hk[study.history.plants] * np.array([step.days for step in months])[:, None]
    own, theirs = ((flows * worth).sum(axis=2) for flows in (wetness.inflow[..., study.history.plants], means[whole]))
    if scenarios.source != YEARS:
        own, theirs = own - own.mean(axis=0), theirs - theirs.mean(axis=0)
    likest = np.array(years)[whole[((own[:, None] - theirs).cumsum(axis=2) ** 2).sum(axis=2).argmin(axis=1)]]
    if scenarios.source == YEARS:
        named = np.array(list(map(int, scenarios.names)))
        likest = np.where(np.isin(named, np.array(years)[whole]), named, likest)
    return likest
