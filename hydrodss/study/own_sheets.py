"""Sheets of the user's own that bear the name of one that the program has gained since its first release."""

from hydrodss.cells.book import SheetCells
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.headers import layout_of

# Without these headers, a sheet of that name is passed over as any other unknown sheet is.
NEEDED_HEADERS = {
    "Actuals": ("Date", "End storage or End level or Turbine flow or Spill or Generation or Inflow or Load or Price"),
    "End energy": ("Stored", "Value"),
    "Evaporation": ("When",),
    "Rules": ("Rule", "Bound"),
    "Rule terms": ("Rule", "Item"),
    "Spillways": ("Plant", "Max spill"),
}


def is_users_own(sheet: Sheet, grid: SheetCells) -> bool:
    if sheet.name not in NEEDED_HEADERS:
        return False
    layout = layout_of(sheet, grid, {})
    if layout is None:
        return False
    found = {heading.meaning.name for heading in layout.headings if heading.meaning}
    return any(found.isdisjoint(needed.split(" or ")) for needed in NEEDED_HEADERS[sheet.name])
