"""The cells that a study begun in the window starts from."""

from dataclasses import replace

from hydrodss.cells.book import Book
from hydrodss.study import sheets
from hydrodss.study.editing.template import blank_book

PLANT_COLUMNS = ("Plant", "Flows to", "Min storage", "Max storage", "Start storage", "Max turbine flow", "HK")


def new_study() -> Book:
    """The template, with only those columns of Plants that every plant needs. The editor offers the rest."""
    template = blank_book()
    headers = tuple(sheets.PLANTS.column(name).header for name in PLANT_COLUMNS)
    return replace(template, name="", sheets={**template.sheets, sheets.PLANTS.name: (headers,)})
