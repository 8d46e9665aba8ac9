"""The Statistics, Correlations and Price link sheets."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from hydrodss.cells.problems import Place, Problems, fold, suggestion
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis, Quantity
from hydrodss.cells.when import ALWAYS, Period
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.uncertainty import (
    LOAD,
    MONTH_DAYS,
    PRICE,
    PriceLink,
    Target,
    Uncertainty,
    Variable,
    plants_of,
)
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.inflows import CORRELATIONS, PRICE_LINK, STATISTICS


def read_uncertainty(reading: Reading, plants: Sequence[Plant], listed: bool) -> Uncertainty:
    changes = len(reading.changes)
    uncertainty = _read(reading, plants)
    if listed and uncertainty.targets:
        reading.problems.warn(Place("Statistics"), "Scenarios are listed, so none are generated from these Statistics.")
    if listed or len(reading.changes) == changes or reading.problems.error_count:
        return uncertainty
    alone = copy(reading)
    alone.books, alone.problems = {False: reading.books[False]}, Problems()
    usual = _read(alone, plants)
    return uncertainty if alone.problems.error_count else replace(uncertainty, usual=usual)  # if it can stand alone


def _read(reading: Reading, plants: Sequence[Plant]) -> Uncertainty:
    statistics, links = reading.rows(STATISTICS), reading.groups(PRICE_LINK)
    rivers = [name for plant in plants for name in (plant.name, plant.basin) if name]
    known = {fold(name): name for name in [*(name for (name,) in links), LOAD, PRICE, *rivers]}
    targets = tuple(filter(None, (_target(row, known, plants, reading) for row in statistics)))
    _check_overlaps(targets, plants, reading)
    drawn = {fold(row["Variable"]): known.get(fold(row["Variable"]), row["Variable"]) for row in statistics}
    price_links = tuple(_price_link(rows, drawn | {fold(r): r for r in rivers}, reading) for rows in links.values())
    correlations = _correlations(reading, {target.variable for target in targets}, drawn)
    return Uncertainty(targets, correlations, price_links)


def _target(row: Row, known: dict[str, str], plants: Sequence[Plant], reading: Reading) -> Target | None:
    problems, name, when = reading.problems, known.get(fold(row["Variable"])), row["When"]
    if name is None:
        advice = suggestion(row["Variable"], known.values())
        message = f"'{row['Variable']}' is not a basin, a plant, Load, Price or a variable of Price link. {advice}"
        problems.error(row.place("Variable"), message)
        return None
    if when.dated:
        problems.error(row.place("When"), "Statistics hold for every year. Give a month, a week or a blank.")
        return None
    inflow = bool(plants_of(name, plants))
    mean, sd, low, middle, high = (_figure(row, each, inflow, reading) for each in ("Mean", "SD", "P5", "P50", "P95"))
    if low is not None and middle is not None and high is not None:
        if low > middle or middle > high:
            problems.error(row.place("P50"), "P5, P50 and P95 must rise in that order. Correct them.")
        newer = bool(row.moved.keys() & {"P5", "P50", "P95"})  # a forecast's percentiles win over the study's moments
        if mean is None or (newer and "Mean" not in row.moved):
            mean = 0.63 * middle + 0.185 * (low + high)
        if sd is None or (newer and "SD" not in row.moved):
            sd = (high - low) / 3.29
    if mean is None or sd is None:
        problems.error(row.place("Mean" if mean is None else "SD"), "Give Mean and SD, or all of P5, P50 and P95.")
        mean = sd = np.nan
    if row["Kurtosis"] < row["Skewness"] ** 2 + 1 - 1e-9:
        problems.error(
            row.place("Kurtosis"),
            f"With this skewness no distribution has a kurtosis under {row['Skewness'] ** 2 + 1:.4g}. "
            "Excel's KURT gives the excess: add 3 to it.",
        )
    if name in (LOAD, PRICE) and not inflow and mean <= 0:
        problems.error(row.place("Mean"), f"The {name} factor is draw / mean, so the mean must be above 0.")
    signed = mean <= 0 or (low or 0) < 0 or not (inflow or name in (LOAD, PRICE))
    return Target(Variable(name, when), mean, sd, row["Skewness"], row["Kurtosis"], -np.inf if signed else 0, row.start)


def _figure(row: Row, column: str, inflow: bool, reading: Reading) -> float | None:
    """A header's unit converts inflows. Other variables matter only against their own mean or Price link."""
    if row[column] is None or not inflow or column not in row.sources:
        return None if row[column] is None else float(row[column])
    source, when = row.sources[column], row["When"]
    unit = reading.reader.unit(source.unit_text, row.sheet.column(column), source.place, Quantity.FLOW)
    days = {Period.ALWAYS: 365.25, Period.WEEK: 8.25 if when.first == 52 else 7}.get(when.period)
    return float(
        row[column] * unit.factor / ((days or MONTH_DAYS[when.first - 1]) if unit.basis is Basis.VOLUME else 1)
    )


def _check_overlaps(targets: Sequence[Target], plants: Sequence[Plant], reading: Reading) -> None:
    drawn_by: dict[int, str] = {}
    period: dict[str, Period] = {}
    for target in targets:
        name, when = target.variable.name, target.variable.when
        for p in plants_of(name, plants):
            if drawn_by.setdefault(p, name) != name:
                message = f"{plants[p].name}'s inflow is already drawn as '{drawn_by[p]}'. Use the basin or its plants."
                reading.problems.error(target.place, message)
        if when != ALWAYS and period.setdefault(name, when.period) is not when.period:
            reading.problems.error(target.place, f"{name} has rows by month and by week. Use one of the two.")


def _correlations(
    reading: Reading, variables: set[Variable], names: dict[str, str]
) -> dict[frozenset[Variable], float]:
    found: dict[frozenset[Variable], float] = {}
    faulty = "statistics" in reading.problems.sheets_in_error()
    for row in reading.rows(CORRELATIONS):
        pair = set()
        for name, when in (("Variable", "When"), ("Other", "Other when")):
            variable = Variable(names.get(fold(row[name]), row[name]), row[when])
            pair.add(variable)
            if variable not in variables and not faulty:
                advice = suggestion(str(variable), sorted(map(str, variables)))
                reading.problems.error(row.place(name), f"Statistics has no row for '{variable}'. {advice}")
        if len(pair) == 1 and row["Correlation"] != 1:
            reading.problems.error(row.place("Other"), "This pairs a variable with itself. Correct it.")
        elif len(pair) == 2 and abs(found.setdefault(frozenset(pair), row["Correlation"]) - row["Correlation"]) > 0:
            reading.problems.error(row.place("Correlation"), "This pair is also listed the other way round. Keep one.")
    return found


def _price_link(rows: list[Row], known: dict[str, str], reading: Reading) -> PriceLink:
    name, blocks = rows[0]["Variable"], reading.reader.names["block"]
    if fold(name) not in known:
        message = f"Statistics has no variable '{name}'. {suggestion(name, known.values())}"
        reading.problems.error(rows[0].place("Variable"), message)
    rows.sort(key=lambda row: row["Value"])
    for n, row in enumerate(rows):
        for b in [b for b in range(len(blocks)) if ("block", b) not in row.values][:1]:
            reading.problems.error(row.place(("block", b)), f"There is no factor for {blocks[b]}. Fill it in.")
        if n and row["Value"] == rows[n - 1]["Value"]:
            reading.problems.error(row.place("Value"), "This Value is listed twice. Remove one row.")
    factors = np.array([row.spread("block", len(blocks)) for row in rows])
    return PriceLink(known.get(fold(name), name), np.array([row["Value"] for row in rows]), factors)
