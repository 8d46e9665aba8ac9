"""The whole system as one lake of energy, whose steady state takes milliseconds. It serves only to compare regimes.

In a month, hydro energy h earns a concave R(h): it takes the place of the dearest other supply first. With storage x
and inflow q, V(x) = g E[ max over the end storage e of R(x + q - e) + next V(e) ]. Both terms are concave and
piecewise linear, so the best split of the water comes from sorting their pieces together by price.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.scenarios.outcomes import Outcomes
from hydrodss.study.figures import Figures
from hydrodss.study.study import Study

STORAGES = 61
SWEPT_YEARS = 8


@dataclass(frozen=True, eq=False)
class Demand:
    """Pieces of a month's demand for hydro energy, dearest first."""

    energy: Floats  # GWh
    price: Floats  # per GWh

    def earns(self, generated: Floats) -> Floats:
        return np.interp(generated, _running(self.energy), _running(self.energy * self.price))


@dataclass(frozen=True, eq=False)
class OneLake:
    storages: Floats  # GWh, evenly from empty to full
    start: float
    demands: list[Demand]  # by month
    discounts: Floats

    @classmethod
    def of(cls, study: Study, year: Sequence[Figures]) -> "OneLake":
        per_volume = 24 * study.full_cascade_hk[study.reservoirs] / 1000
        plants = [study.plants[p] for p in study.reservoirs]
        size = per_volume @ [plant.max_storage - plant.min_storage for plant in plants]
        start = per_volume @ [plant.start_storage - plant.min_storage for plant in plants]
        demands = [_demand(study, month) for month in year]
        storages = np.linspace(0, size or 1.0, STORAGES)
        return cls(storages, float(start), demands, np.array([month.discount for month in year]))

    def steady_values(self, outcomes: Sequence[Outcomes], energies: Sequence[Floats]) -> Floats:
        """V [month, previous regime, storage]. `energies` are the outcomes' inflows."""
        values = np.zeros((12, len(outcomes[0].transition), STORAGES))
        for month in [*reversed(range(12))] * SWEPT_YEARS:
            each = outcomes[month]
            results = np.zeros((len(energies[month]), STORAGES))
            for regime, following in enumerate(values[(month + 1) % 12]):
                water, _, worth = self._split(month, following)
                members = each.regime == regime
                results[members] = following[0] + np.interp(
                    self.storages + energies[month][members, None], water, worth
                )
            values[month] = self.discounts[month] * each.weights @ results
        return values

    def earnings(self, values: Floats, inflow: Floats, regime: Ints, end_worth: Floats) -> Floats:
        """What following `values` earns on each run, from its inflows and regimes [run, month]."""
        storage = np.full(len(inflow), self.start)
        earned = np.zeros(len(inflow))
        discount = 1.0
        for t in range(inflow.shape[1]):
            month = t % 12
            available = storage + inflow[:, t]
            for r in np.unique(regime[:, t]):
                water, kept, _ = self._split(month, values[(month + 1) % 12, r])
                storage[regime[:, t] == r] = np.interp(available[regime[:, t] == r], water, kept)
            discount *= self.discounts[month]
            earned += discount * self.demands[month].earns(available - storage)
        return earned + discount * np.interp(storage, self.storages, end_worth - end_worth[0])

    def _split(self, month: int, following: Floats) -> tuple[Floats, Floats, Floats]:
        """At the corners of the best split: the water to hand, how much of it is kept, and what it all is worth."""
        demand = self.demands[month]
        room = np.diff(self.storages)
        energy = np.concatenate([demand.energy, room])
        price = np.concatenate([demand.price, np.diff(following) / room])
        order = np.argsort(-price, kind="stable")
        kept = np.where(order >= len(demand.energy), energy[order], 0)
        return _running(energy[order]), _running(kept), _running((energy * price)[order])


def _running(pieces: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(pieces)])


def _demand(study: Study, f: Figures) -> Demand:
    """With no hydro, the load and the exports are met in merit order. Hydro then displaces that supply from the top."""
    hydro = float(f.capacity @ f.availability)
    energies = []
    prices = []
    for b, hours in enumerate(f.hours):
        load = f.load[:, b].sum()
        exports = np.minimum(f.export_limit[:, b], hydro)
        needed = max(load - f.other_supply[:, b].sum() - f.thermal_min.sum() + exports.sum(), 0)
        supplies = [
            *zip(f.thermal_cost, f.thermal_max - f.thermal_min, strict=True),
            *zip(f.price[:, b], exports + f.import_limit[:, b], strict=True),  # an export forgone is a supply
            *((each.cost, each.share * f.load[study.power.area_of(each.area), b]) for each in study.power.tranches),
            (study.imbalance_cost, needed),
        ]
        cost, size = np.array(sorted(supplies)).T
        used = np.diff(np.minimum(_running(size), needed))
        displaced = np.diff(np.minimum(_running(used[::-1]), hydro))
        energies.append(displaced * hours / 1000)
        prices.append(1000 * cost[::-1])
    energy = np.concatenate(energies)
    price = np.concatenate(prices)
    order = np.argsort(-price, kind="stable")
    order = order[(energy[order] > 0) & (price[order] > 0)]
    return Demand(energy[order], price[order])
