"""The Limits sheet, and what each limit asks of a step."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import Basis
from hydrodss.cells.units import Quantity as Q
from hydrodss.cells.when import ALWAYS, When
from hydrodss.study.calendar import step_of
from hydrodss.study.parts.columns import PLANT
from hydrodss.study.parts.limit_kinds import FLOOR, GUIDE, LIMIT_KINDS, LimitKind, Measure
from hydrodss.study.parts.plant_tables import storage_at
from hydrodss.study.parts.plants import Plant
from hydrodss.study.series import Entry, Series, Span

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading

# fmt: off
LIMITS = Sheet("Limits", "Operating limits. Each miss costs its Penalty and is reported. The most specific row wins.", (
    PLANT,
    Column("Limit", "The kind of limit.", Kind.TEXT, required=True, choices=tuple(LIMIT_KINDS)),
    Column("From", "A month, a week or a date. Blank: always.", Kind.WHEN),
    Column("To", "Included. Blank: the month or week of From, or the step that holds its date.", Kind.WHEN, open_ended=True),
    Column("Value", "In m3/s, cms-d, MW, % (Availability), cms-d per day (drawdown and rise) or m3/s per hour (ramps, which only the hourly schedule keeps), unless Unit says otherwise.", quantity=None, required=True),
    Column("Unit", "The unit of Value, such as cfs, Mm3 or m.", Kind.TEXT),
    Column("Penalty", "Per cms-d missed, or per MWh for Min generation. Blank ranks the limit above the load.", quantity=None, least=0),
), key=("Plant", "Limit"), told_apart_by=("From", "To"))
# fmt: on


@dataclass(frozen=True, eq=False)
class Limit:
    kind: LimitKind
    owner: int  # a plant; for a waterway's minimum, the waterway
    owner_name: str
    side: int  # FLOOR or CEILING; 0 for a hard limit
    series: Series  # Value and Penalty. A blank Penalty is infinite here, and is ranked step by step

    def by_step(self, span: Span, blank_penalty: Floats) -> tuple[Floats, Floats, Floats]:
        """Each step's value (infinite where it does not apply), its penalty, and the share of the step that counts."""
        value, penalty = span.daily(self.series).T
        if self.kind is GUIDE:
            span.covering(replace(self.series, fallback=np.array([np.nan, np.inf])))
        days = [step.days for step in span.steps]
        applies = ~np.isnan(value)
        penalty = np.where(np.isfinite(penalty), penalty, np.repeat(blank_penalty, days))
        if self.kind.measure is Measure.STORAGE:
            value, penalty, share = value[span.last_days], penalty[span.last_days], applies[span.last_days] * 1.0
        else:
            share = span.mean(applies * 1.0)
            counted = np.where(share > 0, share, 1.0)
            value, penalty = (span.mean(np.where(applies, each, 0.0)) / counted for each in (value, penalty))
            # Days without a floor have a floor of zero. Days without a ceiling have no figure to average with,
            # so a ceiling keeps its height and a miss counts for the days that it covers.
            if self.side == FLOOR:
                value, share = value * share, np.ceil(share)
        return np.where(share > 0, value, -self.side * np.inf), np.where(share > 0, penalty, 0.0), share


def read_limits(reading: Reading, plants: Sequence[Plant]) -> tuple[Limit, ...]:
    limits = []
    for (name, kind_name), rows in reading.groups(LIMITS).items():
        kind, owner = LIMIT_KINDS[kind_name], reading.reader.names["plant"].index(name)
        entries = tuple(filter(None, (_entry(row, kind, plants[owner], reading) for row in rows)))
        units = kind.measure.quantity.value, "$/MWh" if kind.measure is Measure.GENERATION else "$/cms-d"
        series = Series(
            "Limits", f"{name}, {kind_name}", ("Value", "Penalty"), entries, repeats=kind is GUIDE, units=units
        )
        reading.checked(series)
        limits += [Limit(kind, owner, name, side, series) for side in kind.sides or (0,)]
    return tuple(limits)


