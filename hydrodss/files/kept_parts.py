"""Kept results to and from the project file. Whatever JSON lacks is an object with one key, which names its kind."""

import math
from collections.abc import Mapping
from dataclasses import asdict, fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from typing import Any

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Problem
from hydrodss.files.members import Json, optional, typed
from hydrodss.files.packed import SavedTables, pack, read_cell, read_tables, unpack, write_cell, write_tables
from hydrodss.files.policy_parts import read_policy, read_training, write_policy, write_training
from hydrodss.files.shelves import ReadingShelf, WritingShelf, read_problem
from hydrodss.files.stored_names import RECORDS, stored_name
from hydrodss.policy.policy import Policy, Training
from hydrodss.project.kept import Kept, SavedRecord, SavedStudy
from hydrodss.project.results import Plan
from hydrodss.study.model.study import Study


def write_kept(kept: Kept, shelf: WritingShelf) -> Json:
    return {
        "kind": stored_name(kept.kind),
        "name": kept.name,
        "inputs": shelf.book(kept.inputs),
        "forecast": shelf.book(kept.forecast),
        "trained": kept.trained,
        "made": kept.made.isoformat(),
        "content": write_content(kept.content, shelf),
    }


def read_kept(saved: Json, shelf: ReadingShelf) -> Kept:
    return Kept(
        RECORDS[saved["kind"]],
        typed(saved["name"], str),
        shelf.book(saved["inputs"]),
        optional(saved["forecast"], shelf.book),
        typed(saved["trained"], str),
        datetime.fromisoformat(saved["made"]),
        typed(read_content(saved["content"], shelf), SavedRecord),
    )


def write_content(part: Any, shelf: WritingShelf) -> Any:
    def each(parts: Any) -> list[Any]:
        return [write_content(one, shelf) for one in parts]

    def record(kind: type, parts: Mapping[str, Any]) -> Json:
        return {"record": [stored_name(kind), dict(zip(parts, each(parts.values()), strict=True))]}

    match part:
        case Enum():
            return record(type(part), {"value": part.value})
        case np.generic():
            return write_content(part.item(), shelf)
        case float() if not math.isfinite(part):
            return {"number": str(part)}
        case None | str() | int() | float() | date():
            return write_cell(part)
        case list():
            return each(part)
        case tuple():
            return {"tuple": each(part)}
        case np.ndarray():
            return {"array": shelf.out.array(part)}
        case Book():
            return {"book": shelf.book(part)}
        case Study():
            return {"study": [shelf.book(part.book), shelf.book(part.forecast)]}
        case SavedStudy():
            return {"study": [shelf.book(part.inputs), shelf.book(part.forecast)]}
        case Plan():
            return {"plan": shelf.plan(part)}
        case Policy():
            return {"policy": write_policy(part, shelf.out)}
        case Training():
            return {"training": write_training(part)}
        case Problem():
            return {"problem": asdict(part)}
        case SavedRecord():
            return record(part.kind, part.fields)
        case Mapping() if isinstance(part, SavedTables) or (part and all(map(_is_table, part.values()))):
            return {"tables": write_tables(part, shelf.out)}
        case Mapping():
            return {"pairs": [each(pair) for pair in part.items()]}
        case _ if _is_table(part):
            return {"table": shelf.out.blob(pack(part))}
        case _ if is_dataclass(part):
            return record(type(part), {f.name: getattr(part, f.name) for f in fields(part) if f.init})
        case _:
            raise TypeError(f"A project cannot keep a {type(part).__name__}.")


def _is_table(part: object) -> bool:
    return type(part).__name__ == "DataFrame"  # importing pandas would slow the opening of a project


def read_content(saved: Any, shelf: ReadingShelf) -> Any:
    match saved:
        case None | str() | int() | float():
            return saved
        case list():
            return [read_content(part, shelf) for part in saved]
        case {"date": _} | {"time": _}:
            return read_cell(saved)
        case {"number": text}:
            return float(text)
        case {"tuple": list(parts)}:
            return tuple(read_content(parts, shelf))
        case {"array": member}:
            return shelf.source.array(member)
        case {"book": member}:
            return shelf.book(member)
        case {"study": [inputs, forecast]}:
            return SavedStudy(shelf.book(inputs), optional(forecast, shelf.book))
        case {"plan": number}:
            return shelf.plan(number)
        case {"policy": policy}:
            return read_policy(policy, shelf.source)
        case {"training": training}:
            return read_training(training)
        case {"problem": problem}:
            return read_problem(problem)
        case {"tables": dict(tables)}:
            return read_tables(tables, shelf.source)
        case {"pairs": list(pairs)}:
            return dict(read_content(pairs, shelf))
        case {"table": member}:
            return unpack(shelf.source.blob(member))
        case {"record": [str(kind), dict(parts)]}:
            return SavedRecord(RECORDS[kind], {name: read_content(part, shelf) for name, part in parts.items()})
        case _:
            raise ValueError("unknown content")
