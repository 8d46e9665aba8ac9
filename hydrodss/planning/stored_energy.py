"""Stored water as energy, and which reservoirs a chart shows when there are too many for all."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.model.study import Study

MOST_CHARTED = 4  # reservoirs that the eye can follow on one chart


def stored_energy(study: Study, storages: Floats) -> Floats:
    """GWh by plant, from all plants or all stocks on the last axis: (storage − min) × 24 × cascade HK when full."""
    empty = np.array([plant.min_storage for plant in study.plants])
    return (storages[..., : len(empty)] - empty) * 24 * study.full_cascade_hk / 1000


def stored_by_area(study: Study, storages: Floats) -> Floats:
    """GWh in the storage reservoirs, with areas on the last axis. Each counts in its own plant's area."""
    areas = [study.power.area_of(study.plants[p].area) for p in study.reservoirs]
    return stored_energy(study, storages)[..., study.reservoirs] @ np.eye(len(study.power.areas))[areas]


def energy_when_full(study: Study) -> Floats:
    """GWh, by plant."""
    return stored_energy(study, np.array([plant.max_storage for plant in study.plants]))


def by_stored_energy(study: Study) -> list[int]:
    """The storage reservoirs' plant numbers, from the one that holds most energy when full."""
    full = energy_when_full(study)
    return sorted(study.reservoirs, key=lambda p: -full[p])


def charted_reservoirs(study: Study) -> list[int]:
    """Those that a chart of several reservoirs shows. Colour them in this order, so that neighbouring charts agree."""
    return by_stored_energy(study)[:MOST_CHARTED]
