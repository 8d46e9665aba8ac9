"""Water values as they are shown, against hand calculations."""

import numpy as np
import pytest
from studies import PLANT_COLUMNS, lake, settings

import hydrodss
from hydrodss.planning.water_values import ValueReading, read_values
from hydrodss.progress import Monitor
from hydrodss.reports.display import Display
from hydrodss.reports.model import Chart, Map
from hydrodss.reports.values.marks import UNKNOWN, range_in_use
from hydrodss.reports.values.report import values_report


@pytest.fixture(scope="module")
def two_lakes():
    """For one day. Large's first 10 cms-d sell at 50 $/MWh, and the rest are worth 960 / 48. Small's keep at 60."""
    return hydrodss.train(
        lake(
            Study=settings(Discount_rate=0),
            Plants=f"{PLANT_COLUMNS}\nSmall|0|40|10|10|1|1440\nLarge|0|100|50|10|2|960",
            Inflows="When|Small|Large\n|0|0",
            Levels="Plant|Storage|Level\nLarge|0|200\nLarge|50|208\nLarge|100|210",
        ),
        method="sdp",
        grid=(3, 21),
    )


def item(project, section, title, listed=False):
    report = values_report(read_values(project), Display(), Monitor(), listed)
    return next(each for each in report.section(section).items if each.title.startswith(title))


def test_todays_table_leads_with_most_energy_and_totals_it(two_lakes):
    assert item(two_lakes, "Today", "Water values today").rows == [
        pytest.approx(("Large", 208, 50, 50, 2.4, 20, 960)),
        pytest.approx(("Small", None, 10, 25, 0.24, 60, 1440)),
        pytest.approx(("All", None, None, 100 * 2.64 / 5.76, 2.64, None, None)),
    ]


def test_month_by_level(two_lakes):
    rows = item(two_lakes, "By month and level", "Large").rows
    assert [rows[0], rows[5], rows[-1]] == list(map(pytest.approx, [(210, 100, 20), (208, 50, 20), (200, 0, 50)]))


def test_other_months_take_the_other_lakes_to_be_as_full():
    """Two lakes serve 30 cms-d of load. Both 10% full, they fall short of it; with B as full as today they do not."""
    project = lake(
        Study=settings(Discount_rate=0, Imbalance_cost=700),
        Plants=f"{PLANT_COLUMNS}\nA|0|100|50|50|2|960\nB|0|100|90|50|2|960",
        Inflows="When|A|B\n|0|0",
        Markets=None,
        Prices=None,
        Load="When|All\n|60",
    )
    project = hydrodss.train(project, method="sdp", grid=(21, 21))
    assert item(project, "By month and level", "A").rows[-2] == pytest.approx((10, 10, 700))
    as_today = item(project, "Curves", "A: marginal value at the start of 1 Oct")
    assert as_today.z[2, 18] == pytest.approx(20)


def test_stored_energy_is_worth_the_mean_of_its_lakes(two_lakes):
    table = item(two_lakes, "Stored energy", "Marginal value by total")
    assert table.fields[-1].title == "5.76 GWh"
    assert table.rows[0][-1] == pytest.approx((4.8 * 20 + 0.96 * 60) / 5.76)


def test_maps_give_levels_and_count_from_today(two_lakes):
    heat = item(two_lakes, "Curves", "Worth of stored water")
    assert (heat.x_label, heat.x_ticks[2], heat.y_ticks) == ("Large level [m]", (50, "208"), ())
    assert heat.z[-1, 1] * 1000 == pytest.approx(50 * 960 + 10 * 1440)


def test_what_is_not_known_to_be_accurate_is_marked_everywhere(two_lakes, monkeypatch):
    monkeypatch.setattr(ValueReading, "known", lambda self, t, storages: storages[:, 1] >= 20)
    by_level = item(two_lakes, "By month and level", "Large")
    assert (by_level.rows[0][-1], by_level.rows[-1][-1]) == (pytest.approx(20), "50.00 ?")
    assert "not known to be accurate" in by_level.note
    assert item(two_lakes, "Marginal values", "Marginal").rows[0][3] == "50.00 ?"
    assert item(two_lakes, "Grid", "Values", listed=True).rows[0][-1] == UNKNOWN
    assert hydrodss.water_values(two_lakes).query("not known")["storage Large"].max() == 15
    chart, heat = item(two_lakes, "Curves", "Large: marginal value by"), item(two_lakes, "Curves", "Worth")
    assert isinstance(chart, Chart) and isinstance(heat, Map)
    (line,) = (trace for trace in chart.traces if trace.style == "line")
    assert np.isnan(line.y).tolist() == [True] * 4 + [False] * 16
    assert np.isnan(heat.z).any(axis=1).tolist() == [True] * 4 + [False] * 17


def test_a_lake_with_no_station_is_valued_by_the_station_that_its_canal_feeds():
    project = lake(
        Study=settings(Discount_rate=0),
        Plants=f"{PLANT_COLUMNS}\nLake|0|100|50|0|0|960\nStation|0|0|0|10|2|",
        Inflows="When|Lake|Station\n|0|0",
        Waterways="Name|From|To|Max\nCanal|Lake|Station|50",
    )
    project = hydrodss.train(project, method="sdp", grid=[11])
    assert item(project, "Today", "Water values").rows == [pytest.approx(("Lake", 50, 50, 2.4, 20, 960))]
    assert item(project, "By month and level", "Lake").rows[-1][-1] == pytest.approx(50)


def test_a_penalty_near_empty_does_not_flatten_the_rest():
    assert range_in_use(np.array([9000.0, *[40] * 9])) == (0, 100)
    assert range_in_use(np.array([9000.0, *[40] * 9]), also=400) == (0, 1000)
    assert range_in_use(np.array([70.0, 50, 40])) is None
