"""Writes nordic.xlsx, an invented study with synthetic inflow, and its forecast: python samples/make_nordic.py"""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from hydrodss.samples import nordic_actuals

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book, Cell
from hydrodss.cells.when import MONTHS

Rows = list[list[Any]]

SEED, YEARS, START = 8, 40, date(2026, 10, 1)
MWH_PER_MM3 = 1e6 / 3600  # at 1 MW per m3/s
NOTES = """An invented Nordic-style system
Every name and figure is invented, and the 40 years of weekly inflow are synthetic. Use it to learn, not to plan.
Fjell has glacier and snowmelt inflow, a smelter and wind. Kyst has autumn rain, the town load and the market.
Isvatn has no station: a tunnel leads it to Blåvatn, into which a pump also lifts water from Langvatn.
Storfoss must spill for the salmon in summer. Øyvatn supplies the town's waterworks.
Sætervatn may be drawn down, and Øyvatn may rise, only so fast.
Storfoss has two tiers of minimum flow: one that is required, and a higher one that anglers would like.
Røyrvatn can spill only above its crest. The three largest lakes evaporate, from the surfaces that their Levels give.
Travel times and ramp limits count only in the hourly schedule.
Regimes are fitted to the history and the snow surveys, so that dry spells last and a deep snowpack counts.
Water left at the end is valued by End values."""

# fmt: off
PLANTS: Rows = [
    ["Plant", "Area", "Basin", "Flows to", "Spills to", "Min storage [Mm3]", "Max storage [Mm3]", "Start storage [Mm3]",
     "Max turbine flow [m3/s]", "HK [MW/(m3/s)]", "Travel time [h]"],
    ["Isvatn",    "Fjell", "Bredalen", "Blåvatn",   "Langvatn", 0, 150, 128,  0, 0,    5],
    ["Blåvatn",   "Fjell", "Bredalen", "Langvatn",  None,       0, 620, 510, 42, 3.3,  1],
    ["Langvatn",  "Fjell", "Bredalen", "Storfoss",  None,       0, 240, 195, 66, 1.6,  3],
    ["Storfoss",  "Fjell", "Bredalen", None,        None,       0,   0,   0, 80, 0.45, 0],
    ["Røyrvatn",  "Kyst",  "Vestelva", "Sætervatn", None,       0, 330, 262, 36, 2.4,  2],
    ["Mørkvatn",  "Kyst",  "Vestelva", "Sætervatn", "Øyvatn",   0,  95,  70, 17, 1.9,  1],
    ["Sætervatn", "Kyst",  "Vestelva", "Øyvatn",    None,       0, 130,  98, 62, 1.1,  4],
    ["Øyvatn",    "Kyst",  "Vestelva", None,        None,       0,  45,  31, 74, 0.35, 0],
]
# Mean inflow in m3/s, the week of the melt's peak, and the melt's share of the year's water.
CATCHMENTS = {
    "Isvatn": (6, 28, 0.85), "Blåvatn": (14, 25, 0.72), "Langvatn": (12, 23, 0.6), "Storfoss": (9, 21, 0.5),
    "Røyrvatn": (16, 22, 0.5), "Mørkvatn": (7, 21, 0.42), "Sætervatn": (10, 19, 0.32), "Øyvatn": (6, 17, 0.18),
}
# The lowest and highest regulated levels in metres, and MW per m3/s from there to the sea.
LAKES = {
    "Isvatn": (1168, 1194, 5.35), "Blåvatn": (998, 1042, 5.35), "Langvatn": (624, 641, 2.05),
    "Røyrvatn": (688, 723, 3.85), "Mørkvatn": (642, 664, 3.35), "Sætervatn": (418, 429, 1.45),
    "Øyvatn": (43, 47.5, 0.35),
}
LIMITS: Rows = [
    ["Plant", "Limit", "From", "To", "Value", "Unit", "Penalty", "Tier"],
    ["Storfoss",  "Min outflow",  None,  None,  6,   "m3/s",    None],
    ["Storfoss",  "Min spill",    "Jun", "Sep", 4,   "m3/s",    None],
    ["Langvatn",  "Max spill",    None,  None,  90,  "m3/s",    2000],
    ["Langvatn",  "Min storage",  "Jul", "Aug", 633, "m",       500],
    ["Sætervatn", "Max drawdown", None,  None,  1.5, "Mm3/day", None],
    ["Øyvatn",    "Max rise",     None,  None,  1.2, "Mm3/day", 300],
    ["Øyvatn",    "Min outflow",  None,  None,  5,   "m3/s",    None],
    ["Storfoss",  "Min outflow",  "Jun", "Aug", 15,  "m3/s",    600, "Angling"],
    ["Langvatn",  "Max ramp down", None, None,  20,  "m3/s/h",  None],
    ["Øyvatn",    "Max ramp up",  None,  None,  30,  "m3/s/h",  None],
    ["Øyvatn",    "Max ramp down", None, None,  15,  "m3/s/h",  None],
]
SPILLWAYS: Rows = [
    ["Plant", "Level [m]", "Max spill [m3/s]"],
    ["Røyrvatn", 721, 0],
    ["Røyrvatn", 722, 40],
    ["Røyrvatn", 723, 110],
]
EVAPORATION = [0, 0, 2, 10, 30, 55, 60, 45, 25, 10, 2, 0]  # mm in each month
# For each month: the normal snowpack in mm on its first day, and the share of the melt's surprise that it shows.
SNOWPACK = {1: (260, 0.35), 2: (410, 0.55), 3: (540, 0.75), 4: (640, 0.9), 5: (590, 1.0)}
PRICES = [62, 59, 51, 44, 33, 29, 27, 33, 40, 46, 54, 60]
COLD = [1.3, 1.28, 1.16, 1.0, 0.84, 0.73, 0.68, 0.72, 0.83, 0.99, 1.15, 1.27]
# fmt: on


