"""One day's dispatch for each part of the model, worked out by hand. See LAKE: 50 stored, 4 arriving, HK 2.

Each case is solved by `optimize`, and again by a plan after training with each method.
"""

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, settings

import hydrodss

ROUTES = f"{PLANT_COLUMNS}|Flows to|Spills to|Spill cost"
AREAS = {"Plants": f"{PLANT_COLUMNS}|Area\nLake|0|100|50|10|2|1000|North", "Markets": "Market|Area\nSpot|South"}
NO_MARKET = {"Markets": None, "Prices": None}


def limit(name, value, penalty=""):
    return {"Limits": f"Plant|Limit|Value|Penalty\nLake|{name}|{value}|{penalty}"}


def price(figure):
    return {"Prices": f"Market|All\nSpot|{figure}"}


# The sheets that differ from LAKE, the value, and figures of the first plant.
CASES = {
    "sells at full flow": ({}, 10 * 2400 + 44 * 1000, {"turbine": 10, "water_value": 1000, "release_cost": 1000 / 48}),
    "keeps water at a low price": (price(10), 54_000, {"turbine": 0, "spill": 0}),
    "discounts its own reward": ({"Study": settings(Discount_rate=10)}, 68_000 * 1.1 ** (-1 / 365), {}),
    "pays the fee": ({"Markets": "Market|Fee\nSpot|5"}, 10 * 48 * 45 + 44_000, {}),
    "holds reserve": ({"Study": settings(Reserve=25)}, 8 * 2400 + 46_000, {"turbine": 8}),
    "loses half its units": ({"Outages": "Plant|From|To|MW out\nLake|2026-10-01|2026-10-01|10"}, 5 * 2400 + 49_000, {}),
    "runs in the dear block": (
        {"Hours": "When|Peak|Night\n|6|18", "Prices": "Market|Peak|Night\nSpot|50|10"},
        2.5 * 2400 + 51_500,
        {"turbine": 2.5},
    ),
    "follows the head": (
        {"Curves": "Plant|Storage|Flow|Generation\nLake|0|10|10\nLake|100|10|20"},
        24 * 15 * 50 + 44_000,
        {"generation_gwh": 0.36},
    ),
    "skips a poor segment": (
        {"Curves": "Plant|Flow|Generation\nLake|6|12\nLake|10|14"},
        6 * 2400 + 48_000,
        {"turbine": 6},
    ),
    "passes water down a cascade": (
        {"Plants": f"{ROUTES}\nLake|0|100|50|10|2|3000|Dam\nDam|0|0|0|8|1"},
        8 * 3600 + 46 * 3000,
        {"turbine": 8, "energy_value": 3000 / 72},
    ),
    "spills when full": ({"Inflows": "When|Lake\n|70"}, 24_000 + 100_000, {"spill": 10, "water_value": 0}),
    "spills by its own route": (
        {"Plants": f"{ROUTES}\nLake|0|100|100|10|2|1000||Dam|100\nDam|0|0|0|50|0.5", "Inflows": "When|Lake\n|30"},
        24_000 + 20 * (600 - 100) + 100_000,
        {"spill": 20},
    ),
    "meets a minimum flow": (price(10) | limit("Min outflow", 3), 3 * 480 + 51_000, {"turbine": 3}),
    "misses a cheap limit": (limit("Max outflow", 6, 400), 68_000 - 4 * 400, {"turbine": 10}),
    "keeps a minimum storage": (limit("Min storage", 50), 4 * 2400 + 50_000, {"end_storage": 50}),
    "follows its guide": (limit("Guide storage", 40), 24_000, {"spill": 4, "end_storage": 40}),
    "meets a minimum generation": (price(10) | limit("Min generation", 4), 2 * 480 + 52_000, {}),
    "stops at a maximum generation": (limit("Max generation", 8), 4 * 2400 + 50_000, {}),
    "stays within the tie": ({"Ties": "Market|Direction|All\nSpot|Export|6\nSpot|Import|0"}, 3 * 2400 + 51_000, {}),
    "sells forward with no fee": (
        {"Markets": "Market|Fee\nSpot|5", "Forward": "Market|Bound|All\nSpot|Min|0\nSpot|Max|16"},
        24 * (16 * 50 + 4 * 45) + 44_000,
        {},
    ),
    "runs thermal, then falls short": (
        NO_MARKET | {"Load": "All\n40", "Other_supply": "All\n5", "Thermal": "Plant|Max|Cost\nGas|10|80"},
        44_000 - 24 * (10 * 80 + 5 * 800),
        {"turbine": 10},
    ),
    "spills a minimum": (limit("Min spill", 2), 24_000 + 42_000, {"spill": 2}),
    "runs at a loss to keep to a spill limit": (
        price(-5) | limit("Max spill", 3) | {"Inflows": "When|Lake\n|60"},
        100_000 - 7 * 240,
        {"spill": 3, "turbine": 7},
    ),
    "draws down only so fast": (limit("Max drawdown", 2), 6 * 2400 + 48_000, {"end_storage": 48}),
    "rises only so fast": (price(10) | limit("Max rise", 1), 3 * 480 + 51_000, {"end_storage": 51}),
    "gives up a withdrawal": ({"Waterways": "Name|From|Min|Max\nFarm|Lake|3|5"}, 24_000 + 41_000, {"diverted": -3}),
    "bypasses its station": (
        {
            "Plants": f"{ROUTES}\nLake|0|100|50|10|2|1000\nDam|0|0|0|50|1",
            "Waterways": "Name|From|To|Max\nCanal|Lake|Dam|5",
        },
        24_000 + 5 * 1200 + 39_000,
        {"diverted": -5},
    ),
    "pumps when power is cheap": (
        price(5)
        | {
            "Plants": f"{ROUTES}\nLake|0|100|50|10|2|1000|Low\nLow|0|50|20|0||100",
            "Pumps": "Name|From|To|Max flow|Power\nUp|Low|Lake|6|2.5",
        },
        60_000 + 14 * 100 - 6 * 2.5 * 24 * 5,
        {"diverted": 6},
    ),
    "loses some on the line": (
        AREAS | {"Lines": "From|To|Max|Cost|Loss\nNorth|South|12|1|10"},
        24 * 12 * (0.9 * 50 - 1) + 48_000,
        {},
    ),
    "sheds tranches before falling short": (
        NO_MARKET | {"Load": "All\n40", "Shortage": "Share|Cost\n10|100\n25|300"},
        44_000 - 24 * (4 * 100 + 10 * 300 + 6 * 3000),
        {},
    ),
    "stops at the bend of its end values": (
        {
            "Plants": f"{PLANT_COLUMNS}\nLake|0|100|50|10|2",
            "End_values": "Plant|Storage|Value\nLake|0|3000\nLake|47|500",
        },
        7 * 2400 + 47 * 3000,
        {"end_storage": 47},
    ),
}


