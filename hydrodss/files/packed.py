"""Sheets and tables in the project file. Each stays compressed until it is read, and is saved again as it came.

Years of plans open and save quickly because few of them are ever looked at.
"""

from __future__ import annotations

import json
import math
import zlib
from collections import UserDict
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from hydrodss.cells.book import Cell, SheetCells
from hydrodss.cells.problems import refusal
from hydrodss.files.members import Json, Members, not_a_number, typed

if TYPE_CHECKING:
    from pandas import DataFrame

LARGEST = 1_000_000_000  # bytes, unpacked
PIECE = 500  # rows. A history that grows by the month then shares all its pieces but the last
DAMAGE = (zlib.error, ValueError, TypeError, KeyError, AttributeError)
DAMAGED = "A part of this project is damaged. Open a backup copy."


def write_cell(cell: Any) -> Any:
    if isinstance(cell, datetime):
        return {"time": cell.isoformat()} if cell == cell else None  # pandas' NaT is unequal to itself
    if isinstance(cell, date):
        return {"date": cell.isoformat()}
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def read_cell(cell: Any) -> Cell:
    if isinstance(cell, dict):
        return datetime.fromisoformat(cell["time"]) if "time" in cell else date.fromisoformat(cell["date"])
    return cell if cell is None or isinstance(cell, str) else float(cell)


def pack_json(content: Any) -> bytes:
    return zlib.compress(json.dumps(content, allow_nan=False, separators=(",", ":")).encode(), 1)


def _unpacked(packed: bytes) -> Any:
    return json.loads(zlib.decompressobj().decompress(packed, LARGEST), parse_constant=not_a_number)


def read_rows(rows: Any) -> SheetCells:
    return tuple(tuple(map(read_cell, typed(row, list))) for row in typed(rows, list))


def pack_rows(rows: SheetCells) -> bytes:
    return pack_json([list(map(write_cell, row)) for row in rows])


class SavedSheets(Mapping[str, SheetCells]):
    """Sheets by title, each in pieces. `read` is shared by a project's books, so that they share their rows."""

    def __init__(self, pieces: dict[str, list[bytes]], read: dict[bytes, SheetCells]) -> None:
        self.pieces, self._read = pieces, read
        self._sheets: dict[str, SheetCells] = {}

    def __getitem__(self, title: str) -> SheetCells:
        if title not in self._sheets:
            for piece in set(self.pieces[title]) - self._read.keys():
                try:
                    self._read[piece] = read_rows(_unpacked(piece))
                except DAMAGE as fault:
                    raise refusal("Project", DAMAGED) from fault
            self._sheets[title] = tuple(row for piece in self.pieces[title] for row in self._read[piece])
        return self._sheets[title]

    def __iter__(self) -> Iterator[str]:
        return iter(self.pieces)

    def __len__(self) -> int:
        return len(self.pieces)


def pack(table: DataFrame) -> bytes:
    return pack_json({name: list(map(write_cell, table[name].tolist())) for name in table.columns})


def unpack(packed: bytes) -> DataFrame:
    from pandas import DataFrame

    def cell(saved: Any) -> Any:
        if saved is None:
            return math.nan
        return read_cell(saved) if isinstance(saved, dict) else saved

    try:
        columns = _unpacked(packed)
        return DataFrame({name: list(map(cell, column)) for name, column in columns.items()})
    except DAMAGE as fault:
        raise refusal("Project", DAMAGED) from fault


class SavedTables(UserDict[str, Any]):
    """Tables by name."""

    def __getitem__(self, name: str) -> DataFrame:
        table = self.data[name]
        if isinstance(table, bytes):
            table = self.data[name] = unpack(table)
        return table


def write_tables(tables: Mapping[str, DataFrame], out: Members) -> Json:
    held = tables.data if isinstance(tables, SavedTables) else tables
    return {name: out.blob(table if isinstance(table, bytes) else pack(table)) for name, table in held.items()}


def read_tables(saved: Json, source: Members) -> Any:
    return SavedTables({name: source.blob(member) for name, member in typed(saved, dict).items()})
