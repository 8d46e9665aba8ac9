"""The hourly schedule, against cases that are worked by hand."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss import HourlyFix
from hydrodss.audit.ledger import AuditFailed
from hydrodss.dispatch.hourly import solve, travel
from hydrodss.progress import Cancelled, Monitor
from hydrodss.project.hourly import HourlySchedule
from hydrodss.reports.hourly.report import hourly_report

CALENDAR = "Block|Days|From hour|To hour\nPeak|Mon-Fri|8|20\nNight|||"


def at(hour, day=1):
    return datetime(2026, 10, day, hour)


def prices(by_hour):
    rows = (f"2026-10-{1 + n // 24:02} {n % 24:02}:00|Spot|{price}" for n, price in enumerate(by_hour))
    return "\n".join(["When|Market|All", *rows])


def trained(**sheets):
    return hydrodss.train(lake(**sheets), workers=1)


def schedule(days=1, period=1, fixes=(), **sheets):
    return hydrodss.hourly(trained(**sheets), days=days, period=period, fixes=fixes)


def of(made, column, plant="Lake"):
    rows = made.tables["plants"]
    return rows[rows["plant"] == plant][column].to_numpy()


def missed(made):
    return [(row.start, row.limit, approx(row.size)) for row in made.tables["violations"].itertuples()]


def test_a_pond_that_must_spill_at_night():
    """Nothing can be sold before 08:00. The pond takes 2 of the night's 4 cms-d, and is full at 04:00."""
    ties = "\n".join(f"2026-10-01 {hour:02}:00|Spot|Export|0" for hour in range(8))
    made = schedule(
        Plants=f"{PLANT_COLUMNS}\nLake|0|2|0|15|1|0",
        Inflows="When|Lake\n|12",
        Ties=f"When|Market|Direction|All\n|Spot|Export|99\n|Spot|Import|0\n{ties}",
    )
    assert of(made, "spill") == approx([0] * 4 + [12] * 4 + [0] * 16, abs=1e-6)
    assert of(made, "turbine") == approx([0] * 8 + [15] * 16, abs=1e-6)
    assert made.value == approx(16 * 15 * 50)


WAVE = f"{PLANT_COLUMNS}|Flows to|Travel time|Start outflow\nLake|0|1|1|24|1|0|Mill|2.5|6\nMill|0|0|0|50|1||||"


def test_a_wave_arrives_late_and_is_split_between_two_hours():
    made = schedule(Plants=WAVE, Inflows="When|Lake\n|0", Prices=prices([10] * 5 + [100] + [10] * 18))
    assert of(made, "release") == approx([0] * 5 + [24] + [0] * 18, abs=1e-6)
    assert of(made, "release", "Mill") == approx([6, 6, 3, 0, 0, 0, 0, 12, 12] + [0] * 15, abs=1e-6)
    assert made.cash == approx(24 * 100 + (15 + 24) * 10)


@pytest.mark.parametrize(("days", "next_morning", "release"), [(7, 50, 10), (3, 50, 10), (7, 5, 0), (14, 50, 0)])
def test_water_on_its_way_at_the_end_earns_at_the_station_below(days, next_morning, release):
    """Kept, a cms-d is worth 2,000. It earns 1,200 at the lake, and 72 times the price at the Mill 6 hours later."""
    made = schedule(
        days,
        Study=settings("2 weeks"),
        Plants=f"{PLANT_COLUMNS}|Flows to|Travel time\nLake|0|1000|500|10|1|2000|Mill|6\nMill|0|0|0|10|3|||",
        Prices=prices([50] * 168 + [next_morning] * 6 + [50] * 162),
    )
    assert of(made, "release")[-6:] == approx([release] * 6, abs=1e-6) and not made.warnings


@pytest.mark.parametrize("days", [3, 7])
def test_water_on_its_way_to_a_guided_lake_is_worth_what_it_is_there(days):
    """The Pond has no station, and pays 1,500 for each cms-d that its outflow lacks. So a release beats its 2,000."""
    made = schedule(
        days,
        Study=settings("2 weeks"),
        Plants=f"{PLANT_COLUMNS}|Flows to|Travel time\nLake|0|1000|500|10|1|2000|Pond|6\nPond|0|90|50|0||||",
        Limits="Plant|Limit|Value|Penalty\nPond|Guide storage|50|\nPond|Min outflow|20|1500",
    )
    assert of(made, "release")[-6:] == approx([10] * 6)


