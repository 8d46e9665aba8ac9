"""The power system: its areas, markets and tranches of shortage."""

from dataclasses import dataclass

from hydrodss.cells.problems import Place
from hydrodss.study.model.lines import Line
from hydrodss.study.model.price_level import PriceLevel
from hydrodss.study.model.series import Series
from hydrodss.study.model.thermal import Thermal


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    load: Series
    other_supply: Series
    reserves: tuple[Series, ...] = ()  # up and down, if either is asked for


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
    sold: Series | None = None  # in the hours that have cleared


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
    price_level: PriceLevel | None = None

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
