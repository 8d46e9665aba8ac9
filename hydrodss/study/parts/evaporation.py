"""The Evaporation sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Sheet, Spread
from hydrodss.cells.problems import Place, Problems
from hydrodss.cells.unit_names import CMS_DAY
from hydrodss.cells.units import Quantity as Q
from hydrodss.study.curves import Surface
from hydrodss.study.parts.columns import WHEN
from hydrodss.study.parts.plants import Plant
from hydrodss.study.series import Series, Span

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading
    from hydrodss.study.study import Study

CMS_DAYS_PER_MM_KM2 = 1000 / CMS_DAY

# fmt: off
EVAPORATION = Sheet("Evaporation", "Net loss from each lake's surface, at the step's start storage. A plant with no column loses nothing.", (WHEN,),
    (Spread("plant", Column("one per plant", "Negative is rain. With [mm] in the header, the total for the row's period.", quantity=Q.EVAPORATION)),))
# fmt: on

MOST_PLAUSIBLE = 25.0  # mm/day: more than the hottest lakes lose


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
        fastest = max(entries, key=lambda entry: entry.typical_rates()[p])
        if (rate := fastest.typical_rates()[p]) > MOST_PLAUSIBLE:
            message = (
                f"This is read as {rate:,.4g} mm a day. For a total over the row's period, put [mm] in the header."
            )
            reading.problems.warn(fastest.place(p), message)
    return replace(series, fallback=fallback), tuple(with_surfaces)


def _surface(plant: Plant, place: Place, problems: Problems) -> Surface | None:
    if plant.row["Surface"] is not None:
        return Surface.constant(plant.row["Surface"])
    if plant.levels:
        return Surface.of(plant.levels)
    if "levels" not in problems.sheets_in_error():
        problems.error(place, f"{plant.name}'s surface is not known. Give its Surface in Plants, or its Levels.")
    return None


def evaporation_figures(study: Study, span: Span) -> dict[str, Floats]:
    rate = span.means(study.evaporation) * CMS_DAYS_PER_MM_KM2
    # Twice the largest area, since the LP follows a tangent of the surface, which may overshoot it.
    areas = np.array([2 * plant.surface.areas.max() if plant.surface else 0 for plant in study.plants])
    return {"evaporation": rate, "most_evaporation": np.maximum(rate, 0) * areas}
