"""Finding a sheet's header row, and what each header stands for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hydrodss.study.book import Cell, Grid
from hydrodss.study.cells import is_blank, shown
from hydrodss.study.declaration import Column, Sheet, Spread
from hydrodss.study.problems import fold

USERS_COLUMNS = {"note", "notes", "comment", "comments"}
SEARCHED_ROWS = 50


@dataclass(frozen=True)
class Meaning:
    """A declared column, or the part of a spread that one header fills."""

    name: str
    column: Column
    spread: Spread | None = None
    positions: tuple[int, ...] = ()  # the plants or blocks that it fills


def meanings(sheet: Sheet, names: Mapping[str, Sequence[str]]) -> dict[str, Meaning]:
    """Every header that the sheet may have, by its folded name."""
    known = []
    for spread in sheet.spreads:
        members = names.get(spread.over, ())
        known += [Meaning(spread.prefix + name, spread.column, spread, (n,)) for n, name in enumerate(members)]
        if spread.whole:
            known.append(Meaning(spread.whole, spread.column, spread, tuple(range(len(members)))))
    known += [Meaning(column.name, column) for column in sheet.columns]
    return {fold(meaning.name): meaning for meaning in known}


def split_unit(cell: Cell, known: Mapping[str, object] | None = None) -> tuple[str, str]:
    """A header's name and the unit in its brackets. A known name keeps brackets of its own."""
    text = " ".join(shown(cell).split())
    if known and fold(text) in known:
        return text, ""
    match = re.fullmatch(r"(.*?) ?\[([^\[\]]*)\]", text) or re.fullmatch(r"(.*?) ?\(((?:[^()]|\([^()]*\))*)\)", text)
    return (match[1], match[2].strip()) if match else (text, "")


def header_row(grid: Grid, known: Mapping[str, Meaning]) -> int | None:
    """The row with the most known headers; rows above it are titles. None for an empty sheet."""
    filled = [number for number, row in enumerate(grid) if not all(map(is_blank, row))][:SEARCHED_ROWS]

    def matches(number: int) -> int:
        return len({fold(split_unit(cell, known)[0]) for cell in grid[number] if isinstance(cell, str)} & known.keys())

    return max(filled, key=matches, default=None)


def is_unit_row(row: Sequence[Cell]) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    return bool(filled) and all(re.fullmatch(r"\[.*\]|\(.*\)", shown(cell).strip()) for cell in filled)
