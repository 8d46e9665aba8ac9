"""Units, against a recursion, hand calculations and their own physics."""

from datetime import date, datetime
from itertools import groupby, product

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss import HourlyFix
from hydrodss.audit.ledger import AuditFailed
from hydrodss.dispatch.hourly import commitment
from hydrodss.inputs.quick_changes import read_quick_change
from hydrodss.inputs.resizing import resized
from hydrodss.reports.hourly.report import hourly_report

PRICES = [22, 20, 18, 18, 21, 35, 55, 80, 74, 45, 38, 36, 39, 37, 38, 44, 62, 95, 88, 60, 43, 34, 28, 24]
COLUMNS = "Plant|Unit|Count|Min generation|Max generation|Rough from|Rough to|Start cost|Running"
UNITS = f"{COLUMNS}\nLake|G1|2|30|100|50|70|900|No"


def by_hour(header, key, figures):
    return "\n".join([header, *(f"2026-10-01 {n:02}:00|{key}{figure}" for n, figure in enumerate(figures))])


def station(prices=PRICES, **sheets):
    """A MWh takes 1 m3/s for an hour, which is worth 40 if kept."""
    own = {
        "Plants": f"{PLANT_COLUMNS}\nLake|0|1000|500||1|960",
        "Inflows": "When|Lake\n|0",
        "Units": UNITS,
        "Prices": by_hour("When|Market|All", "Spot|", prices),
    }
    return lake(**own | sheets)


def trained(prices=PRICES, **sheets):
    return hydrodss.train(station(prices, **sheets), workers=1)


def schedule(prices=PRICES, fixes=(), **sheets):
    return hydrodss.hourly(trained(prices, **sheets), days=1, fixes=fixes)


def of(made, column="generation_mw"):
    """[unit, period]"""
    return made.tables["units"][column].to_numpy().reshape(len(made.tables["periods"]), -1).T


def test_a_day_against_a_recursion_over_how_many_units_run():
    ties, floor = [200] * 6 + [60] * 4 + [200] * 6 + [125, 60, 200, 85] + [200] * 4, 15
    loads = [*range(30, 51, 5), *range(70, 101, 5)]
    best = np.array([0, -np.inf, -np.inf])
    for price, tie in zip(PRICES, ties, strict=True):
        outputs = [[sum(each) for each in product(loads, repeat=n) if sum(each) <= tie] for n in range(3)]
        earns = [max(price * mw - 40 * max(mw, floor) for mw in each) for each in outputs]
        best = np.array([earns[n] + max(best[m] - 900 * max(n - m, 0) for m in range(3)) for n in range(3)])
    made = schedule(
        Ties=by_hour("When|Market|Direction|All", "Spot|Export|", ties),
        Limits=f"Plant|Limit|Value\nLake|Min outflow|{floor}",
    )
    assert made.value - 500 * 960 == approx(best.max()) and made.gap_share < 1e-4
    assert all(mw == 0 or 30 <= mw <= 50 or 70 <= mw <= 100 for mw in of(made).round(6).ravel())
    assert (of(made, "running")[0] >= of(made, "running")[1]).all()
    assert made.tables["plants"]["spill"][0] == approx(floor)
    bars, switches, *_ = hourly_report(made, station()).section("Thu 1 Oct").items
    assert bars.rows[0][:6] == ("G1", None, None, None, None, approx(30)) and switches.rows[0] == ("04:00", "G1", "")


@pytest.mark.parametrize(
    ("up", "down", "running", "spells"),
    [(0, 0, "No", [4, 1, 1, 1, 17]), (4, 0, "No", [4, 4, 16]), (0, 2, "No", [4, 3, 17]), (0, 5, "Yes", [7, 17])],
)
def test_least_times_up_and_down(up, down, running, spells):
    """Only 04:00 and 06:00 pay. Of the other hours, 07:00 loses least."""
    columns = "Plant|Unit|Min generation|Max generation|Running|Min up time|Min down time"
    units = f"{columns}\nLake|G|50|100|{running}|{up}|{down}"
    made = schedule([30] * 4 + [90, 30, 90, 39] + [30] * 16, Units=units)
    assert [len(list(spell)) for _, spell in groupby(of(made, "running")[0])] == spells


