"""The periods that a When cell names."""

from dataclasses import dataclass
from datetime import date
from enum import Enum

MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)
FIRST_YEAR, LAST_YEAR = 1800, 2500
DAY = 1440  # minutes


class Period(Enum):
    ALWAYS = "always"
    MONTH = "month"
    WEEK = "week"
    DAY = "day"


@dataclass(frozen=True)
class When:
    """Always, a run of months or weeks in every year, or a run of dates (as ordinals). Both ends count."""

    period: Period = Period.ALWAYS
    first: int = 0
    last: int = 0
    minute: int = 0  # of the first day, in a column that may hold a time of day

    @classmethod
    def between(cls, start: date, end: date) -> "When":
        """From `start` up to, but without, `end`."""
        return cls(Period.DAY, start.toordinal(), end.toordinal() - 1)

    @property
    def dated(self) -> bool:
        return self.period is Period.DAY

    @property
    def rank(self) -> int:
        """The more specific, the higher."""
        return 2 if self.dated else int(self.period is not Period.ALWAYS)

    def __str__(self) -> str:
        if self.period is Period.ALWAYS:
            return ""
        if self.minute and self.first == self.last:
            return "{} {:02}:{:02}".format(self._name(self.first), *divmod(self.minute, 60))
        return " to ".join(map(self._name, dict.fromkeys([self.first, self.last])))

    def _name(self, number: int) -> str:
        if self.dated:
            return date.fromordinal(number).isoformat()
        return MONTHS[number - 1] if self.period is Period.MONTH else f"W{number:02}"


ALWAYS = When()
