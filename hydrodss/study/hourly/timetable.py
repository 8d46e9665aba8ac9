"""How the coming days are cut into periods."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.problems import Place, Problems, refusal
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.clock import HOUR, Hours, Interval, midnight, times_shown
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study
from hydrodss.study.reading.hourly_rows import NO_CALENDAR
from hydrodss.study.schema.settings import TIME_ZONE

USUAL_DAYS = 7
MOST_DAYS = 62
PERIOD_HOURS = (1, 2, 3, 4, 6, 12, 24)


@dataclass(frozen=True, eq=False)
class Timetable:
    """Periods keep to the clock, so the first and the last that is shown may be short.

    An hour that the clocks skip has no period, and one that they repeat has two of its own, the second with a `fold`.
    They run on to midnight, where the rest of the step takes over.
    """

    periods: tuple[Interval, ...]
    shown: int  # how many of them are the schedule's own
    steps: tuple[Step, ...]  # those of the plan that the periods lie in

    @property
    def start(self) -> datetime:
        return self.periods[0].start

    @property
    def end(self) -> datetime:
        return self.periods[self.shown - 1].end

    @cached_property
    def hours(self) -> Floats:
        return np.array([period.hours for period in self.periods])

    @cached_property
    def days(self) -> Ints:
        """The ordinal of each period's day."""
        return np.array([period.start.toordinal() for period in self.periods])

    @cached_property
    def step_numbers(self) -> Ints:
        return np.searchsorted([step.end.toordinal() for step in self.steps], self.days, side="right")

    @cached_property
    def ends_step(self) -> Flags:
        ends = {midnight(step.end) for step in self.steps}
        return np.array([then in ends for then in (*(period.start for period in self.periods[1:]), self.closing)])

    @property
    def closing(self) -> datetime:
        """The midnight that they run on to."""
        return midnight(self.periods[-1].start.date() + timedelta(1))

    @cached_property
    def again(self) -> Flags:
        return np.array([period.start.fold == 1 for period in self.periods])

    @property
    def rest(self) -> Step | None:
        """What is left of the last step."""
        return None if self.ends_step[-1] else replace(self.steps[-1], start=self.closing.date())

    @cached_property
    def _edges(self) -> list[datetime]:
        """A span covers whole days by the clock, with any hours that have passed or are skipped."""
        own = {edge.replace(minute=0, fold=0) for period in self.periods for edge in (period.start, period.end)}
        return sorted({midnight(self.start.date()), self.closing, *own})

    @cached_property
    def in_span(self) -> Ints:
        """Each period's step of the span."""
        return np.array([bisect_right(self._edges, period.start) - 1 for period in self.periods])

    def span(self, problems: Problems, again: bool = False) -> Span:
        span = Span([Interval(*ends) for ends in pairwise(self._edges)], View.FORECAST, problems, by_hour=True)
        assert isinstance(span.days, Hours)
        span.days.again = again
        return span


def start_of(study: Study) -> datetime:
    return midnight(study.steps[0].start) + timedelta(minutes=study.start_minute)


def timetable_of(study: Study, days: int, period: int) -> Timetable:
    """It ends after that many days, or with the study's horizon. Raises InputError."""
    if days not in range(1, MOST_DAYS + 1):
        raise refusal("days", f"Give a whole number of days from 1 to {MOST_DAYS}.")
    if period not in PERIOD_HOURS:
        raise refusal("period", f"A period is {', '.join(map(str, PERIOD_HOURS[:-1]))} or 24 hours. Choose one.")
    if len(study.blocks.names) > 1 and study.blocks.clock is None:
        message = "These are several blocks, and the study does not say which clock hours make each."
        raise refusal(Place(study.book.title_of("Hours") or "Hours", 0, 1), f"{message} {NO_CALENDAR}")
    first_day = midnight(study.steps[0].start)
    start = start_of(study)
    end = min(start.replace(minute=0) + timedelta(days), midnight(study.steps[-1].end))
    whole_days = -((first_day - end) // timedelta(1))
    hours = [first_day + hour * HOUR for hour in range(24 * whole_days + 1)]
    changes = {hour: times for hour in hours[:-1] if (times := times_shown(hour, study.settings.zone)) != 1}
    if set(changes.values()) - {0, 2}:
        message = "These clocks change by other than an hour in those days. Give a fixed offset, such as UTC+11."
        raise refusal(study.settings.place(TIME_ZONE), message)
    on_the_clock = [*hours[:: int(period)], *changes, *(hour + HOUR for hour in changes)]
    periods = []
    for begins, ends in pairwise(sorted({start, end, *(edge for edge in on_the_clock if edge > start)})):
        turns = [Interval(begins, ends), Interval(begins.replace(minute=0, fold=1), ends)]
        periods += turns[: int(changes.get(begins.replace(minute=0), 1))]
    steps = tuple(step for step in study.steps if midnight(step.start) < end)
    return Timetable(tuple(periods), sum(each.start < end for each in periods), steps)
