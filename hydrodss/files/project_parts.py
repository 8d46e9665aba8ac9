"""A project's parts to and from the file's JSON. Each key here is part of the format: see docs/project-file.md."""

from __future__ import annotations

import math
from dataclasses import asdict
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from hydrodss.cells.book import Book, Cell, SheetCells
from hydrodss.cells.problems import Place, Problem
from hydrodss.files.members import Json, Members, need, optional, texts, typed
from hydrodss.files.policy_parts import (
    read_policy,
    read_scenarios,
    read_training,
    write_policy,
    write_scenarios,
    write_training,
)
from hydrodss.operation.project import Project
from hydrodss.operation.results import Plan

if TYPE_CHECKING:
    from pandas import DataFrame


class _Books:
    """Each sheet is a member of its own, since a project's plans share nearly all of theirs."""

    def __init__(self, members: Members) -> None:
        self._members = members
        self._written: dict[int, str] = {}
        self._grids: dict[str, SheetCells] = {}
        self._books: dict[str, Book] = {}

    def write(self, book: Book | None) -> str | None:
        if book is None:
            return None
        for grid in book.sheets.values():
            if id(grid) not in self._written:
                self._written[id(grid)] = self._members.json([list(map(_write_cell, row)) for row in grid])
        sheets = {title: self._written[id(grid)] for title, grid in book.sheets.items()}
        return self._members.json({"name": book.name, "sheets": sheets})

    def read(self, name: str) -> Book:
        if name not in self._books:
            saved = self._members.json(name)
            for member in set(saved["sheets"].values()) - self._grids.keys():
                rows = typed(self._members.json(member), list)
                self._grids[member] = tuple(tuple(map(_read_cell, typed(row, list))) for row in rows)
            sheets = {title: self._grids[member] for title, member in saved["sheets"].items()}
            self._books[name] = Book(typed(saved["name"], str), sheets)
        return self._books[name]


def write_project(project: Project, out: Members) -> Json:
    books = _Books(out)
    return {
        "inputs": books.write(project.inputs),
        "forecast": books.write(project.forecast),
        "scenarios": project.scenarios and write_scenarios(project.scenarios, out),
        "policy": project.policy and write_policy(project.policy, out),
        "plans": [_write_plan(plan, books, out) for plan in project.plans],
        "workbook": project.workbook,
        "units": project.units,
    }


def read_project(index: Json, source: Members) -> Project:
    books = _Books(source)
    return Project(
        inputs=books.read(index["inputs"]),
        forecast=optional(index["forecast"], books.read),
        scenarios=optional(index["scenarios"], read_scenarios, source),
        policy=optional(index["policy"], read_policy, source),
        plans=tuple(_read_plan(plan, books, source) for plan in typed(index["plans"], list)),
        workbook=typed(index["workbook"], str),
        units=texts(index["units"]),
    )


def _write_cell(cell: Any) -> Any:
    if isinstance(cell, date):
        return {"date": cell.isoformat()}
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _read_cell(cell: Any) -> Cell:
    if isinstance(cell, dict):
        return date.fromisoformat(cell["date"])
    return cell if cell is None or isinstance(cell, str) else float(cell)


def _write_table(table: DataFrame) -> Json:
    return {name: [_write_cell(cell) for cell in table[name].tolist()] for name in table.columns}


def _read_table(saved: Json) -> DataFrame:
    from pandas import DataFrame

    def cell(saved: Any) -> Any:
        return np.nan if saved is None else _read_cell(saved) if isinstance(saved, dict) else saved

    return DataFrame({name: [cell(each) for each in column] for name, column in saved.items()})


def _write_plan(plan: Plan, books: _Books, out: Members) -> Json:
    return {
        "inputs": books.write(plan.inputs),
        "forecast": books.write(plan.forecast),
        "made": plan.made.isoformat(),
        **{name: getattr(plan, name) for name in ("value", "cash", "penalties", "end_value", "trained_on", "futures")},
        "tables": out.json({name: _write_table(table) for name, table in plan.tables.items()}),
        "training": plan.training and write_training(plan.training),
        "warnings": [asdict(warning) for warning in plan.warnings],
    }


def _read_plan(saved: Json, books: _Books, source: Members) -> Plan:
    tables = {name: _read_table(table) for name, table in source.json(saved["tables"]).items()}
    need(len(tables["steps"]) and set(tables["steps"]["start"]) == set(tables["plants"]["start"]), "plan")
    study, forecast = texts(saved["trained_on"])
    value, cash, penalties, end_value = (float(saved[name]) for name in ("value", "cash", "penalties", "end_value"))
    return Plan(
        books.read(saved["inputs"]),
        optional(saved["forecast"], books.read),
        datetime.fromisoformat(saved["made"]),
        value,
        cash,
        penalties,
        end_value,
        tables=tables,
        training=optional(saved["training"], read_training),
        trained_on=(study, forecast),
        futures=typed(saved["futures"], str),
        warnings=tuple(map(_read_warning, saved["warnings"])),
    )


def _read_warning(saved: Json) -> Problem:
    place = Place(**saved["place"])
    need(
        isinstance(place.sheet, str) and all(n is None or typed(n, int) >= 0 for n in (place.row, place.column)),
        "place",
    )
    return Problem(typed(saved["severity"], str), place, typed(saved["message"], str))
