"""Alerts, floods and refill, by hand. A flood is three days of 150 m³/s in an October whose mean is 20."""

import json
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.daily.routing import routed
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.progress import Monitor
from hydrodss.reports.display import Display
from hydrodss.reports.plan.report import plan_report
from hydrodss.reports.risk.alerts import page_one_alerts

ASKS = "Name|Plant|Quantity|Above|Below|From|To|Unit"
QUIET = (31 * 20 - 3 * 150) / 28


def october(flood_on=None):
    return [20.0 if flood_on is None else 150.0 if 0 <= day - flood_on < 3 else QUIET for day in range(1, 32)]


def traces(plant, *columns):
    rows = (
        f"2026-10-{day:02}|{plant}|" + "|".join(map(str, row)) for day, row in enumerate(zip(*columns, strict=True), 1)
    )
    return "\n".join(["When|Plant|" + "|".join(f"T{n}" for n in range(len(columns))), *rows])


def river(plants, alerts, *columns, **changes):
    """The first plant has the inflow."""
    name = plants.partition("|")[0]
    sheets = {"Study": settings("1 months"), "Plants": f"{PLANT_COLUMNS}|Flows to\n{plants}"}
    sheets |= {"Inflows": f"When|{name}\n|20", "Alerts": f"{ASKS}\n{alerts}"}
    return hydrodss.train(lake({"Traces": traces(name, *columns)} if columns else None, **sheets | changes))


def chances(answer):
    return answer.tables["alerts"].set_index("name")["chance"].to_dict()


def test_a_flood_passes_a_weir_on_its_own_days():
    alerts = "Any|Weir|Outflow|100\nLate|Weir|Outflow|100||2026-10-20\nSpill|Weir|Spill|139\nMore|Weir|Spill|140"
    alerts += "\nLow|Weir|Outflow||10\nIn cfs|Weir|Outflow|5400||||cfs"
    answer = hydrodss.simulate(river("Weir|0|0|0|10|2|", alerts, october(11), october(28), october(), october()))
    assert chances(answer) == approx({"Any": 0.5, "Late": 0.25, "Spill": 0.5, "More": 0, "Low": 0.5, "In cfs": 0})
    peaks = answer.tables["peaks"].set_index("chance")["flow"]
    assert (peaks[0.9], peaks[0.4], answer.tables["alerts"]["usual_day"][1]) == (20, approx(150), date(2026, 10, 28))


@pytest.mark.parametrize(("room", "peak"), [(700, 0), (500, 620 - 500), (100, 150)])
def test_what_a_lake_has_no_room_for_goes_down_the_river(room, peak):
    """The tank keeps all that it can, and the flood ends the month."""
    project = river(f"Tank|0|1000|{1000 - room}|0||1|Town\nTown|0|0|0|0||", "Full|Tank|Storage|1000", october(29))
    answer = hydrodss.alerts(project)
    assert answer.tables["peaks"].groupby("plant")["flow"].max().tolist() == approx([peak, peak], abs=1e-6)
    assert [chances(answer)["Full"], answer.tables["refill"]["chance"][0]] == approx([float(room < 620)] * 2)
    if room == 100:
        assert answer.tables["refill"]["usual_day"][0] == date(2026, 10, int(np.ceil((100 - 10) / QUIET)))


def test_a_daily_record_shapes_the_drawn_futures_and_its_own_years():
    """One October in five has the flood, and all have the same mean."""
    days = [date(2000, 1, 1) + timedelta(n) for n in range(1827)]
    flows = (october(11)[day.day - 1] if (day.year, day.month) == (2002, 10) else 20 for day in days)
    record = "\n".join(["Date|Weir", *(f"{day}|{flow}" for day, flow in zip(days, flows, strict=True))])
    study = settings("1 months", History_use="Years", Regime_count=1)
    project = river("Weir|0|0|0|10|2|", "Town|Weir|Outflow|100", Inflow_history=record, Study=study)
    assert chances(hydrodss.simulate(project))["Town"] == approx(0.2, abs=0.011)
    assert chances(hydrodss.simulate(project, history=True))["Town"] == approx(0.2)


@pytest.mark.parametrize("seed", range(3))
def test_whatever_the_days_bring_a_step_ends_as_planned(seed):
    random = np.random.default_rng(seed)
    top, low, flow = random.uniform([20, 5, 5], [400, 60, 25]).round(1)
    plants = f"Top|0|{top}|10|12|2|2000|Weir\nWeir|0|0|0|8|1||Low\nLow|0|{low}|{low}|15|1|900"
    outage = "Plant|From|To|MW out\nTop|2026-10-10|2026-10-19|12"
    project = river(plants, "", Inflows=f"When|Top|Weir|Low\n|{flow}|2|1", Outages=outage)
    (ledger,) = trial_of(project, Futures(count=20), Monitor()).ledgers(Monitor())
    d, shape = ledger.dispatch, random.gamma(0.5, 1, (31, 3, 20))
    inflow = shape / shape.mean(axis=0) * d.inflow
    days = routed(ledger, inflow)
    from_above = np.concatenate([np.zeros((31, 1, 20)), days.outflow[:, :2]], axis=1)
    assert np.diff(days.storage, axis=0) == approx(inflow + from_above - days.outflow, abs=1e-9)
    assert (days.storage >= 0).all() and (days.storage <= np.array([top, 0, low])[:, None]).all()
    assert (days.spill >= 0).all() and (days.outflow - days.spill)[9:19, 0].max() <= 6 + 1e-9
    assert days.storage[-1] == approx(d.end, abs=1e-6)


