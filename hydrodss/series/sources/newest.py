"""Which files are a source's, and which of them is the newest."""

import re
from contextlib import suppress
from datetime import date
from pathlib import Path

from hydrodss.cells.problems import refusal

_TIME = r"(?:[T_ -]?[0-2]\d(?:[_.h-]?[0-5]\d){0,2})?"
_YEAR, _MONTH, _DAY = r"(?P<year>20[1-9]\d)", r"(?P<month>0[1-9]|1[0-2])", r"(?P<day>0[1-9]|[12]\d|3[01])"
_DATES = [
    re.compile(rf"(?<!\d){form}(?!\d)")
    for form in (
        rf"{_YEAR}[_.-]?{_MONTH}[_.-]?{_DAY}{_TIME}",
        rf"{_DAY}[_.-]{_MONTH}[_.-]{_YEAR}{_TIME}",
        rf"{_MONTH}[_.-]{_DAY}[_.-]{_YEAR}{_TIME}",
        rf"{_YEAR}[_.-]?{_MONTH}",
    )
]
_COPY = r"(?: ?\(\d+\))?"  # as a browser numbers a second download
_UNFINISHED = re.compile(r"^[.~]|\.(tmp|part|crdownload)$|^(thumbs\.db|desktop\.ini)$", re.IGNORECASE)


def pattern_for(path: Path) -> tuple[str, str]:
    """The folder, and the names that later files may have. Only a date may vary: other digits may name a station."""
    path = path.absolute()
    if path.is_dir():
        return str(path), "*"
    stem = re.sub(rf"{_COPY}$", "", path.stem, count=1)
    for form in _DATES:
        stem = form.sub(lambda found: re.sub(r"\d", "#", found[0]), stem)
    return str(path.parent), stem + path.suffix


def newest(folder: str, pattern: str) -> Path:
    """By the dates in their names, where all have one that begins with the year; else by when they were written."""
    stem, dot, suffix = pattern.rpartition(".") if "." in pattern else (pattern, "", "")
    fits = re.compile(_expression(stem) + _COPY + _expression(dot + suffix), re.IGNORECASE).fullmatch
    written = {}
    with suppress(OSError):
        for path in Path(folder).iterdir():
            with suppress(OSError):
                if fits(path.name) and not _UNFINISHED.search(path.name) and path.is_file():
                    written[path] = path.stat().st_mtime
    if not written:
        raise refusal(str(Path(folder, pattern)), "There is no such file.")
    named = {path: _day_in(path.name) for path in written}
    return max(written, key=lambda path: (named[path] if all(named.values()) else None, written[path], path.name))


def _expression(pattern: str) -> str:
    return "".join({"*": ".*", "?": ".", "#": "[0-9#]"}.get(letter, re.escape(letter)) for letter in pattern)


def _day_in(name: str) -> date | None:
    found = _DATES[0].search(name) or _DATES[-1].search(name)
    with suppress(ValueError):
        return date(int(found["year"]), int(found["month"]), int(found.groupdict().get("day", 1))) if found else None
    return None
