"""Units as agencies spell them, in a header or anywhere in the text above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from hydrodss.cells.units import ACRE_FOOT, CFS, CMS_DAY
from hydrodss.series.request import Kind, Source, listing, quoted
from hydrodss.series.words import LONGEST, UNITS, plain, words

OFFERED: dict[Kind, tuple[str, ...]] = {
    "flow": ("m3/s", "cfs", "kcfs", "l/s", "ML/day", "Mm3", "acre-ft", "kaf", "cms-d"),
    "load": ("MW", "GW", "kW", "MWh", "GWh", "kWh"),
    "price": ("$/MWh", "EUR/MWh", "$/kWh", "c/kWh"),
}


@dataclass(frozen=True)
class FileUnit:
    name: str
    factor: float  # to m3/s, MW or money per MWh; for a total, to those × days
    total: bool = False  # over the record's own period
    money: str = ""
    span: str = ""  # "monthly" or "weekly", for a total that says what it is over

    @property
    def american(self) -> bool:
        return re.search("cfs|f(ee|oo)?t|af|sfd", self.name) is not None

    def same(self, other: "FileUnit") -> bool:
        return abs(self.factor / other.factor - 1) < 1e-9 and self.total == other.total


_M3 = r"m\^?3|m\*\*3|cubic[ _-]met(?:er|re)s?|cu\.? ?m|metres? cubes?|metros cubicos"
_FT3 = r"ft\^?3|cubic[ _-]f(?:ee|oo)t|cu\.? ?ft"
_PER = r"(?: ?/ ?|[ _]p(?:er|ar|or)[ _]|_)"
_SECOND = rf"(?:{_PER}s(?:ec(?:ond[eo]?)?|egundo)?|[ .]?s\^?-1|s)"
_AMOUNTS: dict[Kind, tuple[tuple[str, float, bool], ...]] = {
    "flow": (
        (r"cms-d(?:ays?)?|cumec[- ]days?", 1, True),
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
_MULTIPLES = {
    r"thousands?|1[, ]?000s?|10\^?3|1e3": 1e3,
    r"millions?|mill?\.?|mio\.?|1,?000,?000|10\^?6|1e6": 1e6,
    r"hundreds?|100s?": 1e2,
    r"tens|10": 1e1,
}
_MULTIPLE = "|".join(_MULTIPLES)
_OTHER_MULTIPLE = re.compile(r"thousand|million|billion|hundred|tenths|milliers|\b[x×] ?10|\* ?10|10\^|'000|\b000s")
_SPANS = {"d": 1.0, "day": 1.0, "h": 1 / 24, "hr": 1 / 24, "hour": 1 / 24}
_RECORDS = {"month": "monthly", "mo": "monthly", "week": "weekly"}
_ALSO_WORDS = ("af", "gl", "gw", "kw", "maf", "ml", "taf")
_MONEY = (
    r"(?:us|ca?|nz|au?|r)?\$|[€£¥₹]|dollars?|euros?|kr|usd|cad|eur|gbp|nok|sek|dkk|"
    r"chf|nzd|aud|brl|pln|czk|jpy|inr|currency"
)
_CENTS = r"c|ct|cents?|¢|p|ore"
_PRICE = re.compile(rf"(?<![a-z])(?:({_MONEY})|({_CENTS})) ?(?:/|per|_) ?(mwhr?|kwh|megawatt ?hour)(?![a-z])")
_CURRENCY = re.compile(rf"(?<![a-z])({_MONEY})(?![a-z])")
_FOREIGN = re.compile(r"[(\[] ?(mm|cm|m|ft|feet|in|inches|%|deg ?[cf]|°[cf]|[^()\[\]]{1,12}/[^()\[\]]{1,12}) ?[)\]]")


def _amount_pattern(kind: Kind) -> re.Pattern[str]:
    names = "|".join(f"(?P<u{n}>{pattern})" for n, (pattern, _, _) in enumerate(_AMOUNTS[kind]))
    return re.compile(
        rf"(?<![a-z0-9/^.])(?:(?P<times>{_MULTIPLE}) ?(?:of |[x*] ?)?)?(?:{names})"
        rf"(?:(?: ?/ ?| per )(?P<span>d|day|hr?|hour|month|mo|week))?(?![a-z0-9]| ?/ ?k?[a-z]| per |[ .]?km)"
    )


_PATTERNS = {kind: _amount_pattern(kind) for kind in _AMOUNTS}


def units_in(text: str, kind: Kind) -> list[FileUnit]:
    spelled = plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text[:LONGEST])).replace("−", "-")
    if kind == "price":
        return [
            FileUnit(match[0], (1e3 if match[3] == "kwh" else 1) * (0.01 if match[2] else 1), money=_money(match[1]))
            for match in _PRICE.finditer(spelled)
        ]
    found = []
    for match in _PATTERNS[kind].finditer(spelled):
        _, factor, total = next(each for n, each in enumerate(_AMOUNTS[kind]) if match[f"u{n}"])
        if match["times"]:
            factor *= next(x for pattern, x in _MULTIPLES.items() if re.fullmatch(pattern, match["times"]))
        if total and match["span"] in _SPANS:
            factor, total = factor / _SPANS[match["span"]], False
        found.append(FileUnit(match[0], factor, total, span=_RECORDS.get(match["span"], "") if total else ""))
    return found


def _money(text: str | None) -> str:
    names = {"dollar": "$", "€": "EUR", "euro": "EUR", "£": "GBP", "currency": ""}
    return names.get((text or "").removesuffix("s"), (text or "").upper())


def unit_of(own: Sequence[str], preamble: Sequence[str], line: int, source: Source) -> FileUnit:
    """`own` describe this series alone, and come before what the text around the table says."""
    request = source.request
    if not request.unit:
        unit = _stated(own, preamble, line, source)
        source.note(f"The file's unit is {unit.name}.")
        return unit
    given = units_in(request.unit, request.kind)
    if len(given) != 1 or given[0].name != plain(request.unit):
        doubt = f"{quoted(request.unit)} is not a known unit of {request.kind}."
        raise source.question(None, doubt, "unit", OFFERED[request.kind])
    for stated in [unit for text in own for unit in units_in(text, request.kind) if not unit.same(given[0])][:1]:
        source.warn(line, f"The file says {stated.name}, but its figures are read as {request.unit}, as you asked.")
    return given[0]


def _is_meant(text: str, unit: FileUnit) -> bool:
    """In free text, a unit may belong to some other figure, and a short one may be a word or a station's code."""
    before = plain(text).partition(unit.name)[0].rstrip()
    if re.search(r"(^|[(\[]|\bin)$", before):
        return True
    return not (before[-1].isdigit() or unit.name[0].isdigit() or unit.name in _ALSO_WORDS)


