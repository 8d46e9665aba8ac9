import json

import pytest
from pytest import approx
from studies import book, lake, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.project.hourly import HourlySchedule


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hydrodss.save(hydrodss.train(lake(Study=settings("3 days")), workers=1), "lake.hydrodss")

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_hourly_gives_its_periods_and_is_kept(call):
    got = call(
        "hourly lake.hydrodss --days 1 --period 12 --release Lake 2026-10-01T12:00 2026-10-02 4 -o lake.hydrodss"
    )
    assert [(each["start"], each["hours"]) for each in got["periods"]] == [
        ("2026-10-01T00:00", 12),
        ("2026-10-01T12:00", 12),
    ]
    assert [each["plants"]["Lake"]["end_storage"] for each in got["periods"]] == approx([47, 47])
    assert got["value"] == approx(got["cash"] + got["penalties"] + got["end_value"])
    assert hydrodss.load("lake.hydrodss").result_status(HourlySchedule) == "done"


def test_a_series_reaches_the_schedule_through_a_forecast(call, tmp_path):
    """Half-hours are averaged. Importing twice replaces the rows, and does not double them."""
    lines = [f"2026-10-01 {n // 2:02}:{30 * (n % 2):02},{n}" for n in range(48)]
    (tmp_path / "prices.csv").write_text("\n".join(["Time,Price ($/MWh)", *lines]))
    write_xlsx(book(Inflows="When|Lake\n|5"), tmp_path / "0.xlsx")
    for n in (0, 1):
        into = f"--into lake.hydrodss --as Spot --forecast {n}.xlsx -o {n + 1}.xlsx"
        call(f"series prices.csv --kind price --stamps start --hourly {into}")
    periods = call("hourly lake.hydrodss --forecast 2.xlsx --days 2")["periods"]
    assert [each["markets"]["Spot"]["price"] for each in periods] == [2 * hour + 0.5 for hour in range(24)] + [50] * 24
