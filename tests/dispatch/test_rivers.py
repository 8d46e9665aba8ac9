"""Rules, tiers, stored energy, evaporation, spillways, parallel lines and outages, over three uncertain days.

Each is set against a recursion over whole cms-d that is written out here. Where the data are whole numbers, so are
the best releases. Training must promise that value, and its policy must earn it over all eight futures.
"""

import re
from functools import cache, partial
from itertools import product

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.lp import choosing, highs
from hydrodss.progress import Cancelled, Monitor
from hydrodss.study.editing.rule_editing import rule_choices, rule_in, rule_sentences, rule_units, with_rule

INFLOWS = (0, 4)  # at A, each as likely
PRICES = (10, 30, 20)
DATES = ("2026-10-01", "2026-10-02", "2026-10-03")
FULL, TURBINES, KEPT = 10, 4, 100
ONE = f"{PLANT_COLUMNS}|Area|Surface [km2]\nA|0|{FULL}|6|{TURBINES}|1|{KEPT}|North|86.4"
TWO = f"{ONE}\nB|0|{FULL}|6|{TURBINES}|2|{KEPT}|North"
RULES, TERMS = "Rule|Bound|Value|Penalty", "Rule|Item|Quantity|Factor"
SOUTH = {"Markets": "Market|Area\nSpot|South"}


def study(forecast=None, **sheets):
    base = {
        "Study": settings("3 days"),
        "Plants": ONE,
        "Inflows": "When|A|B\n|2|0" if "\nB|" in sheets.get("Plants", "") else "When|A\n|2",
        "Scenarios": "Scenario|A\nDry|0\nWet|4",
        "Markets": "Market|Area\nSpot|North",
        "Prices": "When|Market|All\n" + "\n".join(f"{day}|Spot|{p}" for day, p in zip(DATES, PRICES, strict=True)),
    }
    return lake(forecast, **base | sheets)


def recursion(reward, start=(6,), end_value=lambda *storages: KEPT * sum(storages), loss=0):
    """`reward(t, inflow, turbines, spills, ends)` is a day's, or None if that is not allowed."""

    def choices(storage):
        return [(min(q, storage - end), storage - end - min(q, storage - end), end)
                for end in range(min(storage, FULL) + 1) for q in range(TURBINES + 1)]  # fmt: skip

    @cache
    def value(t, storages):
        if t == len(PRICES):
            return end_value(*storages)
        total = 0
        for inflow in INFLOWS:
            water = (storages[0] + inflow - loss, *storages[1:])
            if water[0] < 0:
                return -1e9
            options = [zip(*each, strict=True) for each in product(*(set(choices(each)) for each in water))]
            earned = ((reward(t, inflow, q, spill, ends), ends) for q, spill, ends in options)
            total += max(money + value(t + 1, ends) for money, ends in earned if money is not None)
        return total / len(INFLOWS)

    return value(0, start)


def sales(t, turbines):
    return 24 * PRICES[t] * sum(hk * flow for hk, flow in zip((1, 2), turbines, strict=False))


def two_poles(t, mw):
    return 24 * PRICES[t] * (min(mw, 2) + 0.5 * max(mw - 2, 0))


