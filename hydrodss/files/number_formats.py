"""What a spreadsheet's number means under its format: a figure, a percentage, a date or a time."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from enum import Enum

from hydrodss.cells.book import Cell, moment_cell

DAY_ZERO_1900, DAY_ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

# Excel's built-in formats by their numbers, as far as they are not plain. The higher dates are East Asian.
_BUILT_IN = {
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(45, 48)], "h:mm:ss"),
}


class Shown(Enum):
    """What a cell's format makes of its number."""

    NUMBER = "number"
    PERCENT = "percent"
    DATE = "date"
    TIME = "time"


def shown_by_style(numbers: Sequence[int], own: Mapping[int, str]) -> dict[str | None, Shown]:
    """`numbers` are each style's format, and `own` the workbook's own formats. Plain numbers are left out."""
    codes = {**_BUILT_IN, **own}
    shown = [_shown(codes.get(number, "")) for number in numbers]
    formats: dict[str | None, Shown] = {str(n): each for n, each in enumerate(shown) if each is not Shown.NUMBER}
    return formats | ({None: formats["0"]} if "0" in formats else {})


def _shown(code: str) -> Shown:
    """Quoted text, colours and padding do not count: 0.0" %" shows 8 as 8 %, where 0% shows 0.08 so."""
    signs = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", code.casefold()).split(";")[0]
    if "%" in signs:
        return Shown.PERCENT
    if re.search("[0#?]", signs.replace("s.0", "s").rstrip("0")) or not re.search("[dmyhs]", signs):
        return Shown.NUMBER
    return Shown.TIME if re.search("[hs]", signs) and not re.search("[dy]", signs) else Shown.DATE


def number_cell(number: float, shown: Shown | None, day_zero: date) -> Cell:
    if not math.isfinite(number):
        return "#NUM!"
    if shown is Shown.PERCENT:
        return f"{number * 100:.15g}%"
    if shown is None or (abs(number) > 600_000 and int(number) != (date.max - day_zero).days):
        return number
    if shown is Shown.TIME and 0 <= number < 400:
        return "{}:{:02}".format(*divmod(round(number * 1440), 60))
    if number > 600_000:
        return date.max  # which stands for no end
    # Excel counts a 29 February 1900 that never was.
    days = number + (day_zero == DAY_ZERO_1900 and 0 < number < 60)
    return moment_cell(datetime.combine(day_zero, time()) + timedelta(seconds=round(days * 86_400)))
