"""A study that has been read and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place, Problem, fold, refusal, suggestion
from hydrodss.cells.when import When
from hydrodss.study.model.actuals import Actual
from hydrodss.study.model.blocks import Blocks, BlocksInOrder
from hydrodss.study.model.calendar import Step, year_of_steps
from hydrodss.study.model.changes import Change
from hydrodss.study.model.clock import Spell
from hydrodss.study.model.curves import Spillway
from hydrodss.study.model.end_values import EndValue, EndWorth, stock_worths, water_worths
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.history import History
from hydrodss.study.model.indicators import Indicator
from hydrodss.study.model.items import Item, Lift
from hydrodss.study.model.limits import Limit, in_one_step
from hydrodss.study.model.listed import Listed
from hydrodss.study.model.outages import NamedOutage, Outage, outage_of, units_named
from hydrodss.study.model.outlook import Outlook
from hydrodss.study.model.plants import Plant, cascade_hk, from_the_sea
from hydrodss.study.model.ponds import small_ponds
from hydrodss.study.model.portfolio import Alert, Contract, Targets
from hydrodss.study.model.power import PowerSystem
from hydrodss.study.model.series import Series
from hydrodss.study.model.settings import Settings
from hydrodss.study.model.stocks import Stock
from hydrodss.study.model.today import Today
from hydrodss.study.model.uncertainty import Uncertainty
from hydrodss.study.model.units import Unit
from hydrodss.study.model.volumes import VolumeForecast
from hydrodss.study.model.waterways import Waterway
from hydrodss.study.schema.limit_kinds import GUIDE, RAMPS, LimitKind


@dataclass(frozen=True)
class Rates:
    """What a shortage is counted at, and blank penalties follow from."""

    imbalance_cost: float
    hk: float  # the largest, down a whole cascade


@dataclass(frozen=True, eq=False)
class Study:
    book: Book
    forecast: Book | None
    settings: Settings
    steps: tuple[Step, ...]  # from the forecast's Start, if it has one
    blocks: Blocks
    plants: tuple[Plant, ...]
    waterways: tuple[Waterway, ...]
    equipment: Mapping[str, tuple[Machine, ...]]  # by kind: see `Equipment.machines`
    limits: tuple[Limit, ...]  # rules too
    items: tuple[Item, ...]  # all that a rule or an outage may name
    evaporation: Series  # mm/day, by plant
    end_energy: EndValue | None  # by MWh in store
    inflows: Series
    history: History | None
    indicators: tuple[Indicator, ...]
    power: PowerSystem
    listed: Listed
    uncertainty: Uncertainty
    changes: tuple[Change, ...]
    typed_units: dict[str, float]  # the factors of the first "storage", "flow" and "level" units in its headers
    outages: tuple[Outage, ...] = ()  # of hydro plants
    other_outages: tuple[NamedOutage, ...] = ()
    actuals: tuple[Actual, ...] = ()
    outlook: Outlook | None = None  # of the energy inflow, where some indicator foretells it
    today: Today | None = None
    volumes: tuple[VolumeForecast, ...] = ()
    contracts: tuple[Contract, ...] = ()
    targets: Targets = field(default_factory=Targets)
    alerts: tuple[Alert, ...] = ()
    start_minute: int = 0  # of the first day, at which the hourly schedule begins
    unscaled_inflows: Series | None = None  # in a case: `inflows` before its quick changes
    imbalance_cost: float = np.nan
    kept_rates: Rates | None = None  # those of the study that it is compared with
    warnings: tuple[Problem, ...] = ()

    @property
    def rates(self) -> Rates:
        return self.kept_rates or Rates(self.imbalance_cost, float(self.full_cascade_hk.max(initial=0)) or 1.0)

    @cached_property
    def soft_limits(self) -> tuple[Limit, ...]:
        """Those that a step may miss at a penalty."""
        typed = [limit for limit in self.limits if limit.side and limit.kind not in RAMPS]
        thermal = (unit.minimum for unit in self.power.thermals if unit.minimum)
        return (*typed, *(waterway.minimum for waterway in self.waterways), *thermal)

    @cached_property
    def has_times_of_day(self) -> bool:
        """Whether some limit or outage begins or ends within a day."""
        limited = (entry.when for limit in self.limits for entry in limit.series.entries)
        return any(isinstance(when, Spell) for when in (*limited, *(outage.when for outage in self.named_outages)))

    @property
    def lifts(self) -> list[Lift]:
        return [item.lift for item in self.items if item.lift]

    @property
    def rules(self) -> tuple[Limit, ...]:
        return tuple(limit for limit in self.limits if limit.terms)

    @property
    def named_outages(self) -> tuple[NamedOutage, ...]:
        """All outages, whatever they take out."""
        of_plants = (
            NamedOutage(
                "plant", self.plants[each.plant].name, (each.plant,), each.when, each.mw, each.reason, each.place
            )
            for each in self.outages
        )
        return (*of_plants, *self.other_outages)

    @cached_property
    def spillways(self) -> dict[int, Spillway]:
        """By plant, each before those below it."""
        return {p: spillway for p in reversed(from_the_sea(self.plants)) if (spillway := self.plants[p].spillway)}

    @property
    def ramp_limits(self) -> tuple[Limit, ...]:
        return tuple(limit for limit in self.limits if limit.kind in RAMPS)

    @cached_property
    def small_ponds(self) -> list[int]:
        """The plants whose Pond can bind."""
        return small_ponds(self.plants, self.lifts) if len(self.blocks.names) > 1 else []

    @cached_property
    def end_worths(self) -> tuple[EndWorth, ...]:
        """The functions that add up to the study's own end value."""
        of_water = water_worths([plant.end_value for plant in self.plants], self.end_energy, self.stocks)
        return (*of_water, *stock_worths(self.stocks, self.stock_end_values))

    @property
    def stock_end_values(self) -> dict[int, float]:
        """Per unit, of the equipment's stocks. A blank one is learned from the normal year, if that follows."""
        return {
            k: stock.blank_end_value if stock.end_value is None else stock.end_value
            for k, stock in self.other_stocks.items()
            if stock.carried and (self.has_end_values or stock.end_value is not None)
        }

    def end_worth(self, storages: Floats) -> Floats:
        """The study's own end value. The last axis runs over the carried stocks."""
        total = np.zeros(storages.shape[:-1])
        for worth in self.end_worths:
            total += (worth.intercepts + storages @ worth.slopes[:, self.carried].T).min(axis=-1)
        return total

    @cached_property
    def reservoirs(self) -> list[int]:
        """The storage reservoirs: plants whose storage is free to choose, and so is the state."""
        guided = {limit.owner for limit in self.limits if limit.kind is GUIDE}
        return [p for p, plant in enumerate(self.plants) if p not in guided and plant.min_storage < plant.max_storage]

    @cached_property
    def stocks(self) -> tuple[Stock, ...]:
        """Each plant's storage, under the plant's own number, and then the equipment's stocks."""
        hk = self.full_cascade_hk.tolist()
        storages = (plant.as_stock(24 * hk[p], p in self.reservoirs) for p, plant in enumerate(self.plants))
        return (*storages, *(each.stock for each in self.machines if each.stock))

    @property
    def machines(self) -> list[Machine]:
        return [machine for machines in self.equipment.values() for machine in machines]

    @cached_property
    def units(self) -> tuple[Unit, ...]:
        """Each plant's, and then each pump's."""
        of_plants = (unit for plant in self.plants for unit in plant.units)
        return (*of_plants, *(unit for machine in self.machines for unit in machine.units))

    @property
    def farms(self) -> list[Machine]:
        """The machines whose power follows the weather."""
        return [machine for machine in self.machines if machine.available]

    @property
    def other_stocks(self) -> dict[int, Stock]:
        """The equipment's, by their numbers among all stocks."""
        return dict(enumerate(self.stocks[len(self.plants) :], len(self.plants)))

    def stock_named(self, name: str) -> int:
        return [stock.name for stock in self.stocks].index(name)

    @cached_property
    def carried(self) -> list[int]:
        """The stocks that are the state: the storage reservoirs, and then any others."""
        return [k for k, stock in enumerate(self.stocks) if stock.carried]

    @property
    def carried_names(self) -> tuple[str, ...]:
        return tuple(self.stocks[k].name for k in self.carried)

    @property
    def start_stocks(self) -> Floats:
        return np.array([stock.start for stock in self.stocks])

    @cached_property
    def stock_ranges(self) -> Floats:
        """[least and most, stock]"""
        return np.array([[stock.least, stock.most] for stock in self.stocks]).T

    @cached_property
    def stock_mwh(self) -> Floats:
        """[stock]: what one unit can make."""
        return np.array([stock.mwh for stock in self.stocks])

    @property
    def in_order(self) -> bool:
        """Whether a step is one period of an hourly schedule, in which nothing takes turns."""
        return isinstance(self.blocks, BlocksInOrder)

    @property
    def fingerprints(self) -> tuple[str, str]:
        """Of the study's cells and the forecast's."""
        return self.book.fingerprint, self.forecast.fingerprint if self.forecast else ""

    @property
    def reservoir_names(self) -> tuple[str, ...]:
        return tuple(self.plants[p].name for p in self.reservoirs)

    @property
    def has_end_values(self) -> bool:
        """Whether the study says what is left at the end is worth. If not, a normal year follows."""
        if self.end_energy or self.reservoirs:
            return self.end_energy is not None or all(self.plants[p].end_value for p in self.reservoirs)
        return all(self.stocks[k].end_value is not None for k in self.carried)

    @property
    def normal_steps(self) -> tuple[Step, ...]:
        """The year that repeats for ever after the horizon."""
        return year_of_steps(self.steps[-1].end, self.steps[-1].period)

    @property
    def start_storage(self) -> Floats:
        return np.array([plant.start_storage for plant in self.plants])

    def within_range(self, storages: Floats) -> Floats:
        """The last axis runs over the plants, or over all stocks."""
        return storages.clip(*self.stock_ranges[:, : storages.shape[-1]])

    def as_stocks(self, storages: Floats, others: Floats) -> Floats:
        """The plants' `storages`, and then the equipment's stocks as they are in `others`."""
        return np.append(storages, others[len(self.plants) :])

    @cached_property
    def full_cascade_hk(self) -> Floats:
        full = np.array([plant.max_storage for plant in self.plants])
        return cascade_hk(self.plants, full) if self.plants else full

    @property
    def forward_levels(self) -> Floats:
        """From 0 (Min) to 1 (Max). A single level lies midway."""
        count = self.settings.forward_levels if self.power.trades_forward else 1
        return np.linspace(0, 1, count) if count > 1 else np.array([0.5])

    def plant_named(self, name: str, where: str) -> int:
        """Refuses an unknown name, as a problem at `where`."""
        names = [plant.name for plant in self.plants]
        if fold(name) not in map(fold, names):
            raise refusal(where, f"'{name}' is not a plant. {suggestion(name, names)}")
        return [fold(each) for each in names].index(fold(name))

    def with_stocks(self, stocks: Sequence[Stock]) -> "Study":
        """With other ranges, starts or End values for the equipment's stocks. Those not named keep their own."""
        named = {(stock.kind, stock.name): stock for stock in stocks}
        equipment = {
            kind: tuple(replace(each, stock=named.get((kind, each.name), each.stock)) for each in machines)
            for kind, machines in self.equipment.items()
        }
        return replace(self, equipment=equipment)

    def with_units(self, units: Sequence[Unit]) -> "Study":
        """Those take the place of the units with their names."""
        named = {unit.name: unit for unit in units}
        plants = tuple(replace(each, units=tuple(named[unit.name] for unit in each.units)) for each in self.plants)
        equipment = {
            kind: tuple(replace(each, units=tuple(named[unit.name] for unit in each.units)) for each in machines)
            for kind, machines in self.equipment.items()
        }
        return replace(self, plants=plants, equipment=equipment)

    def starting_from(self, stocks: Floats) -> "Study":
        starts = [replace(stock, start=start) for stock, start in zip(self.stocks, stocks.tolist(), strict=True)]
        plants = (replace(plant, start_storage=stock.start) for plant, stock in zip(self.plants, starts, strict=False))
        return replace(self.with_stocks(starts), plants=tuple(plants))

    def with_outage(self, name: str, when: When, mw: float, reason: str, where: str) -> "Study":
        """The study with one more outage. Refuses an unknown name, as a problem at `where`."""
        try:
            units = units_named(self.items, name)
        except ValueError as fault:
            raise refusal(where, str(fault)) from None
        return with_outages(self, [outage_of(units, when, mw, reason, Place(where))])

    def with_limit(self, kind: LimitKind, p: int, step: Step, value: float) -> "Study":
        """The study with one more soft limit, on one plant in one step, at its blank penalty."""
        plant = self.plants[p]
        series = in_one_step(plant.row, plant.name, step, value)
        return replace(self, limits=(*self.limits, *(Limit(kind, p, plant.name, side, series) for side in kind.sides)))


def with_outages(study: Study, outages: Sequence[NamedOutage]) -> Study:
    of_plants = [Outage(o.indices[0], o.when, o.mw, o.reason, o.place) for o in outages if o.kind == "plant"]
    others = [outage for outage in outages if outage.kind != "plant"]
    return replace(study, outages=(*study.outages, *of_plants), other_outages=(*study.other_outages, *others))
