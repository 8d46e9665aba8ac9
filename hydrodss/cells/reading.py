"""Reading one cell as a number, a date or a When. Each raises ValueError with advice for the user."""

import math
import re
from datetime import date, datetime, timedelta

from hydrodss.cells.book import NO_RESULT, Cell
from hydrodss.cells.dates import Clock, clock_after_date, date_fields, open_date, split_date
from hydrodss.cells.names import month_number
from hydrodss.cells.numbers import LARGEST, POINT, doubtful_mark, readings
from hydrodss.cells.problems import visible
from hydrodss.cells.spelling import UNSETTLED, Spelling
from hydrodss.cells.when import DAY, FIRST_YEAR, LAST_YEAR, Period, When

EXCEL_ERRORS = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_FIGURE = re.compile(r"[-+−(]?[$€£]?[.,]?[0-9][0-9.,'\s]*([eE][-+]?[0-9]+)?[%)]?")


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


def either_number(text: str) -> ValueError:
    decimal, whole = sorted(readings(text.removesuffix("%")).values(), key=abs)
    return ValueError(f"The text '{text}' could mean {whole:.15g} or {decimal:g}. Enter it as a number.")


def _typed_number(typed: str, spelling: Spelling) -> float:
    text = typed.removesuffix("%").strip()
    found = readings(text)
    if not found:
        raise ValueError(f"'{typed}' is not a number. Enter a number; a unit belongs in the header.")
    doubtful = doubtful_mark(text)
    if doubtful is None:
        return next(iter(found.values()))
    if doubtful == POINT and not spelling.decimal_marks:
        return found[POINT]
    if spelling.decimal_mark is None:
        raise either_number(text)
    return found[spelling.decimal_mark]


def as_moment(cell: Cell, spelling: Spelling = UNSETTLED) -> datetime:
    """A date with its time of day, to the minute. It is the time as written, whatever zone follows it."""
    if isinstance(cell, date):
        moment = datetime(cell.year, cell.month, cell.day)
    else:
        text = as_text(cell)
        written, rest = split_date(text) or ("", "")
        time = clock_after_date(rest) if rest else Clock()
        if not written or time is None or time.bare or time.length or time.minute > DAY:
            raise _not_a_date(text)
        year, month, day = _year_month_day(written, spelling)
        try:
            moment = datetime(year, month, day) + timedelta(minutes=time.minute)
        except (ValueError, OverflowError):
            raise ValueError(f"There is no date '{text}'. Write it like 2026-10-01.") from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"{moment.date()} lies outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the year.")
    return moment


def as_date(cell: Cell, spelling: Spelling = UNSETTLED) -> date:
    moment = as_moment(cell, spelling)
    if moment.hour or moment.minute:
        raise ValueError(f"'{as_text(cell)}' has a time of day, but periods are whole days. Give the date alone.")
    return moment.date()


def is_for_ever(cell: Cell) -> bool:
    """A date such as 9999-12-31, by which databases say that something has no end."""
    parts = split_date(shown(cell).strip())
    return parts is not None and max(int(field) for field in date_fields(parts[0])[:3] if field) > LAST_YEAR


def _not_a_date(text: str) -> ValueError:
    words = re.split(r"[\s,./-]+", text)
    if len(words) > 1 and all(month_number(word) or re.fullmatch("[0-9]{1,2}", word) for word in words):
        return ValueError(f"'{text}' does not say which figure is the year. Write it in full, like 2026-10-01.")
    return ValueError(f"'{text}' is not a date. Write it like 2026-10-01.")


def _year_month_day(written: str, spelling: Spelling) -> tuple[int, int, int]:
    if parts := open_date(written):
        first, second, year = parts
        if first == second or max(first, second) > 12:
            return year, min(first, second), max(first, second)
        if spelling.day_first is None:
            raise ValueError(f"The text '{written}' could have the day or the month first. Write it like 2026-10-01.")
        return (year, second, first) if spelling.day_first else (year, first, second)
    fields = date_fields(written)
    if len(fields[0]) < 4:
        raise _not_a_date(written)
    return int(fields[0]), int(fields[1]), int(fields[2] or 1)


def as_when(cell: Cell, spelling: Spelling = UNSETTLED, timed: bool = False) -> When:
    """A month, a week or a day; if `timed`, with its time. How far a date reaches is settled from its neighbours."""
    if not isinstance(cell, date):
        text = as_text(cell)
        if month := month_number(text):
            return When(Period.MONTH, month, month)
        if match := re.fullmatch(r"(?:w|wk|week) ?([0-9]{1,2})", text.casefold()):
            if not 1 <= int(match[1]) <= 52:
                raise ValueError(
                    f"There is no week '{text}'. Weeks run from W01 to W52, which takes the leftover days."
                )
            return When(Period.WEEK, int(match[1]), int(match[1]))
        if not re.search(r"[0-9]{8}|[0-9][-/ ]|[-/ ][0-9]|\..*\.", text):
            raise ValueError(f"'{text}' is not a month, a week or a date. Write it like Oct, W07 or 2026-10-01.")
    moment = as_moment(cell if timed else as_date(cell, spelling), spelling)
    return When(Period.DAY, moment.toordinal(), moment.toordinal(), 60 * moment.hour + moment.minute)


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
