"""Times of day: spells that begin or end within a day, and figures laid out by the hour.

Figures go by the clock, with 24 rows to a day. Where the clocks change, a schedule skips one or takes one twice.
"""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.when import DAY, Period, When
from hydrodss.study.model.calendar import Days, Step

HOUR = timedelta(hours=1)


def midnight(day: date) -> datetime:
    """With which that day begins."""
    return datetime.combine(day, time())


def zone_named(name: str) -> tzinfo | None:
    if match := re.fullmatch(r"(?i)utc(?:([-+])(0?[0-9]|1[0-4])(?::([0-5][0-9]))?)?", name):
        return timezone(int(f"{match[1] or '+'}1") * timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0)))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def times_shown(hour: datetime, zone: tzinfo | None) -> float:
    """How often that zone's clocks show the hour: once or, where they change, twice or never."""
    first, second = (hour.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return 1 + (first - second) / HOUR


def moment_text(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"


@dataclass(frozen=True)
class Spell(When):
    """From `minute` on its first day up to minute `until` on its last."""

    until: int = DAY

    @property
    def rank(self) -> int:
        return super().rank + 1

    def __str__(self) -> str:
        return " to ".join(moment_text(end) if isinstance(end, datetime) else str(end) for end in from_and_to(self))


def when_from_to(first: date, last: date) -> When:
    """Either may have a time of day. A `last` without one is included whole."""
    minute = 60 * first.hour + first.minute if isinstance(first, datetime) else 0
    until = 60 * last.hour + last.minute if isinstance(last, datetime) else 0
    if not minute and not until:
        return When(Period.DAY, first.toordinal(), last.toordinal())
    return Spell(Period.DAY, first.toordinal(), last.toordinal(), minute, until or DAY)


def as_typed(ordinal: int, minute: int) -> date:
    """A date, with its time of day if it has one."""
    day = date.fromordinal(ordinal)
    return midnight(day) + timedelta(minutes=minute) if minute % DAY else day


def from_and_to(when: When) -> tuple[date, date]:
    """The inverse of `when_from_to`."""
    return as_typed(when.first, when.minute), as_typed(when.last, when.until if isinstance(when, Spell) else DAY)


def minutes_of(when: When) -> tuple[int, int]:
    """When a dated period begins and ends, counted as ordinals count days."""
    return DAY * when.first + when.minute, DAY * when.last + (when.until if isinstance(when, Spell) else DAY)


def is_backwards(when: When) -> bool:
    begins, ends = minutes_of(when)
    return ends <= begins


def shares_covered(days: Days, when: When) -> Floats:
    """How much a dated period takes of each day, or each hour, that it covers."""
    length = DAY // days.per_day
    begins, ends = minutes_of(when)
    starts = DAY * days.start.toordinal() + length * days.covered(when)
    return (np.minimum(starts + length, ends) - np.maximum(starts, begins)) / length


class Hours(Days):
    """Every hour of those days. Wherever figures have a row for each day, they then have one for each hour."""

    per_day = 24
    again = False  # whether an hour that comes twice has its second figures

    def __init__(self, start: date, end: date) -> None:
        super().__init__(start, end)
        self.hour: Ints = np.tile(np.arange(24), len(self))
        for name in ("ordinal", "month", "day", "week", "weekday"):
            setattr(self, name, getattr(self, name).repeat(24))
        self._periods = {kind: (first.repeat(24), days.repeat(24)) for kind, (first, days) in self._periods.items()}

    def covered(self, when: When) -> Ints:
        """An hour counts if any part of it is covered."""
        if not when.dated:
            return super().covered(when)
        begins, ends = (minute - DAY * self.start.toordinal() for minute in minutes_of(when))
        return np.arange(max(begins // 60, 0), min(-(-ends // 60), len(self)))


@dataclass(frozen=True)
class Interval(Step):
    """One period of an hourly schedule. It lies within a day."""

    start: datetime
    end: datetime
    period: Period = Period.DAY

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    @property
    def label(self) -> str:
        return moment_text(self.start)
