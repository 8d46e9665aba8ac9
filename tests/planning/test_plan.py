from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from published import hydro_thermal, lasting_droughts
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss import Fix
from hydrodss.audit.ledger import AuditFailed
from hydrodss.planning.periods import plants_over
from hydrodss.planning.schedule import Schedule
from hydrodss.study.editing.settings import with_setting

FIRST_DAY = date(2026, 10, 1)


def under(project, **forecast):
    return project.changed(forecast=book(**forecast))


def test_the_sample_has_the_shape_that_the_thesis_found(planned_sample):
    plants = planned_sample.plans[-1].tables["plants"]
    energy = plants.groupby("plant")["generation_gwh"].sum()
    assert (energy["GMS"] + energy["PCN"]) / energy.sum() == approx(0.51, abs=0.02)
    assert energy["GMS"] / (energy["GMS"] + energy["PCN"]) == approx(0.80, abs=0.02)
    for name in ("GMS", "MCA"):
        year = plants[plants["plant"] == name][12:24].set_index("start")["end_storage"]
        assert year.idxmin().month in (3, 4, 5)
        assert year.idxmax().month in (7, 8, 9, 10)


def test_a_plans_cuts_give_the_value_at_its_target(planned_sample):
    tables = planned_sample.plans[-1].tables
    first = tables["plants"][tables["plants"]["start"] == FIRST_DAY].set_index("plant").loc[["GMS", "MCA"]]
    cuts = tables["cuts"][tables["cuts"]["start"] == FIRST_DAY]
    slopes, target = cuts[["slope GMS", "slope MCA"]].to_numpy(), first["end_storage"].to_numpy()
    heights = cuts["intercept"].to_numpy() + slopes @ target
    assert heights.min() == approx(planned_sample.policy.values.value(1, np.ones(1), target))


def test_the_release_cost_is_the_price_at_which_a_station_starts_to_run():
    def plan(price):
        plants = f"{PLANT_COLUMNS}|Flows to\nLake|0|100|50|10|2|3000|Pond\nPond|0|100|50|0||600"
        return hydrodss.optimize(lake(Plants=plants, Prices=f"Market|All\nSpot|{price}")).tables["plants"].iloc[0]

    assert plan(10)["release_cost"] == approx(50)
    assert (plan(49.9)["turbine"], plan(50.1)["turbine"]) == approx((0, 10))


def test_with_no_end_values_optimize_ends_where_it_started():
    plan = hydrodss.optimize(lake(Study=settings("5 days"), Plants=f"{PLANT_COLUMNS}\nLake|0|100|50|10|2"))
    assert (plan.value, plan.tables["plants"]["end_storage"].iloc[-1]) == approx((5 * 4 * 2400, 50))


def test_optimize_generates_at_the_heads_that_it_reaches():
    rows, plan = map(hydrodss.optimize(hydrodss.sample()).tables.get, ("plant_blocks", "plants"))
    gms = rows[rows["plant"] == "GMS"].merge(plan[["start", "plant", "start_storage"]])
    full = (gms["start_storage"] - 55_000) / 420_000
    curves = ([0, 1902.8 + 335.8 * share, 2320.5 + 409.5 * share] for share in full)
    wanted = [np.interp(flow, [0, 1486.4, 1858], curve) for flow, curve in zip(gms["turbine"], curves, strict=True)]
    assert gms["generation_mw"].tolist() == approx(wanted, abs=0.01)


@pytest.mark.parametrize(("field", "what"), [("spill", "water"), ("generation", "energy"), ("objective", "money")])
def test_a_result_that_does_not_add_up_is_not_shown(field, what, monkeypatch):
    ledgers, as_plan = [], Schedule.as_plan
    monkeypatch.setattr(Schedule, "as_plan", lambda self, study: ledgers.extend(self.ledgers) or as_plan(self, study))
    hydrodss.optimize(lake())
    dispatch = ledgers[0].dispatch
    with pytest.raises(AuditFailed, match=f"{what} balance of 1 Oct 2026"):
        replace(ledgers[0], dispatch=replace(dispatch, **{field: getattr(dispatch, field) * 1.001 + 0.01})).audited()


