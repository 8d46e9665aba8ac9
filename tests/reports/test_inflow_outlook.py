"""What the engineer sees of the model of the future."""

import numpy as np
from pytest import approx
from rivers import LASTING, flows, monthly, river, snowfed

import hydrodss
from hydrodss.lookback.ranges import ranges_met
from hydrodss.lookback.record import whole_record
from hydrodss.planning.review import review_scenarios
from hydrodss.planning.water_values import read_values
from hydrodss.reports.display import Display
from hydrodss.reports.scenarios.report import scenarios_report
from hydrodss.reports.values.curves import by_outlook
from hydrodss.reports.values.views import Views
from hydrodss.whatif.normal_year import Steady, every_year, steady_problem


def test_each_input_has_a_row_that_says_what_it_did():
    record, snow = snowfed()
    forecast = {
        "Indicators": "Date|Snow\n1990-04-01|240",
        "Volume_forecasts": "Basin|From|To|Mean|SD\nLake|1990-05-01|1990-06-30|130|10",
    }
    project = river(record, "1990-04-01", forecast, {"Indicators": monthly("Date|Snow", snow)}, "4 months")
    report = scenarios_report(review_scenarios(hydrodss.make_scenarios(project)), Display())
    headline, table, _ = report.section("Inflow outlook").items
    assert [row[1] for row in table.rows] == ["Nothing: any year", "The inflow so far and Snow", "+ Volume forecasts"]
    by_snow = 100 * (11 + 36 * 240 / 400) / (record[4::12].mean() + record[5::12].mean())
    assert [row[4] for row in table.rows] == approx([100, by_snow, 130], abs=5)
    assert table.rows[-1][3::2] == approx((117, 143), abs=2) and "130% of normal" in headline.paragraphs[0]


def test_water_is_dearer_when_it_is_dry_and_when_prices_are_high():
    market = {
        "Plants": "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK|End value\nLake|0|600|200|15|2|2400",
        "Markets": "Market|Price SD|Half-life\nSpot|40|200",
        "Prices": "Market|All\nSpot|60",
        "Ties": "Market|Direction|All\nSpot|Import|4\nSpot|Export|4",
    }
    project = river(LASTING[:120], sheets=market, horizon="4 months", Regime_count=2)
    project = hydrodss.train(project, method="sdp", grid=[4])
    (chart,) = by_outlook(Views(read_values(project), Display()), 0, 0)
    means = {trace.name: trace.y.mean() for trace in chart.traces}
    assert means["Driest"] > means["Wettest"] and means["High prices"] > means["Low prices"]


def test_eight_in_ten_fall_within_the_range_of_a_model_that_is_right():
    project = hydrodss.make_scenarios(river(flows(0.0)))
    study = every_year(project.study)
    outcomes = [stage.outcomes for stage in steady_problem(study, project.scenarios, None).horizon]
    rows = np.array([row[1:] for row in ranges_met(Steady(study, outcomes, None, 0), whole_record(study).part(0, 720))])
    for months in (1, 3, 12):
        _, came, low, high = rows[rows[:, 0] == months].T
        error = np.sqrt(0.8 * 0.2 * months / 720)  # of a share of that many separate spells
        assert ((low <= came) & (came <= high)).mean() == approx(0.8, abs=2.5 * error)
