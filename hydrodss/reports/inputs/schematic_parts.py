"""What a schematic shows, read from the cells even while they have faults, so that it follows a study being built."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place
from hydrodss.cells.rows import Row
from hydrodss.cells.units import Basis
from hydrodss.reports.display import FLOW, MW, STORAGE, Display
from hydrodss.reports.model import digits_for
from hydrodss.study import sheets
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.stocks import Stock
from hydrodss.study.parts.pumps import PUMPS
from hydrodss.study.parts.wind import WIND
from hydrodss.study.reading.blocks import read_blocks
from hydrodss.study.reading.plants import read_plants
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.limit_kinds import GUIDE


class Symbol(Enum):
    """The values are the legend's words."""

    RESERVOIR = "Reservoir"
    GUIDED = "Guided storage"
    RUN_OF_RIVER = "Run of river"
    STATION = "Station"
    AREA = "Area"
    MARKET = "Market"
    THERMAL = "Thermal"
    FARM = "Wind or solar"
    STORE = "Store"


class Route(Enum):
    RIVER = "River"
    SPILL = "Spill"
    WATERWAY = "Waterway"
    PUMP = "Pump"
    LINE = "Power line"


@dataclass(frozen=True, eq=False)
class Part:
    """A plant, an area, a market, an area's thermal plants, or equipment that holds a stock."""

    name: str
    facts: tuple[str, ...]
    symbols: tuple[Symbol, ...]
    place: Place


@dataclass(frozen=True, eq=False)
class Link:
    route: Route
    source: Part
    target: Part | None  # None: out of the system
    label: str = ""
    place: Place | None = None
    both_ways: bool = False


@dataclass(frozen=True)
class System:
    plants: tuple[Part, ...]
    water: tuple[Link, ...]
    areas: dict[Part, tuple[Part, ...]]  # each with its markets, thermal plants and stores
    lines: tuple[Link, ...]


def read_system(book: Book, display: Display) -> System:
    reading = Reading(book, None, sheets.SHEETS)
    read_blocks(reading)
    plants = read_plants(reading)
    guided = {row["Plant"] for row in reading.rows(sheets.LIMITS) if row["Limit"] == GUIDE.name}
    areas, lines = _power(reading, plants, display)
    parts = tuple(_plant(plant, plant.name in guided, len(areas) > 1, display) for plant in plants)
    return System(parts, _water(reading, plants, parts, display), areas if plants else {}, lines if plants else ())


def _figure(value: float | None, unit: str, display: Display) -> str:
    if value is None or not math.isfinite(value):
        return ""
    shown = float(display.convert(value, unit))
    return f"{round(shown, digits_for(abs(shown), 3)):,.12g} {display.unit(unit)}"


def _most(rows: Iterable[Row], column: str) -> float:
    figures = [row[column] for row in rows if row[column] is not None and row.basis(column) is Basis.DIRECT]
    return max(filter(math.isfinite, figures), default=math.nan)


def _joined(*words: str) -> str:
    return ", ".join(filter(None, words))


def _plant(plant: Plant, guided: bool, name_area: bool, display: Display) -> Part:
    kind = Symbol.GUIDED if guided else Symbol.RESERVOIR
    live = _figure(plant.max_storage - plant.min_storage, STORAGE, display)
    storage = f"{live} live" if live else "Storage not given"
    if plant.min_storage == plant.max_storage:
        kind, storage = Symbol.RUN_OF_RIVER, "No storage"
    if not plant.max_generation > 0:
        return Part(plant.name, (storage, "No station"), (kind,), plant.row.place("Plant"))
    station = _figure(plant.max_generation, MW, display) + (f" to {plant.area}" if name_area and plant.area else "")
    return Part(plant.name, (storage, station), (kind, Symbol.STATION), plant.row.place("Plant"))


def _water(reading: Reading, plants: Sequence[Plant], parts: Sequence[Part], display: Display) -> tuple[Link, ...]:
    named, links = {part.name: part for part in parts}, []
    for plant, part in zip(plants, parts, strict=True):
        links.append(Link(Route.RIVER, part, None if plant.flows_to is None else parts[plant.flows_to]))
        if plant.spills_to is not None and plant.spills_to != plant.flows_to:
            links.append(Link(Route.SPILL, part, parts[plant.spills_to], "Spill", plant.row.place("Spills to")))
    for route, sheet, column in ((Route.WATERWAY, sheets.WATERWAYS, "Max"), (Route.PUMP, PUMPS.sheet, "Max flow")):
        for (name,), rows in reading.groups(sheet).items():
            if source := named.get(rows[0]["From"]):
                label = _joined(name, _figure(_most(rows, column), FLOW, display))
                links.append(Link(route, source, named.get(rows[0]["To"]), label, rows[0].place("Name")))
    return tuple(links)


