"""The blank workbook, from which a study is built."""

from hydrodss.cells.book import NOTES, Book, SheetCells
from hydrodss.cells.declaration import Column, Sheet
from hydrodss.study import sheets

GUIDE = (
    "Fill in Study, Plants and one source of inflow: Inflows, Inflow history or Scenarios. "
    "Then give the water a use: Load, or Markets and Prices.",
    "Every other sheet is optional. Leave it empty, or delete it. This sheet is yours, and is not read.",
    "Select a header to see what its column means.",
    "The unit is in the header's brackets. Change it to your own, such as [Mm3], [acre-ft], [cfs] or [ft].",
    "In Inflows, Inflow history and Scenarios, add a column for each plant, headed like: Lake [m3/s].",
    "To tell peak hours from others, add a column for each block to Hours, headed like: Peak [h]. "
    "Then use the same names in place of All in Load, Prices and Ties.",
    "When is blank (always), a month such as Oct or a week such as W07 (every year), or the date on which a period "
    "starts. The most specific row wins.",
    "A blank is never taken for zero. A column headed Note is your own.",
)


def blank_book() -> Book:
    """Every sheet of a study with its headers. A sheet with no rows reads as absent."""
    own = [sheet for sheet in sheets.SHEETS if sheet.is_allowed(in_forecast=False)]
    notes = ("Note", *GUIDE, None, "THE SHEETS", *(f"{sheet.name}: {sheet.help}" for sheet in own))
    tables: dict[str, SheetCells] = {sheet.name: (declared_headers(sheet),) for sheet in own}
    tables[sheets.STUDY.name] = (
        (*declared_headers(sheets.STUDY), "Note"),
        *((setting.header, None, explained(setting)) for setting in sheets.SETTINGS),
    )
    return Book("template.xlsx", {NOTES: tuple((note,) if note else () for note in notes), **tables})


def declared_headers(sheet: Sheet) -> tuple[str, ...]:
    """The headers that need no plant's or block's name."""
    wholes = [Column(spread.whole, "", quantity=spread.column.quantity) for spread in sheet.spreads if spread.whole]
    return tuple(column.header for column in (*sheet.columns, *wholes))


def explained(column: Column) -> str:
    """A column's help, with whether it is needed or what a blank means."""
    if column.required:
        return f"{column.help} Needed."
    return column.help if column.default in (None, "") else f"{column.help} Blank: {column.default}."