def _season(peak: int, melt_share: float) -> Floats:
    """Each week's share of the mean: a melt that rises fast and ebbs slowly, and rain that peaks in autumn."""
    weeks = np.arange(1, 53)
    melt = np.exp(-0.5 * ((weeks - peak) / np.where(weeks < peak, 2.6, 4.6)) ** 2)
    rain = 1 + (0.45 + 0.5 * melt_share) * np.cos(2 * np.pi * (weeks - 39) / 52)
    return melt_share * melt / melt.mean() + (1 - melt_share) * rain / rain.mean()


def _history() -> Rows:
    random = np.random.default_rng(SEED)
    days = [
        date(year, 1, 1) + timedelta(7 * week)
        for year in range(START.year - YEARS, START.year + 1)
        for week in range(52)
    ]

    def spells(memory: float) -> Floats:
        series = random.standard_normal(len(days))
        for n in range(1, len(days)):
            series[n] = memory * series[n - 1] + np.sqrt(1 - memory**2) * series[n]
        return series

    shared, weather = 0.17 * spells(0.95), {basin: 0.27 * spells(0.45) for basin in ("Bredalen", "Vestelva")}
    columns = []
    for name, _, basin, *_ in PLANTS[1:]:
        mean, peak, melt_share = CATCHMENTS[name]
        wetness = np.exp(shared + weather[basin] + 0.08 * spells(0.3))
        columns.append(mean * np.tile(_season(peak, melt_share), YEARS + 1) * wetness / wetness.mean())
    rows = [[day, *flows] for day, flows in zip(days, np.round(columns, 2).T.tolist(), strict=True)]
    header = ["Date", *(f"{name} [m3/s]" for name, *_ in PLANTS[1:])]
    return [header, *[row for row in rows if row[0] < START][-52 * YEARS :]]


def _snow(history: Rows) -> Rows:
    """Surveys on the first of each month, which tell ever more of what the melt will bring to Bredalen."""
    random, columns = np.random.default_rng(SEED + 1), [n for n, row in enumerate(PLANTS) if row[2] == "Bredalen"]
    years = range(START.year - YEARS + 1, START.year + 1)
    melt = np.array(
        [
            sum(row[n] for row in history[1:] if row[0].year == year and 5 <= row[0].month <= 8 for n in columns)
            for year in years
        ]
    )
    rows: Rows = [["Date", "Snowpack [mm]"]]
    for year, share in zip(years, melt / melt.mean(), strict=True):
        error = 0.06 * random.standard_normal()
        for month, (normal, told) in SNOWPACK.items():
            reading = 1 + told * (share - 1 + error) + 0.15 * np.sqrt(told * (1 - told)) * random.standard_normal()
            rows.append([date(year, month, 1), round(normal * reading)])
    return rows


def nordic_forecast() -> Book:
    """Half a year on, with low lakes and deep snow."""
    day = date(START.year + 1, 4, 2)
    lakes = [[day, row[0], round(0.3 * row[6])] for row in PLANTS[1:] if row[6]]
    sheets: dict[str, Rows] = {
        "Start": [["Date", "Plant", "Storage [Mm3]"], *lakes],
        "Indicators": [["Date", "Snowpack [mm]"], [day.replace(month=3, day=1), 610], [day.replace(day=1), 760]],
        "Volume forecasts": [
            ["Basin", "From", "To", "Mean [%]", "SD [%]"],
            ["Vestelva", day, date(day.year, 8, 31), 130, 12],
        ],
    }
    return _book("nordic-forecast.xlsx", sheets)


def _book(name: str, sheets: dict[str, Rows]) -> Book:
    def cell(value: Any) -> Cell:
        return float(value) if isinstance(value, int | float) else value

    return Book(name, {title: tuple(tuple(map(cell, row)) for row in rows) for title, rows in sheets.items()})