def test_a_plan_from_a_later_start_uses_the_values_of_those_steps(planned_lake):
    plants = planned_lake.plans[-1].tables["plants"]
    later = under(planned_lake, Start=f"Date|Plant|Storage\n2027-01-01|Lake|{plants['start_storage'][3]!s}")
    assert hydrodss.plan(later).plans[-1].tables["plants"]["end_storage"].tolist() == approx(
        plants["end_storage"][3:].tolist()
    )


def test_a_fixed_release_costs_what_it_gives_up():
    plan = hydrodss.plan(hydrodss.train(lake()), fixes=[Fix("Lake", FIRST_DAY, release=6)]).plans[-1]
    assert plan.tables["fixes"]["cost"].tolist() == [approx(4 * (2400 - 1000))]
    assert (plan.value, plan.penalties) == approx((68_000 - 5600, 0))


def test_a_fixed_level_outranks_the_limits_and_an_impossible_one_is_refused():
    project = hydrodss.train(lake(Limits="Plant|Limit|Value\nLake|Min outflow|3"))
    plan = hydrodss.plan(project, fixes=[Fix("Lake", FIRST_DAY, end_storage=53)]).plans[-1]
    assert plan.tables["violations"][["limit", "amount"]].values.tolist() == [["Min outflow", approx(2)]]
    errors = refused(lambda: hydrodss.plan(project, fixes=[Fix("Lake", FIRST_DAY, end_storage=60)]))
    assert "6 cms-d away" in errors["Fixed by hand"]


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_under_regimes_a_plan_weighs_the_surfaces_by_their_chances(method):
    project = hydrodss.plan(hydrodss.train(lasting_droughts(), method=method))
    plan = project.plans[-1]
    assert plan.tables["plants"]["end_storage"][0] == approx(200)
    assert plan.tables["totals"].set_index("quantity")["mean"]["value"] == approx(-234_450, rel=0.05)


def test_an_edit_puts_results_out_of_date_and_other_steps_are_refused(planned_lake):
    edited = planned_lake.changed(inputs=with_setting(planned_lake.inputs, "Discount rate", 3.0))
    assert (planned_lake.policy_status, planned_lake.plan_status(planned_lake.plans[0])) == ("done", "done")
    assert (edited.policy_status, edited.plan_status(edited.plans[0])) == ("out of date", "out of date")
    assert hydrodss.plan(edited).plans[-1].values_out_of_date
    longer = planned_lake.changed(inputs=with_setting(planned_lake.inputs, "Horizon", "13 months"))
    assert "other steps" in refused(lambda: hydrodss.plan(longer))["Training"]


def test_figures_over_any_days_count_steps_by_their_days():
    plan = hydrodss.optimize(hydro_thermal())
    rows, over = plan.tables["plants"], plants_over(plan, date(2026, 10, 2), date(2026, 10, 4)).loc["Lake"]
    assert over[["release", "generation_gwh", "end_storage"]].tolist() == approx([rows["turbine"][1:].mean(), 7.2, 0])


def test_foresight_sees_the_worth_of_head():
    project = lake(
        Study=settings("6 months", Discount_rate=5),
        Plants=f"{PLANT_COLUMNS}\nLake|0|600|300|||1000",
        Curves="Plant|Storage|Flow|Generation\nLake|0|10|18\nLake|600|10|24",
    )
    by_policy = hydrodss.plan(hydrodss.train(project, method="sdp", grid=[21])).plans[-1].value
    assert hydrodss.optimize(project).value >= by_policy * (1 - 1e-4)


