"""The outage planner's quick costs, and several outages together. The weir has no storage, and runs at full flow."""

import json
from datetime import date
from itertools import product

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss import WantedOutage
from hydrodss.cli.main import main
from hydrodss.project.answers import OutagePlan
from hydrodss.whatif import outages

OCT, DEC = date(2026, 10, 1), date(2026, 12, 1)
PRICES = {10: 50, 11: 20, 12: 80}


def weir(inflow):
    prices = "When|Market|All\nOct|Spot|50\nNov|Spot|20\nDec|Spot|80"
    plants = f"{PLANT_COLUMNS}\nLake|0|0|0|10|2|"
    return hydrodss.train(
        lake(Study=settings("3 months"), Plants=plants, Prices=prices, Inflows=f"When|Lake\n|{inflow}")
    )


@pytest.fixture(autouse=True)
def a_large_study(monkeypatch):
    """In which only one training can be afforded."""
    monkeypatch.setattr(outages, "WORK", 0)


def lost(flow, *chosen):
    """From the MW, the days and the first day of each."""
    total = 0
    for ordinal in range(OCT.toordinal(), date(2027, 1, 1).toordinal()):
        out = sum(mw for mw, days, start in chosen if 0 <= ordinal - start.toordinal() < days)
        total += 24 * PRICES[date.fromordinal(ordinal).month] * max(2 * flow - (20 - out), 0)
    return total


def test_each_week_is_costed_and_the_cheapest_is_trained_for():
    rows = hydrodss.outage(weir(10), "Lake", 5, 28, OCT, DEC).starts
    assert len(rows) == 3 + 9 and rows["cost"].tolist() == approx([lost(10, (5, 28, day)) for day in rows["start"]])
    assert rows["start"][rows["planned_for"]].tolist() == [date(2026, 11, 1)]


def test_making_ready_costs_less_than_a_surprise():
    """October's price is just too low to sell at. But a full lake would spill November's 120 cms-d."""
    prices = "When|Market|All\n|Spot|20\nNov|Spot|50"
    plants = f"{PLANT_COLUMNS}|Grid points\nLake|0|200|200|10|2|1000|6"
    sheets = {"Study": settings("2 months"), "Plants": plants, "Prices": prices, "Inflows": "When|Lake\nOct|0\nNov|4"}
    cost = hydrodss.outage(hydrodss.train(lake(**sheets), method="sdp"), "Lake", 20, 30, *[date(2026, 11, 1)] * 2)
    base = 300 * 2400 + 20 * 1000
    assert cost.starts["cost"][0] == approx(base - (120 * 960 + 200 * 1000))


@pytest.mark.parametrize(("flow", "crew"), [(10, "A"), (10, ""), (7, "")])
def test_several_outages_cost_what_the_best_of_all_choices_does(flow, crew):
    """With a flow of 7, either one alone costs nothing, and only an overlap does."""
    wanted = [WantedOutage("lake", mw, days, OCT, date(2026, 11, 16), crew) for mw, days in ((5, 28), (6, 21))]
    plan = hydrodss.outages(weir(flow), wanted)
    starts = [plan.starts["start"][plan.starts["outage"] == n] for n in range(2)]
    choices = [(a, b) for a, b in product(*starts) if not crew or not -21 < (b - a).days < 28]
    least = min(lost(flow, (5, 28, a), (6, 21, b)) for a, b in choices)
    first, second = plan.outages["start"]
    assert (first, second) in choices
    assert (lost(flow, (5, 28, first), (6, 21, second)), -plan.gain.mean) == approx((least, least), abs=1e-3)


def test_outages_that_cannot_fit_are_refused():
    project = weir(10)
    for mw, crew in ((5, "A"), (15, "")):
        wanted = [WantedOutage("Lake", mw, 30, OCT, date(2026, 10, 12), crew)] * 2
        assert "cannot all be fitted" in refused(lambda wanted=wanted: hydrodss.outages(project, wanted))["Outage"]


def test_the_command_keeps_its_plan_and_prints(tmp_path, capsys):
    path = tmp_path / "a.hydrodss"
    hydrodss.save(weir(10), path)
    want = ["--want", "Lake", "5", "14", "2026-10-26", "2026-11-16", "North"]
    assert main(["outages", str(path), *want, *want, "--case", "--json", "-o", str(tmp_path / "a.pdf")]) == 0
    answer, kept = json.loads(capsys.readouterr().out), hydrodss.load(path)
    assert answer["cost"] == approx(28 * 24 * 5 * 20) == -kept.cases[0].result.gain.mean
    hydrodss.write_report(kept, tmp_path / "a.xlsx", kept.result(OutagePlan))