def test_page_one_lists_the_alerts_that_matter():
    alerts = "Town floods|Weir|Outflow|100\nNever|Weir|Outflow|1000"
    planned = hydrodss.plan(river("Weir|0|0|0|10|2|", alerts, october(11), october()))
    (sentence,) = page_one_alerts(planned.plans[0], Display())
    assert sentence.startswith("Town floods: the chance is 50% that Weir's outflow is above 100 m³/s")
    assert sentence in plan_report(planned.plans[0], planned).sections[0].items[0].paragraphs


@pytest.mark.parametrize(
    ("row", "where", "told"),
    [
        ("A|Lak|Outflow|5", "Alerts!B2", "'Lake'"),
        ("A|Lake|Depth|5", "Alerts!C2", "Outflow"),
        ("A|Lake|Outflow", "Alerts!D2", "neither"),
        ("A|Lake|Level|5", "Alerts!D2", "no rows in Levels"),
        ("A|Lake|Storage|90%", "Alerts!D2", "percentage"),
        ("A|Lake|Outflow|5||||Mm3", "Alerts!H2", "flow"),
    ],
)
def test_a_fault_is_named_by_its_cell(row, where, told):
    assert told in refused(lambda: lake(Alerts=f"{ASKS}\n{row}").study)[where]


def test_an_alert_outside_the_horizon_has_a_warning_and_no_chance():
    project = river("Weir|0|0|0|10|2|", "May|Weir|Outflow|1||May\nOld|Weir|Outflow|1||2020-01-01|2020-02-01")
    assert [each.where for each in project.study.warnings] == ["Alerts!F2", "Alerts!G3"]
    assert np.isnan(list(chances(hydrodss.simulate(project, count=2)).values())).all()


@pytest.fixture(scope="module")
def freshet():
    """A full lake keeps its water, which is worth 3,000 to it and 2,400 if sold. November brings 0 to 450 cms-d.

    It passes 300 without spill, so a lake that is down by 30 spills in three futures of ten, and one down by 80 in two.
    """
    flows = "\n".join(f"S{n}|Nov|{flow / 30}" for n, flow in enumerate([0] * 6 + [320, 370, 410, 450]))
    sheets = {
        "Study": settings("2 months"),
        "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|0|1000|1000|10|2|3000|101",
        "Inflows": "When|Lake\n|0",
        "Prices": "When|Market|All\nOct|Spot|0\nNov|Spot|50",
        "Scenarios": f"Scenario|When|Lake\n{flows}",
        "Alerts": f"{ASKS}\nSpill|Lake|Spill|0||Nov",
    }
    return hydrodss.train(lake(**sheets), method="sdp")


def test_the_drawdown_that_halves_a_chance_and_its_cost(freshet):
    answer = hydrodss.drawdown(freshet, "spill")
    down = 1000 - answer.tables["limits"]["limit_storage"][0]
    assert (answer.base_chance, answer.chance, answer.by) == (approx(0.4), approx(0.2), date(2026, 11, 1))
    assert 70 <= down <= 70 + 1000 / 2**7
    # Six futures lose what was let out. In the others it would have spilled, or displaces a sale.
    cost = 0.6 * 3000 * down + 0.1 * 2400 * ((down - 20) + (down - 70))
    assert -answer.gain.mean == approx(cost, rel=1e-3) and not answer.warnings


def test_the_drawdown_is_kept_as_a_case_and_prints(freshet, tmp_path, capsys):
    path = tmp_path / "a.hydrodss"
    hydrodss.save(freshet, path)
    assert main(["drawdown", str(path), "Spill", "--chance", "10", "--json", "-o", str(tmp_path / "a.pdf")]) == 0
    answer, kept = json.loads(capsys.readouterr().out), hydrodss.load(path)
    assert answer["chance"] == approx(0.1) and kept.case_status(kept.case_named(answer["case"])) == "done"
    assert main(["alerts", str(path), "--count", "50", "--json", "-o", str(tmp_path / "a.xlsx")]) == 0
    assert json.loads(capsys.readouterr().out)["alerts"][0]["chance"] == approx(0.4)
    assert "nothing to cut" in refused(lambda: hydrodss.drawdown(freshet, "Spill", 0.5))["Drawdown"]


def test_listed_paths_are_followed_by_the_day(tmp_path):
    paths = write_xlsx(book(Traces=traces("Weir", october(5), october())), tmp_path / "paths.xlsx")
    assert chances(hydrodss.simulate(river("Weir|0|0|0|10|2|", "Town|Weir|Outflow|100"), paths=paths)) == {"Town": 0.5}