def _stated(own: Sequence[str], preamble: Sequence[str], line: int, source: Source) -> FileUnit:
    kind = source.request.kind

    def unsure(doubt: str) -> Exception:
        return source.question(line, doubt, "unit", OFFERED[kind])

    labelled = [text for text in preamble if words(text) & UNITS]
    for texts in (own, labelled, preamble):
        found = [(text, unit) for text in texts for unit in units_in(text, kind)]
        found = [(text, unit) for text, unit in found if texts is not preamble or _is_meant(text, unit)]
        if found:
            text, unit = found[0]
            if not all(unit.same(other) for _, other in found):
                raise unsure(f"The file speaks of {listing(dict.fromkeys(u.name for _, u in found))}. Which applies?")
            for each in [*own, *(text for text, _ in found), *labelled]:
                rest = plain(each).replace(unit.name, "|")
                if _OTHER_MULTIPLE.search(rest) or re.search(r"(?<![0-9:-])\b(0\.0*1|10+) ?\|", rest):
                    raise unsure(
                        f"{quoted(each.strip())} may give a multiple of {unit.name}, such as 1000 {unit.name}."
                    )
            return unit
        for text in [text for text in texts if _FOREIGN.search(plain(text)) and texts is own][:1]:
            raise unsure(f"{quoted(text)} is not in a known unit of {kind}.")
    for money in [match[1] for text in own for match in _CURRENCY.finditer(plain(text)) if kind == "price"][:1]:
        source.warn(
            line, f"The file names only a currency. Prices are read per MWh; see {source.request.flag('unit')}."
        )
        return FileUnit(f"{_money(money)}/MWh", 1, money=_money(money))
    raise unsure(f"The file does not say in which unit its {kind} is.")
