"""The units a header may carry, and their factors to the program's own."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from hydrodss.cells.problems import suggestion
from hydrodss.cells.unit_names import ACRE_FOOT, CFS, CMS_DAY, FOOT, unit_named


class Quantity(Enum):
    """What a column measures. The value is the unit that applies when its header names none."""

    PLAIN = ""
    STORAGE = "cms-d"
    FLOW = "m3/s"
    POWER = "MW"
    LEVEL = "m"
    HOURS = "h"
    DAYS = "days"
    PERCENT = "%"
    YEARLY_PERCENT = "%/yr"
    POWER_PER_FLOW = "MW/(m3/s)"
    ENERGY_PRICE = "$/MWh"
    WATER_PRICE = "$/cms-d"
    DAILY_STORAGE = "cms-d/day"
    SURFACE = "km2"
    EVAPORATION = "mm/day"
    ENERGY = "GWh"
    STOCK = "MWh"
    RAMP = "m3/s per hour"
    MONEY = "$"


class Basis(Enum):
    """What is still to be done with a figure once its factor is applied."""

    DIRECT = 0
    VOLUME = 1  # cms-d, or mm, over the row's period: divide by its days
    ENERGY = 2  # MW-days over the row's period and block
    LEVEL = 3  # metres: look up the storage


@dataclass(frozen=True)
class Unit:
    factor: float = 1.0
    basis: Basis = Basis.DIRECT
    currency: str = ""


VOLUMES = {
    "cms-d": 1.0,
    "m3": 1 / CMS_DAY,
    "Mm3": 1e6 / CMS_DAY,
    "hm3": 1e6 / CMS_DAY,
    "acre-ft": ACRE_FOOT,
    "kaf": 1e3 * ACRE_FOOT,
    "MAF": 1e6 * ACRE_FOOT,
    "ksfd": 1e3 * CFS,
}
FLOWS = {"m3/s": 1.0, "cms": 1.0, "cfs": CFS, "kcfs": 1e3 * CFS, "ft3/s": CFS}
POWERS = {"MW": 1.0, "GW": 1e3, "kW": 1e-3}
ENERGIES = {"MWh": 1.0, "GWh": 1e3, "kWh": 1e-3}
LENGTHS = {"m": 1.0, "ft": FOOT}
DEPTHS = {"mm": 1.0, "in": 25.4}
MILE = 5280 * FOOT / 1e3  # km


def _direct(factors: dict[str, float], basis: Basis = Basis.DIRECT, scale: float = 1.0) -> dict[str, Unit]:
    return {name: Unit(factor * scale, basis) for name, factor in factors.items()}


UNITS: dict[Quantity, dict[str, Unit]] = {
    Quantity.PLAIN: {"-": Unit(), "%": Unit(0.01)},
    Quantity.STORAGE: _direct(VOLUMES) | _direct(LENGTHS, Basis.LEVEL),
    Quantity.FLOW: _direct(FLOWS) | _direct(VOLUMES, Basis.VOLUME),
    Quantity.POWER: _direct(POWERS) | _direct(ENERGIES, Basis.ENERGY, 1 / 24),
    Quantity.LEVEL: _direct(LENGTHS),
    Quantity.HOURS: {"h": Unit(), "hours": Unit()},
    Quantity.DAYS: _direct({"days": 1.0, "day": 1.0, "weeks": 7.0, "months": 365.25 / 12}),
    Quantity.PERCENT: {"%": Unit()},
    Quantity.YEARLY_PERCENT: {"%/yr": Unit(), "%/year": Unit(), "%": Unit()},
    Quantity.POWER_PER_FLOW: {f"MW/({name})": Unit(1 / factor) for name, factor in FLOWS.items()},
    Quantity.ENERGY_PRICE: {f"$/{name}": Unit(1 / factor) for name, factor in ENERGIES.items()},
    Quantity.WATER_PRICE: {f"$/{name}": Unit(1 / factor) for name, factor in VOLUMES.items()},
    Quantity.DAILY_STORAGE: _direct(VOLUMES | {f"{name}/day": factor for name, factor in VOLUMES.items()} | FLOWS),
    Quantity.SURFACE: _direct({"km2": 1.0, "ha": 0.01, "m2": 1e-6, "acres": 43_560 * FOOT**2 / 1e6, "mi2": MILE**2}),
    Quantity.EVAPORATION: _direct({f"{name}/day": mm for name, mm in DEPTHS.items()}) | _direct(DEPTHS, Basis.VOLUME),
    Quantity.ENERGY: _direct(ENERGIES | {"TWh": 1e6}, scale=1e-3),
    Quantity.STOCK: _direct(ENERGIES | {"TWh": 1e6}),
    Quantity.MONEY: _direct({"$": 1.0, "thousand $": 1e3, "million $": 1e6}),
    Quantity.RAMP: _direct({f"{name} per hour": factor for name, factor in FLOWS.items()} | FLOWS),
}

# A sign or a three-letter code. A multiple such as k$ is not among them, so it is refused and not misread.
_CURRENCY = re.compile(r"(US|CA?|NZ|AU?|R)?\$|[€£¥₹]|kr|[A-Z]{3}|(?i:usd|cad|eur|nok|sek|nzd|aud|brl|chf|gbp|jpy)")


_OTHER_SPELLINGS = {
    **dict.fromkeys(["cumec", "cumecs"], "cms"),
    **dict.fromkeys(["cmsday", "cmsdays"], "cmsd"),
    **dict.fromkeys(["af", "acft"], "acreft"),
    **dict.fromkeys(["mcm", "millionm3", "millm3"], "mm3"),
    **dict.fromkeys(["masl", "metres", "meters"], "m"),
    **dict.fromkeys(["hr", "hrs", "hour"], "h"),
    "d": "day",
    "acre": "acres",
    **dict.fromkeys(["inch", "inches"], "in"),
    "sec": "s",
    "percent": "%",
}


def _key(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold()
    parts = re.sub(r"[\s()^\-.·]", "", plain.replace(" per ", "/")).replace("feet", "ft").split("/")
    return "/".join(_OTHER_SPELLINGS.get(part, part) for part in parts)


def find_unit(text: str, quantity: Quantity, currency: str = "$") -> Unit:
    """The unit that `text` names, or ValueError with advice."""
    known, money, name = UNITS[quantity], "", text
    if quantity in (Quantity.ENERGY_PRICE, Quantity.WATER_PRICE):
        money, _, per = (part.strip() for part in text.partition("/"))
        if money.casefold() != currency.casefold() and not _CURRENCY.fullmatch(money):
            raise ValueError(f"'{text}' is not a known unit here. Give the figures in {currency}{quantity.value[1:]}.")
        name = f"$/{per}"
    elif quantity is Quantity.MONEY:
        multiple, _, money = text.strip().rpartition(" ")
        if money.casefold() != currency.casefold() and not _CURRENCY.fullmatch(money):
            raise ValueError(
                f"'{text}' is not a known unit here. Give the figures in {currency} or million {currency}."
            )
        name = f"{multiple} $"
    for spelling, unit in known.items():
        if _key(spelling) == _key(name):
            return Unit(unit.factor, unit.basis, money)
    if other := _spelled_otherwise(name, quantity):
        return Unit(other.factor, other.basis, money)
    raise ValueError(f"'{text}' is not a known unit here. {suggestion(text, known)}")


def _spelled_otherwise(text: str, quantity: Quantity) -> Unit | None:
    """Any unit of water or power that an agency's file may have, such as ML/day or 1000 m3."""
    top, _, per = (part.strip() for part in text.partition("/"))
    if quantity is Quantity.WATER_PRICE or (quantity is Quantity.POWER_PER_FLOW and _key(top) == "mw"):
        below = unit_named(per.removeprefix("(").removesuffix(")"), "flow")
        fits = below and not below.span and below.total == (quantity is Quantity.WATER_PRICE)
        return Unit(1 / below.factor) if below and fits else None
    stated = unit_named(text, "load" if quantity is Quantity.POWER else "flow")
    if stated is None or stated.span:
        return None
    if quantity is Quantity.DAILY_STORAGE or (quantity is Quantity.STORAGE and stated.total):
        return Unit(stated.factor)
    if quantity in (Quantity.FLOW, Quantity.POWER):
        total = Basis.VOLUME if quantity is Quantity.FLOW else Basis.ENERGY
        return Unit(stated.factor, total if stated.total else Basis.DIRECT)
    return None


_WORDS = {"", "in", *UNITS[Quantity.DAYS]}  # in a title, these are no units
_SPELLINGS = {_key(name) for units in UNITS.values() for name in units} - _WORDS


def is_unit(text: str) -> bool:
    """Whether the text is a unit of any quantity."""
    money, per, rest = text.partition("/")
    if _key(text) in _SPELLINGS or unit_named(text, "flow") or unit_named(text, "load"):
        return True
    return bool(per and _CURRENCY.fullmatch(money.strip()) and _key(f"$/{rest}") in _SPELLINGS)


def unit_name(factors: dict[str, float], factor: float, chosen: Sequence[str] = ()) -> str:
    """The one of `factors` that the user chose or, failing that, the one that has this factor."""
    wanted = {_key(name) for name in chosen}
    named = [name for name in factors if _key(name) in wanted]
    return (named or [name for name in factors if math.isclose(factors[name], factor)] or list(factors))[0]
