"""The Hours and Calendar sheets."""

from datetime import date

import numpy as np

from hydrodss.arrays import Flags
from hydrodss.cells.problems import Place, Problems, fold
from hydrodss.cells.rows import Row
from hydrodss.study.model.blocks import Blocks
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.blocks import CALENDAR, HOURS


def read_blocks(reading: Reading) -> Blocks:
    calendar = reading.rows(CALENDAR)
    named = reading.header_names(HOURS, in_forecast=False)
    names = named or list({fold(row["Block"]): row["Block"] for row in calendar}.values()) or ["All"]
    reading.reader.names["block"] = names
    rows = reading.rows(HOURS)
    for row in rows:
        if not row.start.in_forecast and row.spread("block", len(names)).sum() == 0:
            reading.problems.error(row.start, "This row has no hours in any block. Fill them in.")
    hours = reading.series(rows, HOURS, reading.spread("block")) if rows else None
    shares = np.full((7, len(names)), 1 / len(names))
    if calendar:
        reading.clock = np.stack(clock_hours(calendar, names, reading.problems), axis=-1)
        shares = reading.clock.mean(axis=1)
    if named and not rows and not calendar:
        reading.problems.error(Place("Hours"), "This sheet names blocks but gives no hours. Add a row, or remove it.")
    blocks = Blocks(tuple(names), hours, shares, reading.clock)
    reading.shares, reading.block_weights = blocks.shares_between, blocks.weights
    return blocks


def clock_hours(rows: list[Row], names: list[str], problems: Problems) -> list[Flags]:
    """For each block, its [weekday, hour]. The first row of Calendar that fits wins."""
    block = np.full((7, 24), -1)
    position = {fold(name): n for n, name in enumerate(names)}
    for row in reversed(rows):
        first, last = row["From hour"], row["To hour"]
        hours = np.arange(first, last if last > first else last + 24) % 24
        if fold(row["Block"]) not in position:
            problems.error(row.place("Block"), f"Hours has no block '{row['Block']}'. Use the same names.")
        block[np.ix_(np.array(list(row["Days"] or range(7))), hours)] = position.get(fold(row["Block"]), 0)
    if (block < 0).any():
        day, hour = np.argwhere(block < 0)[0]
        weekday = date.fromordinal(int(day) + 1).strftime("%A")
        problems.error(rows[-1].start, f"No row covers {weekday} from {hour}:00. Add a last row for all hours.")
    return [block == n for n in range(len(names))]
