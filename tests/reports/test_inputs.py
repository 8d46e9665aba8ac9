from datetime import date, timedelta

import numpy as np
import pytest
from studies import lake, settings

import hydrodss
from hydrodss.reports.display import Display
from hydrodss.reports.inputs.plots import chart_about, has_charts, sheet_charts


@pytest.mark.parametrize("sample", ["one-reservoir", "peace-columbia", "nordic"])
def test_every_sheet_with_figures_has_labelled_charts(sample):
    project = hydrodss.load(hydrodss.sample(sample))
    titles = list(filter(has_charts, project.inputs.sheets))
    assert "Prices" in titles
    for title in titles:
        charts = sheet_charts(project.study, title, False, Display())
        assert charts, title
        assert len({chart.title for chart in charts}) == len(charts)
        for chart in charts:
            assert chart.x_label and chart.y_label and chart.traces
            for trace in chart.traces:
                assert len(trace.x) == len(trace.y) + (trace.style in ("steps", "bars"))
                assert np.isfinite(trace.y).any() and not np.isinf(trace.y).any()


def test_figures_are_in_the_users_units_and_change_where_the_rows_do():
    study = lake(Study=settings("3 months"), Inflows="When|Lake\n|4\nNov|8").study
    (chart,) = sheet_charts(study, "inflows", False, Display(flow="cfs"))
    assert chart.y_label == "Local inflow [cfs]"
    assert chart.traces[0].x == [date(2026, 10, 1), date(2026, 11, 1), date(2026, 12, 1), date(2027, 1, 1)]
    assert chart.traces[0].y == pytest.approx([141.26, 282.52, 141.26], abs=0.01)


def test_a_forecast_is_drawn_against_the_study_and_the_study_without_it():
    study = lake({"Prices": "When|Market|All\n2026-10-01|Spot|70"}, Study=settings("3 months")).study
    own, laid = (sheet_charts(study, "Prices", in_forecast, Display())[0] for in_forecast in (False, True))
    assert {trace.name: list(trace.y) for trace in own.traces} == {"All": [50]}
    assert {trace.name: list(trace.y) for trace in laid.traces} == {"Without the forecast": [50], "All": [70]}


def test_blocks_with_the_same_figures_share_a_trace():
    study = lake(Hours="When|Day|Dusk|Night\n|8|8|8", Prices="Market|Day|Dusk|Night\nSpot|50|50|30").study
    assert [trace.name for trace in sheet_charts(study, "Prices", False, Display())[0].traces] == ["Day, Dusk", "Night"]


@pytest.mark.parametrize(
    ("title", "rows", "figures"),
    [
        ("Thermal", "Plant|Max|Cost\nGas|30|90", [30]),
        ("Outages", "Plant|From|To|MW out\nLake|2026-10-01|2026-10-01|5", [5]),
        ("Shortage", "Share|Cost\n10|900\n5|300", [300, 900]),
        ("Limits", "Plant|Limit|Value\nLake|Max drawdown|3", [3]),
    ],
)
def test_a_chart_shows_the_sheets_figures(title, rows, figures):
    assert list(sheet_charts(lake(**{title: rows}).study, title, False, Display())[0].traces[0].y) == figures


def test_the_chart_follows_what_a_row_is_about():
    study = hydrodss.load(hydrodss.sample()).study
    charts = sheet_charts(study, "Ties", False, Display())
    assert charts[chart_about(charts, ["alberta", "Export", "WE"])].title == "Alberta: export limit"
    assert chart_about(charts, ["Export"]) is None
    assert sheet_charts(study, "Waterways", False, Display()) == []


def test_a_long_history_is_thinned_and_keeps_its_one_wild_record():
    days = [date(2000, 1, 1) + timedelta(n) for n in range(4000)]
    rows = "".join(f"\n{day}|{40 if n == 777 else 3 + n % 3}" for n, day in enumerate(days))
    (chart,) = sheet_charts(lake(Inflow_history=f"Date|Lake{rows}").study, "Inflow history", False, Display())
    highest, lowest = chart.traces
    assert len(highest.x) == 132 and highest.x[int(highest.y.argmax())] == date(2002, 2, 1)
    assert (highest.y.max(), lowest.y.max()) == (40, 3)
