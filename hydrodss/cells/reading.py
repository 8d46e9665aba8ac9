"""Reading one cell as a number, a date or a When. Each raises ValueError with advice for the user."""

import math
import re
from datetime import date

from hydrodss.cells.book import NO_RESULT, Cell
from hydrodss.cells.problems import visible
from hydrodss.cells.spelling import NUMERIC_DATE, ONE_SEPARATOR, UNSETTLED, Spelling
from hydrodss.cells.when import FIRST_YEAR, LAST_YEAR, MONTH_NAMES, Period, When

EXCEL_ERRORS = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
LARGEST = 1e15
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_FIGURE = re.compile(r"[-+−(]?[.,]?[0-9][0-9.,'\s]*([eE][-+]?[0-9]+)?[%)]?")
_MIDNIGHT = re.compile(r"(T|,? )(0?0:00(:00(\.0+)?)?(Z|[-+][0-9]{2}:?[0-9]{2})?|12:00(:00)? ?AM)$", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})
_GROUPED = r"[-+]?[1-9][0-9]{{0,2}}({0}[0-9]{{3}})+({1}[0-9]+)?"


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not visible(cell).strip())


def shown(cell: Cell) -> str:
    """The cell as text, the way Excel would show it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)


def as_text(cell: Cell) -> str:
    text = " ".join(visible(shown(cell)).split())
    if text == NO_RESULT:
        raise ValueError("This formula was saved without its result. Open the workbook in Excel and save it again.")
    if text in EXCEL_ERRORS or re.fullmatch("Err:[0-9]{3}", text):
        raise ValueError(f"The cell shows {text}. Mend its formula, or type the value.")
    return text


def is_figure(cell: Cell) -> bool:
    """A number, or text that is nothing but one."""
    return isinstance(cell, int | float) or (isinstance(cell, str) and bool(_FIGURE.fullmatch(cell.strip())))


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.rstrip().endswith("%")


def as_number(cell: Cell, spelling: Spelling = UNSETTLED) -> float:
    """The number in a cell; of `8%`, 8."""
    if isinstance(cell, date):
        raise ValueError(f"The cell holds the date {cell}, not a number. Format it as a number and type it again.")
    number = float(cell) if isinstance(cell, int | float) else _typed_number(as_text(cell), spelling)
    if not math.isfinite(number) or abs(number) > LARGEST:
        raise ValueError(f"{shown(cell)} is too large to be meant. Check the figure and its unit.")
    return number


def either_number(text: str, mark: str) -> ValueError:
    whole, decimal = text.replace(mark, ""), float(text.replace(mark, "."))
    return ValueError(f"The text '{text}' could mean {whole} or {decimal:g}. Enter it as a number.")


def _typed_number(typed: str, spelling: Spelling) -> float:
    text = typed.removesuffix("%").strip().translate(_TYPOGRAPHY)
    text = re.sub(r"^\(([0-9][0-9., ']*)\)$", r"-\1", text)  # an accountant's negative
    if (match := ONE_SEPARATOR.fullmatch(text)) and (match[1] == "," or spelling.decimal_marks):
        if spelling.decimal_mark is None:
            raise either_number(text, match[1])
        return float(text.replace(match[1], "." if match[1] == spelling.decimal_mark else ""))
    if _PLAIN.fullmatch(text):
        return float(text)
    for group, point in ((",", "."), (".", ","), (" ", "."), (" ", ","), ("'", ".")):
        if re.fullmatch(_GROUPED.format(re.escape(group), re.escape(point)), text):
            return float(text.replace(group, "").replace(point, "."))
    if re.fullmatch(r"[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?", text):
        return float(text.replace(",", "."))
    raise ValueError(f"'{typed}' is not a number. Enter a number; a unit belongs in the header.")


def _month(word: str) -> int | None:
    word = word.casefold().rstrip(".")
    numbers = (n for n, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.casefold().startswith(word))
    return next(numbers, None)


def as_date(cell: Cell, spelling: Spelling = UNSETTLED) -> date:
    if isinstance(cell, date):
        day = cell
    else:
        text = as_text(cell)
        year, month, number = _typed_date(text, spelling)
        try:
            day = date(year, month, number)
        except ValueError:
            raise ValueError(f"There is no date '{text}'. Write it like 2026-10-01.") from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"{day} lies outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the year.")
    return day


def _typed_date(typed: str, spelling: Spelling) -> tuple[int, int, int]:
    text = _MIDNIGHT.sub("", typed)
    if ":" in text:
        raise ValueError(f"'{typed}' has a time of day, but periods are whole days. Give the date alone.")
    match = re.fullmatch(r"([0-9]{4})[-/.]([0-9]{1,2})(?:[-/.]([0-9]{1,2}))?", text)
    if match and (match[3] or "." not in text):
        return int(match[1]), int(match[2]), int(match[3] or 1)
    if match := re.fullmatch(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])", text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := re.fullmatch(r"([0-9]{1,2})[-/]([0-9]{4})", text):
        return int(match[2]), int(match[1]), 1
    if match := NUMERIC_DATE.fullmatch(text):
        first, second, year = map(int, match.groups())
        if first == second or max(first, second) > 12:
            return year, min(first, second), max(first, second)
        if spelling.day_first is None:
            raise ValueError(f"The text '{typed}' could have the day or the month first. Write it like 2026-10-01.")
        return (year, second, first) if spelling.day_first else (year, first, second)
    words = re.split(r"[\s,./-]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text.casefold()))
    words = words[1:] if len(words) == 4 and words[0] in {*WEEKDAYS, *(day[:3] for day in WEEKDAYS)} else words
    months = [month for month in map(_month, words) if month]
    numbers = sorted(int(word) for word in words if re.fullmatch("[0-9]{1,4}", word))
    if len(months) == 1 and len(numbers) == len(words) - 1 and len(numbers) in (1, 2) and numbers[-1] > 999:
        return numbers[-1], months[0], numbers[0] if len(numbers) == 2 else 1
    if len(words) > 1 and len(months) + len(numbers) == len(words) and numbers and numbers[-1] < 100:
        raise ValueError(f"'{typed}' does not say which figure is the year. Write it in full, like 2026-10-01.")
    raise ValueError(f"'{typed}' is not a date. Write it like 2026-10-01.")


def as_when(cell: Cell, spelling: Spelling = UNSETTLED) -> When:
    """A month, a week or a single day. How far a date reaches is settled from its neighbours."""
    if not isinstance(cell, date):
        text = as_text(cell)
        if month := _month(text):
            return When(Period.MONTH, month, month)
        if match := re.fullmatch(r"(?:w|wk|week) ?([0-9]{1,2})", text.casefold()):
            if not 1 <= int(match[1]) <= 52:
                raise ValueError(
                    f"There is no week '{text}'. Weeks run from W01 to W52, which takes the leftover days."
                )
            return When(Period.WEEK, int(match[1]), int(match[1]))
        if not re.search(r"[0-9]{8}|[0-9][-/ ]|[-/ ][0-9]|\..*\.", text):
            raise ValueError(f"'{text}' is not a month, a week or a date. Write it like Oct, W07 or 2026-10-01.")
    day = as_date(cell, spelling).toordinal()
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
