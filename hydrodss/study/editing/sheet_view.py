"""One sheet as the editor sees it: what each cell is for, and the declared columns and settings that it lacks."""

from collections.abc import Callable, Iterator
from functools import cached_property

from hydrodss.cells.book import Book, Cell, SheetCells
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.headers import Layout, Meaning, layout_of, meanings, setting_named, split_unit
from hydrodss.cells.problems import fold
from hydrodss.cells.reading import is_blank, shown
from hydrodss.cells.units import UNITS
from hydrodss.cells.when import MONTHS, Period
from hydrodss.study import sheets
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.editing.template import explained
from hydrodss.study.schema.limit_kinds import LIMIT_KINDS

# Where the things that can have an outage are named.
UNIT_NAMES = (
    (sheets.PLANTS, "Plant"),
    (sheets.THERMAL, "Plant"),
    *((each.sheet, each.sheet.key[0]) for each in EQUIPMENT if each.has_outages),
    (sheets.LINES, "Name"),
    (sheets.UNITS, "Unit"),
)


def declared(title: str) -> Sheet | None:
    return next((sheet for sheet in sheets.SHEETS if fold(sheet.name) == fold(title)), None)


def sheets_for(in_forecast: bool) -> list[Sheet]:
    """Those that a study, or a forecast, may have."""
    return [sheet for sheet in sheets.SHEETS if sheet.is_allowed(in_forecast)]