@pytest.mark.parametrize("method", ["optimize", "rl", "sdp", "sddp", "qtable"])
@pytest.mark.parametrize("case", CASES)
def test_the_dispatch(case, method):
    sheets, value, figures = CASES[case]
    project = lake(**sheets)
    if method == "optimize":
        plan = hydrodss.optimize(project)
    else:
        grid = [11] * len(project.study.reservoirs)
        trained = hydrodss.train(project, method=method, grid=grid, iterations=2)
        assert trained.training.value == approx(value)
        plan = hydrodss.plan(trained).plans[-1]
    assert plan.value == approx(value)
    assert plan.tables["plants"].iloc[0][list(figures)].to_dict() == approx(figures, abs=1e-6)


def test_a_miss_is_reported_with_its_size_and_kept_apart_from_cash():
    plan = hydrodss.optimize(lake(**limit("Max outflow", 6, 400)))
    assert plan.tables["violations"][["plant", "limit", "amount"]].values.tolist() == [
        ["Lake", "Max outflow", approx(4)]
    ]
    assert (plan.cash, plan.penalties, plan.end_value) == approx((24_000, -1600, 44_000))


def test_water_that_a_negative_inflow_takes_is_reported_and_never_bought_for_use():
    project = lake(Plants=f"{PLANT_COLUMNS}\nLake|0|100|1|10|2|0", Inflows="When|Lake\n|-3", **limit("Min outflow", 5))
    missed = hydrodss.optimize(project).tables["violations"].set_index("limit")["amount"]
    assert missed.to_dict() == approx({"Min outflow": 5, "Missing water": 2})


def test_of_equal_dispatches_the_one_that_spills_less_is_chosen():
    plan = hydrodss.optimize(lake(Plants=f"{PLANT_COLUMNS}\nLake|0|100|50|10|2|0"))
    assert plan.tables["plants"]["spill"].tolist() == [0]
    assert plan.value == approx(24_000, rel=1e-12)


def test_spill_cannot_hide_in_a_poor_segment():
    project = lake(
        Plants=f"{ROUTES}\nLake|0|100|100|||0|||100",
        Curves="Plant|Flow|Generation\nLake|5|10\nLake|10|11",
        Inflows="When|Lake\n|12",
        Ties="Market|Direction|All\nSpot|Export|4\nSpot|Import|0",
    )
    trained = hydrodss.train(project)
    for plan in (hydrodss.optimize(project), hydrodss.plan(trained).plans[-1]):
        assert plan.tables["plants"][["turbine", "spill"]].values.tolist() == [approx([2, 10])]
        assert plan.value == approx(4 * 24 * 50 - 10 * 100)
    assert hydrodss.simulate(trained, count=2).value == approx(3800)


def test_shortage_is_never_counted_as_supply():
    step = hydrodss.optimize(lake(**CASES["sheds tranches before falling short"][0])).tables["steps"].iloc[0]
    assert step[["hydro_gwh", "thermal_gwh", "shortage_gwh", "imbalance_gwh"]].tolist() == approx(
        [0.48, 0, 0.336, 0.144]
    )


@pytest.mark.parametrize(
    ("sheets", "name", "gain"),
    [
        ({}, "Capacity", 24 * 50 - 500),
        (limit("Max outflow", 6), "Max outflow", 1400),
        (price(10) | limit("Min outflow", 3), "Min outflow", 520),
        (CASES["stays within the tie"][0], "Export limit", 700),
        (CASES["bypasses its station"][0], "Waterway capacity", 200),
    ],
)
def test_a_binding_limit_has_its_cost(sheets, name, gain):
    binding = hydrodss.optimize(lake(**sheets)).tables["binding"]
    assert binding.loc[binding["limit"] == name, "gain"].tolist() == [approx(gain)]


def test_spill_evens_out_the_outflow_over_the_blocks():
    project = lake(Hours="When|Peak|Night\n|6|18", Prices="Market|Peak|Night\nSpot|50|-5", Inflows="When|Lake\n|70")
    assert hydrodss.optimize(project).tables["plant_blocks"]["spill"].tolist() == approx([10, 20])
