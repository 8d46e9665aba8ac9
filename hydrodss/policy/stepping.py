"""Taking states through a step. Training, verdicts, plans, futures and the backtest all do it here."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints, distinct_rows
from hydrodss.dispatch.conditions import ForwardRange, Outcome, Start, pick
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.state import State
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study

UNSEEN = -1  # the regime along the expected outcome, which belongs to none


@dataclass(frozen=True, eq=False)
class Position:
    """Where some trajectories stand at a step's start."""

    points: Floats  # [trajectory, coordinate]
    regime: Ints  # the previous step's

    def __len__(self) -> int:
        return len(self.regime)

    def __getitem__(self, chosen: Ints | Flags) -> "Position":
        return Position(self.points[chosen], self.regime[chosen])

    def joined(self, more: "Position") -> "Position":
        return Position(np.vstack([self.points, more.points]), np.concatenate([self.regime, more.regime]))

    def distinct(self) -> tuple["Position", Ints]:
        """Without repeats, and where each trajectory is among those."""
        first, same = distinct_rows(np.column_stack([self.regime, self.points]))
        return self[first], same


class Steering(Protocol):
    """What water values tell a step. `chances` are those of the regime before step t or, for `to_go`, in it."""

    def belief(self, t: int, regime: int) -> Floats: ...

    def level(self, t: int, chances: Floats, storages: Floats) -> Floats: ...

    def to_go(self, t: int, chances: Floats) -> ValueToGo: ...


@dataclass(frozen=True, eq=False)
class Cases:
    """The dispatches of one step, one for each trajectory."""

    points: Floats
    stocks: Floats  # [case, stock]
    forward: Floats
    outcome: Outcome
    groups: list[tuple[Ints, ValueToGo]]  # the cases in each regime, and what they end on

    def givens(self, study: Study, figures: Figures) -> Iterator[Given]:
        """A batch for each group."""
        starts = Start.at(study, figures, self.stocks)
        for k, to_go in self.groups:
            yield Given(figures, pick(starts, k), pick(self.outcome, k), ForwardRange.fixed(self.forward[k]), to_go)

    @property
    def back(self) -> Ints:
        """Puts results that are laid end to end, group by group, in the order of the cases."""
        return np.argsort(np.concatenate([k for k, _ in self.groups]))


class Solved(Protocol):
    @property
    def end_stocks(self) -> Floats:
        """[stock, case]"""


Result = TypeVar("Result", bound=Solved)


def standing(state: State, steering: Steering, t: int, stocks: Floats, regime: Ints) -> Position:
    """At the start of step t with those stocks [case, stock], the forward level being chosen before the outcome."""
    points = state.points(stocks, np.zeros(len(stocks))).clip(state.least, state.most)
    for each in np.unique(regime).tolist():
        own = regime == each
        points[own, -1] = steering.level(t, steering.belief(t, each), points[own, : state.carried])
    return Position(points, regime)


def today(state: State, steering: Steering, regimes: Sequence[int] | Ints) -> Position:
    return standing(state, steering, 0, np.tile(state.start, (len(regimes), 1)), np.asarray(regimes))


def take_step(
    state: State,
    steering: Steering,
    t: int,
    position: Position,
    outcome: Outcome,
    regime: Ints,
    dispatch: Callable[[Cases], Result],
    shares: Floats | None = None,
) -> tuple[Position, Result]:
    """Each trajectory meets its own outcome, which lies in that `regime`. Returns where they stand next.

    `dispatch` solves the cases with as much care as the caller needs. Trajectories that lie between regimes end on
    those `shares` [trajectory, regime] of their surfaces.
    """
    if shares is None:
        kinds = [(regime == each, steering.belief(t + 1, each)) for each in np.unique(regime).tolist()]
    else:
        first, same = distinct_rows(shares)
        kinds = [(same == n, chances) for n, chances in enumerate(shares[first])]
    groups = [(np.flatnonzero(own), steering.to_go(t, chances)) for own, chances in kinds]
    result = dispatch(Cases(position.points, *state.split(position.points), outcome, groups))
    return standing(state, steering, t + 1, result.end_stocks.T, regime), result
