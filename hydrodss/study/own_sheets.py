"""Sheets of the user's own that bear the name of one that the program has gained since its first release."""

from hydrodss.cells.book import Book, SheetCells
from hydrodss.cells.declaration import Sheet
from hydrodss.cells.headers import Layout, layout_of, layouts_of
from hydrodss.study.parts.plants import PLANTS


def lacking_headers(sheet: Sheet, grid: SheetCells, study: Book) -> list[str]:
    """What the grid would need to be the program's sheet. If there is anything, it is the user's own."""
    layout = layout_of(sheet, grid, {}) if sheet.needed_headers else None
    if layout is None:
        return []
    found = {heading.meaning.name for heading in layout.headings if heading.meaning}
    lacking = [needed for needed in sheet.needed_headers if found.isdisjoint(needed.split(" or "))]
    plants = study.title_of(PLANTS.name)
    if sheet.spreads and plants:
        both = Book("", {plants: study.sheets[plants], sheet.name: grid})
        if _has_only_other_columns(layouts_of(both, [PLANTS, sheet])[sheet.name]):
            lacking.append("a plant's name")
    return lacking


def _has_only_other_columns(layout: Layout) -> bool:
    """Where there should be one for each plant. A sheet that has none yet is the program's."""
    others = any(each.name and not each.meaning and not each.is_users for each in layout.headings)
    return others and not any(each.meaning and each.meaning.spread for each in layout.headings)
