"""Results that a project keeps beside its plans, each with what it was made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from hydrodss.cells.book import Book
from hydrodss.cells.problems import refusal
from hydrodss.study.assemble import read_study


@dataclass(frozen=True, eq=False)
class SavedRecord:
    """A dataclass as the project file holds it. An Enum has the one field `value`."""

    kind: type
    fields: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class SavedStudy:
    """A study as the project file holds it. Reading it waits until the result is asked for."""

    inputs: Book
    forecast: Book | None


@dataclass(frozen=True, eq=False)
class Kept:
    """A result is a dataclass with a stored name, of the things that docs/project-file.md lists under Kept results."""

    kind: type
    name: str  # tells apart those of one kind, such as one for each plant
    inputs: Book = field(repr=False)
    forecast: Book | None = field(repr=False)
    trained: str  # names the training of its water values
    made: datetime
    content: Any = field(repr=False)  # the result, or its SavedRecord

    @cached_property
    def result(self) -> Any:
        try:
            return rebuilt(self.content)
        except (TypeError, ValueError, KeyError) as fault:
            raise refusal(self.kind.__name__, "This saved result cannot be read. Run it again.") from fault


def rebuilt(saved: Any) -> Any:
    match saved:
        case SavedRecord():
            return saved.kind(**{name: rebuilt(part) for name, part in saved.fields.items()})
        case SavedStudy():
            return read_study(saved.inputs, saved.forecast)
        case tuple() | list():
            return type(saved)(map(rebuilt, saved))
        case dict():
            return {key: rebuilt(part) for key, part in saved.items()}
        case _:
            return saved