SECOND_DAY = "Plant|From|To|MW out\n{}|2026-10-02|2026-10-02|{}"
CASES = {
    "a joint ceiling": (
        {"Plants": TWO, "Rules": f"{RULES}\nR|Max|5|2000", "Rule_terms": f"{TERMS}\nR|A|Outflow\nR|B|Outflow"},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q) - 2000 * max(sum(q + s) - 5, 0), (6, 6)),
    ),
    "a joint floor": (
        {"Plants": TWO, "Rules": f"{RULES}\nR|Min|9|", "Rule_terms": f"{TERMS}\nR|A|Storage\nR|B|Storage"},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q) - 1e6 * max(9 - sum(e), 0), (6, 6)),
    ),
    "a share of the inflow that comes": (
        {"Rules": f"{RULES}\nR|Min|0|", "Rule_terms": f"{TERMS}\nR|A|Spill\nR|A|Inflow|-0.5"},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q) if s[0] >= i / 2 else None),
    ),
    "a share of the inflow on one day": (
        {"Rules": "Rule|From|Bound|Value\nR|2026-10-02|Min|0", "Rule_terms": f"{TERMS}\nR|A|Spill\nR|A|Inflow|-0.5"},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q) if t != 1 or s[0] >= i / 2 else None),
    ),
    "tiers": (
        {"Limits": "Plant|Limit|Value|Penalty|Tier\nA|Min storage|5|150|Alert\nA|Min storage|2|400|Emergency"},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q) - 150 * max(5 - e[0], 0) - 400 * max(2 - e[0], 0)),
    ),
    "stored energy": (
        {"Plants": TWO.replace(f"|{KEPT}|", "||"), "End_energy": "Stored [MWh]|Value\n0|25\n192|5"},
        lambda: recursion(
            lambda t, i, q, s, e: sales(t, q), (6, 6), lambda a, b: 24 * (5 * (a + 2 * b) + 20 * min(a + 2 * b, 8))
        ),
    ),
    "evaporation": (
        {"Evaporation": "When|A\n|1"},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q), loss=1),
    ),
    "parallel lines": (
        SOUTH | {"Lines": "Name|From|To|Max|Loss\nPole 1|North|South|2|0\nPole 2|North|South|9|50"},
        lambda: recursion(lambda t, i, q, s, e: two_poles(t, q[0])),
    ),
    "a line's outage": (
        SOUTH | {"Lines": "Name|From|To|Max\nLink|North|South|4", "Outages": SECOND_DAY.format("Link", 3)},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q) if t != 1 or q[0] <= 1 else None),
    ),
    "a thermal outage": (
        {"Thermal": "Plant|Area|Min|Max|Cost\nGas|North|5|5|15", "Outages": SECOND_DAY.format("Gas", 3)},
        lambda: recursion(lambda t, i, q, s, e: sales(t, q) + 24 * (2 if t == 1 else 5) * (PRICES[t] - 15)),
    ),
}


@cache
def best_value(case):
    return CASES[case][1]()


def earned(project, tmp_path):
    rows = [
        f"P{k}|{day}|{inflow}"
        for k, path in enumerate(product(INFLOWS, repeat=3))
        for day, inflow in zip(DATES, path, strict=True)
    ]
    paths = write_xlsx(book(Scenarios="\n".join(["Scenario|When|A", *rows])), tmp_path / "paths.xlsx")
    return hydrodss.simulate(project, paths=paths).value


@pytest.mark.parametrize("method", ["sdp", "sddp"])
@pytest.mark.parametrize("case", CASES)
def test_over_uncertain_days(case, method, tmp_path):
    project = study(**CASES[case][0])
    trained = hydrodss.train(project, method=method, grid=[FULL + 1] * len(project.study.reservoirs), workers=1)
    assert [trained.training.value, earned(trained, tmp_path)] == approx([best_value(case)] * 2)


def test_a_pumps_outage_over_uncertain_days(tmp_path):
    """Each cms-d that it lifts costs at most 24 x 0.1 x 30, and is worth 100 or more, since A never fills."""
    sheets = {
        "Plants": f"{PLANT_COLUMNS}|Area\nA|0|100|6|0||{KEPT}|North\nB|0|10|10|0||0|North",
        "Pumps": "Name|Area|From|To|Max flow|Power\nLift|North|B|A|3|0.1",
        "Outages": SECOND_DAY.format("Lift", 0.2),
    }
    trained = hydrodss.train(study(**sheets), method="sddp", workers=1)
    wanted = KEPT * (6 + 3 * 2 + 7) - 2.4 * (3 * 10 + 1 * 30 + 3 * 20)
    assert [trained.training.value, earned(trained, tmp_path)] == approx([wanted] * 2)


