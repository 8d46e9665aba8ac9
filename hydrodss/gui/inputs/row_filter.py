"""Which of a sheet's rows a filter hides, and which cells a search finds. Neither changes a cell."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from hydrodss.cells.book import cell_at
from hydrodss.cells.editing import Block
from hydrodss.cells.typed_text import Region
from hydrodss.gui.inputs.bulk_edits import holds_periods, sort_key, table_end
from hydrodss.study.editing.sheet_view import SheetView


@dataclass
class RowFilter:
    kept: dict[int, frozenset[str]] = field(default_factory=dict)  # by column: the entries whose rows show
    typed_in: set[int] = field(default_factory=set)  # rows that stay in sight, whatever was typed in them

    def hidden(self, view: SheetView, region: Region) -> set[int]:
        """An empty row always shows, since it is there to be filled."""
        if not self.kept:
            return set()
        return {
            row
            for row in range(view.first, table_end(view))
            if view.grid[row]
            and row not in self.typed_in
            and any(region.text(view.cell(row, column)) not in texts for column, texts in self.kept.items())
        }


def entries(view: SheetView, column: int, region: Region) -> list[str]:
    """The different entries of a column, in order."""
    cells = {cell_at(row, column) for row in view.grid[view.first : table_end(view)] if row}
    is_when = holds_periods(view, column)
    return list(dict.fromkeys(region.text(cell) for cell in sorted(cells, key=lambda cell: sort_key(cell, is_when))))


def in_sight(blocks: Sequence[Block], hidden: Collection[int]) -> list[Block]:
    """The blocks cut around the hidden rows, which no edit may touch."""
    if not hidden:
        return list(blocks)
    runs = ((list(run), block) for block in blocks for out, run in groupby(block.rows, hidden.__contains__) if not out)
    return [Block(range(rows[0], rows[-1] + 1), block.columns) for rows, block in runs]


def matches(view: SheetView, wanted: str, region: Region, hidden: Collection[int]) -> list[tuple[int, int]]:
    """The cells in sight that hold the text, row by row."""
    wanted = wanted.casefold()
    return [
        (row, column)
        for row, cells in enumerate(view.grid)
        if row not in hidden
        for column, cell in enumerate(cells)
        if cell is not None and wanted in region.text(cell).casefold()
    ]
