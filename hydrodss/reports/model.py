"""Descriptions of tables and charts. The window, the terminal, Excel and paper all draw these, and do no arithmetic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Literal

from hydrodss.arrays import Floats

Value = str | float | date | None

# Okabe and Ito's colours, which colour-blind readers can tell apart. A trace's `colour` counts round them.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#8C8C8C", "#B8A900")
GREY = 6
BAR = "#C7E3F4"  # behind the figures of a table of bars
OUT_OF_DATE = "OUT OF DATE"


@dataclass(frozen=True)
class Field:
    title: str
    unit: str = ""
    digits: int | None = None  # decimals; None for text and dates, or where rows differ in kind
    beside: str = ""  # such as "previous": this is the same figure as the column before, from another plan

    @property
    def header(self) -> str:
        return f"{self.title} [{self.unit}]" if self.unit else self.title

    def decimals(self, value: float) -> int:
        """Where the column sets none: four significant figures, less any zeros after the point."""
        if self.digits is not None:
            return self.digits
        return len(f"{value:.{digits_for(abs(value))}f}".partition(".")[2].rstrip("0"))

    def text(self, value: Value) -> str:
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M}"
        if value is None or isinstance(value, str | date):
            return "" if value is None else str(value)
        digits = self.decimals(value)
        return f"{round(value, digits) + 0.0:,.{digits}f}"


def day_number(x: Value) -> float:
    """A place on an axis. That of a date is its ordinal, with any time of day as the fraction."""
    if isinstance(x, datetime):
        return x.toordinal() + (60 * x.hour + x.minute) / (24 * 60)
    return float(x.toordinal() if isinstance(x, date) else x or 0)


def digits_for(largest: float, significant: int = 4) -> int:
    return min(max(significant - 1 - math.floor(math.log10(largest)), 0), 6) if 1e-9 < largest < math.inf else 0


@dataclass(frozen=True)
class Table:
    title: str
    fields: tuple[Field, ...]
    rows: Sequence[tuple[Value, ...]]  # a missing figure is None, never NaN
    note: str = ""
    empty: str = "None."  # what to say in place of no rows
    keys: int = 1  # leading columns that name a row: frozen in Excel, repeated when a wide table is split
    totals: int = 0  # closing rows that sum up the others
    lanes: int = 1  # 2: on paper its second half stands beside its first
    bars: bool = False  # its figures are shaded, so that a run of them reads as a bar
    whole: bool = False  # on paper it is not split between pages
    unabridged: "Table | None" = None  # with the rows and columns that are left out for having nothing to say

    def only(self, kept: Sequence[bool]) -> "Table":
        """Without the other rows."""
        rows = [row for row, is_kept in zip(self.rows, kept, strict=True) if is_kept]
        return replace(self, rows=rows, unabridged=self.unabridged or self)

    def is_numeric(self, column: int) -> bool:
        """Whether the column is one of figures, and so is aligned to the right."""
        return self.fields[column].digits is not None or any(isinstance(row[column], int | float) for row in self.rows)


@dataclass(frozen=True, eq=False)
class Trace:
    """`bars` stack from zero, up or down by sign. They and `steps` have one more x than y: the periods' edges."""

    name: str  # "" keeps it out of the legend
    x: Sequence[float] | Sequence[date] | Floats
    y: Floats  # NaN leaves a gap
    style: Literal["line", "dashed", "thin", "steps", "bars", "band", "points"] = "line"
    colour: int = 0
    top: Floats | None = None  # of a band whose bottom is y, or of bars that float from y and do not stack


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    traces: tuple[Trace, ...]
    small: bool = (
        False  # one of a row of like charts, taken in at a glance: low, with no x label and one legend for all
    )
    y_range: tuple[float, float] | None = None  # the range in use; traces are cut off outside it
    categories: tuple[str, ...] = ()  # names for x = 0, 1, 2 and so on; bars then have edges at -0.5, 0.5, 1.5

    @property
    def dated(self) -> bool:
        return any(len(trace.x) and isinstance(trace.x[0], date) for trace in self.traces)

    @property
    def timed(self) -> bool:
        """Whether its dates have times of day."""
        return any(len(trace.x) and isinstance(trace.x[0], datetime) for trace in self.traces)

    def table(self) -> Table:
        """Its data, for copying and saving."""
        if self.categories:
            return self._table_by_category()
        columns: list[tuple[str, dict[Value, float]]] = []
        for n, trace in enumerate(self.traces):
            name, x = (
                trace.name or f"Series {n + 1}",
                [each if isinstance(each, date) else float(each) for each in trace.x],
            )
            parts = (
                [(name, trace.y)] if trace.top is None else [(f"{name}, low", trace.y), (f"{name}, high", trace.top)]
            )
            columns += [
                (title, {a: float(b) for a, b in zip(x, y, strict=False) if math.isfinite(b)}) for title, y in parts
            ]
        keys = sorted(
            {key for _, column in columns for key in column},
            key=day_number,
        )
        rows = [(key, *(column.get(key) for _, column in columns)) for key in keys]
        return Table(self.title, (Field(self.x_label), *(Field(title) for title, _ in columns)), rows, self.y_label)

    def _table_by_category(self) -> Table:
        heights = (trace.y if trace.top is None else trace.top - trace.y for trace in self.traces)
        columns = [[y if math.isfinite(y) else None for y in each.tolist()] for each in heights]
        titles = (self.x_label, *(trace.name or self.y_label for trace in self.traces))
        return Table(self.title, tuple(map(Field, titles)), list(zip(self.categories, *columns, strict=True)))


