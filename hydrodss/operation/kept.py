"""Results that a project keeps beside its plans, each with what it was made from."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass
from datetime import datetime
from enum import Enum
from typing import Any, TypeVar

from hydrodss.cells.book import Book
from hydrodss.cells.problems import refusal
from hydrodss.study.assemble import read_study

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class SavedRecord:
    """A dataclass as the project file holds it. An Enum has the one field `value`."""

    kind: str
    fields: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class SavedStudy:
    """A study as the project file holds it. Reading it waits until the result is asked for."""

    inputs: Book
    forecast: Book | None


@dataclass(frozen=True, eq=False)
class Kept:
    """A result is any dataclass of the things that docs/project-file.md lists under Kept results."""

    kind: str  # the name of the result's class
    name: str  # tells apart those of one kind, such as one for each plant
    inputs: Book = field(repr=False)
    forecast: Book | None = field(repr=False)
    trained: str  # names the training of its water values
    made: datetime
    content: Any = field(repr=False)  # the result, or its SavedRecord

    def result(self, kind: type[Result]) -> Result:
        if not isinstance(self.content, SavedRecord):
            return self.content
        if "_result" not in vars(self):
            try:
                vars(self)["_result"] = rebuilt(self.content, kind)
            except (TypeError, ValueError, KeyError) as fault:
                raise refusal(self.kind, "This saved result cannot be read. Run it again.") from fault
        return vars(self)["_result"]


def rebuilt(saved: Any, owner: type) -> Any:
    """`owner` is the class of the record, or of the one that holds it."""
    match saved:
        case SavedRecord():
            kind = _class_named(saved.kind, owner)
            return kind(**{name: rebuilt(part, kind) for name, part in saved.fields.items()})
        case SavedStudy():
            return read_study(saved.inputs, saved.forecast)
        case tuple() | list():
            return type(saved)(rebuilt(part, owner) for part in saved)
        case dict():
            return {key: rebuilt(part, owner) for key, part in saved.items()}
        case _:
            return saved


def _class_named(name: str, owner: type) -> Any:
    """The file chooses only among the program's own records that the module of `owner` names."""
    kind = owner if name == owner.__name__ else vars(sys.modules[owner.__module__])[name]
    is_record = isinstance(kind, type) and (is_dataclass(kind) or issubclass(kind, Enum))
    if not is_record or not kind.__module__.startswith("hydrodss."):
        raise TypeError(f"{name} is not a record")
    return kind
