"""The Fuel stores and Fuel deliveries sheets, and the plants that burn from each store."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.problems import Problems, fold, suggestion
from hydrodss.cells.rows import Percentage, Row
from hydrodss.cells.units import Basis
from hydrodss.cells.when import ALWAYS, Period, When
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.equipment import Machine
from hydrodss.study.model.items import IN_STOCK, Item
from hydrodss.study.model.series import Entry, Series, Span, View
from hydrodss.study.model.stocks import Stock
from hydrodss.study.model.study import Study
from hydrodss.study.parts.equipment import Equipment, Rating
from hydrodss.study.reading import stocks
from hydrodss.study.reading.limits import period_of
from hydrodss.study.reading.reading import Reading
from hydrodss.study.reading.stocks import MWH, STOCK_UNITS, amount_in, header_unit, price_in
from hydrodss.study.schema.power import THERMAL
from hydrodss.study.schema.terms import STORED

KIND = "fuel store"
CONTRACTED, BOUGHT = "Contracted", "Bought"

# fmt: off
SHEET = Sheet("Fuel stores", "Stockpiles and gas contracts, which Thermal names under Fuel. Like water, a stock is kept for when it is worth most.", (
    Column("Name", "The store's name.", Kind.TEXT, required=True),
    Column("Capacity", "The most that it can hold. 0 for a supply that cannot be stored.", quantity=None, required=True, least=0),
    Column("Start stock", "On the Start date.", quantity=None, required=True, least=0),
    Column("End value", "What a unit is worth after the last step. Blank: learned from the normal year or, if the water has End values, the last price that it can be bought at.", quantity=None, least=0),
    Column("Unit", "What its amounts are in, and its prices are per. Blank: as in Capacity's header, or else MWh of output.", Kind.TEXT, choices=tuple(STOCK_UNITS)),
), key=("Name",), overlay=Overlay.CELLS, grows=True)

DELIVERIES = Sheet("Fuel deliveries", "Contracted rows add up. Of Bought rows, the most specific wins.", (
    Column("Store", "A store of the Fuel stores sheet.", Kind.TEXT, required=True, refers=KIND),
    Column("Terms", "Contracted fuel comes and is paid for, and what there is no room for is lost. Bought fuel is ordered as far as it pays.", Kind.TEXT, required=True, choices=(CONTRACTED, BOUGHT)),
    Column("From", "A month, a week or a date. Blank: always.", Kind.WHEN),
    Column("To", "Included. A date under From needs one here: the same, for a cargo. Blank: the month or week of From.", Kind.WHEN),
    Column("Amount", "The total for those dates, or for each month or week, spread evenly over its days. For Bought it is the most, and blank is no limit.", quantity=None, least=0),
    Column("Price", "Per unit. Blank, for Contracted: it is paid for already.", quantity=None, least=0),
), key=("Store",), overlay=Overlay.GROUPS, told_apart_by=("Terms", "From", "To"))
# fmt: on

DUE, DUE_COST, MOST_BOUGHT, PRICE = range(4)  # a store's figures; amounts are per day


@dataclass(frozen=True, eq=False)
class FuelStore(Machine):
    uses: Mapping[str, float]  # by thermal plant: what it burns for each MWh
    contracts: tuple[Series, ...]  # each with an amount and its cost
    offers: Series  # the most that can be bought, and its price

    @property
    def fuel(self) -> Stock:
        assert self.stock
        return self.stock

    @property
    def figure_names(self) -> tuple[tuple[str, str], ...]:
        daily = f"{self.fuel.unit}/day"
        return (
            ("contracted", daily),
            ("contracts' cost", "$/day"),
            ("most bought", daily),
            ("price", self.fuel.price_unit),
        )

    def daily(self, span: Span, mw_out: Floats) -> Floats:
        figures = np.zeros((len(span.days), 4))
        # In the normal year, an End value is the price of all that is burnt: see `traded_stocks`.
        if span.view is not View.NORMAL or self.fuel.end_value is None or not self.fuel.carried:
            figures[:, [DUE, DUE_COST]] = sum(span.daily(contract) for contract in self.contracts)
            figures[:, [MOST_BOUGHT, PRICE]] = span.daily(self.offers)
        return figures

    def is_supplied(self, year: Span) -> bool:
        return bool(self.daily(year, np.zeros(0))[:, [DUE, MOST_BOUGHT]].any())

    def for_ever(self, year: Span) -> Machine:
        """With no deliveries in such a year, it can be bought at its End value, as it can after the horizon."""
        store, price = replace(self, stock=replace(self.fuel, end_value=None)), self.fuel.end_value
        if price is None or store.is_supplied(year):
            return store
        always = Entry(ALWAYS, np.array([math.inf, price]), lambda _: self.fuel.row.place("End value"))
        return replace(store, offers=_offers(self.name, [always]))

    @property
    def dearest(self) -> float:
        prices = [self.fuel.end_value or 0.0, *(float(entry.values[1]) for entry in self.offers.entries)]
        return max(prices) * max(self.uses.values(), default=0.0)


def read_stores(reading: Reading) -> tuple[FuelStore, ...]:
    rows = reading.rows(SHEET)
    reading.reader.names[KIND] = [row["Name"] for row in rows]
    deliveries, burners = reading.groups(DELIVERIES), _burners(reading)
    stores = tuple(
        _store(row, deliveries.get((row["Name"],), []), burners.get(row["Name"], []), reading) for row in rows
    )
    for n, store in enumerate(stores):
        fuel = store.fuel
        reading.items.append(Item(KIND, store.name, n, {STORED: IN_STOCK}, stock_unit=fuel.unit, stock_mwh=fuel.mwh))
    return stores


def _store(row: Row, deliveries: list[Row], burners: list[list[Row]], reading: Reading) -> FuelStore:
    name, typed = row["Name"], header_unit(row, "Capacity")
    unit = row["Unit"] or (stocks.stock_unit(typed, row.sources["Capacity"].place, reading)[0] if typed else MWH)
    uses = {rows[0]["Plant"]: _fuel_use(rows, name, unit, reading) for rows in burners}
    if not uses and "thermal" not in reading.problems.sheets_in_error():
        reading.problems.warn(row.place("Name"), f"No plant burns {name}. Name it under Fuel in Thermal.")
    timed = [(each, when) for each in deliveries if (when := _period(each, reading))]
    contracts = _contracts(name, [_contract(*each, unit, reading) for each in timed if each[0]["Terms"] == CONTRACTED])
    offers = _offers(name, [_offer(*each, unit, reading) for each in timed if each[0]["Terms"] == BOUGHT])
    offers.check_agreement(reading.problems)
    capacity = amount_in(row, "Capacity", unit, reading)
    end_value = None if row["End value"] is None else price_in(row, "End value", unit, reading)
    mwh = 1 / min(uses.values(), default=1.0)
    fuel = Stock(KIND, name, unit, 0.0, capacity, 0.0, mwh, capacity > 0, row, "Start stock", end_value)
    fuel = stocks.starting_at(fuel, amount_in(row, "Start stock", unit, reading), row.place("Start stock"), reading)
    fuel = replace(fuel, blank_end_value=_last_price(offers, reading))
    return FuelStore(name, burners[0][0]["Area"] if burners else None, uses, contracts, offers, stock=fuel)


def _burners(reading: Reading) -> dict[str, list[list[Row]]]:
    """By store, the rows of each thermal plant that burns from it."""
    names = {fold(name): name for name in reading.reader.names[KIND]}
    burners: dict[str, list[list[Row]]] = {}
    for rows in reading.own_groups(THERMAL):
        if not names:  # a column of this name may then be the user's own note
            noted = [row.place("Fuel") for row in rows if row["Fuel"]]
            if noted and fold(SHEET.name) not in reading.problems.sheets_in_error():
                reading.problems.warn(noted[0], "The study has no Fuel stores, so this fuel never runs out.")
        elif (given := reading.replaceable(rows, "Fuel")) is None:
            for row in [row for row in rows if row["Fuel use"] is not None][:1]:
                reading.problems.error(row.place("Fuel use"), "This plant has no Fuel. Name its store, or clear this.")
        elif fold(given["Fuel"]) in names:
            burners.setdefault(names[fold(given["Fuel"])], []).append(rows)
        else:
            advice = suggestion(given["Fuel"], names.values())
            reading.problems.error(given.place("Fuel"), f"'{given['Fuel']}' is not a known {KIND}. {advice}")
    return burners


def _fuel_use(rows: list[Row], store: str, unit: str, reading: Reading) -> float:
    row = reading.replaceable(rows, "Fuel use")
    if row is None:
        if unit not in ("", MWH):
            message = f"{store} is counted in {unit}. Give this plant's Fuel use, in {unit} for each MWh."
            reading.problems.error(rows[0].place("Fuel use" if "Fuel use" in rows[0].sources else "Fuel"), message)
        return 1.0
    burnt, _, per = (part.strip() for part in header_unit(row, "Fuel use").partition("/"))
    use = row["Fuel use"] * stocks.factor_of(row, "Fuel use", burnt, unit, reading)
    use /= stocks.factor_of(row, "Fuel use", per, MWH, reading)
    if use == 0 or isinstance(row["Fuel use"], Percentage):
        reading.problems.error(row.place("Fuel use"), f"Give what it burns for each MWh, in {unit}, above 0.")
    return float(use) if use > 0 else 1.0


def _period(row: Row, reading: Reading) -> When | None:
    """None if the row is at fault."""
    if row["From"].dated and row["To"] == ALWAYS:
        column, message = "To", "From is a date, so give To as well: the same day for a cargo, or a contract's last."
    elif row["From"] == ALWAYS and row["Amount"] is not None:
        column, message = "From", "An Amount needs a period. For every month, give From Jan and To Dec."
    elif row[needed := "Amount" if row["Terms"] == CONTRACTED else "Price"] is None:
        column, message = needed, f"{row['Terms']} fuel needs its {needed}. Fill it in."
    else:
        return period_of(row, reading)
    reading.problems.error(row.place(column), message)
    return None


def _entry(row: Row, when: When, figures: list[float], bases: tuple[Basis, ...]) -> Entry:
    """A forecast's rows take the place of the study's altogether, so all count as the study's own."""
    return Entry(when, np.array(figures), lambda column: row.place(("Amount", "Price")[column]), bases=bases)


