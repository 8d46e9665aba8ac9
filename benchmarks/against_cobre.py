"""The CPU time that `sddp` and Cobre take to reach the same bound on two invented hydro-thermal systems.

python benchmarks/against_cobre.py PYTHON [--repeats N]

PYTHON is an interpreter, 3.12 or later, that has cobre-python 0.18 and pyarrow. cobre_race.py says what is timed.
"""

import argparse
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import numpy as np
from cobre_race import race, same_problem

from hydrodss.cells.book import Book

OUTCOMES, CASCADE_OUTCOMES = 82, 40
CHAINS = (12, 6, 6, 6)  # plants in each area of the cascade
# Of 1, 2 and 4 forward passes, 2 raised Cobre's bound fastest. Neither lml1 nor dynamic cut selection helped.
FORWARD_PASSES, COBRE_ITERATIONS = 2, 120
# Parts of the system on which both converge in seconds: months, outcomes, and the share by which the bounds may differ
PARTS = {"12 months, 1 outcome": (12, 1, 1e-5), "2 months, 40 outcomes": (2, 40, 1e-3)}
PART_ITERATIONS = 200

# Mean load [MW], mean inflow as a share of the load, months of inflow stored, wettest month, thermal plants
AREAS = {
    "Centre": (30_000, 0.72, 4.0, 5, 40),
    "Coast": (11_000, 0.85, 2.0, 9, 20),
    "Plains": (9_000, 0.60, 5.0, 4, 22),
    "Uplands": (5_000, 1.60, 1.5, 6, 8),
}
LINES = (  # MW, each way
    ("Centre", "Coast", 5000),
    ("Centre", "Plains", 1200),
    ("Centre", "Junction", 3500),
    ("Plains", "Junction", 2800),
    ("Uplands", "Junction", 6000),
)


