"""Agencies' codes for no record, beside figures that only look like them."""

import numpy as np
import pytest
from pytest import approx
from studies import lake, refused, settings

from hydrodss.study.figures.steps import step_figures


def recorded(flows, unit="m3/s"):
    rows = (f"{2000 + n // 12}-{n % 12 + 1:02}-01|{flow}" for n, flow in enumerate(flows))
    return lake(Inflows=None, Inflow_history="\n".join([f"Date|Lake [{unit}]", *rows])).study


def figures(study):
    return step_figures(study, study.steps)


@pytest.mark.parametrize("code", [-999, -9999, -99.9, -99, -999.99, -32768, 999.9, 9999, 99999])
@pytest.mark.parametrize(("unit", "factor"), [("m3/s", 1), ("cfs", 0.3048**3)])
def test_a_code_in_the_history_is_no_inflow(code, unit, factor):
    study = recorded([code if n == 21 else 4 for n in range(48)], unit)
    assert figures(study)[0].inflow == approx([4 * factor])
    assert "Inflow history!B23" in [each.where for each in study.warnings]


@pytest.mark.parametrize(("figure", "times", "kept"), [(-999, 1, 1), (-99, 1, 1), (999, 2, 1), (-999, 12, 0)])
def test_among_like_figures_it_is_real_unless_it_is_heaped_up(figure, times, kept):
    flows = [*np.linspace(-1500, 1500, 80).round(1), *[figure] * times, 5]
    assert (recorded(flows).history.flows == figure).any() == kept


def test_other_negative_inflows_are_kept():
    study = recorded([-250 if n == 21 else 4 for n in range(48)])
    assert figures(study)[0].inflow == approx([(3 * 4 - 250) / 4])


def test_a_code_in_a_forecast_leaves_the_studys_figure():
    forecast = {
        "Inflows": "When|Lake\n2026-10-01|-999\n2026-10-02|6",
        "Load": "When|All\n2026-10-01|8\n2026-10-02|9999",
    }
    first, second = figures(lake(forecast, Study=settings("2 days"), Load="All\n10").study)
    assert (first.inflow[0], second.inflow[0], first.load[0, 0], second.load[0, 0]) == (4, 6, 8, 10)


def test_a_code_in_actuals_is_no_figure():
    rows = "Date|Plant|Inflow\n2026-08-01|Lake|-9999\n2026-09-01|Lake|-2"
    assert [each.figure for each in lake(Actuals=rows).study.actuals] == [-2]


def test_prices_ties_and_a_steady_load_keep_their_nines():
    study = lake(
        Prices="When|Market|All\n|Spot|50\nOct|Spot|-999",
        Ties="Market|Direction|All\nSpot|Export|9999\nSpot|Import|2000",
        Load="All\n999",
    ).study
    (step,) = figures(study)
    assert (step.price[0, 0], step.export_limit[0, 0], step.load[0, 0]) == (-999, 9999, 999)
    assert [each.where for each in study.warnings] == ["Prices!C3"]


def test_rain_is_queried_and_refused_as_evaporation_is():
    def study(rate):
        return lake(Levels="Plant|Storage|Level\nLake|0|0\nLake|1000|10", Evaporation=f"When|Lake\n|{rate}").study

    assert not study(-20).warnings
    assert "-300 mm a day" in study(-300).warnings[0].message
    assert "no lake loses or gains" in refused(lambda: study(-1e6))["Evaporation!B2"]
