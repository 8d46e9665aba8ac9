"""A lake, a fuel store and a battery that serve one load, against a recursion that is written out here.

All amounts are whole numbers of 84 MWh, which is 1 MW in a block for a week, and so are the best decisions.
"""

from functools import cache
from itertools import product

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, settings, write_xlsx

import hydrodss

INFLOWS = (0, 4)  # each as likely
LOADS = ((4, 1), (6, 2), (5, 1))  # by week: Peak and Night
DATES = ("2026-10-01", "2026-10-08", "2026-10-15")
MWH = 84
LAKE, TURBINES, WATER_KEPT = 6, 3, 20
STORE, STEAM, RUNNING, FUEL_KEPT = 4, 2, 5, 30
CARGO, CARGO_PRICE, FUEL_PRICE, UNSERVED = 2, 25, 70, 400


def study(battery):
    loads = "\n".join(f"{day}|{peak}|{night}" for day, (peak, night) in zip(DATES, LOADS, strict=True))
    cargo = f"Coal|Contracted|2026-10-15|2026-10-21|{MWH * CARGO}|{CARGO_PRICE}"
    offer = f"Coal|Bought|2026-10-01|2026-10-07|{2 * MWH}|{FUEL_PRICE}"
    sheets = book(
        Study=settings("3 weeks", Imbalance_cost=UNSERVED),
        Hours="When|Peak|Night\n|12|12",
        Plants=f"{PLANT_COLUMNS}\nLake|0|{3.5 * LAKE}|14|{TURBINES}|1|{24 * WATER_KEPT}",
        Scenarios=f"Scenario|Lake\nDry|0\nWet|{INFLOWS[1] / 2}",
        Load=f"When|Peak|Night\n{loads}",
        Thermal=f"Plant|Max|Cost|Fuel\nSteam|{STEAM}|{RUNNING}|Coal",
        Fuel_stores=f"Name|Capacity|Start stock|End value\nCoal|{MWH * STORE}|{2 * MWH}|{FUEL_KEPT}",
        Fuel_deliveries=f"Store|Terms|From|To|Amount|Price\n{cargo}\n{offer}",
        Batteries="Name|Power|Energy|Efficiency\nBank|1|12|100" if battery else None,
    )
    return hydrodss.Project(sheets)


@cache
def value(t, water, fuel, battery):
    if t == len(DATES):
        return MWH * (WATER_KEPT * water + FUEL_KEPT * fuel)
    total, cargo = 0, CARGO * (t == 2)
    for inflow in INFLOWS:
        results = []
        choices = product(range(TURBINES + 1), range(TURBINES + 1), range(STEAM + 1), range(STEAM + 1))
        for (*hydro, peak, night), shifted, bought in product(choices, range(battery + 1), range(3 if t == 0 else 1)):
            left = water + inflow - sum(hydro), fuel + cargo + bought - peak - night
            if min(left) >= 0 and left[1] - cargo <= STORE:
                missed = abs(LOADS[t][0] - hydro[0] - peak - shifted) + abs(LOADS[t][1] - hydro[1] - night + shifted)
                cost = UNSERVED * missed + RUNNING * (peak + night) + FUEL_PRICE * bought + CARGO_PRICE * cargo
                results.append(value(t + 1, min(left[0], LAKE), min(left[1], STORE), battery) - MWH * cost)
        total += max(results)
    return total / len(INFLOWS)


@pytest.mark.parametrize(("method", "battery"), [("sddp", 0), *product(["rl", "sdp", "sddp"], [1])])
def test_training_promises_the_best_value_and_a_saved_policy_earns_it(method, battery, tmp_path):
    trained = hydrodss.train(study(battery), method=method, grid=[LAKE + 1, STORE + 1], workers=1)
    hydrodss.save(trained, tmp_path / "study.hydrodss")
    rows = (
        f"{n}|{day}|{flow / 2}"
        for n, path in enumerate(product(INFLOWS, repeat=3))
        for day, flow in zip(DATES, path, strict=True)
    )
    paths = write_xlsx(book(Scenarios="\n".join(["Scenario|When|Lake", *rows])), tmp_path / "paths.xlsx")
    earned = hydrodss.simulate(tmp_path / "study.hydrodss", paths=paths).value
    assert [trained.training.value, earned] == approx([value(0, 4, 2, battery)] * 2)
    assert value(0, 4, 2, 1) > value(0, 4, 2, 0)
