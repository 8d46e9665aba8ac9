"""A price level that lasts: a lognormal factor on each market's prices, with a mean of 1."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.when import Period
from hydrodss.study.model.history import History

MONTH = 365.25 / 12  # days
LOWEST = 0.1  # of a record's mean size. A month under this has no useful logarithm
YEARS_FOR_TREND = 8
LAGS = 3
MOST_KEPT, LEAST_KEPT = 0.985, 0.05  # from one month to the next
TOGETHER = 0.85  # the share of the markets' variance at which one factor serves them all


@dataclass(frozen=True, eq=False)
class PriceLevel:
    half_life: float  # days
    sigma: Floats  # [factor, market]: the SD of the logarithm far ahead, by one or two independent factors
    record: History | None
    fitted: tuple[int, ...]  # the markets whose SD is the record's

    @property
    def far_above(self) -> float:
        """A factor that a price seldom reaches: that at two SDs."""
        return float(np.exp(2 * np.abs(self.sigma).sum(axis=0).max()))

    @property
    def sd(self) -> Floats:
        """[market]: of the price far ahead, as a share of the expected."""
        return np.sqrt(np.expm1((self.sigma**2).sum(axis=0)))


def deviations(record: History) -> tuple[date, Floats]:
    """The first month, and each month's log price [month, market] less its season's and any trend. NaN with none."""
    years, _, means = record.years(1, Period.MONTH)
    prices = means.reshape(12 * len(years), -1)
    left = np.full(prices.shape, np.nan)
    for m, price in enumerate(prices.T):
        if len(months := np.flatnonzero(~np.isnan(price))) and price[months].any():
            logs = np.log(np.maximum(price[months], LOWEST * np.abs(price[months]).mean()))
            terms = np.eye(12)[months % 12]
            terms = np.column_stack([terms, months]) if len(months) >= 12 * YEARS_FOR_TREND else terms
            # The seasons' means take up some of the variance that is only chance.
            spare = np.sqrt(len(months) / max(len(months) - terms.shape[1] + 1, 1))
            left[months, m] = spare * (logs - terms @ np.linalg.lstsq(terms, logs, rcond=None)[0])
    return date(years[0], 1, 1), left


def half_life_of(left: Floats) -> float:
    """From the markets' deviations together. A short record shows too little memory, and that is made good."""
    scaled = left / np.sqrt(np.nanmean(left**2, axis=0))
    products = [np.nanmean(scaled[lag:] * scaled[: len(scaled) - lag]) for lag in range(LAGS + 1)]
    kept = sum(products[1:]) / sum(products[:-1])
    kept += (1 + 3 * kept) / (~np.isnan(left)).any(axis=1).sum()
    return float(MONTH * np.log(0.5) / np.log(np.clip(kept, LEAST_KEPT, MOST_KEPT)))


def factors_of(left: Floats) -> Floats:
    """[factor, market], with squares that add up to 1: the leading one or two principal components."""
    known, filled = ~np.isnan(left) * 1.0, np.nan_to_num(left / np.sqrt(np.nanmean(left**2, axis=0)))
    shared = known.T @ known
    sizes, patterns = np.linalg.eigh(np.where(shared >= 12, filled.T @ filled / np.maximum(shared, 1), 1.0))
    count = 1 if sizes[-1] >= TOGETHER * len(sizes) else 2
    factors = (patterns * np.sqrt(sizes.clip(0))).T[::-1][:count]
    factors[0] *= np.sign(factors[0].sum()) or 1
    return factors / np.maximum(np.linalg.norm(factors, axis=0), 1e-12)
