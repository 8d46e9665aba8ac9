"""The Budget sheet, and the fiscal year."""

import math
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from hydrodss.cells.rows import Row
from hydrodss.cells.when import Period
from hydrodss.study.model.portfolio import CashRow, Targets
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.portfolio import BUDGET
from hydrodss.study.schema.settings import FISCAL_YEAR


def read_targets(reading: Reading) -> Targets:
    rows = sorted(reading.rows(BUDGET), key=lambda row: row["From"])
    year = Targets(_first_month(reading, rows))
    rows = [row for row in rows if _lies_in_a_year(row, year, reading)]
    targets = replace(year, budgeted=_cash(rows, "Budget", reading), booked=_cash(rows, "Booked", reading))
    last_rows = {year.year_of(row["From"]): row for row in rows if row["Budget"] is not None}
    for (start, end), row in last_rows.items():
        if math.isnan(targets.budget(start, end)) and "budget" not in reading.problems.sheets_in_error():
            message = f"The budget covers only a part of the fiscal year from {start}, so it is not used."
            reading.problems.warn(row.place("To"), f"{message} Give one for all its days.")
    return targets


def _first_month(reading: Reading, rows: list[Row]) -> int:
    typed = reading.settings.fiscal_year
    if typed is None:
        return next((row["From"].month for row in rows if row["Budget"] is not None), 1)
    if typed.period is Period.MONTH:
        return typed.first
    if typed.dated and date.fromordinal(typed.first).day == 1:
        return date.fromordinal(typed.first).month
    reading.problems.error(reading.settings.place(FISCAL_YEAR), "Give the fiscal year's first month, such as Apr.")
    return 1


def _lies_in_a_year(row: Row, year: Targets, reading: Reading) -> bool:
    end = year.year_of(row["From"])[1]
    if row["To"] < row["From"]:
        reading.problems.error(row.place("To"), "To comes before From. Correct either.")
    elif row["To"] >= end:
        message = f"This runs into the fiscal year that begins on {end}. Split the row, or correct {FISCAL_YEAR}."
        reading.problems.error(row.place("To"), message)
    return bool(row["From"] <= row["To"] < end)


def _cash(rows: list[Row], column: str, reading: Reading) -> tuple[CashRow, ...]:
    given = [row for row in rows if row[column] is not None]
    for earlier, row in pairwise(given):
        if row["From"] <= earlier["To"]:
            message = f"{earlier.place(column)} covers some of the same days. Remove one, or narrow it."
            reading.problems.error(row.place(column), message)
    return tuple(CashRow(row["From"], row["To"] + timedelta(1), row[column]) for row in given)
