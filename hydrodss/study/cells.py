"""Reading one cell as a number, a date or a When. Each raises ValueError with advice for the user."""

import math
import re
from datetime import date

from hydrodss.study.book import NO_RESULT, Cell
from hydrodss.study.calendar import FIRST_YEAR, LAST_YEAR, MONTH_NAMES, Period, When

EXCEL_ERRORS = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
LARGEST = 1e15
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = r"[-+]?[1-9][0-9]{{0,2}}({0}[0-9]{{3}})+({1}[0-9]+)?"


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def shown(cell: Cell) -> str:
    """The cell as text, the way Excel would show it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)


def as_text(cell: Cell) -> str:
    text = " ".join(shown(cell).split())
    if text == NO_RESULT:
        raise ValueError("This formula was saved without its result. Open the workbook in Excel and save it again.")
    if text in EXCEL_ERRORS:
        raise ValueError(f"The cell shows {text}. Mend its formula, or type the value.")
    return text


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.rstrip().endswith("%")


def as_number(cell: Cell) -> float:
    """The number in a cell; of `8%`, 8."""
    number = float(cell) if isinstance(cell, int | float) else _typed_number(as_text(cell))
    if not math.isfinite(number) or abs(number) > LARGEST:
        raise ValueError(f"{shown(cell)} is too large to be meant. Check the figure and its unit.")
    return number


def _typed_number(typed: str) -> float:
    text = typed.removesuffix("%").strip().replace("\N{MINUS SIGN}", "-")
    if _PLAIN.fullmatch(text):
        return float(text)
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise ValueError(f"The text '{typed}' could mean {whole} or {decimal}. Enter it as a number.")
    for group, point in ((",", "."), (".", ","), (" ", "."), (" ", ","), ("'", ".")):
        if re.fullmatch(_GROUPED.format(re.escape(group), re.escape(point)), text):
            return float(text.replace(group, "").replace(point, "."))
    if re.fullmatch(r"[-+]?[0-9]+,[0-9]+", text):
        return float(text.replace(",", "."))
    raise ValueError(f"'{typed}' is not a number. Enter a number; a unit belongs in the header.")


def _month(word: str) -> int | None:
    word = word.casefold().rstrip(".")
    numbers = (n for n, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.casefold().startswith(word))
    return next(numbers, None)


def as_date(cell: Cell) -> date:
    if isinstance(cell, date):
        day = cell
    else:
        text = as_text(cell)
        year, month, number = _typed_date(text)
        try:
            day = date(year, month, number)
        except ValueError:
            raise ValueError(f"There is no date '{text}'. Write it like 2026-10-01.") from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"{day} lies outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the year.")
    return day


def _typed_date(typed: str) -> tuple[int, int, int]:
    text = re.sub(r"[T ]0?0:00(:00(\.0+)?)?Z?$", "", typed)
    match = re.fullmatch(r"([0-9]{4})[-/.]([0-9]{1,2})(?:[-/.]([0-9]{1,2}))?", text)
    if match and (match[3] or "." not in text):
        return int(match[1]), int(match[2]), int(match[3] or 1)
    if match := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})", text):
        first, second, year = map(int, match.groups())
        if first != second and max(first, second) <= 12:
            raise ValueError(f"The text '{typed}' could have the day or the month first. Write it like 2026-10-01.")
        return year, min(first, second), max(first, second)
    words = re.split(r"[\s,/-]+", text)
    months = [month for month in map(_month, words) if month]
    numbers = sorted(int(word) for word in words if re.fullmatch("[0-9]{1,4}", word))
    if len(months) == 1 and len(numbers) == len(words) - 1 and len(numbers) in (1, 2) and numbers[-1] > 999:
        return numbers[-1], months[0], numbers[0] if len(numbers) == 2 else 1
    raise ValueError(f"'{typed}' is not a date. Write it like 2026-10-01.")


def as_when(cell: Cell) -> When:
    """A month, a week or a single day. How far a date reaches is settled from its neighbours."""
    text = as_text(cell)
    if month := _month(text):
        return When(Period.MONTH, month, month)
    if match := re.fullmatch(r"(?:w|week) ?([0-9]{1,2})", text.casefold()):
        if not 1 <= int(match[1]) <= 52:
            raise ValueError(f"There is no week '{text}'. Weeks run from W01 to W52, which takes the leftover days.")
        return When(Period.WEEK, int(match[1]), int(match[1]))
    if not re.search(r"[0-9]{4}", text) or isinstance(cell, float):
        raise ValueError(f"'{text}' is not a month, a week or a date. Write it like Oct, W07 or 2026-10-01.")
    day = as_date(cell).toordinal()
    return When(Period.DAY, day, day)


def as_weekdays(cell: Cell) -> frozenset[int]:
    """Days such as `Mon-Sat` or `Sat, Sun`; Monday is 0."""
    text = as_text(cell)
    days: set[int] = set()
    for part in re.split(r"[,;]", text.casefold()):
        words = [word.strip() for word in re.split(r"-|\N{EN DASH}| to ", part)]
        ends = [n for word in words for n, name in enumerate(WEEKDAYS) if len(word) > 1 and name.startswith(word)]
        if len(ends) != len(words) or len(ends) > 2:
            raise ValueError(f"'{text}' does not name days of the week. Write them like Mon-Sat, or Sat, Sun.")
        days |= {(ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1)}
    return frozenset(days)