# A's spill feeds B, whose station gives three times as much. A passes nothing below 7, and 1 more for each cms-d above.
CREST = {
    "Plants": f"{PLANT_COLUMNS}|Area|Spills to\nA|0|{FULL}|6|1|1|{KEPT}|North|B\nB|0|0|0|20|3||North",
    "Spillways": "Plant|Storage|Max spill\nA|7|0\nA|10|3",
}


def over_the_crest(inflows, step=0.125):
    """The best value on a known path, over storages in eighths."""

    @cache
    def value(t, start):
        if t == len(inflows):
            return KEPT * start
        options = []
        for end in (n * step for n in range(int(FULL / step) + 1)):
            outflow = start + inflows[t] - end
            spill = outflow if end == FULL else min(outflow, max(start - 7, end - 7, 0))
            if 0 <= outflow <= spill + 1:
                options.append(24 * PRICES[t] * (3 * spill + outflow - spill) + value(t + 1, end))
        return max(options)

    return value(0, 6)


@pytest.mark.parametrize("inflow", [0, 2, 4])
def test_optimize_finds_the_best_way_over_a_crest(inflow):
    plan = hydrodss.optimize(study(**CREST, Inflows=f"When|A|B\n|{inflow}|0", Scenarios=None))
    assert plan.value == approx(over_the_crest([inflow] * 3))


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_a_policy_keeps_to_its_spillway_and_comes_near_the_best(method, tmp_path):
    project = study(**CREST)
    trained = hydrodss.train(project, method=method, grid=[21] * len(project.study.reservoirs), workers=1)
    foresight = sum(over_the_crest(path) for path in product(INFLOWS, repeat=3)) / 8
    assert 0.85 * foresight < earned(trained, tmp_path) <= foresight
    rows = hydrodss.plan(trained).plans[-1].tables["plants"].query("plant == 'A'")
    highest = rows[["start_storage", "end_storage"]].max(axis=1)
    assert len(rows) == 3 and (rows["spill"] <= (highest - 7).clip(lower=0) + 1e-6).all()


def spilling(to="B", hk=0, cost_here="", cost_below="", **sheets):
    plants = f"A|0|10|9|1|1|{KEPT}|North|{to}|{cost_here}\nB|0|0|0|{20 * hk}|{hk}||North||{cost_below}"
    crest = "Plant|Storage|Max spill\nA|9.5|0\nA|10|1"
    return study(Plants=f"{PLANT_COLUMNS}|Area|Flows to|Spill cost\n{plants}", Spillways=crest, **sheets)


DATED = "Plant|Limit|From|To|Value|Penalty"
SPILLING = {
    "to the sea": {"to": ""},
    "to the sea at a cost": {"to": "", "cost_here": 300},
    "to a small station": {"hk": 0.2},
    "to where spill costs": {"cost_below": 300},
    "to a ceiling": {"Limits": f"{DATED}\nB|Max outflow|||1|500"},
    "before its own ceiling": {"to": "", "Limits": f"{DATED}\nA|Max outflow|{DATES[2]}||1|500"},
    "for a floor in an outage": {
        "to": "",
        "Limits": f"{DATED}\nA|Min outflow|||1|500",
        "Outages": SECOND_DAY.format("A", 1),
    },
}


@pytest.mark.parametrize("case", SPILLING)
def test_a_grid_promises_what_is_earned_at_a_spillway_and_cuts_earn_as_much(case, tmp_path):
    on_grid, by_cuts = (
        hydrodss.train(spilling(**SPILLING[case]), method=method, grid=[81], workers=1) for method in ("sdp", "sddp")
    )
    assert on_grid.training.sound and by_cuts.training.sound
    assert earned(on_grid, tmp_path) == approx(on_grid.training.value, rel=1e-4)
    assert earned(by_cuts, tmp_path) == approx(by_cuts.training.value, rel=0.01)
    assert earned(by_cuts, tmp_path) == approx(on_grid.training.value, rel=0.01)


