"""Sorting a sheet, filling down and scaling. Headers, and the totals and footnotes under a table, stay as they are."""

import calendar
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from hydrodss.cells.book import Cell, cell_at, moment_cell, moment_in
from hydrodss.cells.declaration import Kind
from hydrodss.cells.editing import Block, Entered, with_cells, with_rows
from hydrodss.cells.problems import fold
from hydrodss.cells.reading import as_when, is_blank, shown
from hydrodss.cells.when import MONTHS, Period
from hydrodss.study import sheets
from hydrodss.study.editing.sheet_view import SheetView

KEPT_DIGITS = 12  # of a scaled figure, so that 0.1 × 3 does not become 0.30000000000000004
WEEKS = 52


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}" if number == 1 else f"{number:,} {thing}s"


def why_order_matters(view: SheetView) -> str:
    """What sorting this sheet would change besides its looks. Blank if the study reads it the same in any order."""
    if view.sheet is sheets.CALENDAR:
        return "In Calendar the first row that fits an hour wins, so sorting may move hours to other blocks."
    if view.sheet is sheets.SCENARIOS and view.texts("Regime"):
        return "Regimes are ranked as they first appear, so sorting may change the regime that the study starts in."
    if view.sheet is sheets.PLANTS and not view.in_forecast:
        return "Reports and water values keep the plants in this order, so you will have to train again."
    return ""


def sort_key(cell: Cell, is_when: bool = False) -> tuple[int, float, str]:
    """Figures, then months and weeks in the calendar's order, then dates, then text."""
    if isinstance(cell, int | float):
        return 0, cell, ""
    if moment := _moment(cell):
        return 3, (moment - datetime.min).total_seconds(), ""
    if is_when:
        with suppress(ValueError):
            when = as_when(cell)
            if when.dated:
                return sort_key(date.fromordinal(when.first))
            return 1 if when.period is Period.MONTH else 2, when.first, ""
    return 4, 0, fold(shown(cell))


def holds_periods(view: SheetView, column: int) -> bool:
    meaning = view.meaning(column)
    return meaning is not None and meaning.column.kind in (Kind.WHEN, Kind.DATE)


def sort(view: SheetView, column: int, descending: bool) -> Entered:
    """Whole rows move, and equal ones keep their order. Blanks go last either way, as in Excel."""
    first, end, is_when = view.first, table_end(view), holds_periods(view, column)
    rows = view.grid[first:end]
    filled = [row for row in rows if not is_blank(cell_at(row, column))]
    filled.sort(key=lambda row: sort_key(row[column], is_when), reverse=descending)
    blank = sorted((row for row in rows if is_blank(cell_at(row, column))), key=lambda row: not row)
    book = with_rows(view, (*view.grid[:first], *filled, *blank, *view.grid[end:]))
    return Entered(book, Block(range(first, first + 1), range(column, column + 1)))


def table_end(view: SheetView) -> int:
    return view.next_row if view.sheet else view.end


def _by_column(view: SheetView, blocks: Sequence[Block]) -> dict[int, list[int]]:
    """The selected rows of each column, below the headers."""
    found: dict[int, set[int]] = {}
    for block in blocks:
        for column in block.columns:
            found.setdefault(column, set()).update(range(max(block.rows.start, view.first), block.rows.stop))
    return {column: sorted(rows) for column, rows in found.items() if rows}


def fill_down(view: SheetView, blocks: Sequence[Block], above: int) -> Entered:
    """Each column's top cell goes into those below it. A single selected row takes the row `above` it."""
    changes: dict[int, dict[int, Cell]] = {}
    for column, rows in _by_column(view, blocks).items():
        source = rows[0] if len(rows) > 1 else above
        if source >= view.first:
            for row in rows:
                changes.setdefault(row, {})[column] = view.cell(source, column)
    return Entered(with_cells(view, changes), blocks[0])


def fill_series(view: SheetView, blocks: Sequence[Block]) -> Entered:
    """Each column goes on from its top cell, by the step to its second if that is filled."""
    changes: dict[int, dict[int, Cell]] = {}
    for column, rows in _by_column(view, blocks).items():
        first, second = view.cell(rows[0], column), view.cell(rows[1], column) if len(rows) > 1 else None
        for n, row in enumerate(rows):
            if n and (cell := _in_series(first, second, n)) is not None:
                changes.setdefault(row, {})[column] = cell
    remark = "" if changes else "A series starts from a figure, a date, a month or a week at the top of the selection."
    return Entered(with_cells(view, changes), blocks[0], remark)


def _in_series(first: Cell, second: Cell, n: int) -> Cell:
    """Its nth cell. Alone, a figure steps by 1, a month's first day by months, a day by days and a time by hours."""
    if isinstance(first, float):
        return _rounded(first + n * (second - first if isinstance(second, float) else 1))
    with suppress(ValueError, OverflowError):
        if start := _moment(first):
            return moment_cell(_later(start, _moment(second), n))
        when = as_when(first)
        if when.period is Period.MONTH:
            return MONTHS[(when.first - 1 + n) % len(MONTHS)]
        if when.period is Period.WEEK:
            return f"W{(when.first - 1 + n) % WEEKS + 1:02}"
    return None


def _later(start: datetime, second: datetime | None, n: int) -> datetime:
    if second is None:
        if start.time() != time():
            return start + timedelta(hours=n)
        return _months_on(start, n) if start.day == 1 else start + timedelta(days=n)
    months = 12 * (second.year - start.year) + second.month - start.month
    if months and _months_on(start, months) == second:
        return _months_on(start, n * months)
    return start + n * (second - start)


def _months_on(start: datetime, months: int) -> datetime:
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    return start.replace(year=year, month=month + 1, day=min(start.day, calendar.monthrange(year, month + 1)[1]))


def scale(view: SheetView, blocks: Sequence[Block], factor: float, offset: float) -> Entered:
    """Figures become factor × figure + offset. Names, dates and blanks are left, and other text is counted."""
    changes: dict[int, dict[int, Cell]] = {}
    scaled = skipped = 0
    for column, rows in _by_column(view, blocks).items():
        for row in rows:
            held, cell = view.column(row, column), view.cell(row, column)
            if is_blank(cell) or (held and held.kind not in (Kind.NUMBER, Kind.COUNT)):
                continue
            if isinstance(cell, float):
                changes.setdefault(row, {})[column] = _rounded(factor * cell + offset)
                scaled += 1
            elif held:
                skipped += 1
    remark = f"Scaled {counted(scaled, 'figure')}."
    if skipped:
        remark += f" Left as they were, since they hold text: {counted(skipped, 'cell')}."
    return Entered(with_cells(view, changes), blocks[0], remark)


def _rounded(figure: float) -> float:
    return float(f"{figure:.{KEPT_DIGITS}g}")


def _moment(cell: Cell) -> datetime | None:
    return datetime.combine(cell, time()) if isinstance(cell, date) else moment_in(cell)
