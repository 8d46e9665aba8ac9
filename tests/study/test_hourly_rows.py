"""Rows with a time of day, as steps see them."""

from datetime import date

import pytest
from pytest import approx
from studies import lake, refused, settings

from hydrodss.study.figures.steps import step_figures

CALENDAR = "Block|Days|From hour|To hour\nPeak|Mon-Fri|8|20\nNight|||"


def hours(figures, day=1, first=0, about="Spot|"):
    return "\n".join(f"2026-10-{day:02} {hour:02}:00|{about}{each}" for hour, each in enumerate(figures, first))


def figures_of(project):
    return step_figures(project.study, project.study.steps)


@pytest.mark.parametrize("hours_sheet", [None, "When|Peak|Night\n|60|108"])
def test_steps_take_the_means_by_block(hours_sheet):
    """Thursday's prices are the hours' numbers, and Saturday's 7. The week has 60 hours of Peak and 108 of Night."""
    rows = f"{hours(range(24), about='Spot|||')}\n{hours([7] * 24, 3, about='Spot|||')}"
    project = lake(
        Study=settings("1 weeks"),
        Calendar=CALENDAR,
        Hours=hours_sheet,
        Prices=f"When|Market|Peak|Night|All\n2026-10-01|Spot|50|20|\n{rows}",
    )
    peak = (sum(range(8, 20)) + 48 * 50) / 60
    night = (sum(range(8)) + sum(range(20, 24)) + 24 * 7 + 72 * 20) / 108
    assert figures_of(project)[0].price[0] == approx([peak, night])


def test_hourly_rows_win_over_a_forecasts_days_and_a_forecasts_hours_over_them():
    project = lake(
        Inflows=f"When|Lake\n|4\n{hours([28, 28], first=6, about='')}",
        forecast={"Inflows": f"When|Lake\n2026-10-01|10\n{hours([52], first=7, about='')}"},
    )
    assert figures_of(project)[0].inflow == approx([(22 * 10 + 28 + 52) / 24])


def test_a_total_is_that_of_its_hour():
    project = lake(Load=f"When|All [MWh]\n{hours([5] * 24, about='')}")
    assert figures_of(project)[0].load[0] == approx([5])


def test_daily_rows_may_follow_hourly_ones():
    prices = f"When|Market|All\n{hours([10] * 24)}\n2026-10-02|Spot|20\n2026-10-03|Spot|30"
    assert [f.price.item() for f in figures_of(lake(Study=settings("3 days"), Prices=prices))] == [10, 20, 30]


GAP = f"When|Market|All\n{hours([10] * 5)}\n{hours([10] * 18, first=6)}"


def test_a_gap_is_named_and_filled_by_the_blocks_figure():
    project = lake(Prices=f"{GAP}\n|Spot|34")
    (warning,) = project.study.warnings
    assert warning.where == "Prices!A7" and "2026-10-01 05:00" in warning.message
    assert figures_of(project)[0].price.item() == approx(11)


@pytest.mark.parametrize(
    ("sheets", "cell", "words"),
    [
        ({"Prices": GAP}, "Prices!C7", "at 2026-10-01 05:00"),
        ({"Prices": f"When|Market|All\n{hours([1] * 24)}\n{hours([2], first=2)}"}, "Prices!A26", "given in Prices!A4"),
        ({"Prices": f"When|Market|All\n{hours([1] * 24)}", "Hours": "When|A|B\n|1|1"}, "Prices!A2", "Add a Calendar"),
        ({"Prices": "When|Market|All\n|Spot|1\n2026-10-01 07:30|Spot|2"}, "Prices!A3", "not on the hour"),
        (
            {"Prices": "When|Market|Peak|Night\n|Spot|1|1\n2026-10-01 09:00|Spot|2|", "Calendar": CALENDAR},
            "Prices!C3",
            "under a column All",
        ),
        ({"Limits": "Plant|Limit|From|To|Value\nLake|Min outflow|2026-10-01 07:00||1"}, "Limits!D2", "Give To"),
        ({"Outages": "Plant|From|To|MW out\nLake|2026-10-01 07:00|2026-10-01 06:00|1"}, "Outages!C2", "before From"),
    ],
)
def test_a_fault_names_its_cell(sheets, cell, words):
    assert words in refused(lambda: lake(**sheets).study)[cell]


def test_steps_count_limits_and_outages_by_their_hours():
    project = lake(
        Limits="Plant|Limit|From|To|Value\nLake|Min outflow|2026-10-01 06:00|2026-10-01 12:00|8\n"
        "Lake|Min outflow|2026-10-01 12:00|2026-10-01 15:00|4",
        Outages="Plant|From|To|MW out\nLake|2026-10-01 18:00|2026-10-01|10",
    )
    (figures,) = figures_of(project)
    assert figures.limit == approx([(6 * 8 + 3 * 4) / 24]) and figures.availability == approx([1 - 0.5 / 4])
    assert str(project.study.outages[0].when) == "2026-10-01 18:00 to 2026-10-01"


def test_a_start_with_a_time_of_day_leaves_the_steps_whole():
    study = lake(Study=settings("3 days"), forecast={"Start": "Date|Plant|Storage\n2026-10-02 07:30|Lake|9"}).study
    assert (study.steps[0].start, study.start_minute) == (date(2026, 10, 2), 450)
    assert [warning.where for warning in study.warnings] == ["Start!A2"]
