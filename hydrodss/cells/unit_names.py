"""Units however they are spelled, alone or within a text: in a workbook's header or in an agency's file."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Literal

from hydrodss.cells.names import LONGEST, plain

Measured = Literal["flow", "load", "price", "level", "storage", "indicator"]

CMS_DAY = 86_400.0  # m³
FOOT = 0.3048
CFS = FOOT**3
ACRE_FOOT = 43_560 * CFS / CMS_DAY


@dataclass(frozen=True)
class StatedUnit:
    name: str
    factor: float  # to m3/s, MW, money per MWh, m, cms-d or mm; for a total, to those × days
    total: bool = False  # over the record's own period
    money: str = ""
    span: str = ""  # "monthly" or "weekly", for a total that says what it is over

    @property
    def american(self) -> bool:
        return re.search("cfs|f(ee|oo)?t|af|sfd|^in", self.name) is not None

    def same(self, other: "StatedUnit") -> bool:
        return abs(self.factor / other.factor - 1) < 1e-9 and self.total == other.total


_M3 = r"m\^?3|m\*\*3|cubic[ _-]met(?:er|re)s?|cu\.? ?m|metres? cubes?|metros cubicos"
_FT3 = r"ft\^?3|cubic[ _-]f(?:ee|oo)t|cu\.? ?ft"
_PER = r"(?: ?/ ?|[ _]p(?:er|ar|or)[ _]|_)"
_SECOND = rf"(?:{_PER}s(?:ec(?:ond[eo]?)?|egundo)?|[ .]?s\^?-1|s)"
_AMOUNTS: dict[Measured, tuple[tuple[str, float, bool], ...]] = {
    "flow": (
        (r"cms-d(?:ays?)?|cmsd|cumec[- ]days?", 1, True),
        (r"ksfd|kcfs-d(?:ays?)?", 1e3 * CFS, True),
        (r"sfd|cfsd|cfs-d(?:ays?)?", CFS, True),
        (rf"(?:{_M3}){_SECOND}|cms|cumecs?", 1, False),
        (r"kcfs|tcfs", 1e3 * CFS, False),
        (rf"(?:{_FT3}){_SECOND}|cfs|cusecs?", CFS, False),
        (rf"(?:l|lit(?:er|re)s?){_PER}s(?:ec(?:onde?)?)?", 1e-3, False),
        (r"km\^?3", 1e9 / CMS_DAY, True),
        (r"[mh]m\^?3|mcm|gl|gigalit(?:er|re)s?", 1e6 / CMS_DAY, True),
        (r"ml|megalit(?:er|re)s?|dam\^?3", 1e3 / CMS_DAY, True),
        (_M3, 1 / CMS_DAY, True),
        (r"maf", 1e6 * ACRE_FOOT, True),
        (r"[kt]af|kac-?ft", 1e3 * ACRE_FOOT, True),
        (r"ac(?:re)?[ _-]?f(?:ee|oo)?t|af", ACRE_FOOT, True),
    ),
    "load": (
        *((rf"{p}wh|{name}watt[ -]?hours?", x / 24, True) for p, name, x in (("k", "kilo", 1e-3), ("m", "mega", 1))),
        *((rf"{p}wh|{name}watt[ -]?hours?", x / 24, True) for p, name, x in (("g", "giga", 1e3), ("t", "tera", 1e6))),
        (r"a?mwa?|mwmed|megawatts?", 1, False),
        (r"gw|gigawatts?", 1e3, False),
        (r"kw|kilowatts?", 1e-3, False),
    ),
}
_AMOUNTS["storage"] = tuple((pattern, factor, False) for pattern, factor, total in _AMOUNTS["flow"] if total)
_AMOUNTS["level"] = ((r"m|masl|moh|met(?:er|re)s?", 1, False), (r"cm", 0.01, False), (r"ft|f(?:ee|oo)t", FOOT, False))
_AMOUNTS["indicator"] = (
    (r"mm|millimet(?:er|re)s?|%|percent|pct", 1, False),
    (r"cm|centimet(?:er|re)s?", 10, False),
    (r"m(?=[)\]]|$)|met(?:er|re)s?", 1e3, False),
    (r"in(?=[)\]]|$)|inch(?:es)?", 25.4, False),
)
_MULTIPLES = {
    r"thousands?|1[, ]?000s?|10\^?3|1e3": 1e3,
    r"millions?|mill?\.?|mio\.?|1,?000,?000|10\^?6|1e6": 1e6,
    r"hundreds?|100s?": 1e2,
    r"tens|10": 1e1,
}
_MULTIPLE = "|".join(_MULTIPLES)
_SPANS = {"d": 1.0, "day": 1.0, "h": 1 / 24, "hr": 1 / 24, "hour": 1 / 24}
_RECORDS = {"month": "monthly", "mo": "monthly", "week": "weekly"}
MONEY = (
    r"(?:us|ca?|nz|au?|r)?\$|[€£¥₹]|dollars?|euros?|kr|usd|cad|eur|gbp|nok|sek|dkk|"
    r"chf|nzd|aud|brl|pln|czk|jpy|inr|currency"
)
_CENTS = r"c|ct|cents?|¢|p|ore"
_PRICE = re.compile(rf"(?<![a-z])(?:({MONEY})|({_CENTS})) ?(?:/|per|_) ?(mwhr?|kwh|megawatt ?hour)(?![a-z])")


@cache
def _amount_pattern(kind: Measured) -> re.Pattern[str]:
    names = "|".join(f"(?P<u{n}>{pattern})" for n, (pattern, _, _) in enumerate(_AMOUNTS[kind]))
    return re.compile(
        rf"(?<![a-z0-9/^.])(?:(?P<times>{_MULTIPLE}) ?(?:of |[x*] ?)?)?(?:{names})"
        rf"(?:(?: ?/ ?| per )(?P<span>d|day|hr?|hour|month|mo|week))?(?![a-z0-9]| ?/ ?k?[a-z]| per |[ .]?km)"
    )


def units_in(text: str, kind: Measured) -> list[StatedUnit]:
    spelled = plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text[:LONGEST])).replace("−", "-")
    if kind == "price":
        return [
            StatedUnit(
                match[0], (1e3 if match[3] == "kwh" else 1) * (0.01 if match[2] else 1), money=money_named(match[1])
            )
            for match in _PRICE.finditer(spelled)
        ]
    found = []
    for match in _amount_pattern(kind).finditer(spelled):
        _, factor, total = next(each for n, each in enumerate(_AMOUNTS[kind]) if match[f"u{n}"])
        if match["times"]:
            factor *= next(x for pattern, x in _MULTIPLES.items() if re.fullmatch(pattern, match["times"]))
        if total and match["span"] in _SPANS:
            factor, total = factor / _SPANS[match["span"]], False
        found.append(StatedUnit(match[0], factor, total, span=_RECORDS.get(match["span"], "") if total else ""))
    return found


def money_named(text: str | None) -> str:
    names = {"dollar": "$", "€": "EUR", "euro": "EUR", "£": "GBP", "currency": ""}
    return names.get((text or "").removesuffix("s"), (text or "").upper())


def unit_named(text: str, kind: Measured) -> StatedUnit | None:
    """The unit, if the text is one and nothing more."""
    found = units_in(text, kind)
    return found[0] if len(found) == 1 and found[0].name == plain(text) else None
