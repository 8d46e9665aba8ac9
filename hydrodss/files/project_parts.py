"""A project's parts to and from the file's JSON. Each key here is part of the format: see docs/project-file.md."""

from __future__ import annotations

import math
from dataclasses import asdict
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from hydrodss.operation.project import Project
from hydrodss.operation.results import Plan
from hydrodss.policy.grid import Grid
from hydrodss.policy.policy import Policy, Training
from hydrodss.policy.values import CutValues, GridValues, WaterValues
from hydrodss.progress import Sweep
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.study.book import Book, Cell
from hydrodss.study.calendar import Period, Step, When
from hydrodss.study.problems import Place, Problem
from hydrodss.study.uncertainty import Variable

if TYPE_CHECKING:
    from pandas import DataFrame

Json = dict[str, Any]


class Members(Protocol):
    """Stores a member and gives its name or, when reading, the reverse."""

    def json(self, content: Any, /) -> Any: ...
    def array(self, content: Any, /) -> Any: ...


def write_project(project: Project, out: Members) -> Json:
    return {
        "inputs": _write_book(project.inputs, out),
        "forecast": project.forecast and _write_book(project.forecast, out),
        "scenarios": project.scenarios and _write_scenarios(project.scenarios, out),
        "policy": project.policy and _write_policy(project.policy, out),
        "plans": [_write_plan(plan, out) for plan in project.plans],
        "workbook": project.workbook,
        "units": project.units,
    }


def read_project(index: Json, source: Members) -> Project:
    books: dict[str, Book] = {}

    def book(name: str | None) -> Any:
        if name is not None and name not in books:
            books[name] = _read_book(source.json(name))
        return name and books[name]

    return Project(
        inputs=book(index["inputs"]),
        forecast=book(index["forecast"]),
        scenarios=index["scenarios"] and _read_scenarios(index["scenarios"], source),
        policy=index["policy"] and _read_policy(index["policy"], source),
        plans=tuple(_read_plan(plan, book(plan["inputs"]), book(plan["forecast"]), source) for plan in index["plans"]),
        workbook=str(index["workbook"]),
        units=tuple(map(str, index["units"])),
    )


def _write_cell(cell: Any) -> Any:
    if isinstance(cell, date):
        return {"date": cell.isoformat()}
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _read_cell(cell: Any) -> Cell:
    if isinstance(cell, dict):
        return date.fromisoformat(cell["date"])
    return cell if cell is None or isinstance(cell, str) else float(cell)


def _write_book(book: Book, out: Members) -> str:
    sheets = {title: [[_write_cell(cell) for cell in row] for row in grid] for title, grid in book.sheets.items()}
    return out.json({"name": book.name, "sheets": sheets})


def _read_book(book: Json) -> Book:
    return Book(
        str(book["name"]),
        {title: tuple(tuple(map(_read_cell, row)) for row in grid) for title, grid in book["sheets"].items()},
    )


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
    values = source.array(saved["values"]).reshape(len(saved["names"]), len(variables))
    return ScenarioSet(
        saved["source"], tuple(saved["names"]), source.array(saved["probabilities"]), variables, values, saved["basis"]
    )


def _write_training(training: Training) -> Json:
    return asdict(training) | {"finished": training.finished.isoformat()}


def _read_training(saved: Json) -> Training:
    return Training(
        **saved
        | {"finished": datetime.fromisoformat(saved["finished"]), "sweeps": tuple(Sweep(**s) for s in saved["sweeps"])}
    )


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
    steps, regimes = len(saved["steps"]), len(saved["regimes"])
    if "q" in saved:
        levels, q, normal = (source.array(saved[name]) for name in ("levels", "q", "normal"))
        return GridValues(
            grid, levels, q.reshape(steps, regimes, len(grid), len(levels)), normal.reshape(-1, regimes, len(grid))
        )
    rows = source.array(saved["cuts"]).reshape(sum(saved["counts"]), len(grid.shape) + 2)
    cuts = np.split(rows, np.cumsum(saved["counts"])[:-1])
    return CutValues(grid, [cuts[n : n + regimes] for n in range(0, len(cuts), regimes)], steps)


def _read_policy(saved: Json, source: Members) -> Policy:
    return Policy(
        values=_read_values(saved, source),
        training=_read_training(saved["training"]),
        steps=tuple(
            Step(date.fromisoformat(a), date.fromisoformat(b), Period(period)) for a, b, period in saved["steps"]
        ),
        reservoirs=tuple(saved["reservoirs"]),
        regimes=tuple(saved["regimes"]),
        start_regime=int(saved["start_regime"]),
        transitions=source.array(saved["transitions"]),
        inputs=saved["inputs"],
        forecast=saved["forecast"],
        memory={name: source.array(member) for name, member in saved["memory"].items()},
    )


def _write_table(table: DataFrame) -> Json:
    return {name: [_write_cell(cell) for cell in table[name].tolist()] for name in table.columns}


def _read_table(saved: Json) -> DataFrame:
    from pandas import DataFrame

    def cell(saved: Any) -> Any:
        return np.nan if saved is None else _read_cell(saved) if isinstance(saved, dict) else saved

    return DataFrame({name: [cell(each) for each in column] for name, column in saved.items()})


def _write_plan(plan: Plan, out: Members) -> Json:
    return {
        "inputs": _write_book(plan.inputs, out),
        "forecast": plan.forecast and _write_book(plan.forecast, out),
        "made": plan.made.isoformat(),
        **{name: getattr(plan, name) for name in ("value", "cash", "penalties", "end_value", "trained_on", "futures")},
        "tables": out.json({name: _write_table(table) for name, table in plan.tables.items()}),
        "training": plan.training and _write_training(plan.training),
        "warnings": [asdict(warning) for warning in plan.warnings],
    }


def _read_plan(saved: Json, inputs: Book, forecast: Book | None, source: Members) -> Plan:
    return Plan(
        inputs,
        forecast,
        datetime.fromisoformat(saved["made"]),
        *(float(saved[name]) for name in ("value", "cash", "penalties", "end_value")),
        tables={name: _read_table(table) for name, table in source.json(saved["tables"]).items()},
        training=saved["training"] and _read_training(saved["training"]),
        trained_on=(saved["trained_on"][0], saved["trained_on"][1]),
        futures=saved["futures"],
        warnings=tuple(
            Problem(each["severity"], Place(**each["place"]), each["message"]) for each in saved["warnings"]
        ),
    )