@dataclass(frozen=True, eq=False)
class Map:
    """A figure over two storages: a heat map with contours, or a surface in 3-D."""

    title: str
    x_label: str
    y_label: str
    z_label: str
    x: Floats  # evenly spaced
    y: Floats
    z: Floats  # [x, y]
    today: tuple[float, float] | None = None
    smooth: bool = True  # False where neighbouring cells are unrelated, so that contours would mean nothing
    x_ticks: tuple[tuple[float, str], ...] = ()  # places and their labels, in place of round figures
    y_ticks: tuple[tuple[float, str], ...] = ()
    z_range: tuple[float, float] | None = None  # the range in use; figures outside it get its ends' shades

    def table(self) -> Table:
        fields = (Field(self.x_label), Field(self.y_label), Field(self.z_label))
        rows = [(float(x), float(y), float(self.z[i, j])) for i, x in enumerate(self.x) for j, y in enumerate(self.y)]
        return Table(self.title, fields, rows, keys=2)


@dataclass(frozen=True)
class Text:
    """Plain sentences, across the whole width."""

    title: str  # may be blank
    paragraphs: tuple[str, ...]
    tone: Literal["plain", "headline", "good", "doubt"] = "plain"

    def table(self) -> Table:
        return Table(self.title, (Field(self.title),), [(paragraph,) for paragraph in self.paragraphs])


Item = Table | Chart | Map | Text


@dataclass(frozen=True)
class Section:
    """A tab in the window, a sheet in Excel, a heading on paper."""

    title: str
    items: tuple[Item, ...]
    printed: bool = True  # False for detail that is too long for paper; in Excel, each of its tables has a sheet
    abreast: bool = False  # in Excel, its tables stand side by side on one sheet
    tab: str = ""  # in the window, sections that name the same tab are grouped under it
    own_page: bool = False  # on paper, it begins a page
    unshown: tuple[Table, ...] = ()  # they have nothing to say, but a template may still name their figures
    on_paper: tuple[Item, ...] | None = None  # in place of its items, where those are too many


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    sections: tuple[Section, ...]
    notices: tuple[str, ...] = ()  # shown before all else
    out_of_date: bool = False  # marked on every page and sheet
    footer: str = ""  # the page number is added to it
    signed: bool = False  # whether the first section stands alone on page one, with lines to sign
    prepared: tuple[str, str] | None = None  # by whom and when, written on the line for it
    checked: tuple[str, str] | None = None  # likewise; there is a line for it only if it is filled
    approved: tuple[str, str] | None = None  # likewise
    logo: bytes = b""  # a PNG or JPEG, beside the title

    @property
    def signatures(self) -> list[tuple[str, tuple[str, str] | None]]:
        checked = [("Checked by", self.checked)] if self.checked else []
        return [("Prepared by", self.prepared), *checked, ("Approved by", self.approved)]

    def section(self, title: str) -> Section:
        return next(section for section in self.sections if section.title == title)