def _contract(row: Row, when: When, unit: str, reading: Reading) -> Entry:
    amount = amount_in(row, "Amount", unit, reading)
    price = 0.0 if row["Price"] is None else price_in(row, "Price", unit, reading)
    return _entry(row, when, [amount, amount * price], (Basis.VOLUME, Basis.VOLUME))


def _contracts(store: str, entries: list[Entry]) -> tuple[Series, ...]:
    """The dated rows are summed into one series, so that a whole year of them may stand for a normal one."""
    dated = [entry for entry in entries if entry.when.dated]
    edges = sorted({edge for entry in dated for edge in (entry.when.first, entry.when.last + 1)})
    sums = []
    for first, end in pairwise(edges):
        due = [each for each in dated if each.when.first <= first <= each.when.last]
        rates = sum((each.values / (each.when.last + 1 - each.when.first) for each in due), np.zeros(2))
        sums.append(Entry(When(Period.DAY, first, end - 1), rates, dated[0].place))
    groups = [sums, *([entry] for entry in entries if not entry.when.dated)]
    return tuple(Series(DELIVERIES.name, store, ("Amount", "Cost"), tuple(group), 0.0) for group in groups)


def _offer(row: Row, when: When, unit: str, reading: Reading) -> Entry:
    price = price_in(row, "Price", unit, reading)
    if row["Amount"] is None:
        return _entry(row, when, [math.inf, price], ())
    return _entry(row, when, [amount_in(row, "Amount", unit, reading), price], (Basis.VOLUME, Basis.DIRECT))


