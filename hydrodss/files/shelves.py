"""Books and plans in the project file. Many parts of a project share them, so each is stored once."""

from dataclasses import asdict
from datetime import datetime

from hydrodss.cells.book import Book, SheetCells
from hydrodss.cells.problems import Place, Problem
from hydrodss.files.members import Json, Members, need, optional, texts, typed
from hydrodss.files.policy_parts import read_training, write_training
from hydrodss.files.saved_tables import read_cell, read_tables, write_cell, write_tables
from hydrodss.operation.results import Plan

MONEY = ("value", "cash", "penalties", "end_value")


class WritingShelf:
    def __init__(self, out: Members) -> None:
        self.out = out
        self.plans: list[Json] = []
        self._sheets: dict[int, str] = {}
        self._numbers: dict[Plan, int] = {}

    def book(self, book: Book | None) -> str | None:
        """Each sheet is a member of its own, since a project's plans share nearly all of theirs."""
        if book is None:
            return None
        for grid in book.sheets.values():
            if id(grid) not in self._sheets:
                self._sheets[id(grid)] = self.out.json([list(map(write_cell, row)) for row in grid])
        sheets = {title: self._sheets[id(grid)] for title, grid in book.sheets.items()}
        return self.out.json({"name": book.name, "sheets": sheets})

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
        self._sheets: dict[str, SheetCells] = {}
        self._books: dict[str, Book] = {}
        self._plans = [self._read_plan(saved) for saved in plans]

    def book(self, name: str) -> Book:
        if name not in self._books:
            saved = self.source.json(name)
            for member in set(saved["sheets"].values()) - self._sheets.keys():
                rows = typed(self.source.json(member), list)
                self._sheets[member] = tuple(tuple(map(read_cell, typed(row, list))) for row in rows)
            sheets = {title: self._sheets[member] for title, member in saved["sheets"].items()}
            self._books[name] = Book(typed(saved["name"], str), sheets)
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
