"""What page one says, against hand calculation and against the plan's own dispatch."""

from dataclasses import replace

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.reports.plan.report import plan_report

TWO_BLOCKS = {"Hours": "When|Peak|Night\n|8|16", "Prices": "Market|Peak|Night\nSpot|100|10"}
NO_STATION = f"{PLANT_COLUMNS}|Flows to\nLake|0|100|{{}}|0||1000|Mill\nMill|0|0|0|10|2|"


def planned(project):
    return hydrodss.plan(hydrodss.train(project, method="sdp", grid=[3] * len(project.study.reservoirs)))


def items(project, section="Summary"):
    return {item.title: item for item in plan_report(project.last_plan(), project).section(section).items}


def rows(table):
    return {row[0]: dict(zip((field.title for field in table.fields), row, strict=True)) for row in table.rows}


def stations(**sheets):
    return rows(items(planned(lake(**sheets)))["Stations"])


def test_the_headline_says_what_to_do_and_what_changed():
    first = planned(lake(Study=settings("2 days")))
    forecast = book(Start="Date|Plant|Storage\n2026-10-02|Lake|34", Inflows="When|Lake\n|3")
    page = items(planned(first.changed(forecast=forecast)))
    assert page[""].paragraphs == (
        "By 2 Oct 2026, draw Lake down to 27 cms-d (releasing 10 m³/s). Generate 0.48 GWh and sell 0.48 GWh spot; "
        "stored water is worth 20.8 $/MWh.",
        "Against the previous plan for these days, the reservoirs start with 0.48 GWh less and inflow is 25% lower.",
    )
    wanted = {
        "Storage now": 34,
        "Storage planned": 27,
        "Storage planned, previous": 38,
        "Full now": 34,
        "Of normal": 75,
    }
    assert {name: rows(page["Reservoirs"])["Lake"][name] for name in wanted} == approx(wanted)
    assert page["Lake [cms-d]"].small


def test_a_station_that_must_run_has_its_limit_named():
    station = stations(Prices="Market|All\nSpot|5", Limits="Plant|Limit|Value\nLake|Min outflow|3")["Lake"]
    assert (station["Release"], station["Run above"]) == approx((3, 1000 / 48))
    assert station["Held by"] == "Min outflow 3 m³/s"


def test_a_station_that_runs_for_a_limit_below_it_is_given_no_price():
    plants = f"{PLANT_COLUMNS}|Flows to\nLake|0|100|50|10|2|2500|Mill\nMill|0|0|0|10|0.5|"
    found = stations(Plants=plants, Limits="Plant|Limit|Value\nMill|Min outflow|3", **TWO_BLOCKS)
    assert found["Lake"].get("Run above") is None
    assert [each["Held by"] for each in found.values()] == [
        "Mill's Min outflow in Night",
        "Min outflow 3 m³/s in Night",
    ]


@pytest.mark.parametrize(("price", "release"), [(16, 0), (17, 6), (33, 6), (34, 10)])
def test_a_curves_two_prices_are_those_at_which_the_plan_changes(price, release):
    station = stations(
        Plants=f"{PLANT_COLUMNS}\nLake|0|100|50|||1000",
        Curves="Plant|Flow|Generation\nLake|6|15\nLake|10|20",
        Prices=f"Market|All\nSpot|{price}",
    )["Lake"]
    assert [station[name] for name in ("Run above", "Flat out above")] == approx([1000 / 60, 1000 / 30])
    assert station["Release"] == approx(release)


def test_a_lake_with_no_station_releases_and_spills_only_when_full():
    ordinary = planned(lake(Plants=NO_STATION.format(50)))
    assert rows(items(ordinary, "Coming week")["Releases and generation"])["Lake"]["Of which spill"] == 0
    balance = rows(next(iter(items(ordinary, "Water balance").values())))["Lake"]
    assert [balance[name] for name in ("Released, no station", "Spilled", "Gap")] == approx([10, 0, 0])
    assert "Chances" not in items(ordinary)
    assert "on one path" in items(ordinary)["Look first"].paragraphs[0]

    page = items(planned(lake(Plants=NO_STATION.format(100), Inflows="When|Lake\n|25")))
    assert rows(page["Reservoirs"])["Lake"]["Of which spill"] == approx(15)
    assert page["Chances"].rows[0] == ("Spill at a storage reservoir", approx(100), approx(100), "Lake (100%, 100%)")


def test_the_verdict_and_the_warnings_are_on_page_one():
    project = planned(lake(Study=settings("12 months"), Scenarios="Scenario|Lake\nDry|1\nWet|11"))
    doubtful = replace(project.policy, training=replace(project.training, doubts=("It earns less.",)))
    project = hydrodss.plan(project.changed(policy=doubtful))
    page = items(project)
    assert (page["Water values"].paragraphs, page["Water values"].tone) == (("Doubtful. It earns less.",), "doubt")
    assert "scenarios average 6" in page["Warning"].paragraphs[0]
    assert plan_report(project.last_plan(), project).notices == ()


def test_the_plan_has_five_tabs(planned_sample):
    sections = plan_report(planned_sample.last_plan(), planned_sample).sections
    assert len({section.tab or section.title for section in sections}) == 5


