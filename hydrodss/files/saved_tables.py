"""Cells and tables in the project file. A table stays compressed until it is read, and is saved again as it came."""

from __future__ import annotations

import json
import math
import zlib
from collections import UserDict
from collections.abc import Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from hydrodss.cells.book import Cell
from hydrodss.cells.problems import refusal
from hydrodss.files.members import Json, Members, typed

if TYPE_CHECKING:
    from pandas import DataFrame

LARGEST_TABLE = 1_000_000_000  # bytes, unpacked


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


def _packed(columns: Json) -> bytes:
    return zlib.compress(json.dumps(columns, allow_nan=False, separators=(",", ":")).encode(), 1)


def pack(table: DataFrame) -> bytes:
    return _packed({name: list(map(write_cell, table[name].tolist())) for name in table.columns})


def unpack(packed: bytes) -> DataFrame:
    from pandas import DataFrame

    def cell(saved: Any) -> Any:
        if saved is None:
            return math.nan
        return read_cell(saved) if isinstance(saved, dict) else saved

    try:
        columns = json.loads(zlib.decompressobj().decompress(packed, LARGEST_TABLE))
        return DataFrame({name: list(map(cell, column)) for name, column in columns.items()})
    except (zlib.error, ValueError, TypeError, KeyError, AttributeError) as fault:
        raise refusal("Project", "A table in this project is damaged. Open a backup copy.") from fault


class SavedTables(UserDict[str, Any]):
    """Tables by name. Years of plans open quickly because few of their tables are ever looked at."""

    def __getitem__(self, name: str) -> DataFrame:
        table = self.data[name]
        if isinstance(table, bytes):
            table = self.data[name] = unpack(table)
        return table


def write_tables(tables: Mapping[str, DataFrame], out: Members) -> Json:
    held = tables.data if isinstance(tables, SavedTables) else tables
    return {name: out.blob(table if isinstance(table, bytes) else pack(table)) for name, table in held.items()}


def read_tables(saved: Json | str, source: Members) -> Any:
    if isinstance(saved, str):  # format 1 has one member for them all
        return SavedTables({name: _packed(columns) for name, columns in source.json(saved).items()})
    return SavedTables({name: source.blob(member) for name, member in typed(saved, dict).items()})
