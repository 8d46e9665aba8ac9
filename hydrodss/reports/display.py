"""The units that results are shown in."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import fold, refusal, suggestion
from hydrodss.cells.units import FLOWS, LENGTHS, VOLUMES
from hydrodss.reports.model import Field, Table, Value, digits_for
from hydrodss.study.model.study import Study

STORAGE_UNITS = ("cms-d", "Mm3", "ksfd", "acre-ft", "kaf", "MAF")
FLOW_UNITS = ("m3/s", "cfs", "kcfs")
LEVEL_UNITS = ("m", "ft")

# A figure is named by its unit inside the program. TEXT is for names and dates, MIXED for rows that differ in unit.
TEXT, MIXED, PLAIN, COUNT, SHARE = "text", "mixed", "", "count", "share"
STORAGE, FLOW, LEVEL, MW, GWH, HOURS = "cms-d", "m3/s", "m", "MW", "GWh", "h"
MONEY, WATER_PRICE, ENERGY_PRICE = "$", "$/cms-d", "$/MWh"
PERCENT = "whole per cent"  # a share, shown without decimals
MILLIONS = "million $"
DIGITS = {LEVEL: 2, SHARE: 1, PERCENT: 0, COUNT: 0, HOURS: 0}
ROUGH_FIGURES = 3

Column = tuple[str, str, Iterable[Any]]  # a title, a unit, and figures in that unit


def _digits(figures: Floats, unit: str, is_rough: bool) -> int | None:
    """Four figures of the largest, or three, and a decimal more where a small one would round to almost nothing."""
    if unit in (MIXED, *DIGITS):
        return DIGITS.get(unit)
    sizes = np.abs(figures[np.isfinite(figures)]).round(7)
    largest = float(sizes.max(initial=0))
    if is_rough:
        digits, least = min(digits_for(largest, ROUGH_FIGURES), 2 if unit == ENERGY_PRICE else 6), 0.5
    else:
        digits, least = max(digits_for(largest), 2 if unit == ENERGY_PRICE and largest < 1e4 else 0), 5
    small = ((sizes * 10**digits > 0.05) & (sizes * 10**digits < least)).any()
    return digits + bool(small and unit != MONEY and largest < (1e3 if is_rough else 1e5) and digits < 2)


@dataclass(frozen=True)
class Display:
    storage: str = "cms-d"
    flow: str = "m3/s"
    level: str = "m"
    currency: str = "$"
    is_rough: bool = False

    @property
    def rough(self) -> "Display":
        """With no more digits than a forecast can know."""
        return replace(self, is_rough=True)

    @classmethod
    def of(cls, study: Study, chosen: Sequence[str] = ()) -> "Display":
        """The chosen units and, for the rest, those of the workbook's own headers."""
        kinds = {"storage": (STORAGE_UNITS, VOLUMES), "flow": (FLOW_UNITS, FLOWS), "level": (LEVEL_UNITS, LENGTHS)}
        units = {
            kind: next(
                (name for name in names if math.isclose(factors[name], study.typed_units.get(kind, 1.0))), names[0]
            )
            for kind, (names, factors) in kinds.items()
        }
        known = {fold(name): (kind, name) for kind, (names, _) in kinds.items() for name in names}
        for name in chosen:
            if (key := fold(name.replace("³", "3"))) not in known:
                raise refusal(
                    "units", f"'{name}' is not a unit. {suggestion(name, [name for _, name in known.values()])}"
                )
            units[known[key][0]] = known[key][1]
        return cls(units["storage"], units["flow"], units["level"], study.settings.currency)

    def _conversion(self, unit: str) -> tuple[float, str]:
        volume = VOLUMES[self.storage]
        factor, name = {
            STORAGE: (1 / volume, self.storage),
            "cms-d/day": (1 / volume, f"{self.storage}/day"),
            FLOW: (1 / FLOWS[self.flow], self.flow),
            LEVEL: (1 / LENGTHS[self.level], self.level),
            WATER_PRICE: (volume, f"$/{self.storage}"),
            SHARE: (100.0, "%"),
            PERCENT: (100.0, "%"),
        }.get(unit, (1.0, "" if unit in (TEXT, MIXED, COUNT) else unit))
        return factor, name.replace("m3", "m³").replace("$", self.currency)

    def unit(self, unit: str) -> str:
        return self._conversion(unit)[1]

    def convert(self, figures: Any, unit: str) -> Floats:
        return np.asarray(figures, float) * self._conversion(unit)[0]

    def label(self, title: str, unit: str) -> str:
        return Field(title, self.unit(unit)).header

    def text(self, figure: float, unit: str) -> str:
        """A figure with its unit, for a sentence."""
        shown = float(self.convert(figure, unit))
        digits = 2 if unit in (LEVEL, ENERGY_PRICE) else None
        if self.is_rough and unit != LEVEL:
            shown, digits = round(shown, digits_for(abs(shown), ROUGH_FIGURES)), None
        return f"{Field('', digits=digits).text(shown)} {self.unit(unit)}".strip()

    def money(self, figure: float, signed: bool = False) -> str:
        """For a sentence, to three figures if it is in millions."""
        sign = "+" if signed and figure > 0 else ""
        if abs(figure) < 1e6:
            return f"{sign}{Field('', digits=0).text(figure)} {self.currency}"
        return f"{sign}{figure / 1e6:,.{digits_for(abs(figure) / 1e6, 3)}f} million {self.currency}"

    def money_scale(self, figures: Any) -> tuple[float, str]:
        """A divisor that keeps an axis short, and the unit that results."""
        largest = float(np.nanmax(np.abs(figures), initial=0))
        scale, word = (1e6, "million ") if largest >= 5e6 else (1e3, "thousand ") if largest >= 5e4 else (1.0, "")
        return scale, word + self.currency

    def rounded_money(self, columns: Sequence[Column]) -> list[Column]:
        """Columns of money in millions, where they are large: their last digits would mean nothing."""
        listed = [(title, unit, list(figures)) for title, unit, figures in columns]
        scale, _ = self.money_scale([figure for _, unit, figures in listed if unit == MONEY for figure in figures])
        return [
            (title, MILLIONS, np.array(figures, float) / scale)
            if unit == MONEY and scale >= 1e6
            else (title, unit, figures)
            for title, unit, figures in listed
        ]

    def table(self, title: str, columns: Sequence[Column], optional: Iterable[str] = (), **more: Any) -> Table:
        """`optional` columns are left out if blank or zero. Those of one unit share their decimals."""
        numbers = {n: self.convert(list(figures), unit) for n, (_, unit, figures) in enumerate(columns) if unit != TEXT}
        shared = {
            unit: _digits(np.concatenate([numbers[n] for n in numbers if columns[n][1] == unit]), unit, self.is_rough)
            for unit in {columns[n][1] for n in numbers}
        }
        fields, cells, kept, optional = [], [], [], set(optional)
        for n, (heading, unit, figures) in enumerate(columns):
            values: list[Value]
            if unit == TEXT:
                values = [each if isinstance(each, str | date) else None for each in figures]
                filled = any(values)
            else:
                values = [each if math.isfinite(each) else None for each in numbers[n].tolist()]
                filled = bool((np.abs(numbers[n]) > 1e-7).any())
            digits = _digits(numbers[n], unit, self.is_rough) if unit == PLAIN else shared.get(unit)
            fields.append(Field(heading, self.unit(unit), digits))
            cells.append(values)
            if filled or heading not in optional:
                kept.append(n)

        def of(shown: Sequence[int]) -> Table:
            rows = list(zip(*(cells[n] for n in shown), strict=True))
            return Table(title, tuple(fields[n] for n in shown), rows, **more)

        return of(kept) if len(kept) == len(fields) else replace(of(kept), unabridged=of(range(len(fields))))

    def grid(self, title: str, unit: str, key: str, figures: Any, **more: Any) -> Table:
        """A DataFrame whose figures all have one unit, which goes in the title."""
        columns = [(key, TEXT, figures.index), *((name, unit, figures[name]) for name in figures)]
        table = self.table(self.label(title, unit), columns, **more)
        return replace(table, fields=tuple(replace(field, unit="") for field in table.fields))

    def by_row(self, figures: Iterable[float], units: Iterable[str]) -> list[float]:
        """For a MIXED column."""
        return [float(self.convert(figure, unit)) for figure, unit in zip(figures, units, strict=True)]
