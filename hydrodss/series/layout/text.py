"""From a file's text to rows of cells, whatever its separator."""

import csv
import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from hydrodss.cells.book import Cell, SheetCells
from hydrodss.series.dates import is_time
from hydrodss.series.numbers import Exact, is_number
from hydrodss.series.request import Source

MOST_LINES = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 20_000_000
LONGEST_LINE = 50_000
SPACES = " "
COMMENT_MARKS = ("#", "//", "\\\\", "%", "!", "$ ", "* ")

_SAMPLED_LINES = 200


class Row(NamedTuple):
    line: int
    cells: Sequence[str]
    text: str
    comment: bool = False


def text_lines(text: str, source: Source) -> list[str]:
    text = re.sub(r"\r{0,2}\n|\r", "\n", text) if "\r" in text else text
    if text.count("\n") > MOST_LINES:
        raise source.refusal(None, f"A series file has at most {MOST_LINES:,} lines. Split it by station or by year.")
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > LONGEST_LINE:
            raise source.refusal(number, f"A line has at most {LONGEST_LINE:,} characters. Put each record on its own.")
    return lines


def _is_comment(text: str) -> bool:
    return text.lstrip(' "').startswith(COMMENT_MARKS) and not text.startswith(("#N/A", "#,", "#;", "#REF"))


def _splitter(separator: str) -> Callable[[str], list[str]]:
    def split(line: str) -> list[str]:
        # Line by line, so that a stray quotation mark cannot swallow the lines after it.
        if '"' in line:
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split() if separator == SPACES else line.split(separator)
        return [_unwrapped(cell.strip()) for cell in cells] if "'" in line or "=" in line else [*map(str.strip, cells)]

    return split


def _unwrapped(cell: str) -> str:
    """Without the marks by which spreadsheets keep a cell as text."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")


def _is_record(cells: list[str]) -> bool:
    cells = cells[:60]
    return any(map(is_time, cells)) and sum(is_number(cell) or is_time(cell) for cell in cells) > 1


def _has_figures(cells: list[str]) -> bool:
    return sum(map(is_number, cells[:60])) > 1


def separator_of(lines: list[str]) -> str:
    """The one that cuts most lines into a date and figures. Commas and spaces also occur within cells, so come last."""
    filled = [line for line in lines if line.strip() and not _is_comment(line)]
    stride = 2 * len(filled) // _SAMPLED_LINES + 1
    sample = [*filled[::stride], *filled[1::stride]]  # in pairs, since every other line may lack its figure
    split = {mark: list(map(_splitter(mark), sample)) for mark in ("\t", ";", "|", ",", SPACES)}
    scores = {mark: sum(map(_is_record, rows)) for mark, rows in split.items()}
    if 4 * max(scores.values()) < len(sample):  # its dates may be in parts that look like any number
        scores = {mark: scores[mark] + sum(map(_has_figures, rows)) for mark, rows in split.items()}
    if not max(scores.values()):  # or names, such as Q1-27
        scores = {mark: sum(any(map(is_number, cells[1:60])) for cells in rows) for mark, rows in split.items()}
    best = next(mark for mark, score in scores.items() if 2 * score >= max(scores.values()))
    if best == "," and scores[SPACES] >= scores[","] and not any(re.search(r", |,[^0-9]|,$", x) for x in sample):
        return SPACES  # its commas are all within numbers
    return best


def text_rows(lines: list[str], separator: str, source: Source) -> list[Row]:
    split, rows, count = _splitter(separator), [], 0
    for number, line in enumerate(lines, 1):
        cells = split(line)
        count += len(cells)
        comment = _is_comment(line)
        if not comment:
            check_size(len(cells), count, number, source)
        if any(cells):
            rows.append(Row(number, cells, line, comment))
    return rows


def sheet_rows(grid: SheetCells, source: Source) -> list[Row]:
    rows, count = [], 0
    for number, line in enumerate(grid, 1):
        count += len(line)
        check_size(len(line), count, number, source)
        cells = [_cell_text(cell) for cell in line]
        if any(cells):
            text = " ".join(filter(None, cells))
            rows.append(Row(number, cells, text, _is_comment(text)))
    return rows


def check_size(width: int, count: int, line: int | None, source: Source) -> None:
    if width > MOST_COLUMNS or count > MOST_CELLS:
        limits = f"{MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"
        raise source.refusal(line, f"A series file has at most {limits}. Remove the columns that are not needed.")


def _cell_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return Exact(f"{cell:.15g}")
    if isinstance(cell, date):
        return cell.isoformat()
    return " ".join(str(cell or "").split())