@pytest.mark.parametrize(("days", "fixed"), [(7, {"release": 2}), (2, {"release": 2}), (7, {"end_storage": 64})])
def test_what_is_fixed_in_the_plan_is_kept(days, fixed):
    project = hydrodss.plan(trained(Study=settings("2 weeks")), fixes=[hydrodss.Fix("Lake", at(0).date(), **fixed)])
    made = hydrodss.hourly(project, days=days)
    assert of(made, "release").mean() == approx(2) and not missed(made) and not made.warnings


def test_a_fix_by_the_hour_outranks_the_plans_and_the_miss_is_reported():
    project = hydrodss.plan(trained(), fixes=[hydrodss.Fix("Lake", at(0).date(), release=2)])
    made = hydrodss.hourly(project, days=1, fixes=[HourlyFix("Lake", at(0), at(12), release=10)])
    assert missed(made) == [(at(23), "Fixed release", 3)]


def test_a_long_first_period_keeps_to_the_ramp():
    """From 0 at 1 an hour, the first four hours pass 1, 2, 3 and 4."""
    plants = f"{PLANT_COLUMNS}|Start outflow\nLake|0|100|50|10|2|1000|0"
    made = schedule(period=4, Plants=plants, Limits="Plant|Limit|Value\nLake|Max ramp up|1")
    assert of(made, "release")[:3] == approx([2.5, 6.5, 10])


@pytest.mark.parametrize(("room", "credited"), [(5, 1), (0.75, 0.25)])
def test_water_on_its_way_at_the_end_counts_below_as_far_as_there_is_room(room, credited):
    """A flow of 12 takes 2 hours by the canal and the Mill. So 1 cms-d is on its way, and 11 have arrived."""
    made = schedule(
        Plants=f"{PLANT_COLUMNS}|Flows to|Travel time|Start outflow\nLake|0|0|0|12|1||Mill|2|0\n"
        f"Mill|0|0|0|0|1||Sea||\nSea|0|{10.5 + room}|0|0|1|100|||",
        Inflows="When|Lake\n|12",
    )
    assert of(made, "end_storage", "Sea")[-1] == approx(11)
    assert made.end_value == approx(100 * (11 + credited))


def test_a_ramp_against_a_price_spike():
    """Water is worth 25 $/MWh and earns 20, but 500 at noon. To reach 10 at 4 an hour takes 2 and 6 either side."""
    made = schedule(
        Plants=f"{PLANT_COLUMNS}|Start outflow\nLake|0|100|50|10|2|1200|0",
        Limits="Plant|Limit|Value\nLake|Max ramp up|4\nLake|Max ramp down|4",
        Prices=prices([20] * 12 + [500] + [20] * 11),
    )
    assert of(made, "release") == approx([0] * 10 + [2, 6, 10, 6, 2] + [0] * 9, abs=1e-6)
    assert made.value == approx(1200 * 54 + 2 * (10 * 475 - 16 * 5)) and not missed(made)


def test_a_fixed_level_moves_within_half_its_pond():
    made = schedule(
        Plants=f"{PLANT_COLUMNS}|Pond\nLake|5|5|5|20|1||2",
        Inflows="When|Lake\n|6",
        Prices=prices([10] * 8 + [50] * 8 + [10] * 8),
    )
    assert of(made, "release") == approx([3] * 8 + [12] * 8 + [3] * 8)
    assert of(made, "end_storage")[[7, 15, 23]] == approx([6, 4, 5])


BLOCKS = {
    "Study": settings("2 weeks", Discount_rate=8),
    "Calendar": CALENDAR,
    "Plants": f"{PLANT_COLUMNS}\nLake|0|1000|500|10|2|1000",
    "Load": "When|Peak|Night\n|30|12",
    "Thermal": "Plant|Max|Cost\nGas|15|45",
    "Prices": "When|Market|Peak|Night\n|Spot|60|15",
    "Ties": "When|Market|Direction|All\n|Spot|Export|3\n|Spot|Import|4",
}


@pytest.mark.parametrize(("days", "period"), [(7, 1), (3, 2), (9, 4)])
def test_the_hours_add_up_to_the_plans_step(days, period):
    project = trained(**BLOCKS)
    plan = hydrodss.plan(project).plans[-1]
    made = hydrodss.hourly(project, days=days, period=period)
    assert made.value == approx(plan.value, rel=1e-9)
    table = made.tables["days"]
    assert table["release"].to_numpy() == approx(table["plan_release"].to_numpy())
    if days == 7:
        first = plan.tables["plants"].iloc[0]
        assert (of(made, "turbine").mean(), of(made, "end_storage")[-1]) == approx((first.turbine, first.end_storage))