def _entry(row: Row, kind: LimitKind, plant: Plant, reading: Reading) -> Entry | None:
    when = _period(row, reading)
    if when is None:
        return None
    value, basis = _value(row, kind, plant, reading)
    if basis is not Basis.DIRECT and when == ALWAYS:
        reading.problems.error(row.place("Unit"), "A total needs a period. Fill in From, or give a rate instead.")
        return None
    values = np.array([value, _penalty(row, kind, reading)])
    bases = () if basis is Basis.DIRECT else (Basis.VOLUME, Basis.DIRECT)
    if bases and not when.dated and when.first != when.last:
        reading.problems.error(row.place("Unit"), "A total is for one month or week. Split the row, or give a rate.")
    return Entry(when, values, lambda column: row.place(("Value", "Penalty")[column]), row.start.in_forecast, bases)


def _period(row: Row, reading: Reading) -> When | None:
    first, last = row["From"], row["To"]
    if last == ALWAYS and first.dated:
        day = date.fromordinal(first.first)
        step = step_of(day, reading.steps)
        return When.between(step.start, step.end) if step else When(first.period, first.first, first.first)
    if last == ALWAYS:
        return When(first.period, first.first, first.last)
    if first.period is not last.period:
        reading.problems.error(row.place("To"), "From and To must both be months, both weeks or both dates.")
    elif first.dated and last.last < first.first:
        reading.problems.error(row.place("To"), "To comes before From. Correct either.")
    else:
        return When(first.period, first.first, last.last)
    return None


def _value(row: Row, kind: LimitKind, plant: Plant, reading: Reading) -> tuple[float, Basis]:
    quantity, place = kind.measure.quantity, row.place("Value")
    unit_text = row["Unit"] or (row.sources["Value"].unit_text if "Value" in row.sources else "")
    unit = reading.reader.unit(
        unit_text, LIMITS.column("Value"), row.place("Unit" if row["Unit"] else "Value"), quantity
    )
    value = row["Value"] * unit.factor
    if isinstance(row["Value"], Percentage) and quantity is not Q.PERCENT:
        reading.problems.error(place, f"{kind.name} is not a percentage. Give it in {quantity.value}.")
    if unit.basis is Basis.LEVEL:
        value = storage_at(value, plant.levels, place, reading.problems)
    if quantity is not Q.STORAGE and value < 0:
        reading.problems.error(place, f"{kind.name} cannot be negative. Correct it.")
    elif quantity is Q.PERCENT and value > 100:
        reading.problems.error(place, "Availability is at most 100%. Correct it.")
    elif quantity is Q.PERCENT and 0 < value <= 1 and not isinstance(row["Value"], Percentage):
        reading.problems.warn(place, f"This is read as {value:g}% available. For 80%, enter 80.")
    elif quantity is Q.STORAGE and not plant.holds(value):
        report = reading.problems.error if kind is GUIDE else reading.problems.warn
        report(place, f"{value:,.8g} lies outside {plant.range_text}. Check it; for a level, put m in Unit.")
    return value, Basis.DIRECT if unit.basis is Basis.LEVEL else unit.basis


def _penalty(row: Row, kind: LimitKind, reading: Reading) -> float:
    if row["Penalty"] is None:
        return np.nan if row.start.in_forecast else np.inf
    if not kind.sides:
        reading.problems.warn(row.place("Penalty"), f"{kind.name} is a hard limit, so its Penalty is not used.")
    source = row.sources["Penalty"]
    per = Q.ENERGY_PRICE if kind.measure is Measure.GENERATION else Q.WATER_PRICE
    unit = reading.reader.unit(source.unit_text, LIMITS.column("Penalty"), row.place("Penalty"), per)
    return float(row["Penalty"] * unit.factor)