def test_missing_water_is_not_bought_to_keep_a_storage_floor():
    project = lake(Study=settings("10 days"), Inflows="When|Lake\n|-1", Limits="Plant|Limit|Value\nLake|Min storage|60")
    assert hydrodss.optimize(project).tables["plants"]["end_storage"].tolist() == approx(list(range(49, 39, -1)))


def test_a_forecasts_start_regime_is_followed():
    wet = hydrodss.plan(under(hydrodss.train(lasting_droughts()), Study="Setting|Value\nStart regime|Wet"))
    wanted = hydrodss.train(wet).training.value
    assert wet.plans[-1].tables["totals"]["mean"][0] == approx(wanted, rel=0.05) != -234_450


@pytest.mark.parametrize("figure", [{"release": 1e30}, {"release": -1}, {"end_storage": 1e30}, {"release": np.nan}])
def test_a_fix_far_out_of_reach_is_refused_in_plain_words(figure):
    errors = refused(lambda: hydrodss.plan(hydrodss.train(lake()), fixes=[Fix("Lake", FIRST_DAY, **figure)]))
    assert "Lake" in errors["Fixed by hand"]


def test_every_warning_of_check_is_in_the_plan():
    project = hydrodss.train(lake(Study=settings("12 months"), Scenarios="Scenario|Lake\nDry|1\nWet|11"), grid=[3])
    warnings = hydrodss.check(project)
    assert any("scenarios average 6" in warning.message for warning in warnings)
    assert set(warnings) <= set(hydrodss.plan(project).last_plan().warnings)


def test_a_plan_from_storages_that_were_never_visited_first_learns_them(monkeypatch):
    trained = hydrodss.train(lake(Study=settings("3 days")), method="sddp")
    moved = under(trained, Start="Date|Plant|Storage\n2026-10-02|Lake|3")
    monkeypatch.setattr("hydrodss.policy.policy.Policy.known", lambda _, t, storages, regime=None: np.array([False]))
    planned = hydrodss.plan(moved)
    assert planned.policy_knows_forecast and planned.plan_status(planned.last_plan()) == "done"
    assert planned.last_plan().tables["plants"]["water_value"][0] == approx(2400)


def low_lake(start):
    """One day with a load of 100 MW. Gas gives half at 50, and beyond that Oil costs 1,000."""
    return hydrodss.Project(
        book(
            Study=settings("1 day"),
            Plants=f"{PLANT_COLUMNS}\nLake|0|500|{start}|150|1|0",
            Load="All\n100",
            Thermal="Plant|Max|Cost\nGas|50|50\nOil|100|1000",
            Scenarios="Scenario|Lake\nDry|20\nWet|80",
        )
    )


def test_a_plans_water_value_is_the_mean_over_wet_and_dry():
    # 60 m3/s saves gas, as does the wet outcome's 90. The dry one's 30 saves oil: the mean is (50 + 1,000) / 2.
    project = hydrodss.plan(hydrodss.train(low_lake(10)))
    first = project.last_plan().tables["plants"].iloc[0]
    assert first["energy_value"] == approx(525)
    assert hydrodss.explain(project, "Lake").water_value == approx(first["water_value"])


def test_every_result_under_a_new_forecast_has_water_values_that_know_it():
    """All 100 cms-d can be sold in October at 50 or in November, which the forecast makes the dearer."""
    sheets = {
        "Study": settings("2 months"),
        "Plants": f"{PLANT_COLUMNS}\nLake|0|1000|100|10|2|0",
        "Inflows": "When|Lake\n|0",
    }
    project = hydrodss.train(lake(**sheets, Prices="When|Market|All\n|Spot|50\nNov|Spot|40"))
    dearer = under(project, Prices="When|Market|All\n2026-11-01|Spot|100")
    results = hydrodss.plan(dearer).last_plan(), hydrodss.hourly(dearer), hydrodss.simulate(dearer)
    assert [each.value for each in results] == approx([100 * 48 * 100] * 3)