def test_hours_of_equal_price_get_equal_releases_and_a_guide_is_met_on_its_own_day():
    """The lake must lose 31 cms-d in October: 1 m3/s on top of its inflow, and not a flood in the first hour."""
    made = schedule(
        days=3,
        Study=settings("1 months"),
        Plants=f"{PLANT_COLUMNS}|Start outflow\nLake|0|100|50|10|2||0\nOther|0|1|0|0|1|0|",
        Limits="Plant|Limit|Value\nLake|Guide storage|19",
    )
    assert of(made, "release") == approx([5] * 72)


def test_limits_that_cannot_all_be_met_are_reported_by_the_hour_with_their_size():
    limits = "Plant|Limit|From|To|Value|Penalty\nLake|Max outflow|||5|\n"
    made = schedule(Limits=limits + "Lake|Min outflow|2026-10-01 06:00|2026-10-01 08:00|8|4800")
    assert missed(made) == [(at(6), "Min outflow", 3), (at(7), "Min outflow", 3)]
    assert made.penalties == approx(-2 * 3 / 24 * 4800)


def test_a_ramp_that_is_cheaper_to_miss_is_reported():
    made = schedule(
        Plants=f"{PLANT_COLUMNS}|Start outflow\nLake|0|100|50|10|2|1000|0",
        Limits="Plant|Limit|Value|Penalty\nLake|Max ramp up|4|24",
    )
    assert missed(made) == [(at(0), "Max ramp up", 6)] and made.penalties == approx(-6)


def test_a_rule_that_holds_as_a_mean_does_so_over_each_day():
    """Water is better kept. Each day's 60 m3/s-hours go to its six best hours, though the second day's are better."""
    made = schedule(
        days=2,
        Study=settings("1 weeks"),
        Prices=prices([1] * 6 + [5] * 6 + [1] * 12 + [10] * 18 + [15] * 6) + "\n|Spot|1",
        Rules="Rule|Bound|Value|Holds\nTreaty|Min|2.5|Mean",
        Rule_terms="Rule|Item|Quantity\nTreaty|Lake|Outflow",
    )
    assert of(made, "release") == approx([0] * 6 + [10] * 6 + [0] * 30 + [10] * 6, abs=1e-6)


@pytest.mark.parametrize(("penalty", "lowest"), [(500, 47), (3000, 49), ("", 49)])
def test_a_storage_limit_holds_in_each_hour_and_a_typed_penalty_is_paid_once(penalty, lowest):
    """A cms-d earns 2,400 before noon and is worth 1,000 if kept. The lake refills in the afternoon."""
    made = schedule(
        Prices=prices([50] * 12 + [0] * 12), Limits=f"Plant|Limit|Value|Penalty\nLake|Min storage|49|{penalty}"
    )
    assert of(made, "end_storage").min() == approx(lowest)
    assert made.penalties == approx(-(49 - lowest) * 500, abs=1e-6)


def test_outages_with_times_of_day_reach_plants_and_thermal_plants():
    made = schedule(
        Thermal="Plant|Max|Cost\nGas|8|10",
        Outages="Plant|From|To|MW out\nLake|2026-10-01 02:30|2026-10-01 05:00|20\nGas|2026-10-01 22:00|2026-10-01|8",
    )
    assert of(made, "generation_mw")[:6] == approx([20, 20, 10, 0, 0, 20])
    assert made.tables["links"]["amount"].tolist() == approx([8] * 22 + [0] * 2)


def test_tiers_all_hold_and_their_penalties_add():
    """The lake can give only 4 m3/s. It misses the wanted flow by 2 all day, and the required one by 1 for 2 hours."""
    made = schedule(
        Plants=f"{PLANT_COLUMNS}\nLake|0|0|0|10|2|",
        Limits="Plant|Limit|From|To|Value|Penalty|Tier\nLake|Min outflow|||6|24|Wanted\n"
        "Lake|Min outflow|2026-10-01 06:00|2026-10-01 08:00|5|2400|Required",
    )
    required = [(start, size) for start, limit, size in missed(made) if limit == "Min outflow (Required)"]
    assert required == [(at(6), 1), (at(7), 1)] and len(missed(made)) == 26
    assert made.penalties == approx(-2 * 24 - 2 * 100)


