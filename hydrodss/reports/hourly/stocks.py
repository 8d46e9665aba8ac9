"""The equipment's stocks, by the hour."""

from collections.abc import Iterator

import numpy as np

from hydrodss.dispatch.catalogue import STOCK_ACCOUNTS
from hydrodss.reports.display import Column
from hydrodss.reports.hourly.figures import Shown
from hydrodss.reports.model import Chart, Trace

NOTICED = 1e-6


def stock_columns(shown: Shown, periods: list[int]) -> Iterator[Column]:
    """For a day's page: what moves each stock, for each hour, and what it holds when the period ends."""
    for n, stock in enumerate(shown.schedule.study.other_stocks.values()):
        rate = "MW" if stock.unit == "MWh" else f"{stock.unit}/h"
        for account in STOCK_ACCOUNTS:
            moved = (shown.by_period("stocks", account.name)[:, n] / shown.hours)[periods]
            if moved.max() > NOTICED:
                yield f"{stock.name} {account.label.lower()}", rate, moved
        yield f"{stock.name} holds", stock.unit, shown.by_period("stocks", "end_stock")[periods, n]


def stock_charts(shown: Shown) -> Iterator[Chart]:
    for n, stock in enumerate(shown.schedule.study.other_stocks.values()):
        trace = Trace("", shown.edges, np.append(stock.start, shown.by_period("stocks", "end_stock")[:, n]))
        yield Chart(f"{stock.name}: in store", "", shown.display.label("In store", stock.unit), (trace,))