def test_a_plan_whose_search_ends_early_says_how_far_from_the_best_it_may_be(monkeypatch):
    project = study(**CREST, Inflows="When|A|B\n|2|0", Scenarios=None)
    assert not any("its limit" in each.message for each in hydrodss.optimize(project).warnings)
    monkeypatch.setattr(choosing, "Search", partial(choosing.Search, close=1e3))
    plan = hydrodss.optimize(project)
    gap = float(re.search(r"up to ([\d,]+)", plan.warnings[-1].message)[1].replace(",", ""))
    assert plan.value - 1e-6 <= over_the_crest([2] * 3) <= plan.value + gap


def test_a_full_lake_overflows_beyond_its_spillway():
    plan = hydrodss.optimize(study(**CREST, Inflows="When|A|B\n|15|0", Scenarios=None))
    assert plan.value == approx(over_the_crest([15] * 3))


def test_a_stop_ends_the_search_for_a_spillways_pieces(monkeypatch):
    monitor, solvers = Monitor(), []

    def stopped_run(solver):
        solvers.append(solver)
        solver.setOptionValue("presolve", "off")  # which would solve so small a case before the search began
        monitor.stop()
        highs.run(solver)

    monkeypatch.setattr(choosing, "run", stopped_run)
    with pytest.raises(Cancelled):
        hydrodss.optimize(study(**CREST, Inflows="When|A|B\n|2|0", Scenarios=None), progress=monitor)
    assert [solver.getModelStatus().name for solver in solvers] == ["kInterrupt"]


def test_optimize_keeps_to_a_spillway_at_the_heads_that_it_reaches():
    curves = "Plant|Storage|Flow|Generation\nA|0|0.5|0.2\nA|10|1|1"
    plan = hydrodss.optimize(study(**CREST, Curves=curves, Inflows="When|A|B\n|0|0", Scenarios=None))
    rows = plan.tables["plants"].query("plant == 'A'")
    assert rows["spill"].tolist() == approx([0, 0, 0], abs=1e-9)
    assert rows["turbine"].tolist()[1:] == approx((0.5 + 0.05 * rows["start_storage"]).tolist()[1:])


def test_evaporation_follows_the_surface_that_the_levels_give():
    """The lake has 43.2 km² around 250 cms-d, and 86.4 km² around 1,000."""
    plan = hydrodss.optimize(
        lake(
            Study=settings("3 months"),
            Plants=f"{PLANT_COLUMNS}\nLake|0|1500|1400|10|2|1000",
            Levels="Plant|Storage|Level\nLake|0|100\nLake|500|101\nLake|1500|102",
            Evaporation="When|Lake [mm]\nOct|100\nNov|100\nDec|100",
        )
    )
    rows = plan.tables["plants"]
    areas = (43.2 + 43.2 * (rows["start_storage"] - 250) / 750).clip(upper=86.4)
    assert areas.iloc[-1] < 86
    assert (rows["evaporation"] * [31, 30, 31]).tolist() == approx((areas * 100 / 86.4).tolist())


def test_cuts_carry_the_evaporation_that_one_more_cms_d_adds():
    """Between storages of 25 and 75 the surface grows by 1 km² for each cms-d, and a km² loses 0.1 cms-d a day."""
    project = lake(
        Study=settings("2 days"),
        Prices="Market|All\nSpot|1",
        Levels="Plant|Storage|Level\nLake|0|0\nLake|50|0.0864\nLake|100|0.1296",
        Evaporation="When|Lake\n|8.64",
    )
    trained = hydrodss.train(project, method="sddp", workers=1)
    first = hydrodss.plan(trained).plans[-1].tables["plants"].iloc[0]
    assert first[["evaporation", "water_value"]].tolist() == approx([7.5, 900])


def test_a_forecast_may_change_a_rule_and_add_evaporation_and_an_outage():
    project = study(
        {
            "Rules": "Rule|From|Bound|Value\nR|2026-10-02|Max|1",
            "Evaporation": "When|A\n2026-10-03|1",
            "Lines": "When|From|To|Max\n2026-10-01|North|South|3",
            "Outages": "Plant|From|To|MW out\nlink|2026-10-03|2026-10-03|8",
        },
        **SOUTH,
        Lines="Name|From|To|Max\nLink|North|South|9",
        Rules=f"{RULES}\nR|Max|4",
        Rule_terms=f"{TERMS}\nR|Link|Flow",
    )
    plants = hydrodss.optimize(project).tables["plants"]
    assert plants[["turbine", "evaporation"]].values.T.tolist() == [approx([3, 1, 1]), approx([0, 0, 1])]


