"""The unit of an agency's series, from its header or from anywhere in the text above it."""

import re
from collections.abc import Sequence

from hydrodss.cells.names import plain
from hydrodss.cells.unit_names import MONEY, StatedUnit, money_named, unit_named, units_in
from hydrodss.series.request import Kind, Source, listing, quoted
from hydrodss.series.words import UNITS, words

OFFERED: dict[Kind, tuple[str, ...]] = {
    "flow": ("m3/s", "cfs", "kcfs", "l/s", "ML/day", "Mm3", "acre-ft", "kaf", "cms-d"),
    "load": ("MW", "GW", "kW", "MWh", "GWh", "kWh"),
    "price": ("$/MWh", "EUR/MWh", "$/kWh", "c/kWh"),
    "indicator": ("mm", "cm", "in", "%"),
    "level": ("m", "cm", "ft"),
    "storage": ("Mm3", "m3", "ML", "acre-ft", "kaf", "cms-d"),
}


_OTHER_MULTIPLE = re.compile(r"thousand|million|billion|hundred|tenths|milliers|\b[x×] ?10|\* ?10|10\^|'000|\b000s")
_ALSO_WORDS = ("af", "in", "gl", "gw", "kw", "m", "maf", "ml", "taf")
_CURRENCY = re.compile(rf"(?<![a-z])({MONEY})(?![a-z])")
_FOREIGN = re.compile(r"[(\[] ?(mm|cm|m|ft|feet|in|inches|%|deg ?[cf]|°[cf]|[^()\[\]]{1,12}/[^()\[\]]{1,12}) ?[)\]]")


def unit_of(own: Sequence[str], preamble: Sequence[str], line: int, source: Source) -> StatedUnit:
    """`own` describe this series alone, and come before what the text around the table says."""
    request = source.request
    if not request.unit:
        unit = _stated(own, preamble, line, source)
        source.note(f"The file's unit is {unit.name}.")
        return unit
    given = unit_named(request.unit, request.kind)
    if given is None:
        doubt = f"{quoted(request.unit)} is not a known unit of {request.kind}."
        raise source.question(None, doubt, "unit", OFFERED[request.kind])
    for stated in [unit for text in own for unit in units_in(text, request.kind) if not unit.same(given)][:1]:
        source.warn(line, f"The file says {stated.name}, but its figures are read as {request.unit}, as you asked.")
    return given


def _is_meant(text: str, unit: StatedUnit) -> bool:
    """In free text, a unit may belong to some other figure, and a short one may be a word or a station's code."""
    before = plain(text).partition(unit.name)[0].rstrip()
    if re.search(r"(^|[(\[]|\bin)$", before):
        return True
    return not (before[-1].isdigit() or unit.name[0].isdigit() or unit.name in _ALSO_WORDS)


def _stated(own: Sequence[str], preamble: Sequence[str], line: int, source: Source) -> StatedUnit:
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
        return StatedUnit(f"{money_named(money)}/MWh", 1, money=money_named(money))
    raise unsure(f"The file does not say in which unit its {kind} is.")
