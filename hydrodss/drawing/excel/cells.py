"""Writing text, figures and tables on a sheet. Text is always written as text, whatever it looks like."""

import math
import textwrap
from datetime import date, datetime
from typing import Any

from hydrodss.files.export import FIRST_EXCEL_DATE
from hydrodss.progress import Failure
from hydrodss.reports.model import BAR, Field, Map, Table, Value

LOOKS: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 14, "font_color": "#12395B"},
    "stale": {"bold": True, "font_size": 14, "font_color": "#B00020"},
    "notice": {"bold": True, "text_wrap": True, "font_color": "#B00020"},
    "caption": {"bold": True, "font_size": 12},
    "note": {"font_color": "#4A4A4A", "font_size": 9},
    "paragraph": {"font_color": "#4A4A4A", "font_size": 9, "text_wrap": True},
    "plain": {"text_wrap": True},
    "headline": {"font_size": 12, "text_wrap": True},
    "good": {"text_wrap": True, "bg_color": "#E3F3EC"},
    "doubt": {"text_wrap": True, "bg_color": "#FCEBDD"},
    "header": {"bold": True, "text_wrap": True, "bg_color": "#E4E9EE", "bottom": 1, "valign": "bottom"},
    "beside": {"italic": True, "font_color": "#4A4A4A"},
    "total": {"bold": True, "top": 1},
    "long": {"text_wrap": True},
    "bar": {"bg_color": BAR},
    "line": {"bottom": 1},
}
NARROWEST, WIDEST = 8, 60  # characters
SHORT_TEXT = 14
USUAL_WIDTH = 8.43  # of a column that is left alone
LETTER_WIDTHS = {"paragraph": 0.85, "headline": 1.1, "notice": 1.1}  # against ordinary text
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # cells beyond these would be dropped without a word
LINE = 15  # points
ROUNDING = 1e-9  # a solver's noise, which would show as -0


def is_too_early(day: date) -> bool:
    """For Excel, which would show it as a row of #."""
    return day.toordinal() < FIRST_EXCEL_DATE.toordinal()


class Formats:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._made: dict[tuple[str, str, str], Any] = {}

    def of(self, look: str, number: str = "", align: str = "") -> Any:
        if (key := (look, number, align)) not in self._made:
            more = {"num_format": number, "align": align, "indent": int(align == "left")}
            chosen = {name: value for name, value in more.items() if value}
            self._made[key] = self._workbook.add_format({"valign": "top"} | LOOKS[look] | chosen)
        return self._made[key]


