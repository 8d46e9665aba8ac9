"""What the user asks of a file, and what the reader says back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydrodss.cells.problems import InputError, Place, Problem, refusal
from hydrodss.cells.unit_names import Measured

Kind = Measured
KINDS: tuple[Kind, ...] = (
    "flow",
    "load",
    "price",
    "indicator",
)  # that a study can take; levels and storages are only read
LISTED_CHOICES = 12


@dataclass(frozen=True)
class Request:
    """A file, with the answers to whatever it leaves open. A blank answer is left to the file."""

    path: Path
    kind: Kind = "flow"
    encoding: str = ""
    sheet: str = ""
    table: str = ""
    first_line: int = 0  # of the records
    roles: str = ""  # what each column holds, like station,day,month,year,figure
    column: str = ""
    where: tuple[str, ...] = ()  # each like PARAM=1
    unit: str = ""
    decimal: str = ""
    missing: tuple[str, ...] = ()
    date_column: str = ""
    date_order: str = ""
    first_year: str = ""
    water_year: str = ""
    weeks: str = ""
    stamps: str = ""
    time_zone: str = ""
    scale: float = 1.0
    latest: bool = False  # only a gauge's last reading is wanted
    prefix: str = "--"  # how this file's options begin on the command line

    def answered(self, option: str, answer: str | int) -> "Request":
        before = getattr(self, option)
        change: dict[str, Any] = {option: (*before, answer) if isinstance(before, tuple) else answer}
        return replace(self, **change)

    def flag(self, option: str) -> str:
        return self.prefix + option.replace("_", "-")


class Question(InputError):
    """The file can be read in more than one way. Setting `option` of `request` settles it."""

    def __init__(self, place: Place, doubt: str, request: Request, option: str, choices: Sequence[str]) -> None:
        self.place, self.doubt, self.request, self.option, self.choices = place, doubt, request, option, tuple(choices)
        among = f": {listing(map(quoted, choices), ' or ')}" if choices else ""
        super().__init__([Problem("error", place, f"{doubt} Settle it with {request.flag(option)}{among}.")])


def quoted(text: str) -> str:
    return f"'{text if len(text) <= 60 else text[:59] + '…'}'"


def listing(items: Iterable[str], last: str = " and ") -> str:
    names = list(items)
    if len(names) > LISTED_CHOICES:
        names[LISTED_CHOICES - 1 :] = [f"{len(names) - LISTED_CHOICES + 1:,} more"]
    return last.join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


class Source:
    """A file being read: names places in it, and keeps what the user should hear. Lines count from 1."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.sheet = ""
        self.counts = "line"  # what a place is numbered by
        self.guess = ""  # about the text itself, which any refusal may be due to
        self.notes: list[str] = []
        self.warnings: list[Problem] = []

    def place(self, line: int | None = None, column: int = 0) -> Place:
        name = self.request.path.name
        if line is None:
            return Place(name)
        return Place(self.sheet, int(line) - 1, column) if self.sheet else Place(f"{name}, {self.counts} {line}")

    def refusal(self, line: int | None, message: str, column: int = 0) -> InputError:
        return refusal(self.place(line, column), f"{message} {self.guess}".strip())

    def unreadable(self, line: int | None, message: str) -> InputError:
        """For a layout that no rule foresees."""
        flags = f"{self.request.flag('first_line')} and {self.request.flag('roles')}"
        return self.refusal(line, f"{message} Or point out the records and their columns with {flags}.")

    def question(
        self, line: int | None, doubt: str, option: str, choices: Iterable[str] = (), column: int = 0
    ) -> Question:
        return Question(self.place(line, column), doubt, self.request, option, list(choices))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, line: int | None, message: str) -> None:
        self.warnings.append(Problem("warning", self.place(line), message))
