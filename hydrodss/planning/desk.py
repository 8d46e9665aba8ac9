"""What a short-term desk needs beyond the targets: how water's value moves with the level, and the surface as cuts."""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.dispatch.value_to_go import Cuts, Surface, ValueToGo
from hydrodss.planning.schedule import Schedule
from hydrodss.planning.schedule_tables import energy_values, frame, level_of
from hydrodss.policy.course import Course
from hydrodss.policy.storage_grid import Grid
from hydrodss.progress import Monitor
from hydrodss.study.model.study import Study

SHOWN_STORAGES = 11
MOST_CUTS = 100  # for each step: those that lie nearest the surface at the target
TOUCHES = 41  # points along each reservoir's range at which planes touch a surface that is not made of facets
CURVE_COLUMNS = ("storage", "level", "water_value", "energy_value", "release_cost")


def desk_tables(study: Study, course: Course, schedule: Schedule, monitor: Monitor) -> dict[str, pd.DataFrame]:
    if not study.carried:
        return {"value_curves": frame([], "start", "plant", *CURVE_COLUMNS), "cuts": frame([], "start", "intercept")}
    chances = course.chances
    cuts, storages, water = [], [], []
    for t, (ledger, shadows) in enumerate(zip(schedule.ledgers, schedule.shadows, strict=True)):
        monitor.advance("Planning", t / len(schedule.ledgers))
        end = ledger.dispatch.end_stocks[:, 0]
        target = end[study.carried]
        to_go = course.to_go(t, chances[t + 1])
        planes = planes_of(study, to_go, target)
        cuts.append(planes[np.argsort(planes[:, 0] + planes[:, 1:] @ target, kind="stable")[:MOST_CUTS]])
        for p in study.reservoirs:
            storages.append(np.tile(end, (SHOWN_STORAGES, 1)))
            storages[-1][:, p] = np.linspace(study.plants[p].min_storage, study.plants[p].max_storage, SHOWN_STORAGES)
            water.append(np.tile(shadows.stocks, (SHOWN_STORAGES, 1)))
            inside = _just_inside(study, storages[-1][:, study.carried])
            water[-1][:, study.carried] = _slopes(study, to_go, planes, inside)
    starts = [ledger.step.start for ledger in schedule.ledgers]
    table = pd.DataFrame(np.vstack(cuts), columns=["intercept", *(f"slope {name}" for name in study.carried_names)])
    table.insert(0, "start", [start for start, planes in zip(starts, cuts, strict=True) for _ in planes])
    shape, plants = (-1, SHOWN_STORAGES, len(study.stocks)), slice(len(study.plants))
    curves = _curves(study, starts, np.reshape(storages, shape)[..., plants], np.reshape(water, shape)[..., plants])
    return {"value_curves": curves, "cuts": table}


def _curves(study: Study, starts: list[date], storages: Floats, water: Floats) -> pd.DataFrame:
    """Both are [curve, point, plant], with a curve for each step and, within it, each reservoir."""
    energy, release = energy_values(study, storages, water)
    rows = []
    for n, (start, p) in enumerate(product(starts, study.reservoirs)):
        plant, storage = study.plants[p], storages[n, :, p]
        columns = storage, level_of(plant, storage), water[n, :, p], energy[n, :, p], release[n, :, p]
        rows += [(start, plant.name, *row) for row in zip(*columns, strict=True)]
    return pd.DataFrame(rows, columns=["start", "plant", *CURVE_COLUMNS])


def slopes_at(study: Study, to_go: ValueToGo, stocks: Floats) -> Floats:
    """[carried stock]"""
    return _slopes(study, to_go, planes_of(study, to_go, stocks), _just_inside(study, stocks[None]))[0]


def _slopes(study: Study, to_go: ValueToGo, planes: Floats, points: Floats) -> Floats:
    """Planes give only the concave envelope of a surface that is followed as it is."""
    if not isinstance(to_go, Surface) or not to_go.shape:
        return _least_at(planes, points)[:, 1:]
    grid = Grid.of(study, to_go.shape)
    nudges = np.diag(1e-7 * (grid.full - grid.empty))
    rises = [
        grid.interpolate(to_go.values, points + each) - grid.interpolate(to_go.values, points - each) for each in nudges
    ]
    return np.column_stack(rises) / (2 * np.diag(nudges))


def _least_at(planes: Floats, points: Floats) -> Floats:
    """The plane that is lowest at each point."""
    return planes[(planes[:, 0] + points @ planes[:, 1:].T).argmin(axis=1)]


def _range(study: Study) -> Floats:
    return study.stock_ranges[:, study.carried]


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
    slices = []
    for r in range(len(target)):
        slices.append(np.tile(target, (TOUCHES, 1)))
        slices[-1][:, r] = np.linspace(empty[r], full[r], TOUCHES)
    points = _just_inside(study, np.vstack([target, *slices]))
    planes = np.zeros((len(points), 1 + len(target)))
    if isinstance(to_go, Cuts):
        planes = to_go.touching(points, target)
    else:
        for piece in study.end_worths:
            planes += _least_at(np.column_stack([piece.intercepts, piece.slopes[:, study.carried]]), points)
    is_new = np.diff(planes, axis=0, prepend=np.nan).any(axis=1)  # most repeat the last, and sorting them is slow
    return np.unique(planes[is_new], axis=0)


def _facets(study: Study, surface: Surface) -> Floats:
    """The upper faces of the points' convex hull, found with storages and values scaled to the range 0 to 1.

    A face `n · u + m v + c = 0` with m > 0 is the plane `v = -(c + n · u) / m`, which is then scaled back.
    """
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