class Cells:
    """A sheet, with the widths that its columns need. `finish` sets them."""

    def __init__(self, sheet: Any, formats: Formats, widest: int = WIDEST) -> None:
        self.sheet, self._formats, self._widest = sheet, formats, widest
        self._lines: dict[int, int] = {}  # of each row that has wrapped text
        self._widths: dict[int, int] = {}
        self._wrapped: list[tuple[int, int, int, str, float]] = []  # row, first column, columns, text, type size

    def width(self, first: int, count: int) -> float:
        """Of some columns, in characters."""
        return sum(self._widths.get(column, USUAL_WIDTH) for column in range(first, first + count))

    def height(self, first: int, end: int) -> float:
        """Of some rows, in points, once the sheet is finished."""
        return LINE * sum(self._lines.get(row, 1) for row in range(first, end))

    def _widen(self, column: int, characters: int) -> None:
        self._widths[column] = max(self._widths.get(column, NARROWEST), min(characters + 2, self._widest))

    def text(self, row: int, column: int, text: str, look: str = "", align: str = "") -> None:
        # XlsxWriter takes a text between these tags for its own markup.
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "
        self.sheet.write_string(row, column, text, self._formats.of(look, align=align))

    def paragraph(self, row: int, column: int, span: int, text: str, look: str = "paragraph", align: str = "") -> None:
        if text and span > 1:
            self.sheet.merge_range(row, column, row, column + span - 1, None, self._formats.of(look))
        if text:
            self.text(row, column, text, look, align)
            self._wrapped.append((row, column, span, text, LETTER_WIDTHS.get(look, 1.0)))

    def header(self, row: int, column: int, text: str, align: str = "right") -> None:
        self.text(row, column, text, "header", align)
        self._widen(column, max([len(text) // 4, *map(len, text.split())]))
        self._wrapped.append((row, column, 1, text, 1.1))

    def value(self, row: int, column: int, value: Value, field: Field, look: str = "", align: str = "") -> None:
        if isinstance(value, date) and is_too_early(value):
            value = str(value)
        if isinstance(value, date):
            written = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
            self.sheet.write_datetime(row, column, value, self._formats.of(look, written, align))
            self._widen(column, 11)
        elif isinstance(value, str) and value:
            long = len(value) > self._widest - 2
            self.text(row, column, value, "long" if long else look, align)
            self._widen(column, len(value))
            if long:
                self._wrapped.append((row, column, 1, value, 1.05))
        elif isinstance(value, int | float) and math.isfinite(value):
            digits = field.decimals(value)
            self.sheet.write_number(
                row, column, value if abs(value) > ROUNDING else 0, self._formats.of(look, f"#,##{0:.{digits}f}")
            )
            self._widen(column, len(f"{value:,.{digits}f}"))
        elif look == "total":
            self.sheet.write_blank(row, column, None, self._formats.of(look))

    def table(self, top: int, left: int, table: Table, reach: int = 0) -> int:
        """Its header and rows. Returns the row after them. A last column of sentences runs on to column `reach`."""
        if not table.rows:
            self.text(top, left, table.empty)
            return top + 1
        if top + len(table.rows) >= MOST_ROWS or left + len(table.fields) > MOST_COLUMNS:
            raise Failure(f"The table '{table.title}' is too large for an Excel sheet. Use fewer steps or scenarios.")
        sums = len(table.rows) - table.totals
        for n, field in enumerate(table.fields):
            align, look = "right" if table.is_numeric(n) else "left", "beside" if field.beside else ""
            self.header(top, left + n, field.header, align)
            cells = [row[n] for row in table.rows]
            wordy = any(isinstance(cell, str) and len(cell) > SHORT_TEXT for cell in cells)
            span = reach - left - n if wordy and n == len(table.fields) - 1 else 1
            for column in range(left + n + 1, left + n + span):
                self.text(top, column, "", "header")
            for r, cell in enumerate(cells):
                if span > 1 and isinstance(cell, str):
                    self.paragraph(top + 1 + r, left + n, span, cell, "plain", align)
                else:
                    self.value(top + 1 + r, left + n, cell, field, "total" if r >= sums else look, align)
        if table.bars:
            shaded = {"type": "no_blanks", "format": self._formats.of("bar")}
            self.sheet.conditional_format(top + 1, left + table.keys, top + len(table.rows), left + n, shaded)
        return top + 1 + len(table.rows)

    def heat_map(self, top: int, heat: Map) -> int:
        """Shaded cells, the highest y at the top. Returns the row after them."""
        self.text(top, 0, f"{heat.z_label}. Across: {heat.x_label}. Down: {heat.y_label}.", "note")
        for i, x in enumerate(heat.x.tolist(), 1):
            self.value(top + 1, i, x, Field(""), "header")
        for row, j in enumerate(reversed(range(len(heat.y))), top + 2):
            self.value(row, 0, float(heat.y[j]), Field(""), "header")
            for i, z in enumerate(heat.z[:, j].tolist(), 1):
                self.value(row, i, z, Field(""))
        shades = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#56B4E9"}
        self.sheet.conditional_format(top + 2, 1, top + 1 + len(heat.y), len(heat.x), shades)
        return top + 2 + len(heat.y)

    def line_to_sign(self, row: int, role: str, filled: str = "") -> None:
        self.text(row, 0, role)
        self.text(row, 1, filled, "line")
        for column in (2, 3, 4):
            self.sheet.write_blank(row, column, None, self._formats.of("line"))

    def finish(self) -> None:
        for column, width in self._widths.items():
            self.sheet.set_column(column, column, width)
        for row, first, span, text, letter_width in self._wrapped:
            count = len(textwrap.wrap(text, int(self.width(first, span) / letter_width)))
            self._lines[row] = max(self._lines.get(row, 1), count)
        for row, count in self._lines.items():
            self.sheet.set_row(row, LINE * count)
