"""Faults in the user's input, each with its place and its remedy."""

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

LEAST_LIKENESS = 0.75  # of a mistyped word to the one that was meant: "inflow" has 0.62 of "outflow"
_NO_WIDTH = dict.fromkeys([0x00AD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


@dataclass(frozen=True)
class Place:
    """A cell, a whole sheet or, with no sheet, a file or an option. Rows and columns count from 0."""

    sheet: str
    row: int | None = None
    column: int | None = None
    in_forecast: bool = False

    def __str__(self) -> str:
        if self.row is None:
            return self.sheet
        return f"{self.sheet}!{column_letters(self.column or 0)}{self.row + 1}"


@dataclass(frozen=True)
class Problem:
    """An error stops the work; a warning does not. `where` is a cell such as `Plants!D4`."""

    severity: Literal["error", "warning"]
    place: Place
    message: str

    @property
    def where(self) -> str:
        return str(self.place)

    def __str__(self) -> str:
        source = "forecast, " if self.place.in_forecast else ""
        return f"{self.severity}: {source}{self.where}: {self.message}"


class InputError(ValueError):
    """The input cannot be used. `problems` lists everything found, warnings included."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))


def refusal(where: Place | str, message: str) -> InputError:
    return InputError([Problem("error", Place(where) if isinstance(where, str) else where, message)])


class Problems:
    """Collects problems, so that the user hears of all of them at once."""

    def __init__(self, found: Iterable[Problem] = ()) -> None:
        self._found = dict.fromkeys(found)
        self.error_count = sum(problem.severity == "error" for problem in self._found)

    def error(self, place: Place, message: str) -> None:
        problem = Problem("error", place, message)
        self.error_count += problem not in self._found
        self._found[problem] = None

    def warn(self, place: Place, message: str) -> None:
        self._found[Problem("warning", place, message)] = None

    def sorted(self) -> tuple[Problem, ...]:
        return tuple(sorted(self._found, key=lambda problem: problem.severity))

    def sheets_in_error(self) -> set[str]:
        return {fold(problem.place.sheet) for problem in self._found if problem.severity == "error"}

    def raise_errors(self) -> None:
        if self.sheets_in_error():
            raise InputError(self.sorted())


def column_letters(column: int) -> str:
    head, tail = divmod(column, 26)
    return (column_letters(head - 1) if head else "") + chr(ord("A") + tail)


def visible(text: str) -> str:
    """Without the marks of no width that come along from web pages, and with each accent joined to its letter."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_NO_WIDTH))


def fold(name: str) -> str:
    """The form in which names are compared: letter case and stray spaces do not count."""
    return " ".join(visible(name).split()).casefold()


def _means_another(name: str, known: str) -> bool:
    """Max outflow change is no misspelling of Max outflow, and nor is Min outflow: each word must be a slip for one."""

    def is_slip(typed: str, meant: str) -> bool:
        shortened = typed.startswith(meant) or meant.startswith(typed)
        return shortened or difflib.SequenceMatcher(None, typed, meant).ratio() >= LEAST_LIKENESS

    if name.replace(" ", "") == known.replace(" ", ""):
        return False
    return not all(any(is_slip(word, meant) for meant in known.split()) for word in name[:200].split())


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    spelled = {fold(each): each for each in known if each}
    nearest = difflib.get_close_matches(fold(name)[:200], spelled, n=1, cutoff=0.5)
    if nearest and not _means_another(fold(name), nearest[0]):
        return f"Did you mean '{spelled[nearest[0]]}'?"
    if not spelled:
        return "The study defines none; add it there first."
    names = list(spelled.values())
    return f"Use one of: {', '.join(names[:20])}{', …' if len(names) > 20 else ''}."
