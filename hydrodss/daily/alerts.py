"""On which futures each alert comes true, and when."""

from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.daily.routing import River
from hydrodss.study.model.calendar import Days, Step
from hydrodss.study.model.portfolio import Alert
from hydrodss.study.model.study import Study
from hydrodss.study.schema.terms import OUTFLOW, SPILL

NEVER = np.iinfo(np.int64).max
ROUNDING = 1e-6  # of a bound or of the plant's size: a figure that is held at a bound has not passed it
COLUMNS = ("name", "chance", "start", "end", "coming_chance", "usual_day")


def passed(alert: Alert, study: Study, river: River) -> Flags:
    """[day, path]. A storage counts at both ends of a day, and a lake that is full or empty can go no further."""
    plant = study.plants[alert.plant]
    bound = max(abs(each) for each in (alert.above, alert.below) if np.isfinite(each))
    if alert.quantity in (OUTFLOW, SPILL):
        flows = (river.outflow if alert.quantity == OUTFLOW else river.spill)[:, alert.plant]
        slack = ROUNDING * max(bound, plant.curve.flows.max(), 1)
        return (flows > alert.above + slack) | (flows < alert.below - slack)
    storage, slack = river.storage[:, alert.plant], ROUNDING * max(plant.max_storage - plant.min_storage, 1)
    above = alert.above + (-slack if abs(alert.above - plant.max_storage) <= slack else slack)
    below = alert.below + (slack if abs(alert.below - plant.min_storage) <= slack else -slack)
    beyond = (storage > above) | (storage < below)
    return beyond[:-1] | beyond[1:]


class FirstDays:
    """The first day on which each alert comes true on each path, as an ordinal."""

    def __init__(self, study: Study, probability: Floats) -> None:
        self._study, self._probability = study, probability
        self._first: Ints = np.full((len(study.alerts), len(probability)), NEVER)

    def add(self, step: Step, river: River) -> None:
        days = Days(step.start, step.end)
        for n, alert in enumerate(self._study.alerts):
            if (watched := alert.watched(days)).any():
                true = passed(alert, self._study, river) & watched[:, None]
                self._first[n] = np.minimum(self._first[n], np.where(true, days.ordinal[:, None], NEVER).min(axis=0))

    def table(self) -> pd.DataFrame:
        """`chance` is over the horizon, and `coming_chance` from `start` up to `end`. Both are NaN with no days."""
        rows: list[tuple[object, ...]] = []
        horizon = Days.of(self._study.steps)
        for alert, first in zip(self._study.alerts, self._first, strict=True):
            if coming := alert.coming(horizon):
                soon = first < coming[1].toordinal()
                chances = [min(float(self._probability @ each), 1.0) for each in (first < NEVER, soon)]
                rows.append((alert.name, chances[0], *coming, chances[1], day_at(0.5, first, self._probability * soon)))
            else:
                rows.append((alert.name, np.nan, None, None, np.nan, None))
        return pd.DataFrame(rows, columns=list(COLUMNS)).astype({"chance": float, "coming_chance": float})


def day_at(share: float, ordinals: Ints, weights: Floats) -> date | None:
    """The day by which that share of the weight has come. None if there is no weight."""
    if not weights.any():
        return None
    return date.fromordinal(
        int(np.quantile(ordinals[weights > 0], share, weights=weights[weights > 0], method="inverted_cdf"))
    )
