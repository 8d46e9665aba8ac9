"""Today's outlook, and the inflows that it leads one to expect."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.indicators import OLDEST
from hydrodss.study.model.outlook import KEPT, Outlook, Regression, in_years

LOWEST, HIGHEST = 0.7, 1.3  # times the record's, between which an expected inflow stays


@dataclass(frozen=True, eq=False)
class Today:
    """What is known today, set beside the same days of the record. So an old reading tells only as much as it has."""

    known: tuple[date | None, ...]  # for each figure, the day before which it is known
    fitted: Regression
    outlook: float

    @classmethod
    def of(cls, outlook: Outlook, day: date) -> "Today | None":
        latest = [each.days[each.days <= day.toordinal()].max(initial=0) + 1 for each in outlook.indicators]
        since = [*[min(outlook.last_flow, day)] * len(KEPT), *(date.fromordinal(int(each)) for each in latest)]
        known = tuple(each if day - each < timedelta(OLDEST) else None for each in since)
        fitted = outlook.regression(day, known)
        if not fitted.slopes.any():
            return None
        return cls(
            known, fitted, float(np.nan_to_num(outlook.figures_before(known, np.zeros(1, int))[0]) @ fitted.slopes)
        )

    @property
    def has_readings(self) -> bool:
        return bool(self.fitted.slopes[len(KEPT) :].any())

    def figures(self, outlook: Outlook, years: Ints) -> Floats:
        return outlook.figures_before(self.known, years)

    def shares(self, outlook: Outlook, months: Sequence[Step]) -> Floats:
        """[month, plant]: the expected inflow as a share of the normal. Each slope is shrunk by its own error."""
        history, years = outlook.history, self.fitted.years
        shares = np.ones((len(months), len(outlook.worth)))
        gaps, totals = (
            np.cumsum(np.vstack([0 * shares[0], each]), axis=0)
            for each in (np.isnan(history.flows), np.nan_to_num(history.flows))
        )
        for t, month in enumerate(months):
            first, last = (in_years(day, years) - history.start.toordinal() for day in (month.start, month.end))
            inside = (first >= 0) & (last <= len(history.flows))
            first, last = first[inside], last[inside]
            flows, whole = (totals[last] - totals[first]) / (last - first)[:, None], gaps[last] == gaps[first]
            for p in np.flatnonzero(outlook.worth):
                x, y = self.fitted.unseen[inside][whole[:, p]], flows[whole[:, p], p]
                if len(y) > 3 and x.std() > 0 < y.std() and y.mean() > 0 and (found := np.corrcoef(x, y)[0, 1]) > 0:
                    kept = max(1 - (1 - found**2) / (found**2 * (len(y) - 2)), 0)
                    flow = y.mean() + kept * found * y.std() / x.std() * (self.outlook - x.mean())
                    shares[t, p] = np.clip(flow, y.min() - (1 - LOWEST) * abs(y.min()), HIGHEST * y.max()) / y.mean()
        return shares
