"""The backtest's charts."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from hydrodss.planning.schedule_tables import level_of
from hydrodss.planning.stored_energy import charted_reservoirs, energy_when_full
from hydrodss.project.answers import ACTUAL, FLOWS_ALONE, FORESIGHT, MEAN_ONLY, POLICY, RECORD, Backtest
from hydrodss.reports.display import GWH, Display
from hydrodss.reports.model import GREY, Chart, Trace
from hydrodss.reports.plan.charts import height_of

NAMES = {
    FLOWS_ALONE: "Without the indicators",
    POLICY: "Water values",
    MEAN_ONLY: "Planning on the mean",
    FORESIGHT: "Perfect foresight",
    ACTUAL: "Real operation",
}
COLOURS = {POLICY: 0, MEAN_ONLY: 1, FORESIGHT: 2, ACTUAL: 3, FLOWS_ALONE: 5}
DROUGHT_YEARS = 3
BILLION = 1e9


def year_labels(years: pd.DataFrame) -> list[str]:
    """Such as 1987, or 1987/88 for one that begins in another month than January."""
    return [str(day.year) if day.month == 1 else f"{day.year}/{(day.year + 1) % 100:02}" for day in years["start"]]


def _strategies(backtest: Backtest, run: str) -> list[str]:
    return list(backtest.yearly_value_of(run))


def page_one(backtest: Backtest, display: Display) -> list[Chart]:
    return [_cumulative(backtest, RECORD, MEAN_ONLY, display), _low_points(backtest)]


def _cumulative(backtest: Backtest, run: str, against: str, display: Display) -> Chart:
    """A steady slope is a gain in every year; a stair is one that comes in a few."""
    years = backtest.rows("years", run, against)
    gains = {
        name: np.cumsum([0.0, *(backtest.rows("years", run, name)["value"].to_numpy() - years["value"].to_numpy())])
        for name in _strategies(backtest, run)
        if name != against
    }
    scale, unit = display.money_scale(list(gains.values()))
    if max(np.abs(gain).max() for gain in gains.values()) >= 20 * BILLION:
        scale, unit = BILLION, f"billion {display.currency}"
    days = [years["start"].iloc[0], *years["end"]]
    traces = [
        Trace(NAMES[name], days, gain / scale, "dashed" if name == FORESIGHT else "line", COLOURS[name])
        for name, gain in gains.items()
    ]
    rival = "the real operation" if against == ACTUAL else NAMES[against].lower()
    return Chart(f"Gain over {rival}, added up year by year", "", f"Gain so far [{unit}]", tuple(traces))


def _low_points(backtest: Backtest) -> Chart:
    """Eighty years of weeks would be a blur, and it is the low points that matter."""
    traces = []
    for name in [name for name in _strategies(backtest, RECORD) if name != FORESIGHT]:
        years = backtest.rows("years", RECORD, name)
        edges = [*years["start"], years["end"].iloc[-1]]
        traces.append(Trace(NAMES[name], edges, years["lowest_gwh"].to_numpy(), "steps", COLOURS[name]))
    full = float(energy_when_full(backtest.study).sum())
    return Chart(
        f"Each year's lowest stored energy, of {full:,.0f} GWh when full", "", f"Stored [{GWH}]", tuple(traces)
    )


def _stored(backtest: Backtest, run: str, title: str, start: date = date.min, end: date = date.max) -> Chart:
    traces = []
    for name in _strategies(backtest, run):
        steps = backtest.rows("steps", run, name)
        steps = steps[(steps["end"] >= start) & (steps["end"] <= end)]
        days, stored = steps["end"].tolist(), steps["stored_gwh"].to_numpy()
        traces.append(Trace(NAMES[name], days, stored, "dashed" if name == FORESIGHT else "line", COLOURS[name]))
    full = float(energy_when_full(backtest.study).sum())
    traces.append(Trace("Full", [days[0], days[-1]], np.full(2, full), "thin", GREY))
    return Chart(title, "", f"Stored energy [{GWH}]", tuple(traces))


def droughts(backtest: Backtest, display: Display) -> list[Chart]:
    years = backtest.rows("years", RECORD).reset_index(drop=True)
    count = min(DROUGHT_YEARS, len(years))
    last = int(years["inflow_gwh"].rolling(count).sum().idxmin())
    first, labels = last - count + 1, year_labels(years)
    title = f"Through the driest run of years, {labels[first]} to {labels[last]}"
    drought = _stored(
        backtest, RECORD, title, years["start"][first] - timedelta(366), years["end"][last] + timedelta(366)
    )
    gain = years["value"].to_numpy() - backtest.rows("years", RECORD, MEAN_ONLY)["value"].to_numpy()
    scale, unit = display.money_scale(gain)
    wetness = 100 * years["inflow_gwh"].to_numpy() / (years["inflow_gwh"].mean() or 1.0)
    points = Trace("", wetness, gain / scale, "points", COLOURS[POLICY])
    zero = Trace("", [wetness.min(), wetness.max()], np.zeros(2), "thin", GREY)
    title = "In which years the water values gain over planning on the mean"
    return [drought, Chart(title, "The year's inflow [% of the mean]", f"Gain [{unit}]", (zero, points))]


def real_operation(backtest: Backtest, display: Display) -> list[Chart]:
    run, study = backtest.actual_run, backtest.study
    charts = [_cumulative(backtest, run, ACTUAL, display), _stored(backtest, run, "Stored energy")]
    for plant in (study.plants[p] for p in charted_reservoirs(study) if len(study.reservoirs) > 1):
        kind, _, unit = height_of(plant)
        traces = []
        for name in (POLICY, ACTUAL):
            steps = backtest.rows("steps", run, name)
            storages = steps[f"storage {plant.name}"].to_numpy()
            heights = display.convert(level_of(plant, storages) if kind == "level" else storages, unit)
            traces.append(Trace(NAMES[name], steps["end"].tolist(), heights, "line", COLOURS[name]))
        charts.append(Chart(display.label(plant.name, unit), "", display.unit(unit), tuple(traces), small=True))
    return charts
