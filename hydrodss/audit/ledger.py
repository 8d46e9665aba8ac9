"""A dispatch's money, missed limits and balances, worked out from its reported flows and not from the LP's rows.

Both follow from what the parts declare, so the audit catches a wrong solve, and not a part that is declared wrongly.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import assert_never

import numpy as np

from hydrodss.arrays import Flags, Floats
from hydrodss.dispatch.catalogue import (
    MONEY_ACCOUNTS,
    POWER_ACCOUNTS,
    STOCK_ACCOUNTS,
    WATER_ACCOUNTS,
    all_moves,
    all_volumes,
)
from hydrodss.dispatch.measures import exposure, limit_blocks
from hydrodss.dispatch.moves import Money, Power, Stored, Water
from hydrodss.dispatch.parts.markets import forward_revenue, spot_revenue
from hydrodss.dispatch.result import Dispatch
from hydrodss.dispatch.shortfalls import shortfall
from hydrodss.progress import Failure
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.plants import cascade
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import MIN_OUTFLOW, MIN_SPILL

CLOSES = 1e-6  # of the figures that a balance is made of
ROUNDING = 1e-8  # of a limit: a smaller miss is the solver's
NOTICEABLE = 1e-4  # of a plant's turbine flow or its storage range: less is not spill, and a lake that near is full


class AuditFailed(Failure):
    """A result does not add up, and so is not shown."""


@dataclass(frozen=True, eq=False)
class Ledger:
    """Paths are on every array's last axis."""

    study: Study
    step: Step
    dispatch: Dispatch

    def energy(self, power: Floats) -> Floats:
        """MWh from MW, summed over blocks."""
        return np.einsum("...bk,b->...k", power, self.dispatch.figures.hours)

    def volume(self, flow: Floats) -> Floats:
        """cms-d from m³/s, summed over blocks."""
        return self.energy(flow) / 24

    @cached_property
    def spot_price(self) -> Floats:
        d = self.dispatch
        return d.figures.price[..., None] * d.price_level[:, None] * d.price_factor

    @cached_property
    def trade_revenue(self) -> tuple[Floats, Floats]:
        """Spot, net of fees, and forward: each [market, block, path]."""
        d = self.dispatch
        spot, forward = np.zeros((2, *d.sold.shape))
        for k, b in np.ndindex(d.sold.shape[:2]):
            spot[k, b] = d.figures.hours[b] * spot_revenue(self.study, d, k, b)
            forward[k, b] = d.figures.hours[b] * forward_revenue(d, k, b)
        return spot, forward

    @cached_property
    def _accounts(self) -> tuple[dict[str, Floats], ...]:
        """Every move that the parts declare, entered under its account."""
        d = self.dispatch
        water = {account.name: np.zeros(d.end.shape) for account in WATER_ACCOUNTS}
        power = {account.name: np.zeros(d.shortfall.shape) for account in POWER_ACCOUNTS}
        money = {account.name: np.zeros(d.level.shape) for account in MONEY_ACCOUNTS}
        stored = {account.name: np.zeros(d.end_stocks.shape) for account in STOCK_ACCOUNTS}
        for volume in all_volumes(self.study, d):
            water[volume.account.name][volume.plant] += volume.amount
        for b, hours in enumerate(d.figures.hours):
            for move in all_moves(self.study, d, b):
                match move:
                    case Water():
                        moved = hours / 24 * move.flow
                        water[move.leaves_as.name][move.source] -= moved
                        if move.target is not None:
                            water[move.arrives_as.name][move.target] += moved
                    case Power():
                        power[move.account.name][move.area, b] += move.mw
                    case Money():
                        money[move.account.name] += hours * move.per_hour
                    case Stored():
                        stored[move.account.name][move.stock] += hours * move.per_hour
                    case _:
                        assert_never(move)
        return water, power, money, stored

    @property
    def water(self) -> dict[str, Floats]:
        """What adds to each plant's storage, in cms-d: [plant, path]."""
        return self._accounts[0]

    @property
    def power(self) -> dict[str, Floats]:
        """What adds to each area's supply, in MW: [area, block, path]. The items add up to zero."""
        return self._accounts[1]

    @property
    def money(self) -> dict[str, Floats]:
        """The cash items; costs are negative."""
        return self._accounts[2]

    @property
    def stored(self) -> dict[str, Floats]:
        """What adds to each stock other than water: [stock, path]."""
        return self._accounts[3]

    @property
    def misses(self) -> Floats:
        """[soft limit, path], in cms-d or MWh."""
        return self._misses[0]

    @property
    def miss_costs(self) -> Floats:
        return self._misses[1]

    @cached_property
    def _misses(self) -> tuple[Floats, Floats]:
        pieces = self.dispatch.cut
        misses, costs = np.zeros((2, len(self.study.soft_limits), len(self.dispatch.level)))
        for k, piece in enumerate(pieces):
            f = piece.figures
            for n in np.flatnonzero(f.limit_share).tolist():
                limit = self.study.soft_limits[n]
                paid_for = [each for each in pieces if each.figures.paid_in is None or each.figures.paid_in[n] == k]
                rounding = ROUNDING * (np.nan_to_num(abs(f.limit[n]), posinf=0) + self._typical_flow)
                for b in limit_blocks(self.study, limit):
                    each = np.array([shortfall(self.study, each, n, b) for each in paid_for])
                    short = each.sum(axis=0) if limit.kind.measure.as_mean else each.max(axis=0)
                    missed = f.limit_share[n] * exposure(limit, f.hours[b]) * np.where(short > rounding, short, 0)
                    misses[n] += missed
                    costs[n] += f.penalty[n] * missed
        return misses, costs

    @cached_property
    def _typical_flow(self) -> float:
        return max(float(np.abs(self.dispatch.inflow).max()), *(plant.curve.flows.max() for plant in self.study.plants))

    @cached_property
    def cash(self) -> Floats:
        return np.sum(list(self.money.values()), axis=0)

    @cached_property
    def penalties(self) -> Floats:
        """Negative, like every cost."""
        f = self.dispatch.figures
        return -(self.miss_costs.sum(axis=0) + f.missing_water_price * self.dispatch.missing_water.sum(axis=0))

    @cached_property
    def spilled(self) -> Floats:
        """[plant, path]: the mean flow that counts as spill.

        At a station that is all that passes it by. A lake with no station releases all its water that way, so there
        it counts only if the lake ends full, and only as far as it is not used below.
        """
        d = self.dispatch
        passing = self.volume(d.spill) / d.figures.days
        spilled = passing.copy()
        unwanted = np.maximum(passing - self._required_spill[:, None], 0)
        for p, plant in enumerate(self.study.plants):
            if plant.max_generation == 0:
                full = d.end[p] >= plant.max_storage - NOTICEABLE * (plant.max_storage - plant.min_storage)
                stores = plant.max_storage > plant.min_storage
                spilled[p] = np.where(full & stores, np.minimum(unwanted[p], self._unused_below(p, unwanted)), 0)
        return spilled

    @cached_property
    def spilling(self) -> Flags:
        """[plant, path]: whether it spills. What a limit requires to pass is no mishap."""
        has_station = np.array([plant.max_generation > 0 for plant in self.study.plants])
        required = np.where(has_station, self._required_spill, 0)
        flows = [plant.curve.flows.max() or self._typical_flow for plant in self.study.plants]
        return self.spilled > (required + NOTICEABLE * np.array(flows))[:, None]

    @cached_property
    def _required_spill(self) -> Floats:
        """By plant: its Min spill or, with no station, its Min outflow too."""
        required = np.zeros(len(self.study.plants))
        for limit, value in zip(self.study.soft_limits, self.dispatch.figures.limit, strict=True):
            if limit.kind is MIN_SPILL or (
                limit.kind is MIN_OUTFLOW and self.study.plants[limit.owner].max_generation == 0
            ):
                required[limit.owner] = max(required[limit.owner], value)
        return required

    def _unused_below(self, lake: int, unwanted: Floats) -> Floats:
        """The most that a station on the way down lets pass. All is unused if the way misses generation."""
        plants = self.study.plants
        hk = self.study.full_cascade_hk
        below = plants[lake].spills_to
        if below is None or hk[below] == 0 or hk[below] < hk[lake]:
            return unwanted[lake]
        stations = [p for p in cascade(plants, below) if plants[p].max_generation > 0]
        return unwanted[stations].max(axis=0, initial=0)

    def audited(self) -> "Ledger":
        """Raises AuditFailed unless water, energy and money all add up."""
        d = self.dispatch
        f = d.figures
        capacity = sum(plant.max_generation for plant in self.study.plants)
        turnover = self.study.imbalance_cost * 24 * f.days * (capacity + np.abs(f.load).max())
        for ledger in [self, *(Ledger(self.study, self.step, piece) for piece in d.pieces)]:
            ledger._check_flows(capacity)
        money = [*self.money.values(), self.penalties, d.to_go - d.objective]
        self._check("money", money, max(turnover + f.penalty.sum() * self._typical_flow, 1.0))
        return self if self.study.rates.imbalance_cost == self.study.imbalance_cost else self._at_kept_rates()

    def _at_kept_rates(self) -> "Ledger":
        """The same flows, counted at lower rates than the dispatch was given: see `rates.ranked_above`."""
        study, d = replace(self.study, imbalance_cost=self.study.rates.imbalance_cost), self.dispatch
        kept = step_figures(study, [self.step])[0]

        def at_rates(own: Dispatch, rates: Figures) -> Dispatch:
            figures = replace(own.figures, penalty=rates.penalty, missing_water_price=rates.missing_water_price)
            return replace(own, figures=figures, pieces=tuple(map(at_rates, own.pieces, rates.cut)))

        return Ledger(study, self.step, at_rates(d, kept))

    def _check_flows(self, capacity: float) -> None:
        d = self.dispatch
        self._check("water", [d.start - d.end, *self.water.values()], d.figures.days * self._typical_flow)
        self._check("energy", list(self.power.values()), capacity)
        others = [each[len(d.end) :] for each in (d.start_stocks - d.end_stocks, *self.stored.values())]
        sizes = np.maximum(
            24 * d.figures.days * capacity / self.study.stock_mwh[len(d.end) :],
            self.study.stock_ranges[1, len(d.end) :],
        )
        self._check("stock", others, sizes.max(initial=0))
        for p, spillway in () if d.pieces else self.study.spillways.items():
            spill = d.spill[p][d.figures.hours > 0].max(axis=0)
            excess = np.maximum(spill - spillway.allows(d.start[p], d.end[p]), 0)
            self._check("spillway", [excess], self._typical_flow + spillway.flows[-1])

    def _check(self, what: str, items: list[Floats], typical: float) -> None:
        """The items must add up to zero. `typical` allows for the solver's rounding where they are all small."""
        gap = np.abs(np.sum(items, axis=0))
        if not (gap <= CLOSES * (np.abs(items).sum(axis=0) + typical)).all():
            raise AuditFailed(
                f"The {what} balance of {self.step.label} is out by {gap.max():.6g}, so the result is not shown. "
                "Look at that step for figures that are out of proportion, and report this with the workbook."
            )


@dataclass(frozen=True, eq=False)
class Worth:
    """A row of steps' value on each path, discounted to its start."""

    cash: Floats
    penalties: Floats
    end_value: Floats

    @classmethod
    def of(cls, ledgers: list[Ledger]) -> "Worth":
        weights = np.cumprod([ledger.dispatch.figures.discount for ledger in ledgers])
        cash = weights @ np.array([ledger.cash for ledger in ledgers])
        penalties = weights @ np.array([ledger.penalties for ledger in ledgers])
        return cls(cash, penalties, weights[-1] * ledgers[-1].dispatch.to_go)

    @property
    def value(self) -> Floats:
        return self.cash + self.penalties + self.end_value
