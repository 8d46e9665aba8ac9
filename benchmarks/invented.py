"""Invented studies of any size, for benchmarks, tests and screenshots."""

from datetime import date

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.cells.when import MONTHS

RIVERS = ("Åsen", "Brévent", "Cerro", "Dunvegan", "Elgå", "Fjell", "Glen", "Hauts")
SNOWMELT = np.array([0.35, 0.3, 0.35, 0.7, 2.2, 2.6, 1.5, 1.0, 0.95, 0.9, 0.7, 0.45])
WINTER = 1 + 0.22 * np.cos(2 * np.pi * np.arange(12) / 12)


def _book(name: str, sheets: dict[str, list[list]]) -> Book:
    def cell(value):
        return round(float(value), 4) if isinstance(value, int | float | np.number) else value

    return Book(name, {title: tuple(tuple(map(cell, row)) for row in rows) for title, rows in sheets.items()})


def many_reservoirs(count: int = 20, horizon: str = "52 weeks", scenarios: int = 10) -> Book:
    """Rivers of four reservoirs each that serve one load, with gas and a market. End values are blank."""
    random = np.random.default_rng(20)
    names = [f"{RIVERS[n // 4 % 8]} {n + 1}" for n in range(count)]
    local, hk = random.uniform(10, 60, count), random.uniform(0.5, 3, count)
    through = np.array([local[n - n % 4 : n + 1].sum() for n in range(count)])
    size, energy = local * random.uniform(80, 300, count), through @ hk
    plants = [
        [
            name,
            f"River {n // 4 + 1}",
            names[n + 1] if n % 4 < 3 and n + 1 < count else None,
            0.1 * size[n],
            size[n],
            0.75 * size[n],
            1.7 * through[n],
            hk[n],
        ]
        for n, name in enumerate(names)
    ]
    wetness = random.lognormal(0, 0.15, (scenarios, 1, 1)) * random.lognormal(0, 0.2, (scenarios, 12, (count + 3) // 4))
    wetness = (wetness / wetness.mean(axis=0)).repeat(4, axis=2)[..., :count]
    columns = ["Plant", "Basin", "Flows to", "Min storage", "Max storage", "Start storage", "Max turbine flow", "HK"]
    settings = [["Name", f"{count} invented reservoirs"], ["Start", date(2026, 10, 1)], ["Horizon", horizon]]
    return _book(
        "many-reservoirs.xlsx",
        {
            "Study": [["Setting", "Value"], *settings, ["Discount rate", 5], ["Imbalance cost", 1000]],
            "Hours": [["When", "Day", "Night"], [None, 80, 88]],
            "Plants": [columns, *plants],
            "Limits": [["Plant", "Limit", "Value", "Penalty"]]
            + [[names[n], "Min outflow", 0.15 * through[n], 20_000] for n in range(3, count, 4)],
            "Inflows": [["When", *names], *([month, *(SNOWMELT[m] * local)] for m, month in enumerate(MONTHS))],
            "Load": [["When", "Day", "Night"]]
            + [[month, 1.15 * energy * WINTER[m], 0.85 * energy * WINTER[m]] for m, month in enumerate(MONTHS)],
            "Thermal": [["Plant", "Max", "Cost"], ["Gas", 0.15 * energy, 90], ["Peaker", 0.15 * energy, 220]],
            "Markets": [["Market", "Fee"], ["Spot", 1]],
            "Prices": [["When", "Market", "Day", "Night"]]
            + [[month, "Spot", 60 * WINTER[m], 42 * WINTER[m]] for m, month in enumerate(MONTHS)],
            "Ties": [
                ["Market", "Direction", "All"],
                ["Spot", "Import", 0.2 * energy],
                ["Spot", "Export", 0.3 * energy],
            ],
            "Scenarios": [["Scenario", "When", *names]]
            + [[k + 1, MONTHS[m], *(SNOWMELT[m] * local * wetness[k, m])] for k in range(scenarios) for m in range(12)],
        },
    )
