"""The figures of pumps and other machines, step by step."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures.outages import mw_out
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study


def equipment_figures(study: Study, span: Span) -> Floats:
    """[step, figure], one machine after another."""
    columns = [np.zeros((len(span.days), 0))]
    for kind, machines in study.equipment.items():
        out = mw_out(study, span, kind, len(machines))
        columns += [machine.daily(span, out[:, n]) for n, machine in enumerate(machines)]
    return span.mean(np.hstack(columns))


def of_kind(study: Study, figures: Floats, kind: str) -> list[Floats]:
    """Each machine's own, from one step's figures of them all."""
    found, first = [], 0
    for own, machines in study.equipment.items():
        for machine in machines:
            count = len(machine.figure_names)
            found += [figures[first : first + count]] * (own == kind)
            first += count
    return found


def traded_stocks(study: Study) -> dict[int, float]:
    """The End values of stocks that have one though a normal year follows. In that year they are prices."""
    return {} if study.has_end_values else study.stock_end_values


def stock_trade_figures(study: Study, span: Span, discount: Floats) -> dict[str, Floats]:
    """A step's money counts at its end, so the price is raised to make a stock worth its End value at the start."""
    values = np.array(list(traded_stocks(study).values()))
    most = np.inf if span.view is View.NORMAL else 0.0
    return {"stock_trade": np.full((len(discount), len(values)), most), "stock_price": values / discount[:, None]}
