"""The terms in which a part of the system says what it moves.

A part's functions read a `Solution`: the Pyomo model while the LP is built, and a `Dispatch` afterwards. Both have
the same names, so the LP's balances, the ledger, the tables and the charts all follow from one statement.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from hydrodss.arrays import Floats
from hydrodss.dispatch.given import Given, Model
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study

Solution = Any
Amount = Any  # a Pyomo expression, or a figure for each path
Duals = Mapping[str, Floats]  # by the name of a variable or a row: what raising its active bound would gain


class Balance(Enum):
    WATER = "water"
    POWER = "power"
    MONEY = "money"
    STOCK = "stock"  # any but water


@dataclass(frozen=True)
class Account:
    """One line of a balance."""

    balance: Balance
    name: str  # in the ledger, and in the tables' columns
    label: str  # in reports
    order: int  # its place among the lines of its balance
    drawn: bool = False  # shown as positive when it takes from the balance, as a load or a release does
    total: str = ""  # the name of its sum over the system, where that means something else: lines' is losses
    total_label: str = ""


class Water(NamedTuple):
    """A flow in m³/s from one plant to another. A target of None is out of the system."""

    flow: Amount
    source: int
    leaves_as: Account
    target: int | None
    arrives_as: Account
    travel_hours: float = 0.0


class Power(NamedTuple):
    """MW into an area; negative when drawn from it."""

    account: Account
    area: int
    mw: Amount


class Money(NamedTuple):
    """Earned in each hour; negative for a cost."""

    account: Account
    per_hour: Amount


class Volume(NamedTuple):
    """cms-d that a plant gains evenly over the whole step; negative for a loss."""

    account: Account
    plant: int
    amount: Amount


class Stored(NamedTuple):
    """What a stock other than water gains in each hour, in its own unit; negative when it is drawn on."""

    account: Account
    stock: int
    per_hour: Amount


Move = Water | Power | Money | Stored


class Option(NamedTuple):
    """A variable that takes part in a choice. Parts add lists of these to the model's `choices`: see `lp.Choices`."""

    variable: Any
    rank: int
    from_upper: bool = False


class Binding(NamedTuple):
    """A bound, and what easing it by one of its unit throughout the step would earn."""

    item: str
    limit: str
    bound: float
    unit: str
    gain: float


@dataclass(frozen=True)
class Link:
    """A variable that plans list item by item, as they do each pump's flow."""

    kind: str
    variable: str
    unit: str
    names: Callable[[Study], Sequence[str]]
    capacity: Callable[[Study, Figures], Floats] | None = None  # given if it is to be listed when it binds


def _nothing(*_: Any) -> Iterable[Any]:
    return ()


@dataclass(frozen=True, eq=False)
class Part:
    """A kind of thing in a river or a grid."""

    define: Callable[[Model, Study, Given], None]  # adds its variables, and any rows of its own
    accounts: tuple[Account, ...] = ()
    moves: Callable[[Study, Solution, int], Iterable[Move]] = _nothing  # in one block
    volumes: Callable[[Study, Solution], Iterable[Volume]] = _nothing
    reported: tuple[str, ...] = ()  # its variables [item, block] that a Dispatch carries
    links: tuple[Link, ...] = ()
    binding: Callable[[Study, Solution, Duals], Iterable[Binding]] = _nothing  # of a Dispatch with one path
    # Of equal dispatches, the one with least of these variables is chosen. Spill weighs 1.
    avoided: Mapping[str, float] = field(default_factory=dict)
    needless: tuple[str, ...] = ()  # its variables that move nothing, and are left at zero where they can be
