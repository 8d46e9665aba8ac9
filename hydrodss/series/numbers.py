"""A column's figures: its decimal mark, its quality flags and its codes for a missing value."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells import numbers
from hydrodss.cells.names import plain
from hydrodss.series.request import Source, listing, quoted

NO_CODES = "none"
POINT, COMMA = "point", "comma"
_MARK_NAMES = {numbers.POINT: POINT, numbers.COMMA: COMMA}

_NO_VALUE = re.compile(
    r"[-–—_*.?/ ]*|#?n[/.]?[ade]\.?|nan|null|none|nil|m|miss(ing)?|no ?data|s/d|ice|eqp|ssn|bkw|dis|rat|mnt|dry|fld|zfl"
    r"|lucke|lacune|fehlwert|manquant|mangler|falha|gap|欠測|閉局"
)
_FLAGS = re.compile(r"^[eE*] ?| ?[ABDEPRep*]{1,2}$")  # estimated, provisional and the like
_NINES = re.compile(r"-9{3,}0?(\.9+)?")
_SUSPECTS = re.compile(r"-?(9{2,}[08]?(\.9+)?|8{3,}|7{3,})|-1|-9|-32768")
_DECLARES = re.compile(r"missing|no ?data|no value|manquant|lacune|fehl|mangl|falha|faltante")


class Exact(str):
    """A workbook's number, whose decimal mark is not in doubt."""

    __slots__ = ()


def _readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that it can have, by the mark's name."""
    if isinstance(text, Exact):
        return dict.fromkeys(_MARK_NAMES.values(), float(text))
    found = numbers.readings(text) or numbers.readings(_FLAGS.sub("", text[: numbers.LONGEST + 9]))
    return {_MARK_NAMES[mark]: number for mark, number in found.items()}


def is_number(text: str) -> bool:
    return bool(_readings(text))


def is_no_value(text: str) -> bool:
    return len(text) < 20 and _NO_VALUE.fullmatch(text.casefold() if text.isascii() else plain(text)) is not None


def read_figures(
    cells: Sequence[str],
    at: Callable[[int], tuple[int, int]],
    nearby: Iterable[str],
    preamble: Sequence[str],
    semicolons: bool,
    source: Source,
) -> Floats:
    """NaN where there is no value. `at` gives a cell's line and column; `nearby` are other cells of the file."""
    request = source.request
    told = {code.casefold() for code in request.missing}
    exact = np.array([isinstance(cell, Exact) for cell in cells], bool)
    first: dict[str, int] = {}
    for n in np.flatnonzero(~exact).tolist():
        first.setdefault(cells[n], n)
    readings = {text: _readings(text) for text in first if not is_no_value(text) and text.casefold() not in told}
    for text in [text for text, found in readings.items() if not found][:1]:
        line, column = at(first[text])
        doubt = f"{quoted(text)} is not a number. Correct it, unless it stands for a missing value."
        raise source.question(line, doubt, "missing", [text], column)
    mark = request.decimal or _decimal_mark(
        readings, lambda text: at(first[text]), nearby, preamble, semicolons, source
    )
    for text in [text for text, found in readings.items() if mark not in found][:1]:
        line, column = at(first[text])
        message = f"{quoted(text)} is not a number with a decimal {mark}, as the others are. Correct it."
        raise source.refusal(line, message, column)
    known = {text: found[mark] for text, found in readings.items()}
    values = np.array([float(cell) if isinstance(cell, Exact) else known.get(cell, np.nan) for cell in cells], float)
    if marked := [text for text in first if text and text not in known]:
        source.note(f"Taken as missing: {listing(map(quoted, marked))}.")
    values = without_codes(values, at, preamble, source)
    for n in np.flatnonzero(np.abs(values) > numbers.LARGEST)[:1]:
        line, column = at(n)
        raise source.question(line, f"{quoted(cells[n])} is too large to be meant.", "missing", [cells[n]], column)
    return values


