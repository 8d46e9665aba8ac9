"""Money and bars as the reports of decisions show them."""

from collections.abc import Sequence

import numpy as np

from hydrodss.reports.display import Display
from hydrodss.reports.model import Chart, Trace, digits_for

GAINS, LOSSES = 2, 3  # colours
SCALES = ((1e9, " billion"), (1e6, " million"))


def money_text(figure: float, display: Display) -> str:
    """Its size to three figures, such as 1.25 million $."""
    size = abs(figure)
    scale, word = next(((scale, word) for scale, word in SCALES if size >= scale), (1.0, ""))
    rounded = float(f"{size / scale:.3g}")
    return f"{rounded:,.{digits_for(rounded, 3) if word else 0}f}{word} {display.currency}"


def give_or_take(error: float, figure: float, display: Display) -> str:
    """Nothing for an error too small to show in the figure."""
    return f" (± {money_text(error, display)})" if error >= max(0.002 * abs(figure), 0.5) else ""


def signed_bars(title: str, names: Sequence[str], figures: Sequence[float], display: Display) -> Chart:
    """Money by name, with gains and losses told apart."""
    scale, unit = display.money_scale(list(figures))
    y, edges = np.array(figures, float) / scale, np.arange(len(names) + 1) - 0.5
    sides = (("Gain", y >= 0, GAINS), ("Loss", y < 0, LOSSES))
    traces = (Trace(name, edges, np.where(on, y, np.nan), "bars", colour) for name, on, colour in sides if on.any())
    return Chart(title, "", f"Gain [{unit}]", tuple(traces), categories=tuple(names))


def waterfall_chart(title: str, names: Sequence[str], changes: Sequence[float], display: Display) -> Chart:
    return signed_bars(title, [*names, "In all"], [*changes, sum(changes)], display)
