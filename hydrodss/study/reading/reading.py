"""A study's sheets with a forecast laid over them, as rows and series."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.book import NOTES, Book
from hydrodss.cells.columns import is_side_note
from hydrodss.cells.declaration import Column, Overlay, Sheet
from hydrodss.cells.headers import layout_of
from hydrodss.cells.problems import Place, Problems, fold, suggestion
from hydrodss.cells.reading import shown
from hydrodss.cells.rows import Row, RowReader
from hydrodss.cells.units import Basis
from hydrodss.cells.when import ALWAYS, Period, When
from hydrodss.study.model.calendar import Days, Step, period_ends
from hydrodss.study.model.changes import Change
from hydrodss.study.model.items import Item
from hydrodss.study.model.series import BlockShares, Entry, Series
from hydrodss.study.model.units import Unit
from hydrodss.study.reading.changes import added_row, cell_change, is_near, series_changes
from hydrodss.study.reading.hourly_rows import hourly_entries, split_hourly
from hydrodss.study.reading.missing_codes import clear_codes
from hydrodss.study.reading.settings import read_settings
from hydrodss.study.schema.settings import STUDY


class Reading:
    """What the readers of the study's parts share."""

    def __init__(self, book: Book, forecast: Book | None, sheets: Sequence[Sheet]) -> None:
        """`sheets` are all that a workbook may have."""
        self.problems = Problems()
        self.reader = RowReader(self.problems, sheets)
        self.books = {False: book} | ({True: forecast} if forecast else {})
        self.changes: list[Change] = []
        self.shares: BlockShares | None = None  # these two are known once the blocks are read
        self.block_weights: Callable[[Days], Floats] | None = None
        self.clock: Flags | None = None  # [weekday, hour, block], if there is a Calendar
        self.start_minute = 0  # known once Start is read
        self.area_uses: dict[str, list[tuple[str, Place]]] = defaultdict(list)  # each one's role and cell
        self.items: list[Item] = []
        self.units: dict[str, list[Unit]] = defaultdict(list)  # by their owner's folded name, until it takes them
        self.moved_end: date | None = None  # where the horizon would end, were it moved to the forecast's Start
        self._check_titles(sheets)
        study, changed = self._layers(STUDY)
        self.settings = read_settings(study + changed, self.reader)
        was = {fold(row["Setting"]): shown(row["Value"]) for row in study}
        for row in changed:
            name = row["Setting"]
            self.changes.append(Change(row.place("Value"), name, "", was.get(fold(name)), shown(row["Value"])))
        self.steps: Sequence[Step] = self.settings.steps  # those that a lone date may name
        if self.steps and self.steps[0].period is Period.MONTH and self.steps[0].start.day > 1:
            self.steps = (replace(self.steps[0], start=self.steps[0].start.replace(day=1)), *self.steps)

    def _check_titles(self, sheets: Sequence[Sheet]) -> None:
        known = [NOTES, *(sheet.name for sheet in sheets)]
        for in_forecast, book in self.books.items():
            for warning in book.warnings:
                self.problems.warn(replace(warning.place, in_forecast=in_forecast), warning.message)
            for title in book.sheets:
                place = Place(title, in_forecast=in_forecast)
                if fold(title) not in map(fold, known):
                    if book.sheets[title] and all(warning.place.sheet != title for warning in book.warnings):
                        self.problems.warn(place, f"This sheet is not read. {suggestion(title, known)}")
                elif title != book.title_of(title):
                    self.problems.error(place, "Another sheet has the same name. Merge the two.")

    def _layers(self, sheet: Sheet) -> tuple[list[Row], list[Row]]:
        layers: dict[bool, list[Row]] = {False: [], True: []}
        for in_forecast, book in self.books.items():
            title = book.title_of(sheet.name)
            if title:
                rows = self.reader.read(sheet, title, book.sheets[title], in_forecast, book)
                clear_codes(rows, self.problems)
                if sheet.most and len(rows) > sheet.most and (count := len(set(map(_key, rows)))) > sheet.most:
                    message = (
                        f"This sheet lists {count:,} {sheet.name.lower()}; the limit is {sheet.most:,}. Use fewer."
                    )
                    self.problems.error(Place(title, in_forecast=in_forecast), message)
                    self.problems.raise_errors()
                if rows and not sheet.is_allowed(in_forecast):
                    home = "the study" if in_forecast else "a forecast"
                    self.problems.error(
                        Place(title, in_forecast=in_forecast), f"This sheet belongs in {home}. Move it."
                    )
                else:
                    layers[in_forecast] = rows
        return layers[False], layers[True]

    def rows(self, sheet: Sheet) -> list[Row]:
        study, forecast = self._layers(sheet)
        if sheet.overlay in (Overlay.CELLS, Overlay.FORECAST_ONLY):
            return self._merged(self._unique(study), self._unique(forecast))
        if sheet.overlay in (Overlay.GROUPS, Overlay.ADDS):
            self.changes += [added_row(row, _about(row) or sheet.name) for row in forecast]
        if sheet.overlay is Overlay.GROUPS:
            replaced = {_key(row) for row in forecast}
            study = [row for row in study if _key(row) not in replaced]
        return study + forecast

    def header_names(self, sheet: Sheet, in_forecast: bool) -> list[str]:
        """The names that a sheet defines by heading columns with them."""
        book = self.books.get(in_forecast, Book())
        grid = book.sheets.get(book.title_of(sheet.name) or "", ())
        layout = layout_of(sheet, grid, {})
        names = [
            heading.name
            for heading in (layout.headings if layout else ())
            if layout
            and heading.name
            and not (heading.meaning or heading.is_users or is_side_note(grid, layout, heading))
        ]
        return list({fold(name): name for name in names}.values())

    def groups(self, sheet: Sheet, rows: Sequence[Row] | None = None) -> dict[tuple[Any, ...], list[Row]]:
        """The sheet's rows, or those given, by what they are about, spelled as in the first of them."""
        grouped = defaultdict(list)
        for row in self.rows(sheet) if rows is None else rows:
            grouped[_key(row)].append(row)
        return {tuple(rows[0][name] for name in sheet.key): rows for rows in grouped.values()}

    def own_groups(self, sheet: Sheet, rows: Sequence[Row] | None = None) -> list[list[Row]]:
        """A forecast may change the study's thermal plants and lines, but a new name there is a slip."""
        groups = self.groups(sheet, rows).values()
        own = [group for group in groups if not group[0].start.in_forecast]
        for group in groups:
            if group[0].start.in_forecast:
                self.not_in_study(group[0], [_about(each[0]) for each in own])
        return own

    def uses_area(self, row: Row, column: str, role: str) -> None:
        self.area_uses[row[column] or ""].append((role, row.place(column)))

    def _unique(self, rows: list[Row]) -> dict[tuple[str, ...], Row]:
        unique: dict[tuple[str, ...], Row] = {}
        for row in rows:
            first = unique.setdefault(_key(row), row)
            if first is not row:
                message = f"{_about(row)} is already listed in {first.start}. Remove or rename one row."
                self.problems.error(row.place(row.sheet.key[0]), message)
        return unique

    def _merged(self, study: dict[tuple[str, ...], Row], forecast: dict[tuple[str, ...], Row]) -> list[Row]:
        for key, row in forecast.items():
            if own := study.get(key):
                for name in [name for name in row.values if name not in row.sheet.key]:
                    self.changes.append(cell_change(own, row, name, f"{_about(row)}, {name}"))
                    own.values[name], own.moved[name] = row[name], row.place(name)
                    own.sources = {**own.sources, name: row.sources[name]}
            elif row.sheet.overlay is Overlay.FORECAST_ONLY:
                study[key] = row
            elif row.sheet.grows and not _lacking(row):
                self.changes.append(added_row(row, _about(row)))
                study[key] = row
            else:
                self.not_in_study(row, [_about(own) for own in study.values()])
        return list(study.values())

    def not_in_study(self, row: Row, known: Sequence[str]) -> None:
        message = f"The study has no '{_about(row)}' in this sheet. {suggestion(_about(row), known)}"
        if row.sheet.grows:
            message += f" To add it, give its {' and '.join(_lacking(row))} too."
        self.problems.error(row.place(row.sheet.key[0]), message)

    def direct(self, row: Row, name: str) -> Any:
        """A figure in a sheet without periods, where a total or a level would make no sense."""
        if name in row.values and row.basis(name) is not Basis.DIRECT:
            unit = row.sheet.column(name).header
            self.problems.error(row.sources[name].place, f"This unit cannot be used here. Use one like {unit}.")
        return row[name]

    def constant(self, rows: Sequence[Row], name: str) -> Any:
        """A cell that cannot change over time: later rows may repeat the first's, or leave it blank."""
        for row in rows[1:]:
            if row[name] not in (None, rows[0][name]):
                self.problems.error(row.place(name), f"This differs from {rows[0].place(name)}. Make them the same.")
        return rows[0][name]

    def replaceable(self, rows: Sequence[Row], name: str) -> Row | None:
        """The row that gives a `constant` column's cell, if any does. A forecast's wins."""
        own, newer = (
            [row for row in rows if row[name] is not None and row.start.in_forecast is it] for it in (False, True)
        )
        for given in filter(None, (own, newer)):
            self.constant(given, name)
        if newer:
            self.changes.append(cell_change((own or rows)[0], newer[0], name, f"{_about(newer[0])}, {name}"))
        return next(iter(newer or own), None)

    def entries(self, rows: Sequence[Row], sheet: Sheet, columns: dict[Any, str], blank: float = np.nan) -> list[Entry]:
        """`columns` maps row keys to labels. `blank` stands for a study's blank cell that has no default."""
        defaults = np.array([_default(sheet, key, blank) for key in columns], float)
        hourly, others = split_hourly(rows, self.steps, self.problems)
        entries = [self._entry(row, when, list(columns), defaults) for row, when in self.periods(others)]
        return entries + hourly_entries(hourly, list(columns), self.clock, self.settings.zone, self.problems)

    def series(
        self, rows: Sequence[Row], sheet: Sheet, columns: dict[Any, str], about: str = "", absent: float = np.nan
    ) -> Series:
        """The series that `rows` give. `absent` applies if the study itself has none."""
        entries = tuple(self.entries(rows, sheet, columns))
        units = tuple(_declared(sheet, key).unit for key in columns)
        fallback = np.nan if any(not row.start.in_forecast for row in rows) else absent
        series = Series(sheet.name, about, tuple(columns.values()), entries, fallback, shares=self.shares, units=units)
        by_block = ("block", 0) in columns
        return self.checked(replace(series, clock=self.clock) if by_block else series, by_block)

    def by_block(self, rows: Sequence[Row], sheet: Sheet, about: str, absent: float = np.nan) -> Series:
        return self.series(rows, sheet, self.spread("block"), about, absent)

    def checked(self, series: Series, by_block: bool = False) -> Series:
        """Check a series' rows against each other, and note what its forecast replaces."""
        series.check_agreement(self.problems)
        return self.noted(series, by_block)

    def noted(self, series: Series, by_block: bool = False) -> Series:
        if self.settings.steps and any(entry.in_forecast for entry in series.entries):
            days = Days.of(self.settings.steps)
            weights = self.block_weights(days) if by_block and self.block_weights else None
            self.changes += series_changes(series, days, weights, self.problems, self.moved_end)
        return series

    def periods(self, rows: Sequence[Row]) -> list[tuple[Row, When]]:
        """Each row with its When, a date being stretched to the period that starts there."""
        found = [(row, row["When"]) for row in rows if not row["When"].dated]
        for in_forecast in (False, True):
            dated = [row for row in rows if row["When"].dated and row.start.in_forecast == in_forecast]
            days = [date.fromordinal(row["When"].first) for row in dated]
            ends = self.period_ends(dated, "When", days) if days else {}
            for row, day in zip(dated, days, strict=True):
                if end := ends[day]:
                    found.append((row, When.between(day, end)))
                elif self.steps and len(ends) == 1 and not self.steps[0].start <= day < self.steps[-1].end:
                    start = self.steps[0].start
                    if not (day < start and is_near(row["When"], start.toordinal(), self.moved_end)):
                        message = f"{day} lies outside the horizon, so this row is not used."
                        self.problems.warn(row.place("When"), message)
                elif self.steps:
                    self.problems.error(
                        row.place("When"),
                        f"It is not clear how long the period from {day} lasts. Date each row by the first day of "
                        "its day, week or month; a lone date must be the first day of a step.",
                    )
        return found

    def period_ends(self, rows: Sequence[Row], column: str, days: Sequence[date]) -> dict[date, date | None]:
        """Where each row's period ends, or None. Only When may name a step."""
        steps = self.steps if column == "When" else ()
        ends, of_steps = period_ends(days, steps), {(step.start, step.end) for step in steps}
        for row, day in zip(rows, days, strict=True):
            if day.day > 1 and (end := ends[day]) and (end - day).days > 27 and (day, end) not in of_steps:
                message = f"This is read as the month from {When.between(day, end)}. For a calendar month, give its"
                self.problems.warn(row.place(column), f"{message} first day. Excel turns Oct-26 into 26 October.")
                break
        return ends

    def _entry(self, row: Row, when: When, keys: list[Any], defaults: Floats) -> Entry:
        values = np.array([row.values.get(key, np.nan) for key in keys], float)
        if not row.start.in_forecast:
            values = np.where(np.isnan(values), defaults, values)
        bases = tuple(_period_basis(row, key) for key in keys)
        totals = [key for key, basis in zip(keys, bases, strict=True) if basis is not Basis.DIRECT]
        if totals and when == ALWAYS:
            self.problems.error(row.place(totals[0]), "A total needs a period. Fill in When, or give a rate instead.")
        entry = Entry(when, values, lambda column: row.place(keys[column]), row.start.in_forecast)
        return replace(entry, bases=bases) if totals and when != ALWAYS else entry

    def spread(self, over: str) -> dict[Any, str]:
        return {(over, n): name for n, name in enumerate(self.reader.names[over])}


def _period_basis(row: Row, key: Any) -> Basis:
    basis = row.basis(key) if key in row.values else Basis.DIRECT
    # Energy that is not in a block's own column is spread over all hours, as a volume is.
    in_block = isinstance(key, tuple) and key in row.sources and not row.sources[key].whole
    return Basis.VOLUME if basis is Basis.ENERGY and not in_block else basis


def _declared(sheet: Sheet, key: Any) -> Column:
    return sheet.column(key) if isinstance(key, str) else next(s.column for s in sheet.spreads if s.over == key[0])


def _default(sheet: Sheet, key: Any, blank: float) -> Any:
    default = _declared(sheet, key).default
    return blank if default is None else default


def _key(row: Row) -> tuple[str, ...]:
    return tuple(fold(str(row[name] or "")) for name in row.sheet.key)


def _lacking(row: Row) -> list[str]:
    return [column.name for column in row.sheet.columns if column.required and column.name not in row.values]


def _about(row: Row) -> str:
    return ", ".join(filter(None, (str(row[name] or "") for name in row.sheet.key)))
