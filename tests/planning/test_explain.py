"""What becomes of one more unit of water, against hand calculations. A cms-d at Lake makes 24 x 2 = 48 MWh."""

import pytest
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss.planning.water_values import read_values
from hydrodss.reports.display import Display
from hydrodss.reports.values.why import sentences, why_section

TWO_DAYS = settings("2 days", Discount_rate=0)
NO_MARKET = {"Markets": None, "Prices": None}


def explained(method="sdp", start=5, end_value=0, plant="Lake", **sheets):
    plants = f"{PLANT_COLUMNS}\nLake|0|100|{start}|10|2|{end_value}"
    project = lake(**{"Study": TWO_DAYS, "Plants": plants, "Inflows": "When|Lake\n|0"} | sheets)
    return hydrodss.explain(hydrodss.train(project, method=method, grid=[21], iterations=5, workers=1), plant)


def uses(explanation):
    return dict(explanation.tables["uses"][["use", "value"]].values)


def words(explanation):
    return " ".join(sentences(explanation, Display()))


@pytest.mark.parametrize("method", ["sdp", "rl", "qtable", "sddp"])
def test_water_waits_for_the_better_price(method):
    prices = "When|Market|All\nNov|Spot|50\nDec|Spot|80"
    why = explained(method, Study=settings("2 days", "2026-11-30", Discount_rate=0), Prices=prices)
    assert uses(why) == {"Sold in December": pytest.approx(48 * 80)}
    assert why.tables["steps"]["sold"].tolist() == pytest.approx([0, 48 * 80])
    assert words(why) == "All of its worth comes from being sold in December, at about 80 $/MWh."


def test_a_later_sale_is_discounted_and_its_price_is_not():
    why = explained(Study=settings("2 months", Discount_rate=10), Prices="When|Market|All\nOct|Spot|50\nNov|Spot|80")
    (use,) = why.tables["uses"].itertuples()
    assert (use.value, use.price) == pytest.approx((48 * 80 * 1.1 ** (-30 / 365), 80))


def test_it_displaces_the_dearest_thermal_plant_that_runs():
    thermal = "Plant|Max|Cost\nCoal|10|30\nGas|50|90\nOil|50|200"
    why = explained(**NO_MARKET, Load="When|All\n|40", Thermal=thermal)
    assert uses(why) == {"In place of Gas": pytest.approx(48 * 90)}


def test_it_averts_a_shortage():
    why = explained(**NO_MARKET, Study=settings("2 days", Discount_rate=0, Imbalance_cost=700), Load="When|All\n|15")
    assert uses(why) == {"In place of a shortage": pytest.approx(48 * 700)}
    assert "about 700 $/MWh" in words(why)


def test_it_meets_a_limit_and_is_sold_on_the_way():
    why = explained(Limits="Plant|Limit|Value|Penalty\nLake|Min outflow|8|9000")
    assert uses(why) == pytest.approx({"Meeting a limit: Lake, Min outflow": 9000, "Sold in October": 2400})


def test_it_raises_the_head_while_it_is_kept():
    # HK rises from 1 to 2 over 100 cms-d. On day two a cms-d adds 0.01 to it, for 10 m³/s over 24 hours at 50.
    curves = "Plant|Storage|Flow|Generation\nLake|0|10|10\nLake|100|10|20"
    plants = "Plant|Min storage|Max storage|Start storage|End value\nLake|0|100|60|1000"
    why = explained(Plants=plants, Curves=curves)
    assert uses(why) == pytest.approx({"Kept past the horizon": 1000, "Raising the head": 0.01 * 10 * 24 * 50})


def test_what_evaporates_of_it_is_not_kept():
    # The surface grows by 0.0259 km² for each cms-d, and 50 mm from that is 0.015 cms-d, lost on day two.
    levels = "Plant|Storage|Level\nLake|0|100\nLake|50|105\nLake|100|107"
    why = explained(start=60, end_value=1000, Levels=levels, Evaporation="When|Lake [mm/day]\n|50")
    assert uses(why)["Kept past the horizon"] == pytest.approx(985)


def test_a_full_lake_spills_it():
    why = explained(start=100, Inflows="When|Lake\n|30")
    assert (uses(why), why.spill_chance) == ({"Spilled": 0}, 1)
    assert words(why) == "One more unit of it adds nothing. It is spilled in October."
    assert why_section(why, Display()).items


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_it_is_spilled_when_wet_and_kept_when_dry(method):
    scenarios = "Scenario|Probability|When|Lake\n" + "\n".join(
        f"{name}|{chance}|{month}|{flow}"
        for name, chance, flows in (("Dry", 0.75, (0, 0)), ("Wet", 0.25, (0, 500)))
        for month, flow in zip(("Oct", "Nov"), flows, strict=True)
    )
    study = settings("2 days", "2026-10-31", Discount_rate=0)
    why = explained(method, 50, 1000, Study=study, Scenarios=scenarios, Inflows="When|Lake\nOct|0\nNov|125")
    assert uses(why) == pytest.approx({"Kept past the horizon": 750, "Spilled": 0})
    assert words(why).endswith("In one future of 4 it is spilled, most often in November.")


def test_water_at_a_plant_with_no_storage_is_followed_into_the_lake_below():
    plants = f"{PLANT_COLUMNS}|Flows to\nWeir|0|0|0|10|1||Lake\nLake|0|100|50|10|2|3000|"
    why = explained(plant="weir", Plants=plants, Inflows="When|Lake|Weir\n|0|3")
    assert uses(why) == pytest.approx({"Sold in October": 24 * 50, "Kept past the horizon": 3000})


def test_values_that_no_longer_fit_the_study_leave_a_remainder():
    trained = hydrodss.train(lake(Study=TWO_DAYS, Plants=f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|3000"), method="sdp")
    cheaper = lake(Study=TWO_DAYS, Plants=f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|2500")
    why = hydrodss.explain(cheaper.changed(policy=trained.policy), "Lake")
    assert dict(why.tables["uses"][["kind", "value"]].values) == pytest.approx({"Kept": 2500, "Remainder": 500})
    assert "add up to 83%" in words(why)


def test_the_figure_explained_is_the_plans(planned_sample):
    why = hydrodss.explain(planned_sample, "GMS", count=50)
    planned = planned_sample.plans[-1].tables["plants"].query("plant == 'GMS'")["water_value"].iloc[0]
    assert why.water_value == pytest.approx(planned) == why.tables["uses"]["value"].sum()


def test_on_a_fine_grid_the_traced_uses_add_up_to_the_slope_of_the_values(planned_lake):
    why = hydrodss.explain(planned_lake, planned_lake.study.plants[0].name)
    reading = read_values(planned_lake)
    slope = reading.marginals(0, 0, reading.today).at(reading.today).per_volume[0]
    assert why.tables["uses"].query("kind != 'Remainder'")["value"].sum() == pytest.approx(slope, rel=0.03)


def test_it_is_kept_in_the_project_file(planned_lake, tmp_path):
    why = hydrodss.explain(planned_lake, planned_lake.study.plants[0].name, count=20)
    hydrodss.save(planned_lake.keeping(why, why.plant), tmp_path / "why.hydrodss")
    again = hydrodss.load(tmp_path / "why.hydrodss").result(type(why), why.plant)
    assert (uses(again), words(again)) == (uses(why), words(why))


def test_an_unknown_plant_is_refused(planned_lake):
    assert "not a plant" in refused(lambda: hydrodss.explain(planned_lake, "Nowhere"))["explain"]
