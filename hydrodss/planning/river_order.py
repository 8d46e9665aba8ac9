"""Plants as those who run the river think of them: in its order, and lakes apart from headponds."""

from collections.abc import Iterator

from hydrodss.study.model.plants import Plant
from hydrodss.study.model.study import Study

POND_DAYS = 3  # a plant whose turbines empty it sooner has a headpond


def river_order(study: Study) -> list[int]:
    """One river after another, each from its sources down, with a tributary just before the plant that it joins."""
    below = [
        plant.flows_to if plant.flows_to is not None else min(plant.outlets, default=None) for plant in study.plants
    ]

    def down_to(mouth: int | None) -> Iterator[int]:
        branches = [[*down_to(p), p] for p, to in enumerate(below) if to == mouth]
        for branch in sorted(branches, key=min):  # as they first appear in Plants
            yield from branch

    return list(down_to(None))


def is_headpond(plant: Plant) -> bool:
    return plant.max_storage - plant.min_storage <= POND_DAYS * plant.curve.flows.max()


def lakes_of(study: Study) -> list[int]:
    """The plants that store water from week to week, guided or not, in the river's order."""
    order = river_order(study)
    return [p for p in order if not is_headpond(study.plants[p])] or [p for p in order if p in study.reservoirs]
