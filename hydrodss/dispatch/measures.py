"""The units of the LP's variables, and of a soft limit's misses."""

from typing import Any

from hydrodss.study.model.limits import Limit
from hydrodss.study.model.study import Study

FLOW, VOLUME, POWER, MONEY, SHARE = "m3/s", "cms-d", "MW", "money", "share"
STOCK = "stock"  # each stock's own


def limit_blocks(study: Study, limit: Limit) -> range:
    """Flow and generation limits hold in each block; the others once, at the step's end."""
    return range(len(study.blocks.names) if limit.kind.measure.by_block else 1)


def exposure(limit: Limit, hours: Any) -> Any:
    """Turns a shortfall into what the penalty is per: MWh for power and stocks, cms-d for the rest.

    One that holds in each block is a rate, and `hours` are that block's. The others are already summed over days.
    """
    if limit.kind.measure.of_storage:
        return 1
    days = hours / 24 if limit.kind.measure.by_block else 1
    return 24 * days if limit.kind.measure.of_energy else days
