"""A dispatch's money, missed limits and balances, worked out from its reported flows and not from the LP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.measures import exposure, limit_blocks, shortfall_of
from hydrodss.dispatch.result import Dispatch
from hydrodss.progress import Failure
from hydrodss.study.calendar import Step
from hydrodss.study.parts.waterways import Pump, Waterway
from hydrodss.study.study import Study

CLOSES = 1e-6  # of the figures that a balance is made of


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
        return self.dispatch.figures.price[..., None] * self.dispatch.price_factor

    @cached_property
    def trade_revenue(self) -> tuple[Floats, Floats]:
        """Spot, net of fees, and forward: each [market, block, path]."""
        d, hours = self.dispatch, self.dispatch.figures.hours[:, None]
        fee = np.array([market.fee for market in self.study.power.markets]).reshape(-1, 1, 1)
        spot = (d.sold - d.bought) * self.spot_price - (d.sold + d.bought) * fee
        return hours * spot, hours * d.forward * d.figures.price[..., None]

    @cached_property
    def money(self) -> dict[str, Floats]:
        """The cash items; costs are negative."""
        d, f, study = self.dispatch, self.dispatch.figures, self.study
        return {
            "spot_revenue": self.trade_revenue[0].sum(axis=(0, 1)),
            "forward_revenue": self.trade_revenue[1].sum(axis=(0, 1)),
            "thermal_cost": -f.thermal_cost @ self.energy(d.thermal),
            "line_cost": -f.line_cost @ self.energy(d.sent),
            "spill_cost": -np.array([plant.spill_cost for plant in study.plants]) @ self.volume(d.spill),
            "shortage_cost": -np.array([tranche.cost for tranche in study.power.tranches]) @ self.energy(d.shed),
            "imbalance_cost": -study.imbalance_cost * self.energy(d.shortfall + d.surplus).sum(axis=0),
        }

    @cached_property
    def misses(self) -> Floats:
        """[soft limit, path], in cms-d or MWh."""
        d, f = self.dispatch, self.dispatch.figures
        misses = np.zeros((len(f.limit), len(d.level)))
        for n, limit in enumerate(self.study.soft_limits):
            for b in limit_blocks(self.study, limit) if f.limit_share[n] else ():
                short = shortfall_of(d, limit, f.limit[n], f, b)
                rounding = 1e-8 * (abs(f.limit[n]) + self._typical_flow)
                misses[n] += f.limit_share[n] * exposure(limit, f.hours[b]) * np.where(short > rounding, short, 0)
        return misses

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
        return -(f.penalty @ self.misses + f.missing_water_price * self.dispatch.missing_water.sum(axis=0))

    @cached_property
    def water(self) -> dict[str, Floats]:
        """What adds to each plant's storage, in cms-d: [plant, path]."""
        d, study = self.dispatch, self.study
        turbine, spill = self.volume(d.turbine), self.volume(d.spill)
        upstream, diverted = np.zeros((2, *turbine.shape))
        for p, plant in enumerate(study.plants):
            for below, volume in ((plant.flows_to, turbine[p]), (plant.spills_to, spill[p])):
                if below is not None:
                    upstream[below] += volume
        routes: list[Waterway | Pump] = [*study.waterways, *study.pumps]
        for route, volume in zip(routes, [*self.volume(d.waterway), *self.volume(d.pumped)], strict=True):
            diverted[route.source] -= volume
            if route.target is not None:
                diverted[route.target] += volume
        return {
            "inflow": d.figures.days * d.inflow,
            "upstream": upstream,
            "diverted": diverted,
            "missing_water": d.missing_water,
            "turbine": -turbine,
            "spill": -spill,
        }

    @cached_property
    def power(self) -> dict[str, Floats]:
        """What adds to each area's supply, in MW: [area, block, path]. The items add up to zero."""
        d, f, study, system = self.dispatch, self.dispatch.figures, self.study, self.study.power

        def by_area(areas: list[str | None], power: Floats) -> Floats:
            total = np.zeros(d.shortfall.shape)
            np.add.at(total, np.array([system.area_of(area) for area in areas], np.int64), power)
            return total

        stations = [p for p, plant in enumerate(study.plants) if plant.max_generation > 0]
        markets = [market.area for market in system.markets]
        arriving = by_area([line.target for line in system.lines], (1 - f.line_loss)[:, None, None] * d.sent)
        lift = np.array([pump.power for pump in study.pumps]).reshape(-1, 1, 1)
        return {
            "hydro": by_area([study.plants[p].area for p in stations], d.generation[stations]),
            "thermal": by_area([unit.area for unit in system.thermals], d.thermal),
            "other": np.broadcast_to(f.other_supply[..., None], d.shortfall.shape),
            "lines": arriving - by_area([line.source for line in system.lines], d.sent),
            "shortage": by_area([tranche.area for tranche in system.tranches], d.shed),
            "imbalance": d.shortfall - d.surplus,
            "load": -f.load[..., None] * d.load_factor,
            "pumping": -by_area([pump.area for pump in study.pumps], lift * d.pumped),
            "spot": -by_area(markets, d.sold - d.bought),
            "forward": -by_area(markets, d.forward),
        }

    def audited(self) -> "Ledger":
        """Raises AuditFailed unless water, energy and money all add up."""
        d, f = self.dispatch, self.dispatch.figures
        capacity = sum(plant.max_generation for plant in self.study.plants)
        turnover = self.study.imbalance_cost * 24 * f.days * (capacity + np.abs(f.load).max())
        for what, items, floor in (
            ("water", [d.start - d.end, *self.water.values()], f.days * self._typical_flow),
            ("energy", list(self.power.values()), capacity),
            (
                "money",
                [*self.money.values(), self.penalties, d.to_go - d.objective],
                turnover + f.penalty.sum() * self._typical_flow,
            ),
        ):
            gap = np.abs(np.sum(items, axis=0))
            if not (gap <= CLOSES * (np.abs(items).sum(axis=0) + floor)).all():
                raise AuditFailed(
                    f"The {what} balance of {self.step.label} is out by {gap.max():.6g}, so the result is not shown. "
                    "Look at that step for figures that are out of proportion, and report this with the workbook."
                )
        return self


@dataclass(frozen=True, eq=False)
class Worth:
    """A row of steps' value on each path, discounted to its start."""

    cash: Floats
    penalties: Floats
    end_value: Floats

    @classmethod
    def of(cls, ledgers: list[Ledger]) -> "Worth":
        weights = np.cumprod([ledger.dispatch.figures.discount for ledger in ledgers])
        cash, penalties = (
            weights @ np.array([getattr(ledger, name) for ledger in ledgers]) for name in ("cash", "penalties")
        )
        return cls(cash, penalties, weights[-1] * ledgers[-1].dispatch.to_go)

    @property
    def value(self) -> Floats:
        return self.cash + self.penalties + self.end_value
