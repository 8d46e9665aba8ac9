from datetime import date, datetime

import pytest

from hydrodss.cells.book import NO_RESULT, moment_cell, moment_in
from hydrodss.cells.problems import suggestion
from hydrodss.cells.reading import as_date, as_moment, as_number, as_weekdays, as_when
from hydrodss.cells.spelling import spelling_of


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 12.5 ", 12.5),
        ("12,5", 12.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\N{NO-BREAK SPACE}234,5", 1234.5),
        ("1'234", 1234),
        ("1,234,567", 1234567),
        ("0,125", 0.125),
        ("−3", -3),
        ("(3.5)", -3.5),
        ("1,5E+03", 1500),
        ("8%", 8),
        ("$78.00", 78),
        ("-$1,234.50", -1234.5),
        ("78,50 €", 78.5),
        ("1.234E+03", 1234),
        ("\N{ZERO WIDTH SPACE}7", 7),
    ],
)
def test_numbers_as_text(text, number):
    assert as_number(text) == number


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1,234", "could mean 1234 or 1.234"),
        ("#N/A", "shows #N/A"),
        (NO_RESULT, "without its result"),
        ("12 MW", "belongs in the header"),
        ("10²", "not a number"),
        ("nan", "not a number"),
        ("1,23,4", "not a number"),
        (1e300, "too large"),
        (date(2026, 5, 1), "holds the date"),
    ],
)
def test_what_is_not_a_number_says_why(cell, cause):
    with pytest.raises(ValueError, match=cause):
        as_number(cell)


@pytest.mark.parametrize(
    ("text", "other", "number"),
    [("1,234", "12,5", 1.234), ("1,234", "2,345.6", 1234), ("1.234", "12,5", 1234), ("1.234", "0.5", 1.234)],
)
def test_other_figures_settle_a_lone_separator(text, other, number):
    assert as_number(text, spelling_of({text, other}, ())) == number


def test_figures_that_contradict_each_other_settle_nothing():
    with pytest.raises(ValueError, match="could mean"):
        as_number("1.234", spelling_of({"1,5", "2.5"}, ()))


@pytest.mark.parametrize(
    "text",
    [
        "2026-10-21",
        "2026/10/21",
        "21.10.2026",
        "10/21/2026 12:00:00 AM",
        "21 Oct 2026",
        "October 21st, 2026",
        "Wednesday, October 21, 2026",
        "2026-10-21T00:00:00Z",
        "20261021",
        "21. Okt. 2026",
        "2026-10-20 24:00",
        "2026-10-20 23:59:59.9999998",
    ],
)
def test_dates_as_text(text):
    assert as_date(text) == date(2026, 10, 21)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("03/04/2026", "day or the month first"),
        ("Oct-26", "which figure is the year"),
        ("21/10/26", "which figure is the year"),
        ("2026-02-30", "no date"),
        ("2026-10-01 07:00", "time of day"),
        (2026.0, "not a date"),
    ],
)
def test_what_is_not_a_date_says_why(cell, cause):
    with pytest.raises(ValueError, match=cause):
        as_date(cell)


@pytest.mark.parametrize(
    ("others", "day"),
    [
        (["13/12/2026"], date(2026, 12, 1)),
        (["01/13/2026"], date(2026, 1, 12)),
        (["01/11/2026", "01/01/2027"], date(2026, 12, 1)),
    ],
)
def test_other_dates_settle_day_and_month(others, day):
    assert as_date("01/12/2026", spelling_of((), ["01/12/2026", *others])) == day


@pytest.mark.parametrize("others", [["01/10/2026", "01/11/2026"], ["13/12/2026", "12/14/2026"]])
def test_dates_that_fit_both_orders_or_neither_settle_nothing(others):
    with pytest.raises(ValueError, match="month first"):
        as_date("01/12/2026", spelling_of((), ["01/12/2026", *others]))


@pytest.mark.parametrize(
    ("text", "when"), [("SEPT.", "Sep"), (" october", "Oct"), ("week 7", "W07"), ("Oct 2026", "2026-10-01")]
)
def test_whens(text, when):
    assert str(as_when(text)) == when


@pytest.mark.parametrize("cell", [7.0, "Ju", "W53", 2026.0])
def test_a_when_is_never_guessed(cell):
    with pytest.raises(ValueError, match="week"):
        as_when(cell)


def test_weekdays_may_wrap_round_the_week():
    assert as_weekdays("Sat-Mon, Wed") == {5, 6, 0, 2}


@pytest.mark.parametrize(
    "text", ["2026-10-21 19:30:00", "21.10.2026 19:30", "Oct 21, 2026 7:30 PM", "2026-10-21T19:30Z"]
)
def test_a_date_with_a_time_of_day(text):
    assert as_moment(text) == datetime(2026, 10, 21, 19, 30)
    assert str(as_when(text, timed=True)) == "2026-10-21 19:30"
    with pytest.raises(ValueError, match="time of day"):
        as_when(text)


def test_a_cell_keeps_its_time_to_the_second():
    assert moment_cell(datetime(2026, 9, 30, 23, 59, 59, 999_999)) == date(2026, 10, 1)
    assert moment_in(moment_cell(datetime(2026, 10, 1, 6, 59, 59, 999_999))) == datetime(2026, 10, 1, 7)


def test_a_suggestion_never_changes_the_meaning():
    known = ["Max outflow", "Max ramp up"]
    assert suggestion("Max outflw", known) == "Did you mean 'Max outflow'?"
    for name in ("Max outflow change", "Min outflow", "Max ramp down", "Max inflow", "Max turbine flow"):
        assert suggestion(name, known).startswith("Use one of")
