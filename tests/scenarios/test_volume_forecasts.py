"""A forecast of a period's total inflow."""

import numpy as np
import pytest
from pytest import approx
from rivers import LASTING, drawn, monthly, river, snowfed
from studies import PLANT_COLUMNS, book, lake, refused, settings

from hydrodss.files.forecast_template import forecast_template
from hydrodss.inputs.quick_changes import read_quick_change
from hydrodss.study.model.foretold import sources_used
from hydrodss.whatif.cases import changed_by

DAYS = np.array([30, 31, 30])  # of April to June
SPRING = "Lake|2020-04-01|2020-06-30"
NORMAL = np.reshape(LASTING, (-1, 12)).mean(axis=0)[3:6] @ DAYS


def volume(row, columns="Mean [%]|SD [%]"):
    return {"Volume_forecasts": f"Basin|From|To|{columns}\n{row}"}


def steady(forecast, start="2020-04-01", **sheets):
    """Its normal spring has 4 x 91 cms-d."""
    return lake(forecast, Study=settings("4 months", start, **sheets.pop("more", {})), **sheets)


@pytest.mark.parametrize(("mean", "sd"), [(130, 5), (100, 50), (60, 12)])
def test_the_total_has_the_mean_and_the_error_whatever_the_record_had(mean, sd):
    project = river([*LASTING[:-3], 3, 3, 3], forecast=volume(f"{SPRING}|{mean}|{sd}"), horizon="8 months")
    inflow = drawn(project).inflow[..., 0]
    totals = 100 * inflow[:, 3:6] @ DAYS / NORMAL
    assert (totals.mean(), totals.std()) == (approx(mean, rel=0.015), approx(sd, rel=0.06)) and inflow.min() >= 0


@pytest.mark.parametrize(
    "sheets",
    [
        {},
        {"more": {"Regime_count": 1}},
        {
            "more": {"Start_regime": "Dry"},
            "Scenarios": "Scenario|Regime|Lake\nA|Dry|2\nB|Wet|6",
            "Regimes": "From|To|Probability\nDry|Dry|0.75\nDry|Wet|0.25\nWet|Wet|1",
        },
    ],
)
def test_so_it_has_with_no_scenarios_no_regimes_or_listed_ones(sheets):
    totals = drawn(steady(volume(f"{SPRING}|400|60|cms-d", "Mean|SD|Unit"), **sheets)).inflow[:, :3, 0] @ DAYS
    assert (totals.mean(), totals.std()) == (approx(400, rel=0.01), approx(60, rel=0.05))


def test_the_error_shrinks_as_the_season_is_seen():
    paths = drawn(steady(volume(f"{SPRING}|100|20")))
    rest = paths.inflow[:, 1:3, 0].sum(axis=1)
    assert rest[paths.regime[:, 0] == 3].std() < 0.6 * rest.std()


def test_percentiles_in_a_unit_of_volume():
    (each,) = steady(volume(f"{SPRING}|25.92|34.56|43.2", "P10 [Mm3]|P50 [Mm3]|P90 [Mm3]")).study.volumes
    assert (each.normal, each.mean, each.sd) == approx((364, 400, 100 / 1.2816))


def test_what_has_come_is_taken_off():
    actuals = "Date|To|Plant|Inflow\n2020-04-01|2020-04-30|Lake|8"
    project = steady(volume(f"{SPRING}|423|30|cms-d", "Mean|SD|Unit"), "2020-05-01", Actuals=actuals)
    totals = drawn(project).inflow[:, :2, 0] @ DAYS[1:]
    assert (totals.mean(), totals.std()) == (approx(423 - 240, rel=0.01), approx(30, rel=0.05))
    overtaken = steady(volume(f"{SPRING}|60|5"), "2020-05-01", Actuals=actuals).study
    assert not overtaken.volumes and "66% of the normal volume has come" in overtaken.warnings[0].message


def test_a_case_may_give_it_in_another_unit_or_scale_it():
    project = steady(volume(f"{SPRING}|130%|12%", "Mean|SD"))
    other = changed_by(project, book(**volume(f"{SPRING}|34.56|1|Mm3", "Mean|SD|Unit"))).project
    assert other.study.volumes[0].mean == approx(400)
    halved = changed_by(project, book(), [read_quick_change("inflow x 0.5", project.study)]).project
    assert drawn(halved).inflow[:, :3].mean() == approx(0.5 * 1.3 * 4, rel=0.01)


def test_an_ensemble_wins_over_it_and_it_over_indicators():
    flows, snow = snowfed()
    forecast = volume("Lake|1990-04-01|1990-06-30|70|10") | {
        "Indicators": "Date|Snow\n1990-04-01|600",
        "Traces": "When|Plant|A|B|C\n1990-04-01|Lake|1|2|3",
    }
    project = river(flows, "1990-04-01", forecast, {"Indicators": monthly("Date|Snow", snow)}, "4 months")
    means = drawn(project).inflow[:, :3, 0].mean(axis=0)
    assert means == approx([2, 0.7 * flows[4::12].mean(), 0.7 * flows[5::12].mean()], rel=0.01)
    assert [each.split()[1] for each in sources_used(project.study)] == ["ensemble", "volume", "last"]


def test_another_river_keeps_its_own_spread():
    sheets = {
        "Plants": f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|1000\nCreek|0|0|0|10|2|",
        "Inflows": "When|Lake|Creek\n|4|3",
        "Statistics": "Variable|Mean|SD\nLake|4|1\nCreek|3|0.8",
    }
    creek = drawn(steady(volume(f"{SPRING}|150|3"), **sheets)).inflow[:, 1, 1]
    assert (creek.mean(), creek.std()) == approx((3, 0.8), rel=0.03)


def test_an_unedited_template_keeps_it():
    project = steady(volume(f"{SPRING}|130|12"))
    again = project.changed(forecast=forecast_template(project, project.study.steps[0].start)).study
    assert again.volumes[0].share == approx(1.3) and not again.warnings


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        ("Lak|2020-04-01|2020-06-30|130|12", "A2", "Lake"),
        ("Lake|2020-06-01|2020-04-30|130|12", "C2", "on or after From"),
        (f"{SPRING}|130", "E2", "Give Mean and SD"),
        (f"{SPRING}|||150|120|90", "F2", "exceedance"),
        (f"{SPRING}|130|23|70|100|130", "D2", "give a Mean of 100%"),
        (f"{SPRING}|1.3|0.12", "D2", "Check its unit"),
        (f"{SPRING}|50|120", "E2", "below zero"),
        (f"{SPRING}|130|12||||m", "I2", "not % or a unit of volume"),
        (f"{SPRING}|130|12\nLake|2020-06-01|2020-07-31|90|10", "A3", "same river and days"),
    ],
)
def test_a_forecast_that_cannot_be_is_refused_at_its_cell(row, cell, words):
    ((where, message),) = refused(lambda: steady(volume(row, "Mean|SD|P10|P50|P90|Unit")).study).items()
    assert where.endswith(f"!{cell}") and words in message
