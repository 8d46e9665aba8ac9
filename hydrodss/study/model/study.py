"""A study that has been read and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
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
from hydrodss.study.model.end_values import EndValue, EndWorth
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.history import History
from hydrodss.study.model.indicators import Indicator
from hydrodss.study.model.items import Item, Lift
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.listed import Listed
from hydrodss.study.model.outages import NamedOutage, Outage, outage_of, units_named
from hydrodss.study.model.plants import Plant, cascade_hk, from_the_sea
from hydrodss.study.model.ponds import small_ponds
from hydrodss.study.model.power import PowerSystem
from hydrodss.study.model.series import Entry, Series
from hydrodss.study.model.settings import Settings
from hydrodss.study.model.stocks import Stock
from hydrodss.study.model.uncertainty import Uncertainty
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
        return (*typed, *(waterway.minimum for waterway in self.waterways))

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
        return end_worths(self)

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
        storages = (
            Stock(
                "plant",
                each.name,
                "cms-d",
                each.min_storage,
                each.max_storage,
                each.start_storage,
                mwh,
                p in self.reservoirs,
            )
            for p, (each, mwh) in enumerate(zip(self.plants, (24 * self.full_cascade_hk).tolist(), strict=True))
        )
        return (*storages, *(each.stock for machines in self.equipment.values() for each in machines if each.stock))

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
        return self.end_energy is not None or all(self.plants[p].end_value for p in self.reservoirs)

    @property
    def normal_steps(self) -> tuple[Step, ...]:
        """The year that repeats for ever after the horizon."""
        return year_of_steps(self.steps[-1].end, self.steps[-1].period)

    @property
    def start_storage(self) -> Floats:
        return np.array([plant.start_storage for plant in self.plants])

    def within_range(self, storages: Floats) -> Floats:
        """Plants are on the last axis."""
        return storages.clip([each.min_storage for each in self.plants], [each.max_storage for each in self.plants])

    @cached_property
    def full_cascade_hk(self) -> Floats:
        return cascade_hk(self.plants, np.array([plant.max_storage for plant in self.plants]))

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
        entry = Entry(When.between(step.start, step.end), np.array([value, np.inf]), lambda _: plant.row.start)
        series = Series("Plants", plant.name, ("Value", "Penalty"), (entry,))
        return replace(self, limits=(*self.limits, *(Limit(kind, p, plant.name, side, series) for side in kind.sides)))


def end_worths(study: Study) -> tuple[EndWorth, ...]:
    """The functions that add up to the end value: one for each lake, or one of the stored energy.

    That is Σ (storage − Min storage) × 24 × cascade HK, in MWh.
    """
    if study.end_energy:
        mwh = np.zeros(len(study.stocks))
        mwh[study.reservoirs] = 24 * study.full_cascade_hk[study.reservoirs]
        slopes = np.outer(study.end_energy.marginals, mwh)
        empty = study.stock_ranges[0]
        return (EndWorth(study.end_energy.intercepts - slopes @ empty, slopes),)
    worths = []
    for p in study.reservoirs:
        if value := study.plants[p].end_value:
            slopes = np.zeros((len(value.marginals), len(study.stocks)))
            slopes[:, p] = value.marginals
            worths.append(EndWorth(value.intercepts, slopes))
    return tuple(worths)


def with_outages(study: Study, outages: Sequence[NamedOutage]) -> Study:
    of_plants = [Outage(o.indices[0], o.when, o.mw, o.reason, o.place) for o in outages if o.kind == "plant"]
    others = [outage for outage in outages if outage.kind != "plant"]
    return replace(study, outages=(*study.outages, *of_plants), other_outages=(*study.other_outages, *others))
