"""What a short-term desk needs beyond the targets: how water's value moves with the level, and the surface as cuts."""

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.dispatch.value_to_go import Cuts, Surface, ValueToGo
from hydrodss.operation.control import Course
from hydrodss.operation.schedule import Schedule
from hydrodss.operation.schedule_tables import Record, energy_values, frame, level_of
from hydrodss.policy.values import best_of_cuts
from hydrodss.study.study import Study

SHOWN_STORAGES = 11
MOST_CUTS = 100  # for each step: those that lie nearest the surface at the target


def desk_tables(study: Study, course: Course, schedule: Schedule) -> dict[str, pd.DataFrame]:
    curves: list[Record] = []
    cuts = []
    names, chances = [f"slope {name}" for name in study.reservoir_names], course.chances
    for t, (ledger, shadows) in enumerate(zip(schedule.ledgers, schedule.shadows, strict=True) if names else ()):
        end = ledger.dispatch.end[:, 0]
        target = end[study.reservoirs]
        planes = planes_of(study, course.to_go(t, chances[t + 1]), target)
        nearest = planes[np.argsort(planes[:, 0] + planes[:, 1:] @ target, kind="stable")[:MOST_CUTS]]
        cuts.append(
            pd.DataFrame({"start": ledger.step.start} | dict(zip(["intercept", *names], nearest.T, strict=True)))
        )
        for r, p in enumerate(study.reservoirs):
            plant = study.plants[p]
            storages, water = np.tile(end, (SHOWN_STORAGES, 1)), np.tile(shadows.water, (SHOWN_STORAGES, 1))
            storages[:, p] = np.linspace(plant.min_storage, plant.max_storage, SHOWN_STORAGES)
            inside = _just_inside(study, storages[:, study.reservoirs])
            water[:, study.reservoirs] = planes[(planes[:, 0] + inside @ planes[:, 1:].T).argmin(axis=1), 1:]
            energy, release = energy_values(study, storages, water)
            columns = storages[:, p], level_of(plant, storages[:, p]), water[:, p], energy[:, p], release[:, p]
            head = {"start": ledger.step.start, "plant": study.reservoir_names[r]}
            curves += [head | dict(zip(CURVE_COLUMNS, row, strict=True)) for row in zip(*columns, strict=True)]
    return {
        "value_curves": frame(curves, "start", "plant", *CURVE_COLUMNS),
        "cuts": pd.concat(cuts, ignore_index=True) if cuts else frame([], "start", "intercept"),
    }


CURVE_COLUMNS = ("storage", "level", "water_value", "energy_value", "release_cost")


def _range(study: Study) -> Floats:
    return np.array([[study.plants[p].min_storage, study.plants[p].max_storage] for p in study.reservoirs]).T


def _just_inside(study: Study, storages: Floats) -> Floats:
    """At empty and full, only the slope on the inner side means anything."""
    empty, full = _range(study)
    return np.clip(storages, empty + 1e-6 * (full - empty), full - 1e-6 * (full - empty))


def planes_of(study: Study, to_go: ValueToGo, target: Floats) -> Floats:
    """Rows of an intercept and slopes, the least of which is the water's worth.

    A surface's are exact. Otherwise they touch it along each reservoir's range through the target.
    """
    if isinstance(to_go, Surface):
        return _facets(study, to_go)
    empty, full = _range(study)
    slices = [np.where(np.arange(len(target)) == r, np.linspace(empty, full, 41), target) for r in range(len(target))]
    points = _just_inside(study, np.vstack([target, *slices]))
    planes = np.zeros((len(points), 1 + len(target)))
    if isinstance(to_go, Cuts):
        for chance, cuts in zip(to_go.chances, to_go.cuts, strict=True):
            level = best_of_cuts(cuts, target[None])[0][0]
            at_level = np.column_stack([cuts[:, 0] + level * cuts[:, -1], cuts[:, 1:-1]])
            planes += chance * at_level[(at_level[:, 0] + points @ at_level[:, 1:].T).argmin(axis=1)]
    else:
        for r, value in enumerate(study.plants[p].end_value for p in study.reservoirs):
            assert value
            piece = (value.intercepts + value.marginals * points[:, r, None]).argmin(axis=1)
            planes[:, 0] += value.intercepts[piece]
            planes[:, 1 + r] = value.marginals[piece]
    return np.unique(planes, axis=0)


def _facets(study: Study, surface: Surface) -> Floats:
    from scipy.spatial import ConvexHull

    empty, full = _range(study)
    span = float(np.ptp(surface.values)) or 1.0
    unit = (surface.points - empty) / (full - empty)
    floor = unit[((unit == 0) | (unit == 1)).all(axis=1)]  # closes the hull, even if the surface is flat
    points = np.vstack(
        [np.column_stack([unit, surface.values / span]), np.column_stack([floor, np.full(len(floor), -2.0)])]
    )
    equations = np.unique(ConvexHull(points, qhull_options="Qt Q12").equations.round(12), axis=0)
    top = equations[equations[:, -2] > 1e-7]
    slopes = -span * top[:, :-2] / top[:, [-2]] / (full - empty)
    return np.column_stack([surface.base - span * top[:, -1] / top[:, -2] - slopes @ empty, slopes])
