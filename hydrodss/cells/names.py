"""Words without their accents and case, and the months in the languages of the main hydro countries."""

import unicodedata
from functools import lru_cache

LONGEST = 400  # characters of a header or a comment that are searched

_MONTHS = (
    "january janvier januar janeiro enero gennaio januari tammikuu",
    "february fevrier februar fevereiro febrero febbraio februari helmikuu",
    "march mars marz maerz mrz marco marzo marts maart mrt maaliskuu",
    "april avril abril aprile huhtikuu",
    "may mai maio mayo maggio maj mei toukokuu",
    "june juin juni junho junio giugno kesakuu",
    "july juillet juli julho julio luglio heinakuu",
    "august aout agosto augusti augustus elokuu",
    "september septembre setembro septiembre settembre syyskuu",
    "october octobre oktober outubro octubre ottobre lokakuu",
    "november novembre novembro noviembre marraskuu",
    "december decembre dezember desember dezembro diciembre dicembre joulukuu",
)


def _month_numbers() -> dict[str, int]:
    meanings: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTHS, 1):
        for name in names.split():
            shortest = len(name) if name.endswith("kuu") else 3  # marraskuu is not cut to mar
            for length in range(shortest, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(number)
    return {spelling: min(numbers) for spelling, numbers in meanings.items() if len(numbers) == 1}


MONTH_NUMBERS = _month_numbers()
_COUNTED_MONTHS = {f"{number:0{width}}月": number for number in range(1, 13) for width in (1, 2)}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:LONGEST].casefold().replace("ø", "o"))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def month_number(text: str) -> int | None:
    name = plain(text).rstrip(".") if len(text) < 12 else ""
    return MONTH_NUMBERS.get(name) or _COUNTED_MONTHS.get(name)
