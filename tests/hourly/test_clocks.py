"""Days of 23 and 25 hours. The lake sells 20 MW in every hour."""

import pytest
from pytest import approx
from studies import lake, refused, settings

import hydrodss
from hydrodss.reports.hourly.report import hourly_report


def study(day, hours, zone="Europe/Oslo"):
    rows = (f"{day} {hour:02}:00|Spot|{30 + n}" for n, hour in enumerate(hours))
    return lake(Study=settings("1 days", day, Time_zone=zone), Prices="\n".join(["When|Market|All", *rows]))


@pytest.mark.parametrize(
    ("day", "zone", "hours"),
    [
        ("2026-10-25", "Europe/Oslo", [0, 1, 2, *range(2, 24)]),
        ("2027-03-28", "Europe/Oslo", [0, 1, *range(3, 24)]),
        ("2027-04-03", "America/Santiago", [*range(24), 23]),
        ("2027-09-05", "America/Santiago", [*range(1, 24)]),
    ],
)
def test_a_day_has_the_hours_that_its_clocks_have(day, zone, hours):
    project = hydrodss.train(study(day, hours, zone), workers=1)
    prices = [30 + n for n in range(len(hours))]
    made = hydrodss.hourly(project, days=1)
    assert [start.hour for start in made.tables["periods"]["start"]] == hours and not project.study.warnings
    assert made.tables["trade"]["price"].tolist() == prices
    for each in (made, hydrodss.hourly(project, days=1, period=6)):
        assert each.value == approx(20 * sum(prices) + 1000 * (50 - 6 * len(hours) / 24))
    labels = [row[0] for row in hourly_report(made, project).sections[-2].items[0].rows]
    assert len(set(labels)) == len(hours)


def test_a_doubled_hour_needs_clocks_that_go_back_then():
    hours = [0, 1, 2, *range(2, 24)]
    assert "its Time zone" in refused(lambda: study("2026-10-25", hours, "").study)["Prices!A5"]
    assert "already given" in refused(lambda: study("2026-10-25", hours, "America/Vancouver").study)["Prices!A5"]
    assert "not a known time zone" in refused(lambda: study("2026-10-25", range(24), "Oslo").study)["Study!B4"]
