"""The Inflow history sheet."""

from datetime import date
from itertools import repeat

import numpy as np

from hydrodss.cells.problems import Place
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.cells.when import Period
from hydrodss.study.model.history import History
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.inflows import HISTORY


def read_history(reading: Reading) -> History | None:
    return record_of(reading.rows(HISTORY), "plant", reading)


def record_of(rows: list[Row], over: str, reading: Reading) -> History | None:
    """From rows with a Date, and a column for each plant or each farm."""
    if not rows:
        return None
    count = len(reading.reader.names[over])
    ends = reading.period_ends(rows, "Date", [row["Date"] for row in rows])
    start = min(ends)
    flows = np.full(((max(end or day for day, end in ends.items()) - start).days, count), np.nan)
    seen: dict[date, Place] = {}
    lengths = []
    for row in rows:
        day, end = row["Date"], ends[row["Date"]]
        if end is None:
            message = f"It is not clear how long the record of {day} lasts. Date each by its period's first day."
            reading.problems.error(row.place("Date"), message)
            return None
        if seen.setdefault(day, row.start) is not row.start:
            reading.problems.error(row.place("Date"), f"{day} is already listed in {seen[day]}. Remove one row.")
        lengths.append((end - day).days)
    keys = [(over, p) for p in range(count)]
    records = np.empty((len(rows), count))
    for record, row in zip(records, rows, strict=True):
        record[:] = list(map(row.values.get, keys, repeat(np.nan)))
    records /= np.where([rows[0].basis(key) is not Basis.DIRECT for key in keys], np.array(lengths)[:, None], 1)
    for record, row, days in zip(records, rows, lengths, strict=True):
        flows[(row["Date"] - start).days :][:days] = record
    return History(start, flows, Period.WEEK if len(flows) < 20 * len(rows) else Period.MONTH)
