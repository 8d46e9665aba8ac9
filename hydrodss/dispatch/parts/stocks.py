"""What holds for any stock of equipment. Its start, its end and its balance are those of every stock."""

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import STOCK
from hydrodss.dispatch.moves import Part
from hydrodss.study.figures.equipment import traded_stocks
from hydrodss.study.model.study import Study


def define(m: Model, study: Study, given: Given) -> None:
    """end = start, for a stock that is not carried, except by the hour.

    In the normal year, a stock that has an End value can be bought and sold at that. So it is worth just that when the
    horizon ends, and the water is valued as if it always would be.
    """
    returning = [k for k, stock in study.other_stocks.items() if not stock.carried and not study.in_order]
    m.returns = pyo.Constraint(returning, rule=lambda _, k: m.end[k] - m.start[k] == 0)
    f, traded = given.figures, {k: n for n, k in enumerate(traded_stocks(study))}
    m.traded = pyo.Var(
        list(traded), bounds=lambda _, k: (-f.stock_trade[traded[k]], f.stock_trade[traded[k]]), doc=STOCK
    )
    for k, n in traded.items():
        m.gained[k].append(m.traded[k])
        m.earned.append(-f.stock_price[n] * m.traded[k])


STOCKS = Part(define)
