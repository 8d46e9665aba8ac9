"""The parts of the system, and all that they declare."""

from collections.abc import Iterator

import numpy as np

from hydrodss.dispatch.moves import Account, Balance, Binding, Duals, Move, Solution, Volume
from hydrodss.dispatch.parts.areas import AREAS
from hydrodss.dispatch.parts.batteries import BATTERIES
from hydrodss.dispatch.parts.contracts import CONTRACTS
from hydrodss.dispatch.parts.evaporation import EVAPORATION
from hydrodss.dispatch.parts.fuel_stores import FUEL_STORES
from hydrodss.dispatch.parts.limits import LIMITS
from hydrodss.dispatch.parts.lines import LINES
from hydrodss.dispatch.parts.markets import MARKETS
from hydrodss.dispatch.parts.ponds import PONDS
from hydrodss.dispatch.parts.pumps import PUMPS
from hydrodss.dispatch.parts.reservoirs import RESERVOIRS
from hydrodss.dispatch.parts.shortage import SHORTAGE
from hydrodss.dispatch.parts.spillways import SPILLWAYS
from hydrodss.dispatch.parts.stations import STATIONS
from hydrodss.dispatch.parts.stocks import STOCKS
from hydrodss.dispatch.parts.thermal import THERMAL
from hydrodss.dispatch.parts.waterways import WATERWAYS
from hydrodss.dispatch.parts.wind import WIND
from hydrodss.study.model.study import Study

# Ponds and limits come last, since they constrain what the others move.
PARTS = (
    RESERVOIRS,
    STOCKS,
    STATIONS,
    SPILLWAYS,
    EVAPORATION,
    THERMAL,
    WIND,
    LINES,
    WATERWAYS,
    PUMPS,
    BATTERIES,
    FUEL_STORES,
    MARKETS,
    CONTRACTS,
    SHORTAGE,
    AREAS,
    PONDS,
    LIMITS,
)
LINKS = tuple(link for part in PARTS for link in part.links)
REPORTED = tuple(name for part in PARTS for name in part.reported)


def _accounts(balance: Balance) -> tuple[Account, ...]:
    declared = dict.fromkeys(account for part in PARTS for account in part.accounts if account.balance is balance)
    return tuple(sorted(declared, key=lambda account: account.order))


WATER_ACCOUNTS = _accounts(Balance.WATER)
POWER_ACCOUNTS = _accounts(Balance.POWER)
MONEY_ACCOUNTS = _accounts(Balance.MONEY)
STOCK_ACCOUNTS = _accounts(Balance.STOCK)
_OF_STOCKS = {account for part in PARTS if set(part.accounts) & set(STOCK_ACCOUNTS) for account in part.accounts}
STOCK_POWER = tuple(account for account in POWER_ACCOUNTS if account in _OF_STOCKS)
STOCK_COSTS = tuple(account for account in MONEY_ACCOUNTS if account in _OF_STOCKS)


def all_moves(study: Study, solution: Solution, block: int) -> Iterator[Move]:
    for part in PARTS:
        yield from part.moves(study, solution, block)


def all_volumes(study: Study, solution: Solution) -> Iterator[Volume]:
    for part in PARTS:
        yield from part.volumes(study, solution)


def all_bindings(study: Study, dispatch: Solution, duals: Duals) -> Iterator[Binding]:
    """Every bound that a plan may list, whether or not it binds. The soft limits come first."""
    for part in sorted(PARTS, key=lambda part: part is not LIMITS):
        yield from part.binding(study, dispatch, duals)
    for link in LINKS:
        if link.capacity:
            capacities = link.capacity(study, dispatch.figures)
            for n, name in enumerate(link.names(study)):
                gain = np.maximum(duals[link.variable][n], 0).sum()
                yield Binding(name, f"{link.kind} capacity", capacities[n], link.unit, gain)
