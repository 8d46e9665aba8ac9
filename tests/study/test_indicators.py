"""Reading the Indicators sheet."""

from datetime import date

import pytest
from pytest import approx
from studies import book, lake, refused

from hydrodss.whatif.cases import changed_by

SNOW = "Date|Snowpack [mm]|Index\n2026-03-01|200|-1\n2026-02-01|150|\n2026-04-01|300|0.5"
YEARS = "\n".join(["Date|Snowpack [mm]", *(f"{2000 + n // 6}-0{n % 6 + 1}-01|{100 + 7 * (n % 31)}" for n in range(90))])


def readings(project, n=0):
    indicator = project.study.indicators[n]
    return {str(date.fromordinal(day)): x for day, x in zip(indicator.days.tolist(), indicator.readings, strict=True)}


def test_each_column_is_an_indicator_in_the_order_of_its_dates():
    project = lake(Indicators=SNOW)
    assert [(each.name, each.unit) for each in project.study.indicators] == [("Snowpack", "mm"), ("Index", "")]
    assert list(readings(project).items()) == [("2026-02-01", 150), ("2026-03-01", 200), ("2026-04-01", 300)]
    assert readings(project, 1) == {"2026-03-01": -1, "2026-04-01": 0.5}


def test_a_forecast_and_a_case_add_readings_and_correct_them():
    project = lake({"Indicators": "Date|snowpack [in]\n2026-04-01|10\n2026-05-01|2"}, Indicators=SNOW)
    assert list(readings(project).values()) == approx([150, 200, 254, 50.8])
    assert readings(project, 1)["2026-04-01"] == 0.5
    case = changed_by(project, book(Indicators="Date|Snowpack [in]\n2026-05-01|4")).project
    assert list(readings(case).values()) == approx([150, 200, 254, 101.6])


@pytest.mark.parametrize(
    ("latest", "cell", "words"),
    [
        ("Date|Snowpack [%]\n2026-05-01|2", "B1", "same unit"),
        ("Date|Snowpak\n2026-05-01|2", "B1", "Snowpack"),
        ("Date|Snowpack\n2026-05-01|2\n2026-05-01|3", "B3", "same day"),
    ],
)
def test_readings_that_do_not_fit_the_record_are_refused(latest, cell, words):
    errors = refused(lambda: lake({"Indicators": latest}, Indicators=SNOW).study)
    assert any(where.endswith(cell) and words in message for where, message in errors.items())


@pytest.mark.parametrize("figure", [3100, -99.9])
def test_a_spike_or_a_code_is_left_out_and_named(figure):
    project = lake(Indicators=f"{YEARS}\n2026-04-01|{figure}\n2026-05-01|450")
    assert "2026-04-01" not in readings(project) and readings(project)["2026-05-01"] == 450
    assert [warning.where for warning in project.study.warnings] == ["Indicators!B92", "Indicators!B1"]  # no history
