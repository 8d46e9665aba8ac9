import json
import os
import time
from datetime import date, datetime
from pathlib import Path

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.inputs.readings import as_of_today
from hydrodss.progress import Monitor
from hydrodss.project.hourly import HourlySchedule
from hydrodss.series.sources.newest import newest, pattern_for
from hydrodss.series.sources.reading import read_sources


def drop(name, header, *rows):
    Path(name).write_text("\n".join([header, *rows]))
    return name


def gauge(plant, day, storage):
    rows = f"2026-10-{day:02} 05:00,{storage + 0.5}", f"2026-10-{day:02} 06:00,{storage}"
    return drop(f"{plant}_2026-10-{day:02}.csv", "Time,Storage (cms-d)", *rows)


def prices(day, price):
    rows = (f"2026-10-{day:02} {hour:02}:00,{price + hour}" for hour in range(24))
    return drop(f"spot_202610{day:02}.csv", "Time,Price ($/MWh)", *rows)


@pytest.fixture(scope="module")
def approved():
    plants = f"{PLANT_COLUMNS}\nLake|0|5000|3000|10|2|1000\nTarn|0|500|300|1|1|100"
    study = lake(Study=settings("2 months"), Plants=plants, Inflows="When|Lake|Tarn\n|4|1")
    project = hydrodss.plan(hydrodss.train(study, method="sdp", grid=(2, 2), workers=1))
    return hydrodss.approve(project.keeping(hydrodss.hourly(project, days=1)), "Operations")


@pytest.fixture
def sourced(approved, tmp_path, monkeypatch):
    """With sources that were last read on 2 October."""
    monkeypatch.chdir(tmp_path)
    hydrodss.save(approved, "a.hydrodss")
    for line in (
        f"{gauge('Lake', 2, 2993)} --kind storage --as Lake",
        f"{gauge('Tarn', 2, 300)} --kind storage --as Tarn",
        f"{prices(2, 40)} --kind price --hourly --as Spot",
    ):
        assert main(["series", *line.split(), "--into", "a.hydrodss"]) == 0
    return hydrodss.load("a.hydrodss")


def states(project, **how):
    project, outcomes = read_sources(project, Monitor(), **how)
    return project, [each.state for each in outcomes]


def test_the_night_reads_the_newest_files_and_names_one_that_is_gone(sourced, capsys):
    gauge("Lake", 3, 2987), prices(3, 10), Path("Tarn_2026-10-02.csv").unlink(), capsys.readouterr()
    assert main(["refresh", "a.hydrodss", "-o", "out", "--json"]) == 2
    got, saved = json.loads(capsys.readouterr().out), hydrodss.load("a.hydrodss")
    assert [each["state"] for each in got["sources"]] == ["read", "missing", "read"] and got["made"] == [
        "schedule",
        "bids",
    ]
    assert {"schedule.pdf", "today.xlsx", "bids.xlsx", "plan.pdf"} <= set(os.listdir("out"))
    schedule = saved.result(HourlySchedule)
    assert schedule.start == datetime(2026, 10, 3, 6) and saved.training == sourced.training
    assert list(schedule.tables["plants"]["start_storage"][:2]) == approx([2987, 300])
    assert list(schedule.tables["trade"]["price"][[0, 17, 18]]) == approx([16, 33, 50])
    assert hydrodss.refresh(saved).made == []


def test_stale_and_wild_figures_are_not_taken(sourced):
    assert states(sourced)[1] == ["unchanged"] * 3
    gauge("Lake", 3, 298), gauge("Tarn", 3, 301), prices(3, 4000)
    project, found = states(sourced)
    assert found == ["wildly off", "read", "wildly off"]
    assert list(as_of_today(project).study.start_storage) == [2993, 301]
    assert states(project)[1] == ["wildly off", "unchanged", "wildly off"]
    assert list(as_of_today(states(project, accept=True)[0]).study.start_storage) == [298, 301]
    os.utime(gauge("Tarn", 4, 302), (0, time.time() - 3 * 86400))
    gauge("Lake", 4, 2981), prices(3, 40)
    assert states(project)[1] == ["read", "stale", "stale"]


def test_a_lake_off_its_range_gets_one_new_plan_and_no_approval(sourced):
    gauge("Lake", 9, 2700), gauge("Tarn", 9, 300), prices(9, 40)
    done = hydrodss.refresh(sourced)
    plan = done.project.plans[-1]
    assert done.made == ["plan", "schedule", "bids"] and not done.faults
    assert {warning.where for warning in plan.warnings} <= {"Training"}
    assert (plan.study.steps[0].start, plan.study.start_storage[0]) == (date(2026, 10, 9), 2700)
    assert done.project.approvals == sourced.approvals
    gauge("Lake", 10, 2694), gauge("Tarn", 10, 300), prices(10, 40)
    assert hydrodss.refresh(done.project).made == ["schedule", "bids"]


def test_a_folder_of_forecasts_is_a_source(sourced):
    def forecast(day):
        start = f"Date|Plant|Storage\n{day}|Lake|2900\n{day}|Tarn|300"
        write_xlsx(book(Start=start), Path("forecasts", f"from {day}.xlsx"))

    os.mkdir("forecasts")
    forecast("2026-10-01")
    assert main(["sources", "a.hydrodss", "--add", "forecasts", "--as", "forecast", "--remove", "3"]) == 0
    forecast("2026-11-01")
    done = hydrodss.refresh("a.hydrodss")
    assert done.project.plans[-1].study.steps[0].start == date(2026, 11, 1)
    assert [each.state for each in done.outcomes] == ["unchanged", "unchanged", "read"]
    gauge("Lake", 3, 2987), gauge("Tarn", 3, 300)
    done = hydrodss.refresh(done.project)
    assert (done.faults, done.made) == ([], ["schedule", "bids"]) and done.project.result(HourlySchedule).start.day == 3


@pytest.mark.parametrize(
    ("given", "later", "other"),
    [
        ("08NB005_2026-10-12.csv", "08NB005_2026-10-13.csv", "08NB006_2026-10-14.csv"),
        ("prices_20261012T0600.csv", "prices_20261013T0600.csv", "prices_forecast_new1.csv"),
        ("gauge 12344500.csv", "gauge 12344500 (1).csv", "gauge 12344600.csv"),
        ("spot 31.10.2026.xlsx", "spot 01.11.2026.xlsx", "~$spot 01.11.2026.xlsx"),
    ],
)
def test_only_a_date_in_the_name_may_vary(given, later, other, tmp_path):
    for age, name in enumerate((other, later, given)):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, time.time() - 60 * age))
    assert newest(*pattern_for(tmp_path / given)).name == later
