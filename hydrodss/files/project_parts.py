"""A project's parts to and from the file's JSON. Each key here is part of the format: see docs/project-file.md."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict
from datetime import date, datetime
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from hydrodss.cells.book import Book, Cell, SheetCells
from hydrodss.cells.problems import Place, Problem
from hydrodss.cells.when import Period, When
from hydrodss.operation.project import Project
from hydrodss.operation.results import Plan
from hydrodss.policy.grid import Grid
from hydrodss.policy.policy import METHODS, Policy, Training
from hydrodss.policy.values import CutValues, GridValues, WaterValues
from hydrodss.progress import Sweep
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.study.calendar import Step
from hydrodss.study.uncertainty import Variable

if TYPE_CHECKING:
    from pandas import DataFrame

Json = dict[str, Any]


class Members(Protocol):
    """Stores a member and gives its name or, when reading, the reverse."""

    def json(self, content: Any, /) -> Any: ...
    def array(self, content: Any, /) -> Any: ...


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
                rows = _typed(self._members.json(member), list)
                self._grids[member] = tuple(tuple(map(_read_cell, _typed(row, list))) for row in rows)
            sheets = {title: self._grids[member] for title, member in saved["sheets"].items()}
            self._books[name] = Book(_typed(saved["name"], str), sheets)
        return self._books[name]


def _need(holds: object, what: str) -> None:
    """Parts that do not fit together must not get as far as a plan."""
    if not holds:
        raise ValueError(f"inconsistent {what}")


def _typed(saved: Any, kind: Any) -> Any:
    _need(isinstance(saved, kind), "type")
    return saved


def _texts(saved: Any) -> tuple[str, ...]:
    return tuple(_typed(each, str) for each in _typed(saved, list))


def _optional(saved: Any, read: Callable[..., Any], *more: Any) -> Any:
    return None if saved is None else read(saved, *more)


def write_project(project: Project, out: Members) -> Json:
    books = _Books(out)
    return {
        "inputs": books.write(project.inputs),
        "forecast": books.write(project.forecast),
        "scenarios": project.scenarios and _write_scenarios(project.scenarios, out),
        "policy": project.policy and _write_policy(project.policy, out),
        "plans": [_write_plan(plan, books, out) for plan in project.plans],
        "workbook": project.workbook,
        "units": project.units,
    }


def read_project(index: Json, source: Members) -> Project:
    books = _Books(source)
    return Project(
        inputs=books.read(index["inputs"]),
        forecast=_optional(index["forecast"], books.read),
        scenarios=_optional(index["scenarios"], _read_scenarios, source),
        policy=_optional(index["policy"], _read_policy, source),
        plans=tuple(_read_plan(plan, books, source) for plan in _typed(index["plans"], list)),
        workbook=_typed(index["workbook"], str),
        units=_texts(index["units"]),
    )


def _write_cell(cell: Any) -> Any:
    if isinstance(cell, date):
        return {"date": cell.isoformat()}
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _read_cell(cell: Any) -> Cell:
    if isinstance(cell, dict):
        return date.fromisoformat(cell["date"])
    return cell if cell is None or isinstance(cell, str) else float(cell)


def _write_scenarios(scenarios: ScenarioSet, out: Members) -> Json:
    return {
        "source": scenarios.source,
        "names": scenarios.names,
        "probabilities": out.array(scenarios.probabilities),
        "variables": out.json([[v.name, v.when.period.value, v.when.first, v.when.last] for v in scenarios.variables]),
        "values": out.array(scenarios.values),
        "basis": scenarios.basis,
    }


def _read_scenarios(saved: Json, source: Members) -> ScenarioSet:
    variables = tuple(
        Variable(name, When(Period(period), a, b)) for name, period, a, b in source.json(saved["variables"])
    )
    names, values, chances = _texts(saved["names"]), source.array(saved["values"]), source.array(saved["probabilities"])
    _need(chances.shape == (len(names),) and (chances >= 0).all(), "scenarios")
    values = values.reshape(len(names), len(variables))
    return ScenarioSet(_typed(saved["source"], str), names, chances, variables, values, _typed(saved["basis"], str))


def _write_training(training: Training) -> Json:
    return asdict(training) | {"finished": training.finished.isoformat()}


def _read_training(saved: Json) -> Training:
    _need(saved["method"] in METHODS and isinstance(saved["stopped"], str), "training")
    figures = [saved[name] for name in ("value", "iterations", "lp_solves", "seconds")]
    figures += [sweep[name] for sweep in saved["sweeps"] for name in ("number", "seconds", "value")]
    blanks = [
        saved["bound"],
        saved["simulated"],
        saved["simulated_error"],
        *(s["slope_change"] for s in saved["sweeps"]),
    ]
    _need(all(isinstance(each, int | float) for each in (*figures, *(b for b in blanks if b is not None))), "training")
    parsed: Json = {
        "finished": datetime.fromisoformat(saved["finished"]),
        "sweeps": tuple(Sweep(**sweep) for sweep in saved["sweeps"]),
    }
    return Training(**saved | parsed)


def _write_policy(policy: Policy, out: Members) -> Json:
    values, grid = policy.values, policy.values.grid
    if isinstance(values, GridValues):
        learned: Json = {name: out.array(getattr(values, name)) for name in ("levels", "q", "normal")}
    else:
        cuts = [each for step in values.cuts for each in step]
        learned = {"cuts": out.array(np.vstack(cuts)), "counts": [len(each) for each in cuts]}
    return learned | {
        "grid": {"empty": grid.empty.tolist(), "full": grid.full.tolist(), "shape": grid.shape},
        "training": _write_training(policy.training),
        "steps": [[step.start.isoformat(), step.end.isoformat(), step.period.value] for step in policy.steps],
        "reservoirs": policy.reservoirs,
        "regimes": policy.regimes,
        "start_regime": policy.start_regime,
        "transitions": out.array(policy.transitions),
        "inputs": policy.inputs,
        "forecast": policy.forecast,
        "memory": {name: out.array(array) for name, array in policy.memory.items()},
    }


def _read_values(saved: Json, source: Members) -> WaterValues:
    grid = Grid(
        np.array(saved["grid"]["empty"], float), np.array(saved["grid"]["full"], float), tuple(saved["grid"]["shape"])
    )
    steps, regimes, size = len(saved["steps"]), len(saved["regimes"]), (len(saved["reservoirs"]),)
    _need(grid.empty.shape == grid.full.shape == size == (len(grid.shape),) and (grid.empty < grid.full).all(), "grid")
    _need(all(isinstance(points, int) and points > 1 for points in grid.shape), "grid")
    if "q" in saved:
        levels, q, normal = (source.array(saved[name]) for name in ("levels", "q", "normal"))
        _need(levels.ndim == 1 and q.shape == (steps, regimes, len(grid), len(levels)), "values")
        _need(not normal.size or normal.shape[1:] == (regimes, len(grid)), "values")
        _need(not any(np.isnan(each).any() for each in (levels, q, normal)), "values")
        return GridValues(grid, levels, q, normal.reshape(-1, regimes, len(grid)))
    rows, counts = source.array(saved["cuts"]), saved["counts"]
    _need(rows.shape == (sum(counts), len(grid.shape) + 2) and not np.isnan(rows).any(), "cuts")
    _need(min(counts) >= 0 and len(counts) % regimes == 0 and len(counts) >= steps * regimes, "cuts")
    cuts = np.split(rows, np.cumsum(counts)[:-1])
    return CutValues(grid, [cuts[n : n + regimes] for n in range(0, len(cuts), regimes)], steps)


def _read_policy(saved: Json, source: Members) -> Policy:
    steps = tuple(Step(date.fromisoformat(a), date.fromisoformat(b), Period(period)) for a, b, period in saved["steps"])
    _need(steps and all(step.days > 0 for step in steps) and all(a.end == b.start for a, b in pairwise(steps)), "steps")
    regimes, transitions = _texts(saved["regimes"]), source.array(saved["transitions"])
    _need(transitions.shape == (len(steps), len(regimes), len(regimes)) and (transitions >= 0).all(), "regimes")
    _need(0 <= _typed(saved["start_regime"], int) < len(regimes), "regimes")
    return Policy(
        values=_read_values(saved, source),
        training=_read_training(saved["training"]),
        steps=steps,
        reservoirs=_texts(saved["reservoirs"]),
        regimes=regimes,
        start_regime=saved["start_regime"],
        transitions=transitions,
        inputs=_typed(saved["inputs"], str),
        forecast=_typed(saved["forecast"], str),
        memory={name: source.array(member) for name, member in saved["memory"].items()},
    )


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
        "training": plan.training and _write_training(plan.training),
        "warnings": [asdict(warning) for warning in plan.warnings],
    }


def _read_plan(saved: Json, books: _Books, source: Members) -> Plan:
    tables = {name: _read_table(table) for name, table in source.json(saved["tables"]).items()}
    _need(len(tables["steps"]) and set(tables["steps"]["start"]) == set(tables["plants"]["start"]), "plan")
    study, forecast = _texts(saved["trained_on"])
    value, cash, penalties, end_value = (float(saved[name]) for name in ("value", "cash", "penalties", "end_value"))
    return Plan(
        books.read(saved["inputs"]),
        _optional(saved["forecast"], books.read),
        datetime.fromisoformat(saved["made"]),
        value,
        cash,
        penalties,
        end_value,
        tables=tables,
        training=_optional(saved["training"], _read_training),
        trained_on=(study, forecast),
        futures=_typed(saved["futures"], str),
        warnings=tuple(map(_read_warning, saved["warnings"])),
    )


def _read_warning(saved: Json) -> Problem:
    place = Place(**saved["place"])
    _need(
        isinstance(place.sheet, str) and all(n is None or _typed(n, int) >= 0 for n in (place.row, place.column)),
        "place",
    )
    return Problem(_typed(saved["severity"], str), place, _typed(saved["message"], str))