def test_rules_tiers_and_evaporation_are_in_the_printed_plan():
    project = planned(
        lake(
            Plants=f"{PLANT_COLUMNS}|Surface [km2]\nLake|0|100|50|10|2|1000|10",
            Prices="Market|All\nSpot|5",
            Evaporation="When|Lake\n|8.64",
            Limits="Plant|Limit|Value|Penalty|Tier\nLake|Min storage|60|1|Wanted",
            Rules="Rule|Bound|Value\nTreaty|Min|3",
            Rule_terms="Rule|Item|Quantity\nTreaty|Lake|Outflow",
        )
    )
    page = items(project)
    assert "Rule Treaty" in rows(page["Stations"])["Lake"]["Held by"]
    assert page["Missed limits"].rows[0][:3] == ("Lake", "Min storage (Wanted)", approx(10))
    assert "Lake, Min storage (Wanted) (100%" in page["Chances"].rows[0][3]
    balance = rows(next(iter(items(project, "Water balance").values())))["Lake"]
    assert items(project, "Assumptions")["Rules"].rows[0][0] == "Treaty"
    assert [balance["Evaporation"], balance["Gap"]] == approx([1, 0])


def test_it_leads_with_a_small_lake_that_empties_and_the_chance_of_shortage():
    """Only the small lake generates, and it covers the load in the wet outcome alone."""
    large = "".join(f"\n{name}|0|9000|100|0||1|Small" for name in "ABC")
    project = lake(
        Study=settings("1 months"),
        Plants=f"{PLANT_COLUMNS}|Flows to\nSmall|0|100|80|10|2|1{large}",
        Inflows="When|Small\n|2",
        Scenarios="Scenario|Small\nDry|0\nWet|4",
        Limits="Plant|Limit|Value" + "".join(f"\n{name}|Max outflow|0" for name in "ABC"),
        Load="All\n10",
        Markets=None,
        Prices=None,
    )
    first = next(iter(items(hydrodss.plan(hydrodss.train(project))).values()))
    assert first.paragraphs == (
        "Load may not be served: the chance is 50% in this period.",
        "Small is drawn down from 80% to 0% full by 31 Oct 2026.",
    )


def test_each_area_has_its_stored_energy_marginal_cost_and_chance_of_shortage():
    """The line is full, so North's last MWh is water, and South's is gas or, above 6 MW, shortage."""
    plants = f"{PLANT_COLUMNS}|Area\nLake|0|100|50|10|2|1200|North\nTarn|10|60|20|1|1|2400|South"
    project = lake(
        Plants=plants,
        Inflows="When|Lake|Tarn\n|4|0",
        Scenarios="Scenario|Lake\nDry|0\nWet|8",
        Load="Area|All\nNorth|6\nSouth|5",
        Thermal="Plant|Area|Max|Cost\nGas|South|4|70",
        Lines="From|To|Max\nNorth|South|2",
        Markets=None,
        Prices=None,
    )
    stored = rows(items(planned(project))["Stored energy"])
    wanted = {"Now": 2.4, "Planned": 2.4, "P10": 46 * 0.048, "P90": 54 * 0.048, "Marginal cost": 25}
    assert {name: stored["North"][name] for name in wanted} == approx(wanted)
    assert [stored["South"][name] for name in ("Now", "Full now", "Marginal cost")] == approx([0.24, 20, 70])
    assert [stored["All"][name] for name in ("Now", "Chance of shortage within the plan")] == approx([2.64, 0])


def test_it_keeps_the_rivers_order_and_has_no_headpond_cell_or_discounting():
    plants = "Low|0|900|500|10|2|900|\nPond|0|5|2|10|1|1000|Low\nOther|0|100|50|10|2|1000|\nTop|0|100|50|10|2|3000|Pond"
    project = lake(
        Study=settings("2 days", Discount_rate=8),
        Plants=f"{PLANT_COLUMNS}|Flows to\n{plants}",
        Inflows="When|Top|Other\n|4|4",
        Prices="When|Market|All [EUR/MWh]\n|Spot|50",
    )
    page = items(hydrodss.plan(hydrodss.train(project)))
    assert list(rows(page["Reservoirs"])) == ["Top", "Low", "Other"]
    assert list(rows(page["Stations"])) == ["Top", "Pond", "Low", "Other"]
    assert page["Warning"].paragraphs == ("See Assumptions for doubts about Prices.",)
    assert "iscount" not in str([page["Expected money"].fields, page["Expected money"].note])


def test_a_lake_that_was_not_read_is_said_to_be_assumed(planned_sample):
    start = book(Start="Date|Plant|Storage\n2026-11-01|GMS|380000\n2026-11-01|MCA|255000")
    study = planned_sample.changed(forecast=start).study
    assert [plant.name for plant in study.plants if plant.start_is_assumed] == ["PCN", "REV", "KNA"]
    plan = planned_sample.last_plan()
    assumed = plan.changed(replace(plan.study, plants=study.plants))
    assert "Where KNA stands now is assumed" in items(planned_sample.changed(plans=(assumed,)))["Reservoirs"].note


def test_a_large_system_has_one_table_of_plants_on_paper_and_all_in_the_workbook():
    mills = "".join(f"\nMill {n}|0|0|0|10|1||{f'Mill {n + 1}' * (n < 40)}" for n in range(41))
    project = planned(lake(Plants=f"{PLANT_COLUMNS}|Flows to\nLake|0|100|50|10|2|1000|Mill 0{mills}"))
    sections = plan_report(project.last_plan(), project).sections

    def long_tables(of):
        return [item.title for item in of if len(getattr(item, "rows", ())) > 40]

    printed = [item for each in sections if each.printed for item in each.items if each.on_paper is None]
    assert long_tables([*printed, *(item for each in sections for item in each.on_paper or ())]) == ["Plants"]
    assert "Stations" in long_tables(item for each in sections for item in each.items)
