"""The power system: areas with their load, thermal plants, lines, markets and shortage tranches."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.cells.declaration import Sheet
from hydrodss.cells.problems import Place, suggestion
from hydrodss.cells.rows import Row
from hydrodss.study import sheets
from hydrodss.study.reading import Reading
from hydrodss.study.series import Series


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    load: Series
    other_supply: Series


@dataclass(frozen=True, eq=False)
class Thermal:
    name: str
    area: str | None
    series: Series  # Min, Max, Cost


@dataclass(frozen=True, eq=False)
class Line:
    source: str
    target: str
    series: Series  # Max, Cost, Loss


@dataclass(frozen=True, eq=False)
class Market:
    name: str
    area: str | None
    fee: float
    price: Series
    import_limit: Series
    export_limit: Series
    forward_min: Series
    forward_max: Series
    place: Place


@dataclass(frozen=True)
class Tranche:
    area: str | None
    share: float
    cost: float


@dataclass(frozen=True, eq=False)
class PowerSystem:
    areas: tuple[Area, ...]
    thermals: tuple[Thermal, ...]
    lines: tuple[Line, ...]
    markets: tuple[Market, ...]
    tranches: tuple[Tranche, ...]

    def area_of(self, name: str | None) -> int:
        """A blank Area is the only area or, among several, the unnamed one."""
        return 0 if len(self.areas) == 1 else [area.name for area in self.areas].index(name or "")

    @property
    def trades_forward(self) -> bool:
        return any(market.forward_min.entries or market.forward_max.entries for market in self.markets)


def read_power_system(reading: Reading, stations: Sequence[tuple[str | None, Place]]) -> PowerSystem:
    """`stations` are the areas that plants and pumps are in, with the cells that say so."""
    mentions: dict[str, list[tuple[str, Place]]] = defaultdict(list)

    def mention(rows: Sequence[Row], column: str, role: str) -> None:
        for row in rows:
            mentions[row[column] or ""].append((role, row.place(column)))

    for area, place in stations:
        mentions[area or ""].append(("supply", place))
    load, other, shortage = (reading.rows(sheet) for sheet in (sheets.LOAD, sheets.OTHER_SUPPLY, sheets.SHORTAGE))
    thermals, lines = _own_groups(reading, sheets.THERMAL), _own_groups(reading, sheets.LINES)
    markets = reading.rows(sheets.MARKETS)
    mention(load, "Area", "load")
    mention(shortage, "Area", "load")
    mention(other, "Area", "supply")
    mention(markets, "Area", "market")
    for rows in thermals:
        reading.constant(rows, "Area")
        mention(rows[:1], "Area", "supply")
    for rows in lines:
        mention(rows[:1], "From", "line out")
        mention(rows[:1], "To", "line in")
        if rows[0]["From"] == rows[0]["To"]:
            reading.problems.error(rows[0].place("To"), "From and To are the same area. Correct either.")
    names = [name for name in mentions if name]
    names = [*names, ""] if ("" in mentions and len(names) != 1) or not names else names
    if len(names) > 1:
        _check_connected(mentions, reading)
    else:  # a forecast's tranches replace the study's, whichever of the two names the only area
        shortage = [row for row in shortage if row.start.in_forecast] or shortage

    def in_area(rows: list[Row], name: str) -> list[Row]:
        return [row for row in rows if len(names) == 1 or (row["Area"] or "") == name]

    for rows in (in_area(shortage, name) for name in names):
        if sum(row["Share"] for row in rows) > 100 + 1e-9:
            reading.problems.error(rows[-1].place("Share"), "This area's Shares add up to over 100%. Lower them.")
    return PowerSystem(
        areas=tuple(
            Area(
                name,
                _by_block(reading, in_area(load, name), sheets.LOAD, name, absent=0.0),
                _by_block(reading, in_area(other, name), sheets.OTHER_SUPPLY, name, absent=0.0),
            )
            for name in names
        ),
        thermals=tuple(
            Thermal(rows[0]["Plant"], rows[0]["Area"], _by_column(reading, rows, "Min", "Max", "Cost"))
            for rows in thermals
        ),
        lines=tuple(
            Line(rows[0]["From"], rows[0]["To"], _by_column(reading, rows, "Max", "Cost", "Loss")) for rows in lines
        ),
        markets=_markets(reading, markets),
        tranches=tuple(Tranche(row["Area"], row["Share"] / 100, row["Cost"]) for row in shortage),
    )


def _own_groups(reading: Reading, sheet: Sheet) -> list[list[Row]]:
    """A forecast may change the study's thermal plants and lines, but a new name there is a slip."""
    groups = reading.groups(sheet)
    own = {key: rows for key, rows in groups.items() if not rows[0].start.in_forecast}
    for key in [key for key in groups if key not in own]:
        reading.not_in_study(groups[key][0], [", ".join(key) for key in own])
    return list(own.values())


def _by_block(reading: Reading, rows: list[Row], sheet: Sheet, about: str, absent: float = np.nan) -> Series:
    return reading.series(rows, sheet, reading.spread("block"), about, absent)


def _by_column(reading: Reading, rows: list[Row], *columns: str) -> Series:
    sheet = rows[0].sheet
    return reading.series(rows, sheet, {name: name for name in columns}, " to ".join(rows[0][key] for key in sheet.key))


def _markets(reading: Reading, rows: list[Row]) -> tuple[Market, ...]:
    reading.reader.names["market"] = [row["Market"] for row in rows]
    groups = {sheet.name: reading.groups(sheet) for sheet in (sheets.PRICES, sheets.TIES, sheets.FORWARD)}

    def series(sheet: Sheet, *key: str, absent: float = np.nan) -> Series:
        return _by_block(reading, groups[sheet.name].get(key, []), sheet, ", ".join(key), absent)

    markets = []
    for row in rows:
        name = row["Market"]
        ties = [series(sheets.TIES, name, direction, absent=np.inf) for direction in ("Import", "Export")]
        if bool(ties[0].entries) != bool(ties[1].entries):
            given, free = ties if ties[0].entries else ties[::-1]
            message = f"There is no row for {free.about}, so it has no limit. If none can flow, add a row with 0."
            reading.problems.warn(given.entries[0].place(0), message)
        # With one bound given, the other is a gap to report and not a zero.
        bounds = [groups["Forward"].get((name, bound), []) for bound in ("Min", "Max")]
        absent = np.nan if any(not row.start.in_forecast for rows in bounds for row in rows) else 0.0
        low, high = (series(sheets.FORWARD, name, bound, absent=absent) for bound in ("Min", "Max"))
        price = series(sheets.PRICES, name)
        markets.append(Market(name, row["Area"], row["Fee"], price, ties[0], ties[1], low, high, row.start))
    return tuple(markets)


def _check_connected(mentions: dict[str, list[tuple[str, Place]]], reading: Reading) -> None:
    """A misspelt area would otherwise become an island, with load that nothing serves or power with no use."""
    for name, uses in mentions.items():
        roles = {role for role, _ in uses}
        if len(roles) == 1:
            others = [other for other in mentions if other != name]
            start = f"Nothing else is in area '{name}'" if name else "This Area is blank, though the study has several"
            report = reading.problems.error if roles <= {"load", "supply"} else reading.problems.warn
            report(uses[0][1], f"{start}, so no energy can pass through it. {suggestion(name, others)}")
