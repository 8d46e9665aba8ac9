"""A user's own sheet may bear a name that the program took later. It is renamed, so that it is kept and not read.

A project's format tells which names were taken when it was saved. A workbook has none, so its headers must tell.
"""

import json
from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain, count

from hydrodss.cells.book import Book
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.headers import layouts_of, meanings, names_given, setting_named
from hydrodss.cells.problems import LEAST_LIKENESS, Place, Problem, fold
from hydrodss.files.archive import Reader, json_bytes
from hydrodss.files.members import Json
from hydrodss.files.migrations.stored import Books, books_in
from hydrodss.study import sheets

# fmt: off
FIRST_SHEETS = (
    "Study", "Hours", "Calendar", "Plants", "Curves", "Levels", "Limits", "Outages", "Inflows", "Inflow history",
    "Load", "Other supply", "Thermal", "Lines", "Markets", "Prices", "Ties", "Forward", "Statistics", "Correlations",
    "Price link", "Scenarios", "Regimes", "Waterways", "Pumps", "Shortage", "End values", "Start", "Traces",
)
# fmt: on
# Each with the headers without which the second release passed over it.
SECOND_SHEETS = {
    "Rules": ("Rule", "Bound", "Value"),
    "Rule terms": ("Rule", "Item", "Quantity"),
    "Spillways": ("Plant", "Storage or Level", "Max spill"),
    "Evaporation": ("When",),
    "End energy": ("Stored", "Value"),
    "Actuals": (
        "Date",
        "Plant or Load or Price",
        "End storage or End level or Turbine flow or Spill or Generation or Inflow or Load or Price",
    ),
}
SHEETS_OF_FORMAT = {1: FIRST_SHEETS, 2: (*FIRST_SHEETS, *SECOND_SHEETS)}


def with_own_sheets_renamed(book: Book) -> Book:
    """For a workbook. The notices join its warnings."""
    own = _own_sheets(book, [sheet.name for sheet in sheets.SHEETS])
    titles = _new_titles(book, own)
    notices = (_notice(title, titles[title], advice) for title, advice in own.items())
    renamed = {titles.get(title, title): grid for title, grid in book.sheets.items()}
    return replace(book, sheets=renamed, warnings=(*book.warnings, *notices))


def rename_own_sheets(index: Json, members: Reader, written_in: int) -> list[Problem]:
    """In every book of a project. Its results take the books' new fingerprints, so none goes out of date."""
    books, notices, fingerprints = Books(members), [], {}
    for name in books_in(index):
        book = books[name]
        own = _own_sheets(book, SHEETS_OF_FORMAT[written_in])
        if not own:
            continue
        titles, saved = _new_titles(book, own), members.json(name)
        saved["sheets"] = {titles.get(title, title): pieces for title, pieces in saved["sheets"].items()}
        members.put(json_bytes(saved), name)
        fingerprints[book.fingerprint] = books[name].fingerprint
        for plan in index["all_plans"]:
            for place in (warning["place"] for warning in plan["warnings"]):
                if name == plan["forecast" if place["in_forecast"] else "inputs"]:
                    place["sheet"] = titles.get(place["sheet"], place["sheet"])
        if name in (index["inputs"], index["forecast"]):
            notices += [_notice(title, titles[title], advice, name != index["inputs"]) for title, advice in own.items()]
    if fingerprints:
        text = json.dumps(index)
        for old, new in fingerprints.items():
            text = text.replace(old, new)  # nothing else looks like a digest, and a case keeps several in one text
        index |= json.loads(text)
    return notices


def _own_sheets(book: Book, known_then: Collection[str]) -> dict[str, str]:
    """By title, each with what would make it the program's."""
    own = {}
    for sheet in sheets.SHEETS:
        title = book.title_of(sheet.name)
        if sheet.name in FIRST_SHEETS or title is None or not book.sheets[title]:
            continue
        if sheet.name not in known_then:
            own[title] = "give it that name again"
        elif advice := _header_advice(book, title, sheet):
            own[title] = advice
    return own


def _header_advice(book: Book, title: str, sheet: Sheet) -> str:
    """Empty if the sheet is the program's.

    It is the user's if half its headers are strange, or if one is and a required one is lacking. With less than that,
    or where a header is only misspelt, it is more likely a slip, which the reader refuses by its cell.
    """
    defining = [each for each in sheets.SHEETS if each.defines] if _is_whole_study(book) else []
    layout = layouts_of(_only(book, [sheet, *defining]), [sheet, *defining]).get(title)
    if layout is None:
        return ""
    names = {each.defines: names_given(book, each) for each in defining}
    headings = [each for each in layout.headings if each.name and not each.is_users]
    found = {each.meaning.name for each in headings if each.meaning}
    # Where columns are headed by names that this book does not list, any header may be one of those.
    open_ended = bool(found) and any(spread.over not in names for spread in sheet.spreads)
    known = list(meanings(sheet, names))
    unknown = [each.name for each in headings if not each.meaning]
    strange = [name for name in unknown if not get_close_matches(fold(name)[:200], known, 1, LEAST_LIKENESS)]
    needed = SECOND_SHEETS.get(sheet.name, [column.name for column in sheet.columns if column.required and strange])
    if lacking := [name for name in needed if found.isdisjoint(name.split(" or "))]:
        return f"give it the headers that it lacks: {'; '.join(lacking)}"
    if strange and not open_ended and 2 * len(strange) >= len(headings):
        return f"remove the columns that it cannot have: {'; '.join(strange[:5])}"
    return ""


def _only(book: Book, wanted: list[Sheet]) -> Book:
    """So that a project's other sheets stay packed."""
    titles = (book.title_of(sheet.name) for sheet in wanted)
    return Book(book.name, {title: book.sheets[title] for title in titles if title})


def _is_whole_study(book: Book) -> bool:
    """A forecast lists only the plants that it changes."""
    rows = book.sheets.get(book.title_of(sheets.STUDY.name) or "", ())
    given = {setting_named(cell, sheets.SETTINGS) for row in rows for cell in row if isinstance(cell, str)}
    return {setting for setting in sheets.SETTINGS if setting.required} <= given


def _new_titles(book: Book, own: Collection[str]) -> dict[str, str]:
    def free(title: str) -> str:
        tags = chain(["own"], (f"own {n}" for n in count(2)))
        return next(new for tag in tags if not book.title_of(new := f"{title.strip()} ({tag})"))

    return {title: free(title) for title in own}


def _notice(title: str, new: str, advice: str, in_forecast: bool = False) -> Problem:
    message = (
        f"The sheet {title} is taken for one of your own: it is kept as {new}, and is not read. "
        f"If it is meant as the program's {title}, {advice}."
    )
    return Problem("warning", Place(new, in_forecast=in_forecast), message)
