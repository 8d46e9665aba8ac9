"""Writes what follows from the workbook's declaration: the reference in workbook.md, and samples/template.xlsx.

python docs/workbook_reference.py
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hydrodss.cells.declaration import Column, Overlay
from hydrodss.cells.when import FIRST_YEAR, LAST_YEAR
from hydrodss.files import sheet_cells, workbook
from hydrodss.files.export import export_workbook
from hydrodss.study import sheets
from hydrodss.study.editing.template import blank_book
from hydrodss.study.model.calendar import MOST_STEPS

PAGE = Path(__file__).with_name("workbook.md")
MARK = "<!-- What follows is written by docs/workbook_reference.py. -->\n"

IN_A_FORECAST = {
    Overlay.PERIODS: "In a forecast, a filled cell replaces the study's figure for its period.",
    Overlay.CELLS: "In a forecast, a filled cell replaces that cell of the study's row.",
    Overlay.GROUPS: "In a forecast, its rows replace all the study's rows for the same {key}.",
    Overlay.ADDS: "In a forecast, its rows add to the study's.",
    Overlay.DATES: "A forecast's rows add to the study's, and win on a date that both have.",
    Overlay.COLUMNS: "In a forecast, a column replaces the study's.",
    Overlay.STUDY_ONLY: "It cannot be in a forecast.",
}


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    names = list(header)
    yield from ("", f"| {' | '.join(names)} |", "|" + "---|" * len(names))
    yield from (f"| {' | '.join(row)} |" for row in rows)


def _row(column: Column) -> tuple[str, str, str, str]:
    unit = f"`{column.quantity.value}`" if column.quantity and column.quantity.value else ""
    blank = "needed" if column.required else "" if column.default is None else str(column.default)
    choices = f" One of: {', '.join(column.choices)}." if column.choices else ""
    return column.name, unit, blank, column.help + choices


def _limits() -> list[tuple[str, str]]:
    return [
        ("File size", f"{workbook.MOST_BYTES / 1e6:,.0f} MB"),
        ("Unpacked size", f"{workbook.MOST_UNPACKED / 1e6:,.0f} MB"),
        ("Cells in a workbook", f"{sheet_cells.MOST_CELLS:,}"),
        ("Rows in a sheet", f"{sheet_cells.MOST_ROWS:,}"),
        ("Columns in a sheet", f"{sheet_cells.MOST_COLUMNS:,}"),
        ("Plants", f"{sheets.PLANTS.most:,}"),
        ("Scenarios", f"{sheets.SCENARIOS.most:,}"),
        ("Steps", f"{MOST_STEPS:,}"),
        ("Years", f"{FIRST_YEAR} to {LAST_YEAR}"),
    ]


def reference() -> Iterator[str]:
    yield from ("", "## Limits on size", "")
    yield "A workbook past one of these is refused. A century of daily flows for 50 plants has 1.9 million cells."
    yield from _table(("What", "At most"), _limits())
    yield from ("", "## The sheets")
    for sheet in sheets.SHEETS:
        overlay = IN_A_FORECAST.get(sheet.overlay, "").format(key=", ".join(sheet.key))
        if sheet.grows:
            overlay += " A whole row with a new name adds one."
        if sheet.overlay is Overlay.GROUPS and not sheet.key:
            overlay = "In a forecast, its rows replace all the study's."
        yield from ("", f"### {sheet.name}", "", f"{sheet.help} {overlay}".strip())
        if sheet is sheets.STUDY:
            yield from ("", "Its two columns are Setting and Value. A unit goes in brackets after the setting's name.")
            yield from _table(("Setting", "Unit", "If blank", "Meaning"), map(_row, sheets.SETTINGS))
        else:
            columns = [*sheet.columns, *(spread.column for spread in sheet.spreads)]
            yield from _table(("Column", "Unit", "If blank", "Meaning"), map(_row, columns))


def page() -> str:
    prose = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return prose + MARK + "\n".join(reference()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
    export_workbook(blank_book(), PAGE.parents[1] / "samples" / "template.xlsx")
