"""Units out of service."""

from collections.abc import Sequence
from dataclasses import dataclass

from hydrodss.cells.problems import Place, suggestion
from hydrodss.cells.when import When
from hydrodss.study.model.items import Item, named


@dataclass(frozen=True)
class Outage:
    """Of a hydro plant."""

    plant: int
    when: When
    mw: float
    reason: str
    place: Place


@dataclass(frozen=True)
class NamedOutage:
    """Of anything that can have one. It takes out every item of that kind and name: both directions of a line."""

    kind: str
    name: str
    indices: tuple[int, ...]
    when: When
    mw: float
    reason: str
    place: Place


def units_named(items: Sequence[Item], name: str) -> list[Item]:
    """Those that an outage of this name takes out, or ValueError with advice. A plant's name means the plant."""
    units = [item for item in items if item.rated_mw is not None]
    found = named(units, name)
    if not found:
        advice = suggestion(name, [unit.name for unit in units])
        raise ValueError(f"'{name}' is not a known plant, thermal plant, line or machine that can be out. {advice}")
    found = [unit for unit in found if unit.kind == "plant"] or found
    if found[0].kind != found[-1].kind:
        raise ValueError(f"'{name}' is both a {found[0].kind} and a {found[-1].kind}. Rename one of them.")
    return found


def outage_of(units: Sequence[Item], when: When, mw: float, reason: str, place: Place) -> NamedOutage:
    return NamedOutage(units[0].kind, units[0].name, tuple(unit.index for unit in units), when, mw, reason, place)
