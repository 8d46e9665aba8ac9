"""The sheets Wind and solar, and Wind and solar history."""

from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet, Spread
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Quantity as Q
from hydrodss.cells.when import Period, When
from hydrodss.study.model.changes import Change
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.history import History
from hydrodss.study.model.items import Gauge, Item, highest
from hydrodss.study.model.series import Entry, Series, Span
from hydrodss.study.parts.equipment import Equipment
from hydrodss.study.reading.history import record_of
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.columns import AREA, WHEN_OR_HOUR, per_block
from hydrodss.study.schema.terms import GENERATION

KIND = "farm"

# fmt: off
SHEET = Sheet("Wind and solar", "Power that costs nothing, and is curtailed where it has no use or the price is below zero.", (
    WHEN_OR_HOUR,
    Column("Name", "The farm's name.", Kind.TEXT, required=True),
    AREA,
), per_block("The mean power that is available. Blank in all a farm's rows: the history's mean for each month.", Q.POWER, least=0), key=("Name",), defines=KIND)

RECORD = Sheet("Wind and solar history", "Daily, weekly or monthly records of the power that was available. A farm that has one varies about its expected power as the record does, together with the inflows of the same dates.", (
    Column("Date", "The first day of the record's period.", Kind.DATE, required=True),
), (Spread(KIND, Column("one per farm", "Mean power, before any curtailment. Blank: no record.", quantity=Q.POWER, least=0)),), overlay=Overlay.COLUMNS)
# fmt: on


@dataclass(frozen=True, eq=False)
class Farm(Machine):
    rated: float  # the most that any row gives, in MW

    @property
    def figure_names(self) -> tuple[tuple[str, str], ...]:
        return (("in service", "share"),)

    def daily(self, span: Span, mw_out: Floats) -> Floats:
        return np.maximum(1 - mw_out / (self.rated or np.inf), 0)[:, None]


def read_farms(reading: Reading) -> tuple[Farm, ...]:
    groups = reading.own_groups(SHEET)
    reading.reader.names[KIND] = [rows[0]["Name"] for rows in groups]
    records, farms = _records(reading), list[Farm]()
    for n, rows in enumerate(groups):
        name, record = rows[0]["Name"], records.get(n)
        available = reading.by_block(rows, SHEET, name)
        if record and not any(np.isfinite(each.values).any() for each in available.entries if not each.in_forecast):
            available = _with_monthly_means(available, record, rows[0])
        rated = max(highest(available, slice(None)), float(np.nanmax(record.flows)) if record else 0)
        rated = max(
            [rated, *(float(np.nanmax(each.by_hour)) for each in available.entries if each.by_hour is not None)]
        )
        reading.uses_area(rows[0], "Area", "supply")
        reading.items.append(Item(KIND, name, n, {GENERATION: Gauge("wind", Q.POWER, rated)}, rated))
        farms.append(Farm(name, reading.constant(rows, "Area"), rated, available=available, record=record))
    return tuple(farms)


def _records(reading: Reading) -> dict[int, History]:
    """By farm. One that a forecast or a case has a column for takes that."""
    rows, records = reading.rows(RECORD), dict[int, History]()
    if new := [row for row in rows if row.start.in_forecast]:
        reading.changes.append(Change(new[0].start, RECORD.name, "", None, f"{len(new):,} rows"))
    for in_forecast in (False, True):
        record = record_of([row for row in rows if row.start.in_forecast is in_forecast], KIND, reading)
        records |= {n: replace(record, flows=record.flows[:, [n]]) for n in record.plants} if record else {}
    return records


def _with_monthly_means(available: Series, record: History, row: Row) -> Series:
    _, months, means = record.years(1, Period.MONTH)
    known = ~np.isnan(means[..., 0])
    usual = np.nansum(means[..., 0], axis=0) / np.where(known.any(axis=0), known.sum(axis=0), np.nan)
    entries = (
        Entry(When(Period.MONTH, month, month), np.full(len(available.columns), mw), lambda _: row.start)
        for month, mw in zip(months, usual, strict=True)
    )
    return replace(available, entries=(*entries, *available.entries))


WIND: Equipment[Farm] = Equipment(KIND, SHEET, read_farms, lambda _: (), more_sheets=(RECORD,))
