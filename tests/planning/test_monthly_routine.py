from datetime import date

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Monitor


def updated(project, **forecast):
    return update_project(project, book(**forecast), Options(), Monitor())


def start(day, **storages):
    return "\n".join(["Date|Plant|Storage", *(f"{day}|{name}|{storage}" for name, storage in storages.items())])


def todays_value(project, name):
    values = hydrodss.water_values(project)
    return values[values["start"] == values["start"][0]][f"water_value {name}"].mean()


def test_the_sample_through_three_months(tmp_path):
    project = hydrodss.load(hydrodss.sample())
    inputs = project.with_settings({"Horizon": "12 months", "Regime count": 2}).inputs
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
    assert first["start_storage"]["KNA"] == approx(66_000 - 16_000 * 11 / 31)  # not listed, so on its guide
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


@pytest.mark.parametrize("header", ["Plant|Limit|From|Value", "||Period||Period\nPlant|Limit|From|Value|To"])
def test_an_update_keeps_the_meaning_of_the_studys_own_dates(header):
    project = lake(
        Study=settings("4 weeks, 3 months"),
        Limits=f"{header}\nLake|Min outflow|2026-11-01|3",
        Inflows="When|Lake\n|4\n2026-11-01|10",
    )
    moved = updated(hydrodss.train(project, grid=[5]), Start=start("2026-11-01", Lake=50))
    assert str(moved.study.limits[0].series.entries[0].when) == "2026-11-01 to 2026-11-30"
    assert [warning.where for warning in moved.plans[-1].warnings] == ["Inflows!B3"]
    assert hydrodss.plan(moved).plans[-1].warnings == moved.plans[-1].warnings


def test_a_later_forecast_does_not_bring_back_old_storages_or_dates():
    project = hydrodss.train(lake(Study=settings("3 months")), grid=[5])
    moved = updated(project, Study="Setting|Value\nStart|2026-11-01", Plants="Plant|Start storage\nLake|20")
    study = updated(moved, Inflows="When|Lake\n|5").study
    assert (study.steps[0].start, study.start_storage[0]) == (date(2026, 11, 1), 20)


def test_an_ensembles_prices_reach_the_water_values():
    project = hydrodss.train(lake(Study=settings("3 months"), Plants=f"{PLANT_COLUMNS}\nLake|0|600|200|20|2|1000"))
    moved = updated(project, Scenarios="Scenario|When|Price factor\nA|2026-10-01|1.5\nA|2026-11-01|3\nA|2026-12-01|3")
    assert moved.plans[-1].value == approx((200 + 4 * 92) * 48 * 150)


def test_a_forecasts_plants_do_not_reach_the_normal_year():
    project = hydrodss.train(
        lake(Study=settings("2 months", Discount_rate=8), Plants=f"{PLANT_COLUMNS}\nLake|0|600|300|10|2"), grid=[5]
    )
    moved = updated(project, Plants="Plant|Max turbine flow\nLake|3")
    assert moved.policy.values.normal == approx(project.policy.values.normal, rel=0.01, abs=1)


def test_a_comparison_counts_fixes_and_uses_one_end_value():
    project = hydrodss.plan(hydrodss.train(lake(Study=settings("3 days"))))
    fixed = hydrodss.compare(hydrodss.plan(project, fixes=[hydrodss.Fix("Lake", date(2026, 10, 1), release=0)]))
    assert fixed.tables["causes"].set_index("cause")["change"]["Fixed by hand"] == approx(-14_000)
    revalued = hydrodss.compare(updated(project, Plants="Plant|End value\nLake|3000"))
    assert revalued.earlier_value == approx(revalued.later_value)
    assert revalued.tables["inputs"][["earlier", "later"]].values.tolist() == [[1000, 3000]]


@pytest.mark.parametrize("task", ["Iteration", "Simulating"])
def test_a_stopped_update_keeps_what_it_learned(planned_lake, task, monkeypatch):
    def stop_there(progress):
        if progress.sweep if task == "Iteration" else progress.task == task:
            monitor.stop()

    monkeypatch.setattr("hydrodss.progress.CHECKPOINT_SECONDS", 0)
    monitor, checkpoints = Monitor(stop_there), []
    monitor.keeper = checkpoints.append
    stopped = update_project(planned_lake, book(Start=start("2026-11-01", Lake=8000)), Options(), monitor)
    assert stopped.plans == planned_lake.plans
    for project in (stopped, *checkpoints):
        assert project.policy.steps[0].start == project.study.steps[0].start == date(2026, 11, 1)
    assert checkpoints


def test_a_stopped_update_never_hands_a_program_last_months_plan(planned_lake, tmp_path):
    forecast = write_xlsx(book(Start=start("2026-11-01", Lake=8000)), tmp_path / "forecast.xlsx")
    monitor = Monitor(lambda progress: progress.sweep and monitor.stop())
    with pytest.raises(Cancelled):
        hydrodss.update(planned_lake, forecast, progress=monitor)
