"""The Limits sheet."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import Basis, Unit
from hydrodss.cells.units import Quantity as Q
from hydrodss.cells.when import ALWAYS, When
from hydrodss.study.model.calendar import step_of
from hydrodss.study.model.clock import Spell, as_typed, is_backwards, when_from_to
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.series import Entry, Series
from hydrodss.study.reading.plant_tables import storage_at
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.limit_kinds import GUIDE, LIMIT_KINDS, LimitKind
from hydrodss.study.schema.limits import LIMITS


def read_limits(reading: Reading, plants: Sequence[Plant]) -> tuple[Limit, ...]:
    limits = []
    for (name, kind_name, tier), rows in reading.groups(LIMITS).items():
        kind = LIMIT_KINDS[kind_name]
        owner = reading.reader.names["plant"].index(name)
        if tier and kind is GUIDE:
            reading.problems.error(rows[0].place("Tier"), "A plant has one guide. Leave its Tier blank.")
        about = ", ".join(filter(None, (name, kind_name, tier)))
        values = [_value(row, kind, plants[owner], reading) for row in rows]
        series = limit_series(about, kind, rows, values, reading)
        limits += [Limit(kind, owner, name, side, series, tier or "") for side in kind.sides or (0,)]
    return tuple(limits)


def limit_series(
    about: str, kind: LimitKind, rows: Sequence[Row], values: Sequence[tuple[float, Basis]], reading: Reading
) -> Series:
    """From rows with From, To and Penalty, and the value of each in the program's units."""
    entries = [_entry(row, kind, value, basis, reading) for row, (value, basis) in zip(rows, values, strict=True)]
    units = kind.measure.quantity.value, kind.measure.penalty_quantity.value
    series = Series(
        rows[0].sheet.name,
        about,
        ("Value", "Penalty"),
        tuple(filter(None, entries)),
        repeats=kind is GUIDE,
        units=units,
    )
    return reading.checked(series)


def _entry(row: Row, kind: LimitKind, value: float, basis: Basis, reading: Reading) -> Entry | None:
    when = period_of(row, reading)
    if when is None:
        return None
    if isinstance(when, Spell) and (kind is GUIDE or basis is not Basis.DIRECT):
        place = row.place("From" if when.minute else "To")
        reading.problems.error(place, "A guide or a total is for whole days. Give the date alone.")
        return None
    if basis is not Basis.DIRECT and when == ALWAYS:
        reading.problems.error(row.place("Unit"), "A total needs a period. Fill in From, or give a rate instead.")
        return None
    values = np.array([value, _penalty(row, kind, reading)])
    bases = () if basis is Basis.DIRECT else (Basis.VOLUME, Basis.DIRECT)
    if bases and not when.dated and when.first != when.last:
        reading.problems.error(row.place("Unit"), "A total is for one month or week. Split the row, or give a rate.")
    return Entry(when, values, lambda column: row.place(("Value", "Penalty")[column]), row.start.in_forecast, bases)


def period_of(row: Row, reading: Reading) -> When | None:
    """From its From and To. None if they are at fault."""
    first, last = row["From"], row["To"]
    if last == ALWAYS and first.minute:
        reading.problems.error(row.place("To"), "From has a time of day. Give To as well.")
        return None
    if last == ALWAYS and first.dated:
        day = date.fromordinal(first.first)
        step = step_of(day, reading.steps)
        return When.between(step.start, step.end) if step else When(first.period, first.first, first.first)
    if last == ALWAYS:
        return When(first.period, first.first, first.last)
    if first.period is not last.period:
        reading.problems.error(row.place("To"), "From and To must both be months, both weeks or both dates.")
        return None
    if not first.dated:
        return When(first.period, first.first, last.last)
    when = when_from_to(as_typed(first.first, first.minute), as_typed(last.last, last.minute))
    if is_backwards(when):
        reading.problems.error(row.place("To"), "To comes before From. Correct either.")
        return None
    return when


def unit_of_value(row: Row, quantity: Q, reading: Reading) -> Unit:
    """That under Unit, or else in Value's header."""
    text = row["Unit"] or (row.sources["Value"].unit_text if "Value" in row.sources else "")
    return reading.reader.unit(text, row.sheet.column("Value"), row.place("Unit" if row["Unit"] else "Value"), quantity)


def _value(row: Row, kind: LimitKind, plant: Plant, reading: Reading) -> tuple[float, Basis]:
    quantity = kind.measure.quantity
    place = row.place("Value")
    unit = unit_of_value(row, quantity, reading)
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
    per = kind.measure.penalty_quantity
    unit = reading.reader.unit(source.unit_text, row.sheet.column("Penalty"), row.place("Penalty"), per)
    return float(row["Penalty"] * unit.factor)
