"""How the user pointed out a file's layout, kept so that next month's file is read the same way."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydrodss.cells.names import month_number
from hydrodss.cells.problems import InputError
from hydrodss.files.disk import write_atomically
from hydrodss.series.containers.opening import first_rows
from hydrodss.series.layout.asides import masked
from hydrodss.series.layout.text import Row
from hydrodss.series.request import Request

MOST_LAYOUTS = 100
SHOWN_ROWS = 300
_OPTIONS = (
    *("first_line", "roles", "table", "column", "where", "unit", "decimal", "missing", "date_column", "date_order"),
    *("first_year", "water_year", "weeks", "stamps", "time_zone", "encoding"),
)

Answers = list[tuple[str, Any]]


class Layouts:
    """A file that is lost or damaged only means that the user points again."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def remember(self, request: Request) -> None:
        answers: Answers = []
        for option in _OPTIONS:
            given = getattr(request, option)
            answers += [(option, each) for each in (given if isinstance(given, tuple) else [given]) if each]
        with suppress(InputError):
            rows = first_rows(request, SHOWN_ROWS)
            layout = {"form": _form(request, rows, request.first_line), "line": request.first_line, "answers": answers}
            self._write([layout, *self._others(request, rows)])

    def forget(self, request: Request) -> None:
        with suppress(InputError):
            self._write(self._others(request, first_rows(request, SHOWN_ROWS)))

    def recall(self, request: Request) -> Answers:
        """For a file of the same form as one that was pointed out."""
        known = self._read()
        with suppress(InputError):
            rows = first_rows(request, SHOWN_ROWS) if known else []
            for layout in [each for each in known if _fits(each, request, rows)][:1]:
                return [(option, answer) for option, answer in layout["answers"] if option in _OPTIONS]
        return []

    def _others(self, request: Request, rows: list[Row]) -> list[Any]:
        return [each for each in self._read() if not _fits(each, request, rows)]

    def _read(self) -> list[Any]:
        try:
            return [each for each in json.loads(self._path.read_bytes()) if each.keys() >= {"form", "line", "answers"}]
        except (OSError, ValueError, TypeError, AttributeError):
            return []

    def _write(self, layouts: list[Any]) -> None:
        write_atomically(self._path, json.dumps(layouts[:MOST_LAYOUTS]).encode())


def _fits(layout: Any, request: Request, rows: list[Row]) -> bool:
    return bool(layout["form"] == _form(request, rows, layout["line"]))


def _form(request: Request, rows: list[Row], first_line: int) -> list[Any]:
    """The text above the records, without its figures and months, and their width. With no such text, the name."""
    above = [" ".join(row.cells) for row in rows if row.line < first_line] or [request.path.name.replace("_", " ")]
    width = next((len(row.cells) for row in rows if row.line >= first_line), 0)
    lines = [re.sub(r"[^\W\d_]+", lambda word: "9" if month_number(word[0]) else word[0], line) for line in above]
    return [request.kind, width, *map(masked, lines)]
