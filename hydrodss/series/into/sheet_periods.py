"""The periods of the rows that a series adds to a sheet, whose dates' spacing must go on showing their lengths."""

from collections.abc import Sequence
from datetime import date, timedelta

from hydrodss.cells.problems import refusal
from hydrodss.cells.when import Period
from hydrodss.series.series import Series
from hydrodss.study.model.calendar import Step, begins_numbered_week, period_ends, run_of_steps


def sheet_periods(dates: Sequence[date], series: Series, own: Period, steps: Sequence[Step], sheet: str) -> list[Step]:
    """The sheet's periods, continued at its spacing as far as the series goes."""
    ends = period_ends(dates, steps) if dates else {}
    if None in ends.values():
        raise refusal(sheet, "It is not clear how long this sheet's dated rows last. Date each by its first day.")
    kept = [Step(day, end, _period_between(day, end)) for day, end in sorted(ends.items()) if end]
    anchor = kept[0].start if kept else series.week_start if own is Period.WEEK and series.week_start else series.start
    numbered = all(map(begins_numbered_week, dates or _week_starts(series, anchor)))
    periods, edges = list(kept), [series.start - timedelta(31), *(step.end for step in kept)]
    for n, (day, limit) in enumerate(zip(edges, [*(step.start for step in kept), series.end], strict=True)):
        period = kept[max(n - 1, 0)].period if kept else own
        day = day if n else _start_before(day, period, anchor, numbered)
        while day < min(limit, series.end):
            end = day + timedelta(7) if period is Period.WEEK and not numbered else run_of_steps(day, 1, period)[0].end
            if end <= limit:
                periods.append(Step(day, end, period))
            day = end
    return sorted(periods, key=lambda step: step.start)


def _week_starts(series: Series, anchor: date) -> list[date]:
    """Numbered weeks start afresh each year, which shows in where the series' last week ends."""
    return [anchor, series.end] if series.period is Period.WEEK else [anchor]


def _period_between(start: date, end: date) -> Period:
    return Period.DAY if (end - start).days == 1 else Period.WEEK if (end - start).days < 10 else Period.MONTH


def _start_before(day: date, period: Period, anchor: date, numbered: bool) -> date:
    if period is Period.WEEK:
        return date(day.year, 1, 1) if numbered else day - timedelta((day - anchor).days % 7)
    return day.replace(day=1) if period is Period.MONTH else day


def rows_for(
    periods: list[Step], filled: list[bool], dates: Sequence[date], steps: Sequence[Step], sheet: str
) -> list[int]:
    """The periods that get a row. Those in a gap get a blank one, so that the spacing stays plain to see."""
    if not any(filled):
        raise refusal(sheet, "The series covers no whole period of this sheet. Give a longer record.")
    wanted = range(filled.index(True), len(filled) - filled[::-1].index(True))
    chosen = [n for n in wanted if filled[n] or periods[n].period is not Period.MONTH]
    ends = period_ends([*dates, *(periods[n].start for n in chosen)], steps)
    for step in [step for step in periods if ends.get(step.start, step.end) != step.end][:1]:
        advice = "The dates' spacing must show it: give more periods, or remove the sheet's rows of another length."
        raise refusal(sheet, f"A row for {step.start} would not be read as lasting up to {step.end}. {advice}")
    return chosen