def _decimal_mark(
    readings: dict[str, dict[str, float]],
    at: Callable[[str], tuple[int, int]],
    nearby: Iterable[str],
    preamble: Sequence[str],
    semicolons: bool,
    source: Source,
) -> str:
    doubtful = [text for text, found in readings.items() if len(set(found.values())) > 1]
    if own := _marks_shown(readings.values()):
        return own.most_common(1)[0][0]
    if not doubtful:
        return POINT
    others = set(_marks_shown(map(_readings, nearby)))
    if any("," in text for text in doubtful):
        if semicolons and not others:  # the figures in the header may show it
            others = set(_marks_shown(_readings(cell.strip()) for line in preamble for cell in line.split(";")))
        if len(others) == 1:
            return others.pop()
    elif COMMA not in others:
        # Points group thousands where commas are decimals, as semicolons hint, or beside whole numbers under 1000.
        whole = any(text.isdigit() and int(text) > 0 for text in readings)
        stated = any(re.search(r"(?<![0-9.])[0-9]+\.([0-9]{1,2}|[0-9]{4,})(?![0-9.])", line) for line in preamble)
        if others or not (whole or (semicolons and not stated)):
            return POINT
    line, column = at(doubtful[0])
    meanings = " or ".join(f"{value:.15g}" for value in readings[doubtful[0]].values())
    doubt = f"{quoted(doubtful[0])} could mean {meanings}. Which is the decimal mark?"
    raise source.question(line, doubt, "decimal", [POINT, COMMA], column)


def _marks_shown(readings: Iterable[dict[str, float]]) -> Counter[str]:
    return Counter(next(iter(found)) for found in readings if len(found) == 1)


def without_codes(
    values: Floats, at: Callable[[int], tuple[int, int]], preamble: Sequence[str], source: Source
) -> Floats:
    """Blanks the numbers that stand for no value, and asks about any that may."""
    request = source.request
    codes = {value for code in request.missing for value in list(_readings(code).values())[:1]}
    distinct = {f"{value:.15g}": value for value in np.unique(values[~np.isnan(values)]).tolist()}
    if NO_CODES not in request.missing:
        for line in filter(_DECLARES.search, map(plain, preamble)):
            stated = re.findall(r"(?<![\w.-])(-[0-9]+(?:\.[0-9]+)?|9{3,}(?:\.[0-9]+)?)(?![\w-])", line)
            codes |= set(map(float, stated))
        if request.kind == "indicator":
            codes |= {value for text, value in distinct.items() if re.fullmatch(r"-99(\.9+)?", text)}
        if request.kind != "price":  # markets do clear at -999
            codes |= {value for text, value in distinct.items() if _NINES.fullmatch(text)}
        _ask_about_suspects({text: x for text, x in distinct.items() if x not in codes}, values, at, source)
    coded = np.isin(values, list(codes))
    if coded.any():
        used = listing(f"{code:.15g}" for code in np.unique(values[coded]))
        source.note(f"Taken as missing: {used}.")
    return np.where(coded, np.nan, values)


def _ask_about_suspects(
    distinct: dict[str, float], values: Floats, at: Callable[[int], tuple[int, int]], source: Source
) -> None:
    """A code stands apart from the real figures: the only negative one, or far beyond the rest."""
    negative = [text for text, value in distinct.items() if value < 0]
    lone = negative if len(negative) == 1 and "." not in negative[0] and source.request.kind != "price" else []
    suspects = {text: value for text, value in distinct.items() if _SUSPECTS.fullmatch(text) or text in lone}
    if source.request.kind == "load" and "0" in distinct:
        suspects["0"] = 0.0
    rest = [value for text, value in distinct.items() if text not in suspects]
    low, high = min(rest, default=0.0), max(rest, default=np.inf)
    for text, value in suspects.items():
        apart = value < 3 * min(low, 0) or value > max(3 * high, 998) or _NINES.fullmatch(text)
        if (apart or (value == 0 and low > high / 5)) and not (source.request.kind == "price" and -99 < value < 0):
            line, column = at(int(np.argmax(values == value)))
            doubt = f"{text} may be a code for a missing value. Answer '{NO_CODES}' if every number is a real figure."
            raise source.question(line, doubt, "missing", [text, NO_CODES], column)