@pytest.mark.parametrize(("start", "paid"), [("", [0, 0]), ("None", [900, 900]), ("g2", [900, 0])])
def test_start_says_which_units_are_running(start, paid):
    forecast = {"Start": f"Date|Plant|Storage|Running\n2026-10-01 07:00|Lake|500|{start}"}
    assert of(schedule([90] * 24, forecast=forecast), "start_cost").sum(axis=1).tolist() == paid


def test_an_outage_takes_its_unit_from_the_hours_and_its_share_from_the_plan():
    project = trained(
        [90] * 24, Outages="Plant|From|To|MW out\nG1|2026-10-01|2026-10-01 05:30|\nG2|2026-10-01|2026-10-01|40"
    )
    assert of(hydrodss.hourly(project, days=1))[:, 4:8] == approx(np.array([[0, 0, 100, 100], [50] * 4]))
    assert hydrodss.plan(project).plans[-1].tables["plants"]["turbine"][0] == approx(160 - 100 * 5.5 / 24)


def test_power_with_nowhere_to_go_is_no_way_to_save_a_start():
    """Staying on through 12:00 would leave 1 MW over, at a blank Imbalance cost of 900."""
    ties = by_hour("When|Market|Direction|All", "Spot|Export|", [100] * 12 + [29] + [100] * 11)
    made = schedule([90] * 24, Ties=ties, Units=UNITS.replace("900", "5000"))
    assert of(made).sum(axis=0)[11:14] == approx([100, 0, 100])


def test_a_units_outage_can_be_costed():
    """Its 100 MW earn 50 a MWh more than their water."""
    project = trained(Study=settings("2 days"), Prices="Market|All\nSpot|90")
    costs = hydrodss.outage(project, "G2", mw=100, days=1, first=date(2026, 10, 2), last=date(2026, 10, 2))
    assert costs.starts["cost"].tolist() == approx([100 * 24 * 50])


def test_only_running_units_give_reserve_and_what_they_cannot_is_reported():
    reserves = "When|Direction|All\n|Up|20\n2026-10-01 01:00|Up|90\n2026-10-01 02:00|Up|150\n2026-10-01 03:00|Down|45"
    made = schedule([10] * 12 + [90] * 12, Reserves=reserves)
    assert of(made).sum(axis=0)[[0, 1, 2, 3, 12]] == approx([30, 60, 60, 75, 180])
    ((_, limit, size),) = made.tables["violations"][["start", "limit", "size"]].itertuples(index=False)
    assert (limit, size) == ("Reserve up", approx(10))


def test_a_pump_is_a_unit_and_never_runs_with_its_station():
    """Pumping 10 m3/s takes 12 MW. Below zero it would pay to pump and generate at once."""
    made = schedule(
        [-50] * 4 + [32] * 2 + [90] * 18,
        Plants=f"{PLANT_COLUMNS}|Flows to\nLake|0|1000|500||1|960|Low\nLow|0|1000|500|0||0|",
        Pumps="Name|From|To|Max flow|Power\nLift|Low|Lake|10|1.2",
        Units=f"{COLUMNS}\nLake|G|1|30|100|||0|\nLift|P|1|12|12|||50|No",
        Limits="Plant|Limit|Value|Penalty\nLake|Min generation|30|1",
    )
    assert of(made)[:, 3:7] == approx(np.array([[0, 0, 0, 100], [-12, -12, -12, 0]]))
    assert made.cash == approx(4 * 600 - 2 * 12 * 32 - 50 + 18 * 9000)


def test_a_fix_that_no_set_of_units_can_meet_is_spilled_or_refused():
    project, hours = trained(), (datetime(2026, 10, 1, 7), datetime(2026, 10, 1, 9))
    made = hydrodss.hourly(project, days=1, fixes=[HourlyFix("Lake", *hours, release=20)])
    assert made.tables["plants"]["spill"][7] == approx(20) and not of(made)[:, 7].any()
    fix = HourlyFix("Lake", *hours, generation_mw=53)
    assert "3 MW away" in refused(lambda: hydrodss.hourly(project, days=1, fixes=[fix]))["Fixed by hand"]


def test_what_has_cleared_is_met_as_a_load():
    made = schedule(Sold=by_hour("When|Market|All", "Spot|", [130, 0, 40]))
    assert of(made).sum(axis=0)[[0, 1, 2, 7]] == approx([130, 0, 40, 200])


