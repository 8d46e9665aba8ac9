"""The power system as a whole."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hydrodss.study.parts.areas import LOAD, OTHER_SUPPLY, Area, area_names, read_areas
from hydrodss.study.parts.lines import Line, read_lines
from hydrodss.study.parts.markets import Market, read_markets
from hydrodss.study.parts.shortage import SHORTAGE, Tranche, read_tranches
from hydrodss.study.parts.thermal import Thermal, read_thermals

if TYPE_CHECKING:
    from hydrodss.study.reading import Reading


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
    def line_labels(self) -> list[str]:
        """Each line's name, with its ends where another line has the same."""
        names = [line.name for line in self.lines]
        return [
            line.name if names.count(line.name) == 1 else f"{line.name}, {line.source} to {line.target}"
            for line in self.lines
        ]

    @property
    def trades_forward(self) -> bool:
        return any(market.forward_min.entries or market.forward_max.entries for market in self.markets)


def read_power_system(reading: Reading) -> PowerSystem:
    """Read after plants and pumps, which use areas too."""
    load = reading.rows(LOAD)
    other = reading.rows(OTHER_SUPPLY)
    shortage = reading.rows(SHORTAGE)
    for rows, role in ((load, "load"), (shortage, "load"), (other, "supply")):
        for row in rows:
            reading.uses_area(row, "Area", role)
    markets = read_markets(reading)
    thermals = read_thermals(reading)
    lines = read_lines(reading)
    names = area_names(reading)
    areas = read_areas(reading, names, load, other)
    return PowerSystem(areas, thermals, lines, markets, read_tranches(reading, shortage, names))