def test_rules_and_tiers_are_named_where_they_bind_and_where_they_are_missed():
    plan = hydrodss.optimize(
        study(
            Limits="Plant|Limit|Value|Penalty|Tier\nA|Min storage|10|1|Alert",
            Rules=f"{RULES}\nLicence|Max|3",
            Rule_terms=f"{TERMS}\nLicence|Spot|Flow",
        )
    )
    assert set(plan.tables["violations"]["limit"]) == {"Min storage (Alert)"}
    binding = plan.tables["binding"].query("item == 'Licence'")
    assert binding[["limit", "bound", "unit"]].values.tolist() == [["Rule maximum", 3, "MW"]] * 3


@pytest.mark.parametrize(
    ("sheets", "where", "words"),
    [
        ({"Rules": f"{RULES}\nR|Min|1", "Rule_terms": f"{TERMS}\nR|Z|Outflow"}, "Rule terms!B2", "not a known plant"),
        ({"Rules": f"{RULES}\nR|Min|1", "Rule_terms": f"{TERMS}\nR|Spot|Spill"}, "Rule terms!C2", "Use Flow"),
        ({"Rules": f"{RULES}\nR|Min|1"}, "Rules!A2", "has no terms"),
        ({"Rule_terms": f"{TERMS}\nR|A|Spill"}, "Rule terms!A2", "has no row in Rules"),
        (
            {"Rules": f"{RULES}\nR|Min|1", "Rule_terms": f"{TERMS}\nR|A|Outflow\nR|A|Storage"},
            "Rules!D2",
            "adds flows to storages",
        ),
        ({"Spillways": "Plant|Storage|Max spill\nA|5|9\nA|8|2"}, "Spillways!C3", "cannot fall"),
        ({"Evaporation": "When|A\n|1", "Plants": ONE.replace("|86.4", "")}, "Evaporation!B2", "surface is not known"),
        ({"End_energy": "Stored|Value\n0|5\n1|9"}, "End energy!B3", "must fall"),
        ({"Outages": SECOND_DAY.format("Coal", 1)}, "Outages!A2", "not a known plant, thermal plant"),
        ({"Limits": "Plant|Limit|Value\nA|Max outflow change|1"}, "Limits!B2", "Max ramp up"),
    ],
)
def test_a_fault_is_refused_at_its_cell(sheets, where, words):
    errors = refused(lambda: study(**sheets).study)
    assert list(errors) == [where]
    assert words in errors[where]


def test_a_rule_that_no_release_can_change_gets_a_warning():
    project = study(Rules=f"{RULES}\nR|Min|1", Rule_terms=f"{TERMS}\nR|A|Inflow\nR|A|Spill|0")
    assert [warning.where for warning in project.study.warnings] == ["Rules!A2"]


def test_the_editor_builds_a_rule_and_says_it_in_words():
    inputs = study(Plants=TWO).inputs
    assert rule_choices(inputs)["Spot"] == ("Flow",)
    terms = [("A", "Outflow", 1.0), ("B", "Spill", -0.5)]
    assert "cfs" in rule_units(terms)
    first = with_rule(inputs, "Treaty", [("A", "Storage", 1.0)], "Max", 3)
    edited = with_rule(first, "Treaty", terms, "Min", 1200, penalty=5.0, unit="cfs")
    assert rule_sentences(edited) == {"Treaty": "A outflow − 0.5 × B spill ≥ 1,200 cfs"}
    assert rule_in(edited, "treaty") == (terms, "Min", 1200, "cfs", "Each block", 5)
    (rule,) = hydrodss.Project(edited).study.rules
    assert rule.series.entries[0].values.tolist() == approx([1200 * 0.3048**3, 5])