def _power(
    reading: Reading, plants: Sequence[Plant], display: Display
) -> tuple[dict[Part, tuple[Part, ...]], tuple[Link, ...]]:
    markets, load = reading.rows(sheets.MARKETS), reading.rows(sheets.LOAD)
    thermals = list(reading.groups(sheets.THERMAL).values())
    stores = [machine for each in EQUIPMENT if each.holds_stock for machine in each.read(reading)]
    lines: dict[tuple[str, ...], list[list[Row]]] = {}  # by their two ends: each line's rows
    for (source, target, _), rows in reading.groups(sheets.LINES).items():
        lines.setdefault((source, target), []).append(rows)
    stations = [plant for plant in plants if plant.max_generation > 0]
    places: dict[str, Place] = {}
    for row in [*load, *(plant.row for plant in stations), *markets, *(rows[0] for rows in thermals)]:
        places.setdefault(row["Area"] or "", row.place("Area"))
    for ends, (rows, *_) in lines.items():
        for name, column in zip(ends, ("From", "To"), strict=True):
            places.setdefault(name, rows[0].place(column))
    names = [name for name in places if name]
    names = names if len(names) == 1 else list(places)

    def within(row: Row, name: str) -> bool:
        return len(names) == 1 or (row["Area"] or "") == name

    areas, named = {}, {}
    for name in names:
        hydro = sum(plant.max_generation for plant in stations if within(plant.row, name))
        loads = [
            value
            for row in load
            for key, value in row.values.items()
            if isinstance(key, tuple) and within(row, name) and row.basis(key) is Basis.DIRECT
        ]
        peak = _figure(max(filter(math.isfinite, loads), default=math.nan), MW, display)
        facts = (f"Hydro {_figure(hydro, MW, display)}" * (hydro > 0), f"Peak load {peak}" * bool(peak))
        area = named[name] = Part(name or "Power system", tuple(filter(None, facts)), (Symbol.AREA,), places[name])
        areas[area] = (
            *(
                Part(row["Market"], ("Market",), (Symbol.MARKET,), row.place("Market"))
                for row in markets
                if within(row, name)
            ),
            *_thermal([rows for rows in thermals if within(rows[0], name)], display),
            *(
                Part(farm, (Symbol.FARM.value,), (Symbol.FARM,), rows[0].place("Name"))
                for (farm,), rows in reading.groups(WIND.sheet).items()
                if within(rows[0], name)
            ),
            *(
                _store(each.stock, display)
                for each in stores
                if each.stock and (len(names) == 1 or (each.area or "") == name)
            ),
        )
    return areas, _lines(lines, named, display)


def _thermal(groups: Sequence[list[Row]], display: Display) -> list[Part]:
    if not groups:
        return []
    name = groups[0][0]["Plant"] if len(groups) == 1 else f"{len(groups)} thermal plants"
    capacity = _figure(sum(_most(rows, "Max") for rows in groups), MW, display)
    return [Part(name, (capacity,), (Symbol.THERMAL,), groups[0][0].place("Plant"))]


def _store(stock: Stock, display: Display) -> Part:
    fact = _joined(stock.kind.capitalize(), _figure(stock.most, stock.unit, display))
    return Part(stock.name, (fact,), (Symbol.STORE,), stock.row.place(stock.row.sheet.key[0]))


def _line_label(parallel: list[list[Row]], display: Display) -> str:
    capacity = _figure(sum(_most(rows, "Max") for rows in parallel), MW, display)
    losses = sorted({_most(rows, "Loss") for rows in parallel})
    loss = f"{losses[0]:g}" if len(losses) == 1 else f"{losses[0]:g} to {losses[-1]:g}"
    return _joined(capacity, f"{loss}% loss" if losses[-1] > 0 else "")


def _lines(
    groups: dict[tuple[str, ...], list[list[Row]]], areas: dict[str, Part], display: Display
) -> tuple[Link, ...]:
    """Lines that run side by side are drawn as one, and so are two that mirror each other."""
    labels = {ends: _line_label(parallel, display) for ends, parallel in groups.items()}
    links: dict[tuple[str, ...], Link] = {}
    for (source, target), label in labels.items():
        mirrored = labels.get((target, source)) == label
        if source != target and not (mirrored and (target, source) in links):
            place = groups[source, target][0][0].place("From")
            links[source, target] = Link(Route.LINE, areas[source], areas[target], label, place, mirrored)
    return tuple(links.values())
