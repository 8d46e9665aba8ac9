"""How a sheet writes the numbers and dates that it holds as text. Its plain cases settle its ambiguous ones."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date

from hydrodss.cells.dates import open_date
from hydrodss.cells.numbers import POINT, doubtful_mark, mark_shown


@dataclass(frozen=True)
class Spelling:
    decimal_marks: frozenset[str] = frozenset()  # those that the sheet is seen to use
    day_first: bool | None = None  # None: nothing settles it
    only_late_days: bool = False  # every date in text has a day above 12

    @property
    def decimal_mark(self) -> str | None:
        return next(iter(self.decimal_marks)) if len(self.decimal_marks) == 1 else None

    def doubts(self, cell: object) -> bool:
        """Whether the cell is text such as 55.000, and nothing shows that its point is a decimal point."""
        return isinstance(cell, str) and not self.decimal_marks and doubtful_mark(cell) == POINT

    def half_converted(self, cells: Iterable[object]) -> date | None:
        """A date that Excel may have turned round.

        Given dates in the other order than its own, Excel swaps day and month where it can and leaves the rest as text.
        """
        dates = [cell for cell in cells if isinstance(cell, date)] if self.only_late_days else []
        return next((day for day in dates if day.day != day.month), None) if all(d.day <= 12 for d in dates) else None


UNSETTLED = Spelling()


def spelling_of(numbers: Collection[str], dates: Collection[str]) -> Spelling:
    marks = frozenset(filter(None, (mark_shown(text.strip().removesuffix("%")) for text in numbers)))
    parts = set(filter(None, map(open_date, dates)))
    orders = {first > 12 for first, second, _ in parts if (first > 12) != (second > 12)}
    if not orders:
        orders = (
            {True} if _run_of_months(parts) else {False} if _run_of_months({(b, a, y) for a, b, y in parts}) else set()
        )
    late = bool(parts) and all(max(first, second) > 12 for first, second, _ in parts)
    return Spelling(marks, orders.pop() if len(orders) == 1 else None, late)


def _run_of_months(dates: set[tuple[int, int, int]]) -> bool:
    """Firsts of months that follow each other over a new year: the other way round, they would be scattered days."""
    months = {12 * year + month for _, month, year in dates}
    firsts, years = all(day == 1 for day, _, _ in dates), {year for _, _, year in dates}
    return firsts and len(years) > 1 and len(months) == max(months) - min(months) + 1 > 2
