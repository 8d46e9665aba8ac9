"""Figures from a sample of futures, rounded so that the digits shown are known."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrodss.planning.gain import NORMAL_95
from hydrodss.reports.display import Display
from hydrodss.reports.model import Field

CHANCE_STEPS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1)
UNSEEN = 3  # futures' worth of chance that a sample may miss altogether, nineteen times in twenty
FEWEST = 10  # futures. Fewer are each a whole scenario, and no draw
FINEST = 1e-4  # of a figure
ROUNDED = "Figures are rounded to what the futures can tell."

Row = Mapping[Any, Any]


def _chance_step(chance: float, futures: int) -> float:
    error = max(NORMAL_95 * math.sqrt(max(chance * (1 - chance), 0) / futures), UNSEEN / futures)
    return next((step for step in CHANCE_STEPS if step >= error), CHANCE_STEPS[-1])


def known_chance(chance: float, futures: int) -> float:
    """To a step that is no finer than half its 95% interval. What happened at all does not round to nothing."""
    if futures < FEWEST or not 1e-9 < chance < 1 - 1e-9:
        return chance
    step = _chance_step(chance, futures)
    rounded = math.floor(chance / step + 0.5 + 1e-9) * step
    return rounded if step / 2 < rounded < 1 - step / 2 else round(chance, 3)


def chance_text(chance: float, futures: int) -> str:
    """Such as 35%, or under 2%."""
    if math.isnan(chance):
        return ""
    step = _chance_step(chance, futures)
    if futures < FEWEST:
        return f"{chance:.0%}"
    if chance < step / 2:
        return f"under {100 * step:g}%"
    if chance > 1 - step / 2:
        return f"over {100 * (1 - step):.4g}%"
    return f"{100 * known_chance(chance, futures):.3g}%"


def known(figure: float, error: float) -> float:
    """To the finest of 1, 2 or 5 times a power of ten that is no less than the error; and to four digits at most."""
    least = max(np.nan_to_num(error), FINEST * abs(figure))
    if not 0 < least < math.inf or not math.isfinite(figure):
        return figure
    power = 10.0 ** math.floor(math.log10(least))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= least * (1 - 1e-9))
    return float(f"{round(figure / step) * step:.12g}") + 0.0


@dataclass(frozen=True)
class Rounding:
    """For figures of one unit, in rows that have each NAME's error under NAME_error."""

    unit: str
    scale: float = 1.0

    @classmethod
    def of_money(cls, figures: Any, display: Display) -> "Rounding":
        scale, unit = display.money_scale(np.asarray(figures, float))
        return cls(unit, scale)

    def field(self, title: str) -> Field:
        return Field(title, self.unit)

    def cell(self, row: Row, name: str) -> float | None:
        figure = known(row[name] / self.scale, row.get(f"{name}_error", 0) / self.scale)
        return figure if math.isfinite(figure) else None

    def text(self, row: Row, name: str, sign: int = 1) -> str:
        return f"{Field('').text(sign * (self.cell(row, name) or 0.0))} {self.unit}"
