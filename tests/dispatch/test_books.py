"""Random systems with every part. Water, power and money are recomputed here, from the inputs and a plan's tables.

The program's own audit reads the parts' declarations, as the LP does. This shares nothing with them, so it catches a
part that is declared with a wrong sign or route.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from random_rivers import rows
from studies import PLANT_COLUMNS, book, settings

import hydrodss
from hydrodss.dispatch.moves import Money, Power, Stored, Volume, Water
from hydrodss.dispatch.parts import (
    areas,
    batteries,
    evaporation,
    fuel_stores,
    lines,
    markets,
    pumps,
    shortage,
    stations,
    thermal,
    waterways,
)

SEEDS = range(6)
DAYS = ("2026-10-01", "2026-10-02", "2026-10-03")
HOURS = {"Peak": 6, "Day": 10, "Night": 8}
IMBALANCE, RATE = 900, 30
TANK, GAS_USE, GAS_DUE, GAS_PRICE, GAS_KEPT, ROUND_TRIP = 1500, 7, 300, 2, 3, 0.9
# Each plant's area, and where its turbines and its spill lead.
PLANTS = {
    "Tarn": ("North", "Top", "Top"),
    "Top": ("North", "Mid", "Weir"),
    "Mid": ("South", "Weir", "Weir"),
    "Weir": ("South", "", ""),
}
WATERWAYS = {"Tunnel": ("Tarn", "Mid"), "Works": ("Mid", "")}
LINES = {"Old": ("North", "South"), "New": ("North", "South"), "Back": ("South", "North")}


@dataclass
class Grid:
    seed: int

    def __post_init__(self):
        r = np.random.default_rng([self.seed, 13])

        def each(names, low, high):
            return {name: round(r.uniform(low, high), 2) for name in names}

        self.inflow = {day: each(PLANTS, 0, 14) for day in DAYS}
        self.hk = each(PLANTS, 0.5, 2) | {"Tarn": 0}
        self.start = each(PLANTS, 5, 20) | {"Weir": 0}
        self.end_value = each(PLANTS, 200, 2500) | {"Weir": 0}
        self.spill_cost = each(PLANTS, 10, 60)
        self.surface, self.mm = each(PLANTS, 5, 20), each(PLANTS, -3, 9)
        self.load = {"North": each(HOURS, 2, 15), "South": each(HOURS, 10, 70)}
        self.other = each(HOURS, 1, 4)
        self.loss, self.toll = each(LINES, 1, 12), each(LINES, 1, 4)
        self.price = {day: each(HOURS, 5, 150) for day in DAYS}
        self.pump_power, self.gas_cost, self.shed_cost, self.fee = r.uniform([2.1, 40, 160, 1], [3, 120, 400, 5]).round(
            2
        )
        self.min_flow, self.joint_flow, self.penalty = r.uniform([10, 5, 50], [25, 12, 300]).round(2)

    def project(self):
        size, turbines = dict.fromkeys(PLANTS, 20) | {"Weir": 0}, dict.fromkeys(PLANTS, 9) | {"Tarn": 0}
        columns = (size, self.start, turbines, self.hk, self.end_value, self.spill_cost, self.surface)
        plants = [(name, 0, *(column[name] for column in columns), 1, *PLANTS[name]) for name in PLANTS]
        blocks, names = "|".join(HOURS), "|".join(PLANTS)
        sheets = book(
            Study=settings("3 days", Imbalance_cost=IMBALANCE, Discount_rate=RATE),
            Hours=rows(f"When|{blocks}", ("", *HOURS.values())),
            Plants=rows(f"{PLANT_COLUMNS}|Spill cost|Surface|Pond|Area|Flows to|Spills to", *plants),
            Inflows=rows(f"When|{names}", *((day, *flows.values()) for day, flows in self.inflow.items())),
            Evaporation=rows(f"When|{names}", ("", *self.mm.values())),
            Spillways="Plant|Storage|Max spill\nTop|12|0\nTop|20|6",
            Waterways="Name|From|To|Min|Max\nTunnel|Tarn|Mid|0|3\nWorks|Mid||0.5|0.5",
            Pumps=f"Name|Area|From|To|Max flow|Power\nLift|North|Mid|Top|2|{self.pump_power}",
            Limits=f"Plant|Limit|Value|Penalty\nWeir|Min outflow|{self.min_flow}|{self.penalty}",
            Rules=f"Rule|Bound|Value|Penalty\nJoint|Max|{self.joint_flow}|{self.penalty}",
            Rule_terms="Rule|Item|Quantity|Factor\nJoint|Top|Outflow|1\nJoint|Lift|Flow|-0.5",
            Load=rows(f"Area|{blocks}", *((area, *load.values()) for area, load in self.load.items())),
            Other_supply=rows(f"Area|{blocks}", ("North", *self.other.values())),
            Thermal=f"Plant|Area|Min|Max|Cost|Fuel|Fuel use\nGas|South|1|8|{self.gas_cost}|Tank|{GAS_USE}",
            Fuel_stores=f"Name|Unit|Capacity|Start stock|End value\nTank|GJ|4000|{TANK}|{GAS_KEPT}",
            Fuel_deliveries=f"Store|Terms|From|To|Amount|Price\nTank|Contracted|Oct||{31 * GAS_DUE}|{GAS_PRICE}",
            Batteries=f"Name|Area|Power|Energy|Efficiency\nBank|South|3|12|{100 * ROUND_TRIP}",
            Shortage=f"Area|Share|Cost\nSouth|10|{self.shed_cost}",
            Lines=rows("Name|From|To|Max|Loss|Cost", *((n, *LINES[n], 5, self.loss[n], self.toll[n]) for n in LINES)),
            Markets=f"Market|Area|Fee\nSpot|North|{self.fee}",
            Prices=rows(f"When|Market|{blocks}", *((day, "Spot", *by.values()) for day, by in self.price.items())),
            Ties="Market|Direction|All\nSpot|Import|8\nSpot|Export|8",
            Forward="Market|Bound|All\nSpot|Min|1\nSpot|Max|3",
        )
        return hydrodss.Project(sheets)

    def faults(self, plan):
        """The balances that do not close."""
        faults, storage, value = set(), dict(self.start), 0
        stocks = {"Bank": 0, "Tank": TANK}
        for t, day in enumerate(DAYS):
            tables = {name: plan.tables[name] for name in ("plants", "plant_blocks", "links", "trade", "balance")}
            today = {name: table[table["start"].astype(str) == day] for name, table in tables.items()}
            for name in PLANTS:
                storage[name] += self.inflow[day][name] - self.mm[name] * self.surface[name] / 86.4
            for block, hours in HOURS.items():
                now = {name: table[table["block"] == block] for name, table in today.items() if name != "plants"}
                water, power, money, gains = self._moved(day, block, now)
                stocks = {name: stocks[name] + hours * gains[name] for name in stocks}
                for name in PLANTS:
                    storage[name] += water[name] * hours / 24
                if power != approx(dict.fromkeys(power, 0), abs=1e-5):
                    faults.add("power")
                value += (1 + RATE / 100) ** (-(t + 1) / 365) * hours * money
            if storage != approx(dict(today["plants"][["plant", "end_storage"]].values), abs=1e-5):
                faults.add("water")
            ends = plan.tables["stocks"][plan.tables["stocks"]["start"].astype(str) == day]
            if stocks != approx(dict(ends[["name", "end_stock"]].values), abs=1e-4):
                faults.add("stock")
        left = sum(self.end_value[p] * storage[p] for p in PLANTS) + GAS_KEPT * stocks["Tank"]
        value += (1 + RATE / 100) ** (-len(DAYS) / 365) * left
        return faults if plan.value == approx(value, rel=1e-6) else faults | {"money"}

    def _moved(self, day, block, now):
        """In one block: m³/s into each plant, MW into each area, and money and stocks an hour."""
        water, power, money, outflow = Counter(), Counter(), 0, {}
        for row in now["plant_blocks"].itertuples():
            area, flows_to, spills_to = PLANTS[row.plant]
            outflow[row.plant] = row.turbine + row.spill
            water[row.plant] -= outflow[row.plant]
            water[flows_to] += row.turbine
            water[spills_to] += row.spill
            power[area] += self.hk[row.plant] * row.turbine
            money -= self.spill_cost[row.plant] / 24 * row.spill

        def amount(name):
            return now["links"].loc[now["links"]["name"].str.contains(name), "amount"].item()

        for name, (source, target) in (WATERWAYS | {"Lift": ("Mid", "Top")}).items():
            water[source] -= amount(name)
            water[target] += amount(name)
        for name, (source, target) in LINES.items():
            power[source] -= amount(name)
            power[target] += (1 - self.loss[name] / 100) * amount(name)
            money -= self.toll[name] * amount(name)
        spot, forward = now["trade"][["spot_mw", "forward_mw"]].values[0]
        power["North"] += self.other[block] - self.pump_power * amount("Lift") - spot - forward
        delivered, charged = now["links"].loc[now["links"]["name"] == "Bank", "amount"]
        gains = {"Bank": ROUND_TRIP * charged - delivered, "Tank": GAS_DUE / 24 - GAS_USE * amount("Gas")}
        power["South"] += amount("Gas") + amount("10%") + delivered - charged
        money -= GAS_PRICE * GAS_DUE / 24
        money += self.price[day][block] * (spot + forward) - self.fee * abs(spot)
        money -= self.gas_cost * amount("Gas") + self.shed_cost * amount("10%")
        for row in now["balance"].itertuples():
            power[row.area] += row.imbalance_mw - self.load[row.area][block]
            money -= IMBALANCE * abs(row.imbalance_mw)
        missed = max(self.min_flow - outflow["Weir"], 0) + max(outflow["Top"] - amount("Lift") / 2 - self.joint_flow, 0)
        return water, power, money - self.penalty / 24 * missed, gains


@pytest.mark.parametrize("seed", SEEDS)
def test_the_books_of_an_optimum_close(seed):
    grid = Grid(seed)
    assert not grid.faults(hydrodss.optimize(grid.project()))


def test_the_books_of_a_plan_close():
    grid = Grid(0)
    trained = hydrodss.train(grid.project(), method="sddp", iterations=2, workers=1)
    assert not grid.faults(hydrodss.plan(trained).plans[-1])


def backwards(flow, source, leaves_as, target, arrives_as, *travel):
    if target is None:
        return Water(flow, source, leaves_as, target, arrives_as, *travel)
    return Water(flow, target, leaves_as, source, arrives_as, *travel)


def to_the_sea(flow, source, leaves_as, target, arrives_as, *travel):
    return Water(flow, source, leaves_as, None, arrives_as, *travel)


SLIPS = {
    "a pump runs downhill": (pumps, "Water", backwards, "water"),
    "a pump generates": (pumps, "Power", lambda account, area, mw: Power(account, area, -mw), "power"),
    "a waterway leads nowhere": (waterways, "Water", to_the_sea, "water"),
    "a station's water leads nowhere": (stations, "Water", to_the_sea, "water"),
    "spill costs double": (stations, "Money", lambda account, cost: Money(account, 2 * cost), "money"),
    "evaporation fills": (evaporation, "Volume", lambda account, p, lost: Volume(account, p, -lost), "water"),
    "a line runs backwards": (lines, "Power", lambda account, area, mw: Power(account, 1 - area, mw), "power"),
    "gas earns": (thermal, "Money", lambda account, cost: Money(account, -cost), "money"),
    "load is shed elsewhere": (shortage, "Power", lambda account, area, mw: Power(account, 1 - area, mw), "power"),
    "trade is elsewhere": (markets, "Power", lambda account, area, mw: Power(account, 1 - area, mw), "power"),
    "a battery leaks": (
        batteries,
        "Stored",
        lambda account, k, mw: Stored(account, k, mw * (1.05 if account.drawn else 1)),
        "stock",
    ),
    "fuel is free": (fuel_stores, "Money", lambda account, cost: Money(account, 0 * cost), "money"),
    "imbalance costs half": (areas, "Money", lambda account, cost: Money(account, cost / 2), "money"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_part_that_is_declared_wrongly_is_caught(slip, monkeypatch):
    part, move, wrong, balance = SLIPS[slip]
    monkeypatch.setattr(part, move, wrong)
    assert any(balance in grid.faults(hydrodss.optimize(grid.project())) for grid in map(Grid, SEEDS))
