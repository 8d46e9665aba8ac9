from datetime import date

from studies import LAKE, book, refused

import hydrodss
from hydrodss import Project
from hydrodss.cells.book import Book, trimmed
from hydrodss.files.workbook import read_workbook
from hydrodss.study.editing.template import blank_book


def test_the_blank_template_asks_for_what_is_needed_and_nothing_else():
    assert set(refused(lambda: Project(blank_book()).study)) == {"Study!B3", "Study!B4", "Plants"}


def test_its_empty_sheets_read_as_absent():
    blank = blank_book().with_cell("Study", 2, 1, date(2026, 10, 1)).with_cell("Study", 3, 1, "1 days")
    filled = Project(Book("", {**blank.sheets, **book(**LAKE | {"Study": None}).sheets}))
    assert hydrodss.check(filled) == []
    assert hydrodss.optimize(filled).value == hydrodss.optimize(Project(book(**LAKE))).value


def test_the_sample_is_current():
    """`python docs/workbook_reference.py` writes it again."""
    assert read_workbook(hydrodss.sample("template")).sheets == {
        title: trimmed(grid) for title, grid in blank_book().sheets.items()
    }