def test_outages_with_times_of_day_reach_pumps_and_lines():
    """Pumping always pays, and so does sending North's cheap gas to South."""
    made = schedule(
        Plants=f"{PLANT_COLUMNS}|Area\nLake|0|9000|50|0|2|9000|North\nLow|0|9000|8000|0|1|0|North",
        Pumps="Name|Area|From|To|Max flow|Power\nLift|North|Low|Lake|4|2",
        Markets="Market|Area\nSpot|South",
        Thermal="Plant|Area|Max|Cost\nGas|North|99|10",
        Lines="Name|From|To|Max\nLink|North|South|9",
        Outages="Plant|From|To|MW out\nLift|2026-10-01 01:00|2026-10-01 03:00|6\n"
        "Link|2026-10-01 02:30|2026-10-01 04:00|4",
    )
    assert -np.diff([8000, *of(made, "end_storage", "Low")[:5]]) * 24 == approx([4, 1, 1, 4, 4])
    links = made.tables["links"]
    assert links[links["name"] == "Link"]["amount"].tolist()[:5] == approx([9, 9, 7, 5, 9])


def test_it_can_begin_at_a_time_of_day():
    project = trained(Study=settings("3 days"), forecast={"Start": "Date|Plant|Storage\n2026-10-01 07:00|Lake|40"})
    made = hydrodss.hourly(project, days=1, period=4)
    assert (made.start, made.end) == (at(7), at(7, 2))
    assert made.tables["periods"]["hours"].tolist() == [1, 4, 4, 4, 4, 4, 3]
    assert made.cash == approx(24 * 20 * 50)
    assert made.value == approx(65 * 20 * 50 + 1000 * (40 - 6 * 65 / 24))


def test_generation_and_evaporation_follow_each_periods_own_storage():
    """HK is 1 + storage / 10. 86.4 mm a day from 1 km2 is 1 m3/s, so the lake falls by 7 cms-d a day."""
    made = schedule(
        Plants="Plant|Min storage|Max storage|Start storage|End value|Surface\nLake|0|10|10|0|1",
        Curves="Plant|Storage|Flow|Generation\nLake|0|10|10\nLake|10|10|20",
        Evaporation="When|Lake\n|86.4",
    )
    storages = 10 - 7 * np.arange(24) / 24
    assert of(made, "start_storage") == approx(storages)
    assert of(made, "generation_mw") == approx(10 + storages, rel=1e-6)


def test_nothing_is_spilled_below_the_crest():
    """Only spill can meet Min outflow, and the lake rises by 0.5 cms-d an hour to the crest at 52."""
    made = schedule(
        Plants=f"{PLANT_COLUMNS}\nLake|0|100|50|0|1|1000",
        Inflows="When|Lake\n|12",
        Spillways="Plant|Storage|Max spill\nLake|52|20",
        Limits="Plant|Limit|Value|Penalty\nLake|Min outflow|6|5000",
    )
    assert of(made, "spill")[:6] == approx([0, 0, 0, 0, 6, 6], abs=1e-5)
    assert [start.hour for start, _, _ in missed(made)] == [0, 1, 2, 3]


def test_a_fix_is_held_and_costs_what_it_gives_up():
    """Each m3/s for an hour earns 100, and is worth 1000 / 24 if kept."""
    project = trained()
    fixes = [HourlyFix("lake", at(2), at(5), release=4), HourlyFix("Lake", at(9), at(10), generation_mw=5)]
    made = hydrodss.hourly(project, days=1, fixes=fixes)
    assert of(made, "release")[:11] == approx([10, 10, 4, 4, 4, 10, 10, 10, 10, 2.5, 10])
    assert made.fix_cost == approx((3 * 6 + 7.5) * (100 - 1000 / 24))
    assert made.value == approx(hydrodss.hourly(project, days=1).value - made.fix_cost)


@pytest.mark.parametrize(
    ("asked", "where", "words"),
    [
        ({"days": 63}, "days", "1 to 62"),
        ({"period": 5}, "period", "12 or 24"),
        ({"fixes": [HourlyFix("Lake", at(2), at(5), generation_mw=23)]}, "Fixed by hand", "3 MW away"),
        ({"fixes": [HourlyFix("Lake", at(2), at(5))]}, "Fixed by hand", "one of the two"),
        ({"fixes": [HourlyFix("Lake", at(5), at(2), release=1)]}, "Fixed by hand", "end after it begins"),
        ({"period": 2, "fixes": [HourlyFix("Lake", at(2), at(5), release=1)]}, "Fixed by hand", "2026-10-01 05:00"),
    ],
)
def test_what_cannot_be_done_is_refused(asked, where, words):
    project = trained()
    assert words in refused(lambda: hydrodss.hourly(project, **asked))[where]


