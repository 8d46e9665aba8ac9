"""A study's dispatch LPs, compiled as needed and scaled."""

from collections.abc import Sequence
from dataclasses import fields
from threading import Lock
from typing import Any

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.compiled import CompiledStep
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.measures import FLOW, MONEY, POWER, SHARE, STOCK, VOLUME
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study

PYOMO = Lock()  # it makes no promise to threads


class Dispatcher:
    def __init__(self, study: Study, figures: Sequence[Figures]) -> None:
        """`figures` only set the scale."""
        self.study = study
        self._compiled: dict[object, tuple[CompiledStep, Ints]] = {}
        self._flow = _typical([plant.curve.flows.max() for plant in study.plants], [f.inflow for f in figures])
        self._power = _typical([plant.max_generation for plant in study.plants], [f.load for f in figures])
        prices = [np.append(f.price, f.thermal_cost) for f in figures]
        self.typical_price = _typical(prices, [study.imbalance_cost / 10])

    def compiled(self, step: Given, given: Given) -> tuple[CompiledStep, Floats, float]:
        """The LP for one of the step's pieces, each column's natural size, and that of money."""
        key = type(given.to_go), *(np.shape(getattr(given.to_go, f.name)) for f in fields(given.to_go) if f.compare)
        hours = 24 * step.figures.days
        money = self._power * hours * self.typical_price
        volume = self._flow * hours / 24
        sizes = {FLOW: self._flow, VOLUME: volume, STOCK: volume, POWER: self._power, MONEY: money, SHARE: 1, None: 1}
        with PYOMO:
            if key not in self._compiled:
                compiled = CompiledStep(self.study, given)
                self._compiled[key] = compiled, np.array([list(sizes).index(unit) for unit in compiled.units])
        compiled, units = self._compiled[key]
        column_sizes = np.array(list(sizes.values()))[units]
        for name in ("start", "end", "traded"):
            for k, column in list(enumerate(compiled.positions[name].tolist()))[len(self.study.plants) :]:
                if column >= 0:
                    column_sizes[column] = self._power * hours / self.study.stock_mwh[k]
        return compiled, column_sizes, money


def _typical(*choices: Sequence[Any]) -> float:
    """The geometric mean of the sizes in the first choice that has any."""
    for choice in choices:
        sizes = np.abs(np.concatenate([np.ravel(each) for each in choice]))
        if sizes.any():
            return float(np.exp(np.log(sizes[sizes > 1e-4 * sizes.max()]).mean()))
    return 1.0
