"""Finding a stored project's parts, wherever its index holds them."""

from collections.abc import Iterator
from typing import Any

from hydrodss.cells.book import Book, SheetCells
from hydrodss.files.archive import Reader
from hydrodss.files.members import Json
from hydrodss.files.packed import SavedSheets


def objects_in(part: Any) -> Iterator[Json]:
    """At any depth, since cases and kept results hold policies, trainings and books too."""
    if isinstance(part, dict):
        yield part
    if isinstance(part, dict | list):
        for each in part.values() if isinstance(part, dict) else part:
            yield from objects_in(each)


def policies_in(index: Json) -> list[Json]:
    return [each for each in objects_in(index) if {"transitions", "memory"} <= each.keys()]


def trainings_in(index: Json) -> list[Json]:
    return [each for each in objects_in(index) if {"sweeps", "stopped"} <= each.keys()]


def books_in(index: Json) -> list[str]:
    """Their members' names, each once."""
    holders = (index, *index["all_plans"], *index["results"])
    names = [index["actuals"], *(each[key] for each in holders for key in ("inputs", "forecast"))]
    for each in objects_in([index["cases"], index["results"]]):
        if len(each) == 1:
            names += [each.get("book"), *each.get("study", ())]
    return list(dict.fromkeys(name for name in names if isinstance(name, str)))


class Books:
    """Reads the books of format 2 and later, which share their rows."""

    def __init__(self, members: Reader) -> None:
        self._members = members
        self._rows: dict[bytes, SheetCells] = {}

    def __getitem__(self, name: str) -> Book:
        saved = self._members.json(name)
        pieces = {title: list(map(self._members.blob, each)) for title, each in saved["sheets"].items()}
        return Book(saved["name"], SavedSheets(pieces, self._rows))
