"""Expected local inflows: from Inflows or, for a plant with no column there, from the next best source."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place
from hydrodss.cells.units import Basis
from hydrodss.cells.when import Period, When
from hydrodss.study.model.basins import lowest_flows, split
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.history import History
from hydrodss.study.model.listed import PROBABILITY, Listed
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.series import Entry, Series, View
from hydrodss.study.model.uncertainty import Uncertainty, plants_of
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.inflows import INFLOWS

NO_WATER = "No water reaches"


def read_inflows(
    reading: Reading,
    plants: Sequence[Plant],
    fed: set[int | None],
    history: History | None,
    listed: Listed,
    uncertainty: Uncertainty,
) -> Series:
    """`fed` are the plants that receive water from another, and so need no inflow of their own."""
    rows = reading.rows(INFLOWS)
    own = [row for row in rows if not row.start.in_forecast]
    missing = np.array([not any(("plant", p) in row.values for row in own) for p in range(len(plants))], bool)
    derived: list[Entry] = []
    steps = reading.settings.steps
    for means in (
        _history_means(history, steps[-1].period if steps else None),
        _scenario_means(listed.scenarios, len(plants)),
        _statistic_means(uncertainty.usual or uncertainty, plants),
    ):
        entries = [replace(entry, values=np.where(missing, entry.values, np.nan)) for entry in means]
        derived += entries
        for entry in entries:
            missing = missing & np.isnan(entry.values)
    faulty = reading.problems.sheets_in_error() & {"inflows", "inflow history", "scenarios", "statistics"}
    if missing.all() and plants and not faulty:
        reading.problems.error(Place("Inflows"), "The study has no inflow. Add Inflows, Inflow history or Scenarios.")
    elif not faulty:
        for p in [p for p in np.flatnonzero(missing).tolist() if p not in fed]:
            message = f"{NO_WATER} {plants[p].name}. If it has inflow, add a column for it in Inflows."
            reading.problems.warn(plants[p].row.start, message)
    columns = reading.spread("plant")
    typed, ensemble = reading.entries(rows, INFLOWS, columns), _scenario_means(listed.ensemble, len(plants))
    series = Series(
        "Inflows", "", tuple(columns.values()), (*derived, *typed), np.where(missing, 0, np.nan), units=("m3/s",)
    )
    series.check_agreement(reading.problems)
    # An ensemble's mean comes last, and so wins over the forecast's own Inflows for its plants and dates.
    series = reading.noted(replace(series, entries=(*series.entries, *ensemble)))
    return replace(series, entries=(*_forecast_means(uncertainty, plants, series, history), *series.entries))


def _entry(when: When, values: Floats) -> Entry:
    return Entry(when, values, lambda _: Place("Inflows"))


def _history_means(history: History | None, step: Period | None) -> list[Entry]:
    if history is None:
        return []
    period = Period.MONTH if step is Period.MONTH else history.period
    _, numbers, means = history.years(1, period)
    counts = (~np.isnan(means)).sum(axis=0)
    mean = np.nansum(means, axis=0) / np.where(counts > 0, counts, np.nan)
    return [_entry(When(period, number, number), values) for number, values in zip(numbers, mean, strict=True)]


def _scenario_means(scenarios: Sequence[Series], plant_count: int) -> list[Entry]:
    by_period: dict[tuple[When, tuple[Basis, ...]], dict[Series, list[Entry]]] = {}
    for scenario in scenarios:
        for entry in scenario.entries:
            by_period.setdefault((entry.when, entry.bases[-plant_count:]), {}).setdefault(scenario, []).append(entry)
    means = []
    for (when, _), own in by_period.items():
        others = [row for each in scenarios if each not in own and (row := _standing_in(each, when))]
        entries = [*(entry for rows in own.values() for entry in rows), *others]
        entries = [replace(entry, values=entry.typical_rates(), bases=()) for entry in entries] if others else entries
        means.append(_weighted_mean(entries, plant_count))
    return means


def _standing_in(scenario: Series, when: When) -> Entry | None:
    """The less specific row that applies when a scenario has none for that period."""
    general = [entry for entry in scenario.entries if entry.when.rank < when.rank]
    if general and when.dated:
        day = Days(date.fromordinal(when.first), date.fromordinal(when.first + 1))
        general = [entry for entry in general if len(day.covered(entry.when))]
    return max(general, key=lambda entry: entry.when.rank, default=None)


def _weighted_mean(entries: list[Entry], plant_count: int) -> Entry:
    values = np.array([entry.values for entry in entries])
    first, offset = entries[0], values.shape[1] - plant_count
    weights = values[:, [PROBABILITY]] * ~np.isnan(values[:, offset:])
    total = weights.sum(axis=0)
    mean = (weights * np.nan_to_num(values[:, offset:])).sum(axis=0) / np.where(total > 0, total, np.nan)
    return Entry(first.when, mean, lambda p: first.place(offset + p), first.in_forecast, first.bases[offset:])


def _statistic_means(uncertainty: Uncertainty, plants: Sequence[Plant]) -> list[Entry]:
    means = []
    for target in uncertainty.targets:
        members = plants_of(target.variable.name, plants)
        if len(members) == 1:
            means.append(
                _entry(target.variable.when, np.where(np.arange(len(plants)) == members[0], target.mean, np.nan))
            )
    return means


def _forecast_means(
    uncertainty: Uncertainty, plants: Sequence[Plant], inflows: Series, history: History | None
) -> list[Entry]:
    """A Mean in a forecast's Statistics is the expected inflow too, unless the forecast's Inflows give one."""
    targets = [target for target in uncertainty.moved_targets if plants_of(target.variable.name, plants)]
    if not targets:
        return []
    year = Days(date(2001, 1, 1), date(2002, 1, 1))
    usual = np.nan_to_num(inflows.daily(year, View.NORMAL))
    lowest = lowest_flows(history, usual, year.month)
    always = [entry.values for entry in inflows.entries if entry.in_forecast and not entry.when.rank]
    given = ~np.isnan(np.reshape(always, (-1, len(plants)))).all(axis=0)
    means = []
    for target in targets:
        members, days = plants_of(target.variable.name, plants), year.covered(target.variable.when)
        flows = split([members], usual[days], lowest[days])(np.full((len(days), 1), target.mean)).mean(axis=0)
        flows[given | ~np.isin(np.arange(len(plants)), members)] = np.nan
        means.append(Entry(target.variable.when, flows, lambda _: Place("Statistics", in_forecast=True), True))
    return means
