"""A study's dispatch LPs, compiled as needed and scaled."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.measures import FLOW, MONEY, POWER, SHARE, VOLUME
from hydrodss.dispatch.solvers.compiled import CompiledStep
from hydrodss.dispatch.solvers.lp import Rows
from hydrodss.dispatch.state import State
from hydrodss.dispatch.value_to_go import Cuts, ValueToGo
from hydrodss.imports import import_bare_scipy
from hydrodss.study.figures import Figures
from hydrodss.study.study import Study

import_bare_scipy()  # Numba imports it


class Dispatcher:
    def __init__(self, study: Study, figures: Sequence[Figures]) -> None:
        """`figures` only set the scale."""
        self.study = study
        self._compiled: dict[object, tuple[CompiledStep, Ints]] = {}
        self._flow = _typical([plant.curve.flows.max() for plant in study.plants], [f.inflow for f in figures])
        self._power = _typical([plant.max_generation for plant in study.plants], [f.load for f in figures])
        prices = [np.append(f.price, f.thermal_cost) for f in figures]
        self.typical_price = _typical(prices, [study.imbalance_cost / 10])

    def compiled(self, given: Given) -> tuple[CompiledStep, Floats, float]:
        """The compiled step, each column's natural size, and that of money."""
        key = type(given.to_go), *(np.shape(getattr(given.to_go, f.name)) for f in fields(given.to_go) if f.compare)
        hours = 24 * given.figures.days
        money = self._power * hours * self.typical_price
        sizes = {FLOW: self._flow, VOLUME: self._flow * hours / 24, POWER: self._power, MONEY: money, SHARE: 1, None: 1}
        if key not in self._compiled:
            step = CompiledStep(self.study, given)
            self._compiled[key] = step, np.array([list(sizes).index(unit) for unit in step.units])
        step, units = self._compiled[key]
        return step, np.array(list(sizes.values()))[units], money


def cut_rows(study: Study, to_go: ValueToGo, positions: dict[str, Ints]) -> list[Rows]:
    """Regime by regime, each cut as the row: end_worth - slopes · state at the end <= intercept - base."""
    if not isinstance(to_go, Cuts):
        return []
    state = State.of(study, list(to_go.guides))
    return [
        Rows(
            np.append(positions["end_worth"][regime], state.end_columns(positions, regime)),
            np.column_stack([np.ones(len(planes)), -planes.slopes]),
            planes.intercept - to_go.base,
        )
        for regime, planes in enumerate(to_go.planes)
    ]


def _typical(*choices: Sequence[Any]) -> float:
    """The geometric mean of the sizes in the first choice that has any."""
    for choice in choices:
        sizes = np.abs(np.concatenate([np.ravel(each) for each in choice]))
        if sizes.any():
            return float(np.exp(np.log(sizes[sizes > 1e-4 * sizes.max()]).mean()))
    return 1.0
