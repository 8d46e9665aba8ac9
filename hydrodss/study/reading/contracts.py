"""The Contracts sheet."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from hydrodss.cells.rows import Row
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.portfolio import Contract
from hydrodss.study.model.series import Entry, Series
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.portfolio import CONTRACTS


def read_contracts(reading: Reading, steps: Sequence[Step]) -> tuple[Contract, ...]:
    """Read after the markets."""
    contracts = []
    for row in reading.rows(CONTRACTS):
        if row["To"] < row["From"]:
            reading.problems.error(row.place("To"), "To comes before From. Correct either.")
            continue
        contracts.append(_contract(row, reading))
        warn_outside(row, contracts[-1].when, steps, reading, "it adds nothing to the plan")
    return tuple(contracts)


def _contract(row: Row, reading: Reading) -> Contract:
    names, mw = reading.reader.names, reading.direct(row, "MW")
    when = When.between(row["From"], row["To"] + timedelta(1))
    by_block = np.array([mw if row["Block"] in (None, block) else 0.0 for block in names["block"]])
    entry = Entry(when, by_block, lambda _: row.place("MW"))
    volume = Series(CONTRACTS.name, row["Name"], tuple(names["block"]), (entry,), 0.0, repeats=False)
    return Contract(row["Name"], names["market"].index(row["Market"]), when, mw, row["Price"], row["Block"], volume)


def warn_outside(row: Row, when: When, steps: Sequence[Step], reading: Reading, so: str) -> None:
    """Only a warning, since every row comes to lie behind the horizon as that moves on."""
    if not steps:
        return
    first, last = steps[0].start, steps[-1].end - timedelta(1)
    if when.last < first.toordinal():
        message = f"{row['Name']} ended on {date.fromordinal(when.last)}, before the horizon, so {so}."
        reading.problems.warn(row.place("To"), f"{message} Correct its dates, or remove it once its year is closed.")
    elif when.first >= max(steps[-1].end, reading.moved_end or last).toordinal():
        message = f"{row['Name']} begins after the horizon, which ends on {last}, so {so}."
        reading.problems.warn(row.place("From"), f"{message} Correct its dates, or lengthen the Horizon.")
