"""What an hourly schedule is solved from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.additions import Terms
from hydrodss.dispatch.chain import Piece, Placed
from hydrodss.dispatch.conditions import ForwardRange, Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.study.hourly.periods import Periods
from hydrodss.study.model.limits import Limit


class Flows(NamedTuple):
    """What a station's and a waterway's moves read, each [item, block]: figures, or positions in the LP."""

    turbine: Floats | Ints
    spill: Floats | Ints
    waterway: Floats | Ints

    @property
    def generation(self) -> Floats:
        """No route of water depends on it."""
        return np.zeros(self.spill.shape)

    @classmethod
    def columns_of(cls, step: Placed) -> "Flows":
        return cls(step.positions["segment"], step.positions["spill"], step.positions["waterway"])


@dataclass(frozen=True, eq=False)
class Held:
    """A plant's outflow in m³/s or its generation in MW, fixed by hand in some periods."""

    plant: int
    periods: Ints
    figure: float
    is_generation: bool


class Kept(NamedTuple):
    """One side of a mean release or an end storage that is fixed in the plan."""

    limit: Limit
    members: list[int]  # the periods of its step, and the rest if that is of it
    figure: float
    penalty: float  # per cms-d


class Passage(NamedTuple):
    """A station that the water on its way at the end has still to pass, by segments of its curve."""

    plant: int
    volumes: Floats  # cms-d that each can take meanwhile
    worths: Floats  # per cms-d


@dataclass(frozen=True, eq=False)
class HourlyProblem:
    dispatcher: Dispatcher  # of the study by blocks, for the rest of the step
    periods: Periods
    outcomes: Sequence[Outcome]  # these three run over the periods, and then the rest
    levels: Sequence[ForwardRange]
    planned_starts: Floats  # the storages with which its step begins in the plan
    to_go: ValueToGo
    before: Flows  # until the first period, in one block
    passages: Sequence[Passage] = ()
    kept: Sequence[Kept] = ()
    held: Sequence[Held] = ()

    @property
    def start_outflow(self) -> Floats:
        return np.asarray(self.before.turbine + self.before.spill, float)[:, 0]


def summed(columns: Ints, factor: float = 1.0) -> Terms:
    return dict.fromkeys((column for column in np.ravel(columns).tolist() if column >= 0), factor)


def outflow(step: Placed | Piece, p: int, factor: float = 1.0, block: int = 0) -> Terms:
    terms = summed(step.positions["segment"][p, block], factor)
    terms[int(step.positions["spill"][p, block])] = factor
    return terms


def generation(step: Placed, p: int) -> Terms:
    pairs = zip(step.positions["segment"][p, 0].tolist(), step.given.start.segment_hk[p].tolist(), strict=True)
    beyond = step.positions["of_units"][p : p + 1]
    return {column: hk for column, hk in pairs if column >= 0} | summed(beyond)
