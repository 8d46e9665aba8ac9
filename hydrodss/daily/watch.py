"""What a simulation's days add up to: alerts, the peaks of outflow, and refill."""

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.daily.alerts import FirstDays
from hydrodss.daily.inflows import DailyInflows
from hydrodss.daily.refill import Refill
from hydrodss.daily.routing import River, as_planned, routed
from hydrodss.study.model.calendar import add_years

# The chances at which a curve of peaks is given. It ends where too few futures lie beyond.
CHANCES = (0.99, 0.95, *np.round(np.arange(0.9, 0.09, -0.05), 2).tolist(), 0.07, 0.05, 0.03, 0.02, 0.01, 0.005, 0.002)
FEWEST_BEYOND = 10
NORMAL_95 = 1.96  # standard errors in half a 95% interval


class Watch:
    def __init__(self, inflows: DailyInflows, probability: Floats) -> None:
        study = self._study = inflows.study
        self._inflows, self._probability = inflows, probability
        self._alerts, self._refill = FirstDays(study, probability), Refill(study, probability)
        self._peaks = np.zeros((len(study.plants), len(probability)))  # within a year
        self._shapes: list[dict[str, object]] = []

    def add(self, ledger: Ledger) -> River:
        step = ledger.step
        inflow, sources = self._inflows.of(step, ledger.dispatch.inflow)
        river = routed(ledger, inflow) if sources else as_planned(ledger)
        self._shapes.append({"start": step.start, "source": " and ".join(sorted(sources))})
        self._alerts.add(step, river)
        self._refill.add(river)
        within = max((add_years(self._study.steps[0].start, 1) - step.start).days, 0)
        self._peaks = np.maximum(self._peaks, river.outflow[:within].max(axis=0, initial=0))
        return river

    def alerts(self) -> pd.DataFrame:
        return self._alerts.table()

    def tables(self) -> dict[str, pd.DataFrame]:
        """`days` says what gave each step's inflows their days: nothing, if they are its means."""
        tables = {"alerts": self.alerts(), "peaks": self._peak_curves(), "days": pd.DataFrame(self._shapes)}
        return tables | self._refill.tables()

    def _peak_curves(self) -> pd.DataFrame:
        chances = np.array([each for each in CHANCES if each >= 0.1 or each * len(self._probability) >= FEWEST_BEYOND])
        apart = NORMAL_95 * np.sqrt(chances * (1 - chances) * (self._probability @ self._probability))
        shares = (1 - chances + 1e-12 + np.array([[0], [-1], [1]]) * apart).clip(0, 1)
        rows = []
        for plant, peaks in zip(self._study.plants, self._peaks, strict=True):
            flows, lows, highs = np.quantile(peaks, shares, weights=self._probability, method="inverted_cdf")
            rows += [(plant.name, *each) for each in zip(chances, flows, (highs - lows) / 2, strict=True)]
        return pd.DataFrame(rows, columns=["plant", "chance", "flow", "flow_error"])
