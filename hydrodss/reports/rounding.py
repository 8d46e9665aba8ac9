"""Figures from a sample of futures, rounded so that the digits shown are known."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hydrodss.planning.gain import NORMAL_95
from hydrodss.reports.display import Display
from hydrodss.reports.model import Field, digits_for

CHANCE_STEPS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1)
UNSEEN = 3  # futures' worth of chance that a sample may miss altogether, nineteen times in twenty
FEWEST = 10  # futures. Fewer are each a whole scenario, and no draw
FINEST = 1e-4  # of the largest figure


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


def step_for(error: float, largest: float) -> float:
    """The finest of 1, 2 or 5 times a power of ten that is no less than the error."""
    least = max(np.nan_to_num(error), FINEST * abs(np.nan_to_num(largest)))
    if least <= 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(least))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= least * (1 - 1e-9))


def to_step(figure: float, step: float) -> float:
    return float(np.round(figure / step) * step) + 0.0


@dataclass(frozen=True)
class Rounding:
    """For figures of one kind, which share a unit and a step."""

    step: float
    scale: float
    unit: str

    @classmethod
    def of(cls, figures: Iterable[float], errors: Iterable[float], unit: str, scale: float = 1.0) -> "Rounding":
        largest, error = (float(np.nanmax(np.abs(list(each)), initial=0)) for each in (figures, errors))
        return cls(step_for(error, largest), scale, unit)

    @classmethod
    def of_money(cls, figures: Iterable[float], errors: Iterable[float], display: Display) -> "Rounding":
        figures = list(figures)
        scale, unit = display.money_scale(figures)
        return cls.of(figures, errors, unit, scale)

    def field(self, title: str) -> Field:
        return Field(title, self.unit, digits_for(self.step / self.scale * (1 + 1e-9), 1))

    def cell(self, figure: float) -> float | None:
        return to_step(figure, self.step) / self.scale if math.isfinite(figure) else None

    def text(self, figure: float) -> str:
        return f"{self.field('').text(self.cell(figure))} {self.unit}"

    @property
    def note(self) -> str:
        return f"Rounded to {self.text(self.step)}, which is as closely as the futures tell."
