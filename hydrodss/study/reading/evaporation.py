"""The Evaporation sheet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.cells.problems import Place, Problems
from hydrodss.study.model.curves import Surface
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.series import Series
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.river import EVAPORATION

MOST_PLAUSIBLE = 25.0  # mm/day: more than the hottest lakes lose
MOST_RAIN = 50.0  # mm/day: more than most monsoons keep up
MOST_POSSIBLE = 2_000.0  # mm/day: more than the wettest day on record


def read_evaporation(reading: Reading, plants: Sequence[Plant]) -> tuple[Series, tuple[Plant, ...]]:
    """In mm/day by plant, and the plants, with a surface for each that has figures."""
    series = reading.series(reading.rows(EVAPORATION), EVAPORATION, reading.spread("plant"))
    fallback = np.zeros(len(plants))
    with_surfaces = list(plants)
    for p, plant in enumerate(plants):
        entries = [entry for entry in series.entries if not np.isnan(entry.values[p])]
        if not entries:
            continue
        if any(not entry.in_forecast for entry in entries):
            fallback[p] = np.nan  # a period that the study leaves out is a gap, and not a zero
        with_surfaces[p] = replace(plant, surface=_surface(plant, entries[0].place(p), reading.problems))
        rates = [entry.typical_rates()[p] for entry in entries]
        for n in sorted({int(np.argmin(rates)), int(np.argmax(rates))}):
            _check_rate(rates[n], entries[n].place(p), reading.problems)
    return replace(series, fallback=fallback), tuple(with_surfaces)


def _check_rate(rate: float, place: Place, problems: Problems) -> None:
    read, advice = f"This is read as {rate:,.4g} mm a day", "For a total over the row's period, put [mm] in the header."
    if abs(rate) > MOST_POSSIBLE:
        problems.error(place, f"{read}, which no lake loses or gains. Correct it. {advice}")
    elif not -MOST_RAIN <= rate <= MOST_PLAUSIBLE:
        problems.warn(place, f"{read}. {advice}")


def _surface(plant: Plant, place: Place, problems: Problems) -> Surface | None:
    if plant.row["Surface"] is not None:
        return Surface.constant(plant.row["Surface"])
    if plant.levels:
        return Surface.of(plant.levels)
    if "levels" not in problems.sheets_in_error():
        problems.error(place, f"{plant.name}'s surface is not known. Give its Surface in Plants, or its Levels.")
    return None
