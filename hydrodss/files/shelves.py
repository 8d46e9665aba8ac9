"""Books and plans in the project file. Many parts of a project share them, so each is stored once."""

from dataclasses import asdict
from datetime import datetime
from functools import cache

from hydrodss.cells.book import Book, SheetCells
from hydrodss.cells.problems import Place, Problem
from hydrodss.files.members import Json, Members, need, optional, texts, typed
from hydrodss.files.packed import PIECE, SavedSheets, pack_rows, read_tables, write_tables
from hydrodss.files.policy_parts import read_training, write_training
from hydrodss.project.results import Plan

MONEY = ("value", "cash", "penalties", "end_value")


class WritingShelf:
    def __init__(self, out: Members) -> None:
        self.out = out
        self.plans: list[Json] = []
        self._pieces: dict[tuple[int, ...], bytes] = {}
        self._numbers: dict[Plan, int] = {}

    def book(self, book: Book | None) -> str | None:
        if book is None:
            return None
        if isinstance(book.sheets, SavedSheets):
            pieces = book.sheets.pieces
        else:
            pieces = {title: self._pieces_of(grid) for title, grid in book.sheets.items()}
        sheets = {title: list(map(self.out.blob, each)) for title, each in pieces.items()}
        return self.out.json({"name": book.name, "sheets": sheets})

    def _pieces_of(self, grid: SheetCells) -> list[bytes]:
        """A project's books share nearly all their rows, and those are packed once."""
        pieces = []
        for first in range(0, len(grid), PIECE):
            rows = grid[first : first + PIECE]
            key = tuple(map(id, rows))
            if key not in self._pieces:
                self._pieces[key] = pack_rows(rows)
            pieces.append(self._pieces[key])
        return pieces

    def plan(self, plan: Plan | None) -> int | None:
        """Its position among `plans`."""
        if plan is None:
            return None
        if plan not in self._numbers:
            self._numbers[plan] = len(self.plans)
            self.plans.append(self._write_plan(plan))
        return self._numbers[plan]

    def _write_plan(self, plan: Plan) -> Json:
        return {
            "inputs": self.book(plan.inputs),
            "forecast": self.book(plan.forecast),
            "made": plan.made.isoformat(),
            **{name: getattr(plan, name) for name in (*MONEY, "trained_on", "futures")},
            "tables": write_tables(plan.tables, self.out),
            "training": plan.training and write_training(plan.training),
            "warnings": [asdict(warning) for warning in plan.warnings],
        }


class ReadingShelf:
    def __init__(self, source: Members, plans: list[Json]) -> None:
        self.source = source
        self._blob = cache(source.blob)
        self._rows: dict[bytes, SheetCells] = {}
        self._books: dict[str, Book] = {}
        self._plans = [self._read_plan(saved) for saved in plans]

    def book(self, name: str) -> Book:
        if name not in self._books:
            saved = self.source.json(name)
            pieces = {title: list(map(self._blob, typed(each, list))) for title, each in saved["sheets"].items()}
            self._books[name] = Book(typed(saved["name"], str), SavedSheets(pieces, self._rows))
        return self._books[name]

    def plan(self, number: int) -> Plan:
        need(typed(number, int) >= 0, "plan")
        return self._plans[number]

    def _read_plan(self, saved: Json) -> Plan:
        tables = read_tables(saved["tables"], self.source)
        need("steps" in tables and "plants" in tables, "plan")
        study, forecast = texts(saved["trained_on"])
        value, cash, penalties, end_value = (float(saved[name]) for name in MONEY)
        return Plan(
            self.book(saved["inputs"]),
            optional(saved["forecast"], self.book),
            datetime.fromisoformat(saved["made"]),
            value,
            cash,
            penalties,
            end_value,
            tables=tables,
            training=optional(saved["training"], read_training),
            trained_on=(study, forecast),
            futures=typed(saved["futures"], str),
            warnings=tuple(map(read_problem, saved["warnings"])),
        )


def read_problem(saved: Json) -> Problem:
    place = Place(**saved["place"])
    need(
        isinstance(place.sheet, str) and all(n is None or typed(n, int) >= 0 for n in (place.row, place.column)),
        "place",
    )
    return Problem(typed(saved["severity"], str), place, typed(saved["message"], str))
