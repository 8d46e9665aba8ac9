"""Small studies for tests, written as text: a line for each row, with | between the cells."""

import re
from datetime import date

import openpyxl
import pytest

from hydrodss import InputError, Project
from hydrodss.cells.book import Book


def cell(text):
    text = text.strip()
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    try:
        return float(text)
    except ValueError:
        return text or None


def grid(text):
    return tuple(tuple(map(cell, line.split("|"))) for line in text.strip().splitlines())


def book(**sheets):
    """Underscores in a sheet's name stand for spaces; None leaves the sheet out."""
    return Book("test.xlsx", {name.replace("_", " "): grid(text) for name, text in sheets.items() if text is not None})


def settings(horizon="1 days", start="2026-10-01", **more):
    rows = {"Start": start, "Horizon": horizon} | {name.replace("_", " "): value for name, value in more.items()}
    return "\n".join(["Setting|Value", *(f"{name}|{value}" for name, value in rows.items())])


PLANT_COLUMNS = "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK|End value"

# For one day. Its water earns 24 x 2 x 50 = 2,400 per cms-d now, and 1,000 if it is kept.
LAKE = {
    "Study": settings(),
    "Plants": f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|1000",
    "Inflows": "When|Lake\n|4",
    "Markets": "Market\nSpot",
    "Prices": "When|Market|All\n|Spot|50",
}


def lake(forecast=None, **changes):
    """A project for LAKE, with some sheets replaced, added or left out."""
    return Project(book(**LAKE | changes), book(**forecast) if forecast else None)


def refused(action):
    """The errors that the action is refused with, as {where: message}."""
    with pytest.raises(InputError) as caught:
        action()
    return {problem.where: problem.message for problem in caught.value.problems if problem.severity == "error"}


def write_xlsx(source, path):
    """Written by openpyxl alone, apart from the program's own export."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in source.sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path
