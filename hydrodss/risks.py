"""The public functions for floods, contracts and the budget. docs/python.md shows them at work."""

from datetime import date

from hydrodss.api import Listener, PathLike, load, monitor_of
from hydrodss.policy.policy import Options
from hydrodss.project.project import Project
from hydrodss.project.risks import Alerts, Budget, Drawdown, Hedge, Position


def alerts(project: PathLike | Project, *, count: int | None = None, progress: Listener = None) -> Alerts:
    """Each alert's chance, each plant's outflow and its peaks, and each reservoir's refill."""
    from hydrodss.portfolio.alerts import alerts_of

    return alerts_of(load(project), count, Options(), monitor_of(progress))


def drawdown(
    project: PathLike | Project,
    alert: str,
    chance: float | None = None,
    *,
    by: date | None = None,
    reservoir: str | None = None,
    progress: Listener = None,
) -> Drawdown:
    """The levels that cut an alert's chance to that share, or by half, and their cost. Its `case` has been run."""
    from hydrodss.portfolio.drawdown import drawdown_for

    return drawdown_for(load(project), alert, chance, by, reservoir, Options(), monitor_of(progress))


def position(project: PathLike | Project, *, count: int | None = None, progress: Listener = None) -> Position:
    """By month, generation against load and contracts, and the chance of being short."""
    from hydrodss.portfolio.position import position_of

    return position_of(load(project), count, Options(), monitor_of(progress))


def budget(project: PathLike | Project, *, count: int | None = None, progress: Listener = None) -> Budget:
    """The fiscal year's cash, its tails, the chance of meeting the budget, and what its spread comes from."""
    from hydrodss.portfolio.budget import budget_of

    return budget_of(load(project), count, Options(), monitor_of(progress))


def hedge(
    project: PathLike | Project,
    market: str,
    first: date,
    last: date,
    *,
    price: float | None = None,
    count: int | None = None,
    progress: Listener = None,
) -> Hedge:
    """The further flat sale that makes those days' cash vary least. Its `case` has that sale as a contract."""
    from hydrodss.portfolio.hedge import hedge_of

    return hedge_of(load(project), market, (first, last), price, count, Options(), monitor_of(progress))