def _lake_tables() -> tuple[Rows, Rows]:
    """Levels, and End values that fall from 62 to 24 EUR/MWh as a lake fills."""
    levels: Rows = [["Plant", "Storage [Mm3]", "Level [m]"]]
    values: Rows = [["Plant", "Storage [Mm3]", "Value [EUR/Mm3]"]]
    sizes = {row[0]: row[6] for row in PLANTS[1:]}
    for name, (low, high, hk) in LAKES.items():
        size = sizes[name]
        levels += [[name, size * fill, round(low + (high - low) * fill**0.75, 2)] for fill in (0, 0.25, 0.5, 0.75, 1)]
        curve = ((0, 62), (0.5, 54), (0.7, 48), (0.85, 39), (0.95, 24))
        values += [[name, round(size * fill), round(price * hk * MWH_PER_MM3, -2)] for fill, price in curve]
    return levels, values


def _power_sheets() -> dict[str, Rows]:
    year = list(zip(MONTHS, COLD, PRICES, strict=True))
    return {
        "Load": [
            ["When", "Area", "Day [MW]", "Night [MW]"],
            [None, "Fjell", 70, 70],
            *([month, "Kyst", round(165 * cold), round(128 * cold)] for month, cold, _ in year),
        ],
        "Other supply": [
            ["When", "Area", "All [MW]"],
            *([month, "Fjell", round(22 * cold)] for month, cold, _ in year),
        ],
        "Lines": [
            ["From", "To", "Max [MW]", "Loss [%]"],
            ["Fjell", "Kyst", 190, 2.5],
            ["Kyst", "Fjell", 120, 2.5],
        ],
        "Markets": [["Market", "Area", "Fee [EUR/MWh]"], ["Day-ahead", "Kyst", 0.3]],
        "Prices": [
            ["When", "Market", "Day [EUR/MWh]", "Night [EUR/MWh]"],
            *([month, "Day-ahead", round(1.18 * price, 1), round(0.86 * price, 1)] for month, _, price in year),
        ],
        "Ties": [
            ["When", "Market", "Direction", "All [MW]"],
            [None, "Day-ahead", "Export", 180],
            [None, "Day-ahead", "Import", 70],
            *([month, "Day-ahead", "Import", 210] for month in MONTHS[5:8]),
        ],
        "Shortage": [["Area", "Share [%]", "Cost [EUR/MWh]"], ["Kyst", 8, 140], ["Kyst", 15, 450], ["Fjell", 30, 300]],
    }


def nordic() -> Book:
    levels, end_values = _lake_tables()
    history = _history()
    sheets: dict[str, Rows] = {
        "Notes": [[line] for line in (*NOTES.splitlines(), nordic_actuals.NOTE)],
        "Study": [
            ["Setting", "Value"],
            ["Name", "Bredalen and Vestelva (invented)"],
            ["Start", START],
            ["Horizon", "52 weeks"],
            ["Currency", "EUR"],
            ["Discount rate [%/yr]", 4],
            ["Imbalance cost [EUR/MWh]", 1000],
            ["History use", "Years"],
            ["Regime count", "Auto"],
        ],
        "Calendar": [["Block", "Days", "From hour", "To hour"], ["Day", "Mon-Fri", 7, 21], ["Night"]],
        "Plants": PLANTS,
        "Levels": levels,
        "Spillways": SPILLWAYS,
        "Limits": LIMITS,
        "Outages": [
            ["Plant", "From", "To", "MW out", "Reason"],
            ["Røyrvatn", date(2026, 10, 12), date(2026, 10, 23), 43, "Unit 2 inspection"],
            ["Blåvatn", date(2027, 6, 7), date(2027, 7, 16), 69, "Unit 1 runner replacement"],
        ],
        "Inflow history": history,
        "Indicators": _snow(history),
        "Evaporation": [
            ["When", "Blåvatn [mm]", "Langvatn [mm]", "Røyrvatn [mm]"],
            *([month, mm, mm, mm] for month, mm in zip(MONTHS, EVAPORATION, strict=True)),
        ],
        **_power_sheets(),
        "Waterways": [
            ["Name", "From", "To", "Min [m3/s]", "Max [m3/s]", "Travel time [h]"],
            ["Isvatn tunnel", "Isvatn", "Blåvatn", 0, 14, 2],
            ["Waterworks", "Øyvatn", None, 1.2, 1.2],
        ],
        "Pumps": [
            ["Name", "Area", "From", "To", "Max flow [m3/s]", "Power [MW/(m3/s)]"],
            ["Blåvatn pump", "Fjell", "Langvatn", "Blåvatn", 12, 4.2],
        ],
        "End values": end_values,
        "Actuals": nordic_actuals.actuals([row[:10] for row in PLANTS], history, START),
    }
    return _book("nordic.xlsx", sheets)


if __name__ == "__main__":
    from hydrodss.files.export import export_workbook

    for each in (nordic(), nordic_forecast()):
        export_workbook(each, Path(__file__).with_name(each.name))
