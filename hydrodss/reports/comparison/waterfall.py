"""A change, cause by cause."""

from collections.abc import Iterable

import numpy as np

from hydrodss.reports.display import Display
from hydrodss.reports.model import Chart, Trace

NOTICEABLE = 1e-4  # of the largest change


def waterfall_chart(title: str, names: Iterable[str], changes: Iterable[float], display: Display) -> Chart:
    """Each bar starts where the last ended, and a last one gives their sum. `changes` are money."""
    every = list(zip(names, changes, strict=True))
    largest = max((abs(change) for _, change in every), default=0)
    shown = [(name, change) for name, change in every if abs(change) > NOTICEABLE * largest]
    reached = np.cumsum([0.0, *(change for _, change in shown)])
    scale, unit = display.money_scale(reached)
    starts, ends = np.append(reached[:-1], 0) / scale, np.append(reached[1:], reached[-1]) / scale
    is_sum = np.arange(len(ends)) == len(shown)
    kinds = (("Gain", (ends > starts) & ~is_sum, 2), ("Loss", (ends < starts) & ~is_sum, 3), ("All", is_sum, 0))
    edges = [n - 0.5 for n in range(len(ends) + 1)]
    traces = tuple(
        Trace(name, edges, np.where(which, starts, np.nan), "bars", colour, np.where(which, ends, np.nan))
        for name, which, colour in kinds
        if which.any()
    )
    return Chart(title, "", f"Change [{unit}]", traces, categories=(*(name for name, _ in shown), "All"))
