from datetime import date

import pytest

from hydrodss.cells.when import Period
from hydrodss.study.model.calendar import horizon_steps, period_ends, year_of_steps


def days(start, horizon):
    return [step.days for step in horizon_steps(start, horizon)]


def test_months_have_their_true_days():
    assert days(date(2027, 12, 1), "3 months") == [31, 31, 29]


def test_a_month_that_starts_midway_is_cut_short_and_counts_as_one():
    assert days(date(2026, 10, 1), "4 weeks, 3 months") == [7, 7, 7, 7, 3, 30, 31]


@pytest.mark.parametrize(("year", "last"), [(2027, 8), (2028, 9)])
def test_week_52_takes_the_leftover_days(year, last):
    assert days(date(year, 1, 1), "53 weeks") == [7] * 51 + [last, 7]


def test_weeks_from_any_other_day_have_seven_days():
    assert set(days(date(2027, 1, 4), "60 weeks")) == {7}


@pytest.mark.parametrize("text", ["", "months", "0 months", "3 fortnights", "99999 days"])
def test_a_bad_horizon_is_refused(text):
    with pytest.raises(ValueError, match=r"horizon|at most"):
        horizon_steps(date(2026, 10, 1), text)


@pytest.mark.parametrize("period", [Period.MONTH, Period.WEEK, Period.DAY])
def test_the_normal_year_has_365_days(period):
    assert sum(step.days for step in year_of_steps(date(2027, 10, 1), period)) == 365


@pytest.mark.parametrize(
    ("dates", "lengths"),
    [
        ([(10, 1), (10, 2), (10, 9)], [1, 1, 1]),
        ([(9, 30), (10, 1), (11, 1), (11, 2)], [1, 1, 1, 1]),
        ([(10, 30), (10, 31), (11, 1), (12, 1)], [1, 1, 30, 31]),
        ([(10, 5), (10, 12), (10, 26)], [7, 7, 7]),
        ([(10, 1), (12, 1)], [31, 31]),
        ([(11, 1)], [30]),
        ([(10, 1), (10, 8), (10, 15), (11, 1)], [7, 7, 17, 30]),
    ],
)
def test_a_dates_period_follows_the_spacing(dates, lengths):
    steps = horizon_steps(date(2026, 10, 1), "2 weeks, 3 months")
    ends = period_ends([date(2026, *day) for day in dates], steps)
    assert [(end - day).days for day, end in ends.items()] == lengths


def test_dates_at_the_ends_of_months_are_not_taken_for_their_starts():
    assert set(period_ends([date(2026, 10, 31), date(2026, 11, 30), date(2026, 12, 31)], ()).values()) == {None}
