"""The runs of days that a plan is reported over, and their names."""

from collections.abc import Sequence
from datetime import date, timedelta

import pandas as pd

from hydrodss.planning.periods import reported_periods, rows_within
from hydrodss.project.results import Plan
from hydrodss.reports.display import FLOW, MW

LINKS = (("Waterways and pumps", FLOW), ("Thermal plants, lines and shortage", MW))


def coming_period(plan: Plan) -> tuple[date, date]:
    steps = plan.study.steps
    return steps[0].start, steps[reported_periods(plan.study)["coming"] - 1].end


def last_day(end: date) -> date:
    return end - timedelta(1)


def day_text(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def period_text(start: date, end: date) -> str:
    return f"{day_text(start)} to {day_text(last_day(end))}"


def days_text(plan: Plan, end: date) -> str:
    return period_text(plan.study.steps[0].start, end)


def month_labels(months: Sequence[tuple[date, date]]) -> list[str]:
    """A part of a month names its days, so that its totals are not taken for the whole month's."""
    labels = []
    for start, end in months:
        whole = start.day == end.day == 1
        labels.append(f"{start:%b %Y}" if whole else f"{start.day}–{last_day(end).day} {start:%b %Y}")
    return labels


def link_names(links: pd.DataFrame) -> pd.Series:
    return links["kind"].astype(str) + ": " + links["name"].astype(str)


def links_over(plan: Plan, start: date, end: date, unit: str) -> pd.Series:
    """The mean flow or power of each waterway, pump, line, thermal plant or shortage tranche with that unit."""
    rows = rows_within(plan, "links", start, end)
    rows = rows[rows["unit"] == unit]
    if rows.empty:
        return pd.Series(dtype=float)
    weighted = rows["amount"] * rows["hours"] * rows["share"]
    return weighted.groupby(link_names(rows), sort=False).sum() / (24 * (end - start).days)