def test_an_hour_that_would_earn_without_limit_is_refused():
    project = trained(Study=settings(Imbalance_cost=400), Prices=prices([20] * 23 + [500]))
    assert refused(lambda: hydrodss.hourly(project))


def test_several_blocks_need_a_calendar():
    project = trained(Hours="When|Peak|Night\n|8|16")
    assert "Add a Calendar" in refused(lambda: hydrodss.hourly(project))["Hours!B1"]


def test_the_audit_refuses_water_that_arrives_too_soon(monkeypatch):
    spread = travel._spread
    project = trained(Plants=WAVE, Inflows="When|Lake\n|0", Prices=prices([10] * 5 + [100] + [10] * 18))
    monkeypatch.setattr(travel, "_spread", lambda edges, begins, ends: spread(edges, max(begins - 1, 0), ends - 1))
    with pytest.raises(AuditFailed, match="water balance"):
        hydrodss.hourly(project)


def test_heads_that_do_not_settle_are_held(monkeypatch):
    project = trained(
        Plants="Plant|Min storage|Max storage|Start storage|End value\nLake|0|1000|900|1000",
        Curves="Plant|Storage|Flow|Generation\nLake|0|10|10\nLake|1000|12|20",
        Prices=prices([10] * 6 + [50] * 18),
    )
    free = hydrodss.hourly(project, days=1)
    monkeypatch.setattr(solve, "MOST_ROUNDS", 1)
    assert hydrodss.hourly(project, days=1).value == approx(free.value, rel=1e-4)


def test_it_is_saved_in_the_project_and_printed(tmp_path):
    project = trained(**BLOCKS)
    made = hydrodss.hourly(project, days=2, fixes=[HourlyFix("Lake", at(2), at(5), release=1)])
    hydrodss.save(project.keeping(made), tmp_path / "kept.hydrodss")
    opened = hydrodss.load(tmp_path / "kept.hydrodss")
    kept = opened.result(HourlySchedule)
    assert (kept.fixes, kept.value, kept.start) == (made.fixes, made.value, made.start)
    assert of(kept, "release").tolist() == of(made, "release").tolist()
    hydrodss.write_report(opened, tmp_path / "week.xlsx", kept)
    sheet = openpyxl.load_workbook(tmp_path / "week.xlsx")["Thu 1 Oct"]
    rows = [[cell for cell in row if cell is not None] for row in sheet.iter_rows(values_only=True)]
    assert next(row for row in rows if row[:1] == ["03:00–04:00"])[1:3] == approx([1, 2])


def test_a_later_fix_takes_the_place_of_an_earlier_one():
    earlier = HourlyFix("Lake", at(2), at(9), release=1)
    left = earlier.outside(HourlyFix("Lake", at(4), at(6), generation_mw=3))
    assert left == [replace(earlier, end=at(4)), replace(earlier, start=at(6))]


def test_a_large_systems_sheet_lists_what_is_even_all_day_once():
    names = [f"P{n}" for n in range(6)]
    project = trained(
        Plants="\n".join([f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|1000", *(f"{name}|0|0|0|9|1|" for name in names)]),
        Inflows=f"When|Lake|{'|'.join(names)}\n|4|0|1|2|3|4|5",
        Prices=prices([10] * 12 + [50] * 12),
    )
    even, output, *_ = hourly_report(hydrodss.hourly(project, days=1), project).section("Thu 1 Oct").items
    assert even.rows == [(name, approx(n), approx(n)) for n, name in enumerate(names)]
    assert [row[1:] for row in output.rows] == [(0,)] * 12 + [(approx(20),)] * 12


def test_a_stop_reaches_the_solver(planned_sample):
    def stop_once_solving(progress):
        if progress.task == solve.TASK:
            shares.append(progress.share)
            monitor.stop()

    shares = []
    monitor = Monitor(stop_once_solving)
    with pytest.raises(Cancelled) as stopped:
        hydrodss.hourly(planned_sample, progress=monitor)
    assert len(shares) == 1 and stopped.traceback[-2].path.name == "long_lp.py"
    assert stopped.traceback[-1].locals["solver"].getModelStatus().name == "kInterrupt"