HEADS = {
    "Plants": "Plant|Min storage|Max storage|Start storage|End value|Tailwater\nLake|0|100|90|900|100",
    "Levels": "Plant|Storage|Level\nLake|0|200\nLake|100|220",
    "Units": "Plant|Unit|Count|Min generation|Max generation|Start cost|Penstock\nLake|G1|2|20|45|100|Tunnel",
    "Efficiency": "Unit|Head|Flow|Efficiency\nG1|100|15|78\nG1|100|40|92\nG1|100|50|89\n"
    "G1|120|15|80\nG1|120|40|94\nG1|120|50|91",
    "Penstocks": "Penstock|Loss factor\nTunnel|0.0008",
    "Tailwater": "Plant|Outflow|Level\nLake|0|99\nLake|100|103",
}


def power(flow, outflow, storage):
    head = 200 + storage / 5 - np.maximum(100, 99 + outflow / 25) - 0.0008 * outflow**2
    percent = np.interp(flow, [15, 40, 50], [78, 92, 89]) + np.interp(head, [100, 120], [0, 2])
    return 9.81e-5 * head * flow * percent


@pytest.fixture(scope="module")
def with_heads():
    return trained(**HEADS)


def test_units_give_what_their_own_head_and_flow_do(with_heads):
    made = hydrodss.hourly(with_heads, days=1)
    flows = of(made, "flow")
    storages = 90 - np.append(0, np.cumsum(flows.sum(axis=0))) / 24
    mw = power(flows, flows.sum(axis=0), storages[:-1])
    assert of(made) == approx(mw, rel=1e-5) and mw[mw > 0].min() > 20 - 1e-3 and mw.max() == approx(45, abs=1e-3)
    starts = (np.diff(flows > 0) & (flows > 0)[:, 1:]).sum()
    assert made.value == approx((mw @ PRICES).sum() - 100 * starts + 900 * storages[-1])


def test_the_plants_curve_follows_from_its_units(with_heads):
    plant = with_heads.study.plants[0]
    flows, generations = plant.curve.at(0.0)
    assert (flows[-1], generations[-1]) == approx((100, 2 * power(50, 100, 0)))
    assert generations[1] / flows[1] == approx(power(40, 40, 0) / 40, rel=3e-3)
    assert plant.max_generation == approx(90, rel=1e-3)


def test_a_larger_plant_has_larger_units():
    study = station(**HEADS).study
    doubled = hydrodss.Project(resized(study, read_quick_change("capacity at Lake x 2", study))[0]).study
    assert [(unit.most, unit.full_flow, unit.loss) for unit in doubled.units] == [(90, 100, approx(0.0002))] * 2


def test_the_audit_refuses_a_unit_that_stops_too_soon(monkeypatch):
    project = trained(
        [30, 90] * 12, Units="Plant|Unit|Count|Min generation|Max generation|Min up time\nLake|G|2|50|100|3"
    )
    monkeypatch.setattr(commitment, "_add_starts", lambda *_: None)
    monkeypatch.setattr(commitment, "_named", lambda _, counts, *__: np.tile(counts // 2 - 1, (2, 1)))
    with pytest.raises(AuditFailed, match="least time"):
        hydrodss.hourly(project, days=1)


@pytest.mark.parametrize(
    ("sheet", "old", "new", "where", "words"),
    [
        ("Units", "20|45", "50|45", "Units!D2", "above its Max"),
        ("Units", "20|45", "70|80", "Units!D2", "gives at most"),
        (
            "Units",
            "Start cost|Penstock\nLake|G1|2|20|45|100|Tunnel",
            "Rough from|Rough to\nLake|G1|2|20|45|30|50",
            "Units!G2",
            "outside its range",
        ),
        ("Units", "Tunnel", "Tunel", "Units!G2", "not in Penstocks"),
        ("Units", "Tunnel", "Tunnel\nLake|G2||1|2", "Plants!A2", "needs an HK"),
        ("Efficiency", "40|94", "40|104", "Efficiency!D6", "at most 100"),
        ("Efficiency", "G1|120|15", "G7|120|15", "Efficiency!A5", "not in Units"),
        ("Plants", "900|100", "900|300", "Plants!F2", "above its highest level"),
        ("Plants", "900|100", "900|Lake below", "Plants!F2", "flows to no plant"),
        ("Levels", "Lake|0|", "Lake|5|", "Plants!A2", "Give it Levels"),
    ],
)
def test_a_unit_that_cannot_be_is_refused_with_its_cell(sheet, old, new, where, words):
    assert words in refused(lambda: station(**HEADS | {sheet: HEADS[sheet].replace(old, new)}).study)[where]