def _offers(store: str, entries: list[Entry]) -> Series:
    """A day with no offer has the highest price, so that no mean over days is too low."""
    dearest = max((entry.values[1] for entry in entries), default=0.0)
    return Series(DELIVERIES.name, store, ("Amount", "Price"), tuple(entries), np.array([0.0, dearest]))


def _last_price(offers: Series, reading: Reading) -> float:
    """On the horizon's last day on which the fuel can be bought. 0 if it never can."""
    if not reading.settings.steps:
        return 0.0
    most, prices = offers.daily(Days.of(reading.settings.steps)).T
    return float(prices[most > 0][-1]) if (most > 0).any() else 0.0


def ratings(store: FuelStore) -> list[Rating]:
    unit = store.fuel.unit
    uses = [(f"use by {plant}", f"{unit}/MWh", use) for plant, use in store.uses.items()]
    return [("capacity", unit, store.fuel.most), *uses]


def check_stores(study: Study, _: Sequence[Figures], problems: Problems) -> None:
    """The normal year values the water too, and would do so as if a plant had lost its supply for good."""
    if study.has_end_values or fold(DELIVERIES.name) in problems.sheets_in_error():
        return
    year = Span(study.normal_steps, View.NORMAL, Problems())
    for store in FUEL_STORES.machines(study):
        is_learned = store.fuel.end_value is None or not store.fuel.carried
        if is_learned and not store.is_supplied(year):
            problems.warn(
                store.fuel.row.place("End value"),
                f"{store.name} has no deliveries in the normal year that follows the horizon, so its stock is valued "
                "as the last that there will be. If more will come, give its End value, or deliveries by month.",
            )


FUEL_STORES: Equipment[FuelStore] = Equipment(
    KIND,
    SHEET,
    read_stores,
    ratings,
    check_stores,
    more_sheets=(DELIVERIES,),
    has_outages=False,
    holds_stock=True,
    sizes=("Capacity",),
    within_size=("Start stock",),
)
