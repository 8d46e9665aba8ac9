"""Tables on paper: fitted to a width, and drawn some rows at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrodss.drawing.paper.pen import (
    BODY,
    CAPTION,
    CENTRE,
    LEFT,
    NOTE,
    RIGHT,
    RULE,
    SHADE,
    SOFT,
    STRONG,
    Fonts,
    Pen,
    Style,
)
from hydrodss.reports.model import BAR, Field, Table

PAD = 3.5  # either side of a cell
LEADING = 2.0  # added to each row
SIZES = (8.0, 7.5, 7.0, 6.5)  # tried in turn before a table is split
WRAP_AT = 105.0  # text columns may be narrowed to this
THIS_PLAN = "this plan"


@dataclass(frozen=True)
class Column:
    """Widths are for the body's own type size, without padding."""

    field: Field
    cells: list[str]
    numeric: bool
    subhead: str  # for one of a pair of columns under one header
    least: float
    natural: float


def _unit(field: Field) -> str:
    return f"[{field.unit}]" if field.unit else ""


def columns_of(table: Table, fonts: Fonts) -> list[Column]:
    columns, bold = [], replace(BODY, bold=True)
    for n, field in enumerate(table.fields):
        cells, numeric = [field.text(row[n]) for row in table.rows], table.is_numeric(n)
        leads = n + 1 < len(table.fields) and table.fields[n + 1].beside
        subhead = field.beside or (THIS_PLAN if leads else "")
        if subhead:
            head = fonts.width(subhead, NOTE)
        else:
            head = min(max(fonts.width(word, bold) for word in [*field.title.split(), _unit(field)]), WRAP_AT)
        widths = {cell: fonts.width(cell, bold if table.totals else BODY) for cell in set(cells)}
        widest = max(widths.values(), default=0.0)
        figures = (widths[cell] for cell, row in zip(cells, table.rows, strict=True) if not isinstance(row[n], str))
        least = max(head, min(widest, WRAP_AT), *figures)
        # Twelve months' short headers are better on one line.
        whole = fonts.width(field.title, bold) if len(field.title) <= 8 and not subhead else 0.0
        roomy = 0.0 if subhead else 0.6 * fonts.width(field.title, bold)  # a header of two lines
        columns.append(Column(field, cells, numeric, subhead, max(least, whole), max(widest, least, whole, roomy)))
    return columns


def _least(columns: Sequence[Column], size: float) -> float:
    return sum(column.least + 2 * PAD for column in columns) * size / BODY.size


def natural_width(table: Table, fonts: Fonts) -> float:
    return sum(column.natural + 2 * PAD for column in columns_of(table, fonts))


def fitted(table: Table, fonts: Fonts, width: float) -> list["FittedTable"]:
    """Text wraps first; then the type shrinks; then the columns are shared among parts that repeat the keys."""
    columns = columns_of(table, fonts)
    for size in SIZES:
        if _least(columns, size) <= width:
            return [FittedTable(table, table.title, columns, size, width, fonts)]
    size, keys = SIZES[2], columns[: table.keys]
    parts = [list(keys)]
    for n, column in enumerate(columns[table.keys :], table.keys):
        together = [column, *(each for each in columns[n + 1 : n + 2] if each.field.beside)]
        if len(parts[-1]) > len(keys) and not column.field.beside and _least(parts[-1] + together, size) > width:
            parts.append(list(keys))
        parts[-1].append(column)
    return [
        FittedTable(
            table if n == len(parts) else replace(table, note=""),
            f"{table.title}, part {n} of {len(parts)}",
            part,
            min(size, size * width / _least(part, size)),
            width,
            fonts,
        )
        for n, part in enumerate(parts, 1)
    ]


