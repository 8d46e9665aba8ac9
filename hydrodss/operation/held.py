"""A study whose reservoirs are held to given releases, so that what was done is valued as a policy would be."""

from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.when import When
from hydrodss.operation.happened import Happened, diverting_plants
from hydrodss.operation.ledger import Ledger
from hydrodss.study.calendar import Step
from hydrodss.study.parts.actuals import SPILL, TURBINE
from hydrodss.study.parts.limit_kinds import FIXED_RELEASE, FIXED_STORAGE, MIN_SPILL
from hydrodss.study.parts.limits import Limit
from hydrodss.study.study import Study


@dataclass(frozen=True, eq=False)
class Operation:
    """Arrays [step, plant], NaN where unknown."""

    release: Floats
    spill: Floats
    end_storage: Floats

    @classmethod
    def of(cls, happened: Happened, steps: tuple[Step, ...]) -> "Operation":
        turbine, spill = (happened.means(column, steps) for column in (TURBINE, SPILL))
        return cls(turbine + spill, spill, happened.storages([step.end for step in steps]))

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.release) | ~np.isnan(self.end_storage)


@dataclass(frozen=True, eq=False)
class Held:
    """Within each step the dispatch still shapes the water over the blocks, which is generous to what is valued."""

    study: Study
    holds: tuple[Limit, ...]

    @classmethod
    def to(cls, study: Study, operation: Operation) -> "Held":
        """By its release where that is known, else by its storage; by both where a waterway or a pump also draws."""
        holds: list[Limit] = []
        for p in study.reservoirs:
            plant, release = study.plants[p], operation.release[:, p]
            storage = operation.end_storage[:, p].clip(plant.min_storage, plant.max_storage)
            if p not in diverting_plants(study):
                storage = np.where(np.isnan(release), storage, np.nan)
            spill = np.where(operation.spill[:, p] > 0, operation.spill[:, p], np.nan)
            for kind, figures in ((FIXED_RELEASE, release), (FIXED_STORAGE, storage), (MIN_SPILL, spill)):
                limits = study.with_limit(kind, p, study.steps[0], 0.0).limits[len(study.limits) :]
                holds += [_in_every_step(limit, study, figures) for limit in limits if not np.isnan(figures).all()]
        return cls(replace(study, limits=(*study.limits, *holds)), tuple(holds))

    def penalties(self, ledger: Ledger) -> float:
        """The study's own. Where the water does not allow what is held, that is no fault of the operation's."""
        held = [n for n, limit in enumerate(self.study.soft_limits) if limit in self.holds]
        own = np.ones(len(self.study.soft_limits), bool)
        own[held] = False
        return float(ledger.penalties[0] + ledger.dispatch.figures.penalty[~own] @ ledger.misses[~own, 0])


def _in_every_step(limit: Limit, study: Study, figures: Floats) -> Limit:
    entry = limit.series.entries[0]
    entries = tuple(
        replace(entry, when=When.between(step.start, step.end), values=np.array([figure, *entry.values[1:]]))
        for step, figure in zip(study.steps, figures, strict=True)
        if not np.isnan(figure)
    )
    return replace(limit, series=replace(limit.series, entries=entries))
