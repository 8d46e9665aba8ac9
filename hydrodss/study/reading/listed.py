"""The Scenarios, Regimes and Traces sheets."""

from dataclasses import replace

import numpy as np

from hydrodss.cells.problems import Place, fold
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.cells.when import When
from hydrodss.study.model.changes import Change
from hydrodss.study.model.listed import PRICE_FACTORS, PROBABILITY, Listed
from hydrodss.study.model.series import Entry, Series
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.inflows import REGIMES, SCENARIOS, TRACES

FEWEST_TRACES = 3


def read_listed(reading: Reading) -> Listed:
    rows = reading.rows(SCENARIOS)
    own, traces = ([row for row in rows if row.start.in_forecast is layer] for layer in (False, True))
    weighted = any(row["Probability"] is not None for row in own)
    for row in [row for row in traces if row["Regime"]][:1]:
        reading.problems.warn(row.place("Regime"), "A trace's regime is judged from its inflow, so this is not used.")
    (scenarios, regimes), ensemble = _scenarios(reading, own), _scenarios(reading, traces)[0]
    if in_columns := _traces(reading):
        if ensemble:
            reading.problems.error(Place("Traces", in_forecast=True), "Scenarios gives an ensemble too. Keep one.")
        ensemble = in_columns
    _check_ensemble(ensemble, reading)
    if ensemble:
        place = Place(ensemble[0].sheet, in_forecast=True)
        reading.changes.append(Change(place, "Ensemble", "", None, f"{len(ensemble)} traces"))
        if 1 < len(ensemble) < FEWEST_TRACES:
            reading.problems.warn(
                place,
                f"These {len(ensemble)} traces are taken as all that can happen, and so few miss the driest and "
                "wettest years. Give more, or put their mean in Inflows to keep the usual spread.",
            )
    return Listed(scenarios, weighted, regimes, _transitions(reading, regimes), ensemble)


def _columns(reading: Reading) -> dict[object, str]:
    return (
        {name: name for name in ("Probability", "Regime", "Load factor")}
        | reading.spread("block")
        | reading.spread("plant")
    )


def _scenarios(reading: Reading, rows: list[Row]) -> tuple[tuple[Series, ...], tuple[str, ...]]:
    groups, columns, inflows = reading.groups(SCENARIOS, rows), _columns(reading), reading.spread("plant")
    regimes = {fold(row["Regime"]): row["Regime"] for row in rows if row["Regime"]}
    weighted = any(row["Probability"] is not None for row in rows)
    scenarios = []
    for (name,), group in groups.items():
        for column in ["Regime"] * bool(regimes) + ["Probability"] * weighted:
            _fill_down(group, column, reading)
        for row in group:
            row.values["Regime"] = list(regimes).index(fold(row["Regime"])) if row["Regime"] else 0
            row.values.setdefault("Probability", 1 / len(groups))
            for key in [key for key in inflows if key in row.sources and key not in row.values][:1]:
                reading.problems.warn(
                    row.place(key), "This is blank: a less specific row or the expected inflow applies."
                )
        series = Series("Scenarios", name, tuple(columns.values()), tuple(reading.entries(group, SCENARIOS, columns)))
        series.check_agreement(reading.problems)
        scenarios.append(series)
    return tuple(scenarios), tuple(regimes.values())


def _traces(reading: Reading) -> tuple[Series, ...]:
    names = reading.reader.names["trace"] = reading.header_names(TRACES, in_forecast=True)
    columns, plants = tuple(_columns(reading).values()), reading.reader.names["plant"]
    periods: dict[When, dict[int, Entry]] = {}  # each plant's row, by its column in a trace
    for (plant,), rows in reading.groups(TRACES).items():
        entries = reading.entries(rows, TRACES, reading.spread("trace"))
        Series("Traces", plant, tuple(names), tuple(entries)).check_agreement(reading.problems)
        column = len(columns) - len(plants) + plants.index(plant)
        for entry in entries:
            periods.setdefault(entry.when, {})[column] = _joined(periods.get(entry.when, {}).get(column), entry)
    traces = []
    for k, name in enumerate(names):
        own = tuple(filter(None, (_trace_entry(each, k, len(columns), 1 / len(names)) for each in periods.values())))
        traces += [Series("Traces", name, columns, own)] * bool(own)
    return tuple(traces)


def _joined(first: Entry | None, second: Entry) -> Entry:
    """Two rows for one plant and period may each have some of the traces."""
    if first is None:
        return second
    blank = np.isnan(second.values)
    values = np.where(blank, first.values, second.values)
    return replace(second, values=values, place=lambda k: (first if blank[k] else second).place(k))


def _trace_entry(rows: dict[int, Entry], trace: int, width: int, probability: float) -> Entry | None:
    """One trace's figures for one period, from the plants' rows."""
    rows = {column: entry for column, entry in rows.items() if not np.isnan(entry.values[trace])}
    if not rows:
        return None
    first, values, bases = next(iter(rows.values())), np.full(width, np.nan), [Basis.DIRECT] * width
    values[PROBABILITY] = probability
    for column, entry in rows.items():
        values[column], bases[column] = entry.values[trace], entry.bases[trace] if entry.bases else Basis.DIRECT
    totals = tuple(bases) if first.bases else ()
    return Entry(first.when, values, lambda column: rows.get(column, first).place(trace), True, totals)


def _check_ensemble(ensemble: tuple[Series, ...], reading: Reading) -> None:
    """A mean over traces that come and go would jump without anyone seeing why."""
    periods: dict[When, Entry] = {entry.when: entry for trace in ensemble for entry in trace.entries}
    for entry in [entry for when, entry in periods.items() if not when.dated][:1]:
        reading.problems.error(entry.place(PRICE_FACTORS), "An ensemble's rows must be dated. Put a date in When.")
    for trace in ensemble:
        for when in sorted(periods.keys() - {entry.when for entry in trace.entries}, key=str)[:1]:
            message = f"The trace {trace.about} has no row for {when}, as this one has. Give all the same periods."
            reading.problems.error(periods[when].place(PRICE_FACTORS), message)


def _fill_down(group: list[Row], column: str, reading: Reading) -> None:
    """A scenario's Probability or Regime need be typed only once, if it is the same throughout."""
    typed = {row[column] for row in group} - {None}
    for row in [row for row in group if row[column] is None]:
        if len(typed) == 1:
            row.values[column] = next(iter(typed))
        else:
            reading.problems.error(row.place(column), f"Other rows give a {column}. Give one here too.")


def _transitions(reading: Reading, regimes: tuple[str, ...]) -> dict[tuple[int, int], Series]:
    reading.reader.names["regime"] = list(regimes)
    groups = reading.groups(REGIMES)
    if len(regimes) > 1 and not groups and "regimes" not in reading.problems.sheets_in_error():
        reading.problems.error(Place("Regimes"), "Scenarios names regimes. Add a Regimes sheet with their chances.")
    return {
        (regimes.index(source), regimes.index(target)): replace(
            reading.series(rows, REGIMES, {"Probability": "Probability"}, f"{source} to {target}"), fallback=0.0
        )
        for (source, target), rows in groups.items()
    }
