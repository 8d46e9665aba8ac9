"""The worth of the water that a step leaves, as variables and rows of its LP."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from hydrodss.arrays import Ints
from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import MONEY, SHARE
from hydrodss.dispatch.state import State
from hydrodss.dispatch.value_to_go import Cuts, EndValues, Surface, ValueToGo
from hydrodss.lp.program import Choices, Rows
from hydrodss.study.model.study import Study

TO_GO_VARIABLES = ("weight", "end_worth")  # those that carry the worth of the stocks that are left


def define_to_go(m: Model, study: Study, given: Given) -> None:
    if isinstance(given.to_go, Surface):
        _define_surface(m, study, given.to_go)
    elif isinstance(given.to_go, Cuts):
        _define_cuts(m, given.to_go)
    elif isinstance(given.to_go, EndValues):
        _define_end_values(m, study)
    else:
        m.to_go = 0


def _define_surface(m: Model, study: Study, surface: Surface) -> None:
    """The end storage is a convex combination of the points, so it need not lie on one."""
    points = range(len(surface.values))
    m.weight = pyo.Var(points, bounds=(0, None), doc=SHARE)
    m.convex = pyo.Constraint(expr=sum(m.weight.values()) == 1)

    def combination(_: Model, r: int) -> Any:
        p = study.carried[r]
        empty = study.stocks[p].least
        return sum((surface.points[n, r] - empty) * m.weight[n] for n in points) == m.end[p] - empty

    m.combination = pyo.Constraint(range(len(study.carried)), rule=combination)
    m.to_go = surface.base + sum(surface.values[n] * m.weight[n] for n in points)


def surface_choices(to_go: ValueToGo, positions: dict[str, Ints]) -> Choices:
    """A true surface mixes only the corners of one cell."""
    if not isinstance(to_go, Surface) or not to_go.shape:
        return Choices.of()
    return Choices.of_cells(positions["weight"], to_go.shape)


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


def _define_cuts(m: Model, cuts: Cuts) -> None:
    """The variables that the cuts bound: `end_worth <= intercept + slopes · end + slope · next_level`."""
    regimes = range(len(cuts.chances))
    m.end_worth = pyo.Var(regimes, doc=MONEY)
    m.next_level = pyo.Var(regimes, bounds=(0, 1), doc=SHARE)
    m.to_go = cuts.base + sum(cuts.chances[r] * m.end_worth[r] for r in regimes)


def _define_end_values(m: Model, study: Study) -> None:
    """end_worth[k] ≤ intercept + slopes · end, for each plane of each of the study's concave functions."""
    worths = study.end_worths
    m.end_worth = pyo.Var(range(len(worths)), doc=MONEY)

    def under_plane(_: Model, k: int, n: int) -> Any:
        stored = sum(float(slope) * m.end[p] for p, slope in enumerate(worths[k].slopes[n]) if slope)
        return m.end_worth[k] <= float(worths[k].intercepts[n]) + stored

    planes = [(k, n) for k, worth in enumerate(worths) for n in range(len(worth.intercepts))]
    m.end_plane = pyo.Constraint(planes, rule=under_plane)
    m.to_go = sum(m.end_worth.values())