def invent(months: int = 12, outcomes: int = OUTCOMES) -> dict:
    """The system as plain data, from which its workbook is made. Storages are in cms-d."""
    random = np.random.default_rng(82)
    dates = [date(2027 + m // 12, m % 12 + 1, 1) for m in range(months + 1)]
    angle = 2 * np.pi * np.arange(1, 13) / 12
    plants, thermal, loads, means = [], [], [], []
    for area, (load, share, stored, wettest, count) in AREAS.items():
        hk = round(random.uniform(1, 3), 2)
        flow = share * load / hk
        storage = round(30 * stored * flow)
        plants.append(
            {
                "name": f"{area} lake",
                "area": area,
                "storage": storage,
                "start": round(0.4 * storage),
                "turbine": round(1.5 * flow),
                "hk": hk,
                "below": None,
            }
        )
        sizes, costs = 0.33 * load * random.dirichlet(np.full(count, 3)), np.sort(random.lognormal(4.6, 0.8, count))
        for n, (size, cost) in enumerate(zip(sizes.round().tolist(), costs.round(2).tolist(), strict=True)):
            least = round(0.4 * size) if n < count // 4 else 0
            thermal.append({"name": f"{area} {n + 1}", "area": area, "min": least, "max": size, "cost": cost})
        loads.append(load * (1 + 0.08 * np.cos(angle - angle[0])))
        means.append(flow * (1 + 0.55 * np.cos(angle - angle[wettest - 1])))
    wetness = random.lognormal(0, 0.25, (12, OUTCOMES, 1)) * random.lognormal(0, 0.25, (12, OUTCOMES, len(AREAS)))
    inflow = np.transpose(means)[:, None] * wetness / wetness.mean(axis=1, keepdims=True)
    return {
        "dates": [day.isoformat() for day in dates],
        "plants": plants,
        "thermal": thermal,
        "lines": [{"from": one, "to": other, "max": most, "cost": 0.5} for one, other, most in LINES],
        "shortage": 3000,
        "load": np.transpose(loads)[:months].round().tolist(),  # [month][area]
        "inflow": inflow[:months, :outcomes].round(1).tolist(),  # [month][outcome][plant]
    }


def cascade(months: int = 12, outcomes: int = CASCADE_OUTCOMES) -> dict:
    """The same grid, with its hydro on 30 plants in chains. Every third has a reservoir."""
    system, random, plants, shares = invent(months, outcomes), np.random.default_rng(30), [], []
    for lake, count in zip(system["plants"], CHAINS, strict=True):
        local = random.dirichlet(np.arange(count, 0, -1))
        through = np.cumsum(local)
        hk = random.uniform(0.5, 1.5, count)
        hk *= lake["hk"] / (hk @ through)
        stored = random.dirichlet(np.full(count, 4)) * (np.arange(count) % 3 == 0)
        stored *= lake["storage"] / stored.sum()
        for n in range(count):
            plants.append(
                lake
                | {
                    "name": f"{lake['area']} dam {n + 1}",
                    "storage": round(stored[n]),
                    "start": round(0.4 * stored[n]),
                    "turbine": round(lake["turbine"] * through[n] * random.uniform(0.9, 1.2)),
                    "hk": round(hk[n], 4),
                    "below": len(plants) + 1 if n + 1 < count else None,
                }
            )
        shares.append(local)
    inflow = np.repeat(system["inflow"], CHAINS, axis=2) * np.concatenate(shares)
    return system | {"plants": plants, "inflow": inflow.round(1).tolist()}


def book(system: dict) -> Book:
    months = [date.fromisoformat(day) for day in system["dates"][:-1]]
    plants, lines, outcomes = system["plants"], system["lines"], range(len(system["inflow"][0]))
    downstream = [None if plant["below"] is None else plants[plant["below"]]["name"] for plant in plants]
    sheets = {
        "Study": [
            ["Setting", "Value"],
            ["Start", months[0]],
            ["Horizon", f"{len(months)} months"],
            ["Imbalance cost", system["shortage"]],
        ],
        "Plants": [
            [
                "Plant",
                "Area",
                "Flows to",
                "Min storage",
                "Max storage",
                "Start storage",
                "Max turbine flow",
                "HK",
                "End value",
            ],
            *(
                [
                    p["name"],
                    p["area"],
                    below,
                    0,
                    p["storage"],
                    p["start"],
                    p["turbine"],
                    p["hk"],
                    0 if p["storage"] else None,
                ]
                for p, below in zip(plants, downstream, strict=True)
            ),
        ],
        "Load": [["When", "Area", "All"]]
        + [[month, area, system["load"][t][a]] for t, month in enumerate(months) for a, area in enumerate(AREAS)],
        "Thermal": [["Plant", "Area", "Min", "Max", "Cost"]]
        + [[unit[key] for key in ("name", "area", "min", "max", "cost")] for unit in system["thermal"]],
        "Lines": [["From", "To", "Max", "Cost"]]
        + [
            [line[a], line[b], line["max"], line["cost"]] for line in lines for a, b in pairwise(("from", "to", "from"))
        ],
        "Scenarios": [["Scenario", "When", *(plant["name"] for plant in plants)]]
        + [[k + 1, month, *system["inflow"][t][k]] for k in outcomes for t, month in enumerate(months)],
    }

    def cell(value):
        return float(value) if isinstance(value, int) else value

    return Book("hydro-thermal.xlsx", {name: tuple(tuple(map(cell, row)) for row in sheets[name]) for name in sheets})


def measure(python: str, repeats: int = 3) -> Iterator[tuple[str, str]]:
    """Labels and figures. `python` is the interpreter that has Cobre, and `repeats` counts its runs."""
    for name, make in {"Four lakes": invent, "30 plants": cascade}.items():
        yield from ((f"{name}: {label}", figure) for label, figure in _compare(python, make, repeats))


def _compare(python: str, make, repeats: int) -> Iterator[tuple[str, str]]:
    for name, (months, outcomes, allowed) in PARTS.items():  # these also warm Numba's cache
        yield same_problem(python, name, book(make(months, outcomes)), PART_ITERATIONS, allowed)
    yield from race(python, book(make()), FORWARD_PASSES, COBRE_ITERATIONS, repeats)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("--repeats", type=int, default=3, help="of Cobre's run")
    for label, figure in measure(**vars(parser.parse_args())):
        print(f"| {label} | {figure} |", flush=True)