class SheetView:
    """The sheet need not exist yet. `unit_of` gives the user's unit for one of the program's, for new headers."""

    def __init__(
        self,
        inputs: Book,
        title: str,
        forecast: Book | None = None,
        unit_of: Callable[[str], str] = str,
    ) -> None:
        """With a `forecast`, the sheet is the forecast's; names still come from `inputs`."""
        self.inputs, self.in_forecast, self._unit_of = inputs, forecast is not None, unit_of
        self.book = forecast or inputs
        self.title = title if title in self.book.sheets else self.book.title_of(title) or title
        self.grid: SheetCells = self.book.sheets.get(self.title, ())
        self.sheet = declared(title)

    def showing(self, book: Book) -> "SheetView":
        """The same sheet of an edited book."""
        return SheetView(self.inputs, self.title, book)

    def cell(self, row: int, column: int) -> Cell:
        return self.grid[row][column] if row < len(self.grid) and column < len(self.grid[row]) else None

    @cached_property
    def width(self) -> int:
        return len(self._layout.headings) if self._layout else max(map(len, self.grid), default=0)

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        """The plants or blocks that may head columns."""
        spreads = self.sheet.spreads if self.sheet and not self._names_by_headers else ()
        return {spread.over: self.names(spread.over) for spread in spreads}

    @cached_property
    def _layout(self) -> Layout | None:
        return layout_of(self.sheet, self.grid, self._members) if self.sheet else None

    @property
    def top(self) -> int:
        """The header row."""
        return self._layout.top if self._layout else 0

    @property
    def first(self) -> int:
        """The first row below the headers and their units."""
        return self._layout.first if self._layout else 1

    @cached_property
    def end(self) -> int:
        """The row after the last that holds anything."""
        return next((row + 1 for row in range(len(self.grid) - 1, self.first - 1, -1) if self.filled(row)), self.first)

    @property
    def next_row(self) -> int:
        """Where a new row belongs: above any totals and footnotes."""
        return self._layout.end if self._layout else self.first

    def filled(self, row: int) -> bool:
        return row < len(self.grid) and not all(map(is_blank, self.grid[row]))

    @cached_property
    def headed(self) -> dict[int, Meaning]:
        """What each column that has a known header stands for."""
        found = {}
        for heading in self._layout.headings if self._layout else ():
            if heading.meaning:
                found[heading.position] = heading.meaning
            elif self.sheet and self._names_by_headers and heading.name and not heading.is_users:
                found[heading.position] = Meaning(heading.name, self.sheet.spreads[0].column, self.sheet.spreads[0])
        return found

    @property
    def _names_by_headers(self) -> bool:
        return self.sheet in (sheets.TRACES, sheets.INDICATORS) or (self.sheet is sheets.HOURS and not self.in_forecast)

    @cached_property
    def offered(self) -> dict[int, Meaning]:
        """Declared columns that the sheet lacks, each in an empty column."""
        if self.sheet is None:
            return {}
        present = {meaning.name for meaning in self.headed.values()}
        wanted = [Meaning(column.name, column) for column in self.sheet.columns]
        for spread in self.sheet.spreads:
            members = [meaning for meaning in meanings(self.sheet, self._members).values() if meaning.spread is spread]
            several = len(members) > 2 or any(member.name in present for member in members)
            if spread.prefix or not several:
                wanted += [member for member in members if member.name == spread.whole] or members
            elif spread.whole not in present:
                wanted += [member for member in members if member.name != spread.whole]
        lacking = [meaning for meaning in wanted if meaning.name not in present]
        return dict(zip(self._empty_columns(), lacking, strict=False))

    def _empty_columns(self) -> Iterator[int]:
        column = min(self.headed, default=0)
        while True:
            if column >= self.width or (
                is_blank(self.cell(self.top, column))
                and all(len(row) <= column or is_blank(row[column]) for row in self.grid[self.top :])
            ):
                yield column
            column += 1

    @cached_property
    def offered_settings(self) -> dict[int, Column]:
        """Settings that the Study sheet lacks, each in a row below it."""
        if self.sheet is not sheets.STUDY:
            return {}
        present = {self._setting(row) for row in range(self.first, self.end)}
        return dict(enumerate((setting for setting in sheets.SETTINGS if setting not in present), self.end))

    def _setting(self, row: int) -> Column | None:
        return setting_named(self.value(row, "Setting"), sheets.SETTINGS)

    def header(self, column: Column, name: str = "") -> str:
        unit = self._unit_of(column.quantity.value).replace("³", "3") if column.quantity else ""
        return f"{name or column.name} [{unit}]" if unit else name or column.name

    def meaning(self, column: int) -> Meaning | None:
        return self.headed.get(column) or self.offered.get(column)

    def position(self, name: str) -> int | None:
        """Of a column, present or offered."""
        places = (n for n, meaning in self.headed.items() if meaning.name == name)
        found = next(places, None)
        return next((n for n, each in self.offered.items() if each.name == name), None) if found is None else found

    def value(self, row: int, name: str) -> Cell:
        column = self.position(name)
        return None if column is None else self.cell(row, column)

    def column(self, row: int, column: int) -> Column | None:
        """The declaration of what the cell holds; beside a setting, the setting's own."""
        meaning = self.meaning(column) if row >= self.first else None
        if meaning and self.sheet is sheets.STUDY and meaning.name == "Value":
            return self.setting(row) or meaning.column
        return meaning.column if meaning else None

    def setting(self, row: int) -> Column | None:
        return (self.offered_settings.get(row) or self._setting(row)) if self.sheet is sheets.STUDY else None

    def first_needed(self) -> tuple[int, int]:
        """The cell of the first setting that is needed and blank, or else of the first setting."""
        rows = (*range(self.first, self.end), *self.offered_settings)
        blank = (
            row for row in rows if (each := self.setting(row)) and each.required and is_blank(self.value(row, "Value"))
        )
        return next(blank, self.first), self.position("Value") or 0

    def placeholder(self, row: int, column: int) -> Cell:
        """What stands in a blank cell: a header or a setting on offer, or the default that applies."""
        meaning = self.meaning(column)
        if meaning is None:
            return None
        if row == self.top:
            return self.header(meaning.column, meaning.name)
        if row in self.offered_settings and meaning.name == "Setting":
            return self.header(self.offered_settings[row])
        held = self.column(row, column)
        # In a forecast a blank keeps the study's figure.
        if held is None or self.in_forecast or not (self.filled(row) or row in self.offered_settings):
            return None
        if held is sheets.WHEN:
            return Period.ALWAYS.value
        return float(held.default) if isinstance(held.default, int | float) else held.default

    def help(self, row: int, column: int) -> str:
        """Of a header, a setting or a cell."""
        meaning = self.meaning(column)
        if meaning is None or row < self.top:
            return ""
        about = self.setting(row) or meaning.column
        name = about.name if about is not meaning.column else meaning.name
        return f"{name}: {about.help if self.in_forecast else explained(about)}{self._unstated_unit(row, column)}"

    def _unstated_unit(self, row: int, column: int) -> str:
        """A header with no unit is read in the program's own, which may not be the one that the user has in mind."""
        if self._layout is None or column not in self.headed or row in self.offered_settings:
            return ""
        setting = self.setting(row)
        stated = split_unit(self.value(row, "Setting"))[1] if setting else self._layout.headings[column].unit
        unit = (setting or self.headed[column].column).unit
        return f" In {unit}." if unit and not stated else ""

    def choices(self, row: int, column: int) -> list[str]:
        held = self.column(row, column)
        if held is None:
            return []
        if held.name == "Setting":
            return [self.header(setting) for setting in self.offered_settings.values()]
        if self.sheet is sheets.LIMITS and held.name == "Unit":
            limit = fold(shown(self.value(row, "Limit")))
            kind = next((kind for name, kind in LIMIT_KINDS.items() if fold(name) == limit), None)
            return list(UNITS[kind.measure.quantity]) if kind else []
        return list(MONTHS if held.kind is Kind.WHEN else held.choices) or self.names(held.refers)

    def texts(self, name: str) -> list[str]:
        """The different entries of a column, in order."""
        column = next((n for n, meaning in self.headed.items() if meaning.name == name), None)
        if column is None or self._layout is None:
            return []
        rows = self.grid[self.first : self._layout.end]
        cells = dict.fromkeys(row[column] for row in rows if len(row) > column)
        return _distinct([shown(cell) for cell in cells])

    def names(self, kind: str) -> list[str]:
        """The plants, markets, areas, blocks, regimes or variables that the study's cells name, even with faults."""

        def texts(sheet: Sheet, column: str) -> list[str]:
            return SheetView(self.inputs, sheet.name).texts(column)

        match kind:
            case "plant":
                return texts(sheets.PLANTS, "Plant")
            case "market":
                return texts(sheets.MARKETS, "Market")
            case "rule":
                return texts(sheets.RULES, "Rule")
            case "unit":
                return _distinct([name for sheet, column in UNIT_NAMES for name in texts(sheet, column)])
            case "item":
                return _distinct(
                    [*self.names("unit"), *self.names("stock"), *texts(sheets.WATERWAYS, "Name"), *self.names("market")]
                )
            case "stock":
                holding = [each for each in EQUIPMENT if each.holds_stock]
                return _distinct([*self.names("plant"), *(name for each in holding for name in self.names(each.kind))])
            case "regime":
                return texts(sheets.SCENARIOS, "Regime")
            case "block":
                hours = SheetView(self.inputs, sheets.HOURS.name).headed.values()
                return [each.name for each in hours if each.spread] or texts(sheets.CALENDAR, "Block") or ["All"]
            case "area":
                columns = [(sheet, each) for sheet in sheets.SHEETS for each in sheet.columns if each.refers == kind]
                return _distinct([name for sheet, each in columns for name in texts(sheet, each.name)])
            case "variable":
                drawn = texts(sheets.STATISTICS, "Variable") + texts(sheets.PLANTS, "Basin")
                return _distinct([*drawn, *self.names("plant"), "Load", "Price"])
        return next((texts(each.sheet, each.sheet.key[0]) for each in EQUIPMENT if each.kind == kind), [])

    def subjects(self, row: int, column: int) -> list[str]:
        """The names that a cell is about, from its row's keys and its column's header."""
        keys = [shown(self.value(row, name)) for name in self.sheet.key] if self.sheet and row >= self.first else []
        meaning = self.meaning(column)
        return [name for name in [*keys, meaning.name if meaning else ""] if name]


def _distinct(names: list[str]) -> list[str]:
    found: dict[str, str] = {}
    for name in names:
        found.setdefault(fold(name), " ".join(name.split()))
    return [name for name in found.values() if name]
