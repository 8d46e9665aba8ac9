from datetime import date

import pytest
from pytest import approx
from studies import book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.operation.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.study.settings import with_setting


def updated(project, **forecast):
    return update_project(project, book(**forecast), Options(), Monitor())


def start(day, **storages):
    return "\n".join(["Date|Plant|Storage", *(f"{day}|{name}|{storage}" for name, storage in storages.items())])


def todays_value(project, name):
    values = hydrodss.water_values(project)
    return values[values["start"] == values["start"][0]][f"water_value {name}"].mean()


def test_the_sample_through_three_months(tmp_path):
    project = hydrodss.load(hydrodss.sample())
    inputs = with_setting(project.inputs, "Horizon", "12 months")
    project = project.changed(
        inputs=inputs.with_cell("Plants", 1, 8, None).with_cell("Plants", 3, 8, None)
    )  # Grid points
    path = tmp_path / "river.hydrodss"
    hydrodss.save(hydrodss.plan(hydrodss.train(project, grid=(5, 4))), path)
    forecasts = [
        {"Start": start("2026-11-01", GMS=380_000, MCA=255_000)},
        {
            "Start": start("2026-12-01", GMS=345_000, MCA=240_000),
            "Outages": "Plant|From|To|MW out\nGMS|2027-02-01|2027-02-28|900",
        },
        {"Start": start("2027-01-12", GMS=290_000, MCA=215_000), "Inflows": "When|GMS\n2027-01-01|200"},
    ]
    for forecast in forecasts:
        hydrodss.save(hydrodss.update(path, write_xlsx(book(**forecast), tmp_path / "forecast.xlsx")), path)
    project = hydrodss.load(path)
    steps = [plan.tables["steps"] for plan in project.plans]
    assert [str(each["start"][0]) for each in steps] == ["2026-10-01", "2026-11-01", "2026-12-01", "2027-01-12"]
    assert [len(each) for each in steps] == [12] * 4
    assert [project.plan_status(plan) for plan in project.plans] == ["out of date"] * 3 + ["done"]
    first = project.plans[-1].tables["plants"].set_index("plant")[:5]
    assert (steps[-1]["days"][0], first["inflow"]["GMS"], first["start_storage"]["GMS"]) == approx((20, 200, 290_000))
    assert first["start_storage"]["KNA"] == 50_000  # not listed, so on its guide
    assert project.changed(forecast=None).study.start_storage[0] == 290_000
    assert project.policy.values.grid.shape == (5, 4)
    assert any("GMS out 2027-02-01" in warning.message for warning in project.plans[-1].warnings)
    levels = hydrodss.compare(project).tables["levels"].set_index("plant")
    january = project.plans[2].tables["plants"].query("plant == 'GMS'").iloc[1]
    assert levels["planned_storage"]["GMS"] == approx(
        january["start_storage"] * 20 / 31 + january["end_storage"] * 11 / 31
    )


def test_a_dry_forecast_and_an_outage_reach_the_water_values(planned_lake):
    usual = todays_value(updated(planned_lake, Start=start("2026-11-01", Lake=8000)), "Lake")
    dry = updated(planned_lake, Start=start("2026-11-01", Lake=8000), Inflows="When|Lake\n|15")
    out = updated(
        planned_lake,
        Start=start("2026-11-01", Lake=8000),
        Outages="Plant|From|To|MW out\nLake|2026-12-01|2027-02-28|108",
    )
    assert todays_value(out, "Lake") < 0.9 * usual < 1.05 * usual < todays_value(dry, "Lake")


@pytest.mark.parametrize("method", ["rl", "sdp", "sddp"])
def test_retraining_from_the_last_values_gives_those_of_a_fresh_start(method):
    warm = updated(
        hydrodss.train(hydrodss.sample("one-reservoir"), method=method), Start=start("2027-02-10", Lake=3000)
    )
    assert warm.training.method == method
    assert todays_value(warm, "Lake") == approx(todays_value(hydrodss.train(warm, method=method), "Lake"), rel=0.005)


@pytest.mark.parametrize(
    ("rows", "where"),
    [
        (start("2026-11-01", GMS=380_000), "Start!B2"),
        (start("2026-11-01", GMS=380_000, MCA=999_999), "Start!C3"),
        (start("2026-11-01", GMS=380_000, MCA=250_000, Nowhere=1), "Start!B4"),
        (start("2026-09-01", GMS=380_000, MCA=250_000), "Start!A2"),
    ],
)
def test_a_bad_start_is_refused_with_its_cell(planned_sample, rows, where):
    assert list(refused(lambda: updated(planned_sample, Start=rows))) == [where]


def test_the_change_in_value_is_split_among_its_causes():
    project = hydrodss.plan(hydrodss.train(lake(Study=settings("2 days", Imbalance_cost=500))))
    forecast = book(
        Start=start("2026-10-02", Lake=41),
        Inflows="When|Lake\n|6",
        Prices="When|Market|All\n|Spot|60",
        Outages="Plant|From|To|MW out\nLake|2026-10-02|2026-10-02|4",
    )
    comparison = hydrodss.compare(hydrodss.plan(project.changed(forecast=forecast)))
    causes = comparison.tables["causes"].set_index("cause")["change"].to_dict()
    assert (comparison.start, comparison.earlier_value) == (date(2026, 10, 2), approx(24_000 + 38_000))
    # The outage and the price act on the same 2 m³/s, and that interplay is what is left unexplained.
    wanted = {"Start storage": -3000, "Inflow": 2000, "Price": 4800, "Load": 0, "Outages": -2800, "Unexplained": -960}
    assert causes == approx(wanted, abs=1e-6)
    assert comparison.tables["inputs"]["input"].tolist() == ["Inflow", "Price", "Availability"]