@dataclass(frozen=True)
class FittedTable:
    """Columns of a table that fit a width."""

    table: Table
    title: str
    columns: Sequence[Column]
    size: float
    width: float
    fonts: Fonts
    note_width: float | None = None  # if not its own

    @cached_property
    def _style(self) -> Style:
        return Style(int(10 * self.size) / 10)

    @cached_property
    def _pad(self) -> float:
        return PAD * self.size / BODY.size

    @cached_property
    def _widths(self) -> list[float]:
        """Spare room first unwraps text, then headers, and is then shared."""
        scale, spare = self.size / BODY.size, max(self.width - _least(self.columns, self.size), 0)
        wishes = [scale * (column.natural - column.least) for column in self.columns]
        granted = min(spare / (sum(wishes) or 1), 1)
        spare -= granted * sum(wishes)
        widths = scale * (np.array([column.least for column in self.columns]) + 2 * PAD) + granted * np.array(wishes)
        whole = [0 if c.subhead else self.fonts.width(c.field.title, STRONG) + 2 * PAD for c in self.columns]
        for_headers = np.maximum(scale * np.array(whole) - widths, 0)
        if for_headers.sum() <= spare:
            widths += for_headers
            spare -= for_headers.sum()
        return list(widths + spare / len(self.columns))

    def _wrapped(self, text: str, style: Style, width: float) -> list[str]:
        return self.fonts.wrap(text, style, width - 1.5 * self._pad)

    @cached_property
    def _heads(self) -> list[list[str]]:
        bold = replace(self._style, bold=True)
        heads: list[list[str]] = []
        for n, column in enumerate(self.columns):
            width = sum(self._widths[n : n + 1 + bool(column.subhead)])
            title, unit = column.field.title, _unit(column.field)
            if column.field.beside:
                heads.append([])
            elif column.subhead and len(whole := self._wrapped(column.field.header, bold, width)) == 1:
                heads.append(whole)
            else:
                heads.append(self._wrapped(title, bold, width) + self._wrapped(unit, bold, width))
        return heads

    @cached_property
    def _cells(self) -> list[tuple[list[str], ...]]:
        """[row, column, line]. A figure is never broken."""
        wrapped = [
            [
                [cell] if column.numeric and " " not in cell else self._wrapped(cell, self._style, width)
                for cell in column.cells
            ]
            for column, width in zip(self.columns, self._widths, strict=True)
        ]
        return list(zip(*wrapped, strict=True))

    @cached_property
    def row_heights(self) -> list[float]:
        return [max(1, *map(len, row)) * self._style.line + LEADING for row in self._cells]

    @cached_property
    def _header_height(self) -> float:
        lines = max(len(head) + bool(column.subhead) for head, column in zip(self._heads, self.columns, strict=True))
        return lines * self._style.line + 2 * LEADING

    @cached_property
    def _caption_height(self) -> float:
        return len(self.fonts.wrap(f"{self.title} (continued)", CAPTION, self.width)) * CAPTION.line + 3

    @cached_property
    def _note(self) -> list[str]:
        return self.fonts.wrap(self.table.note, NOTE, self.note_width or self.width)

    def note_height(self, end: int | None = None) -> float:
        """The note follows the last row."""
        last = end is None or end >= len(self.row_heights)
        return len(self._note) * NOTE.line + 2 if last and self._note else 0

    def height(self, first: int = 0, end: int | None = None, noted: bool = True) -> float:
        """Of the rows from `first` up to `end`, with their caption and header."""
        rows = self.row_heights
        body = self._header_height + sum(rows[first:end]) if rows else BODY.line + 2 * LEADING
        return self._caption_height + body + (self.note_height(end) if noted else 0)

    def draw(
        self, pen: Pen, first: int = 0, end: int | None = None, captioned: bool = True, noted: bool = True
    ) -> None:
        rows = range(len(self._cells))[first:end]
        if captioned:
            caption = f"{self.title} (continued)" if first else self.title
            pen.text(0, 0, self.fonts.wrap(caption, CAPTION, self.width), CAPTION)
        y = self._caption_height
        pen.rule(0, y, self.width, weight=0.7)
        if rows:
            self._draw_header(pen, y)
            y += self._header_height
        else:
            pen.text(PAD, y + LEADING, self.table.empty)
            y += BODY.line + 2 * LEADING
        for r in rows:
            self._draw_row(pen, r, y)
            y += self.row_heights[r]
        pen.rule(0, y, self.width)
        if noted and rows.stop >= len(self._cells):
            self.draw_note(pen, y)

    def draw_note(self, pen: Pen, top: float) -> None:
        pen.text(0, top + 2, self._note, NOTE)

    def _anchor(self, n: int) -> tuple[float, float]:
        left = sum(self._widths[:n])
        if self.columns[n].numeric:
            return left + self._widths[n] - self._pad, RIGHT
        # Text keeps its distance from the figures before it, where there is room.
        spare = self._widths[n] - 2 * self._pad - self.columns[n].natural * self.size / BODY.size
        return left + self._pad + (min(max(spare, 0), 10) if n and self.columns[n - 1].numeric else 0), LEFT

    def _draw_header(self, pen: Pen, top: float) -> None:
        bold, bottom = replace(self._style, bold=True), top + self._header_height
        small = replace(NOTE, size=int(10 * NOTE.size * self.size / BODY.size) / 10)
        pen.box((0, top + 0.35, self.width, self._header_height - 0.35), SHADE)
        pen.rule(0, bottom, self.width)
        for n, (column, head) in enumerate(zip(self.columns, self._heads, strict=True)):
            (x, align), y = self._anchor(n), bottom - LEADING - bool(column.subhead) * bold.line
            if not column.subhead:
                pen.text(x, y - len(head) * bold.line, head, bold, align)
                continue
            if head:
                left, span = sum(self._widths[:n]), sum(self._widths[n : n + 2])
                pen.text(left + span / 2, y - len(head) * bold.line, head, bold, CENTRE)
                pen.rule(left + self._pad, y + 0.6, span - 2 * self._pad, SOFT, 0.3)
            pen.text(x, y + 1.5, column.subhead, replace(small, italic=bool(column.field.beside)), align)

    def _draw_row(self, pen: Pen, r: int, top: float) -> None:
        sums = len(self._cells) - self.table.totals
        style = replace(self._style, bold=r >= sums)
        other = replace(self._style, italic=True, colour=SOFT)
        if r:
            pen.rule(0, top, self.width, *((SOFT, 0.5) if r == sums else (RULE, 0.25)))
        for n, lines in enumerate(self._cells[r]):
            if self.table.bars and self.columns[n].numeric and self.columns[n].cells[r]:
                pen.box((sum(self._widths[:n]), top + 1, self._widths[n] + 0.2, self.row_heights[r] - 2), BAR)
            x, align = self._anchor(n)
            pen.text(x, top + LEADING / 2, lines, other if self.columns[n].field.beside else style, align)
