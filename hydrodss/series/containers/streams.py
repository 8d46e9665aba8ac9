"""A series of an XML or JSON file, and what the file says about it. The formats share most of their terms."""

import math
import re
from dataclasses import dataclass, field
from datetime import timedelta, timezone, tzinfo

from hydrodss.series.layout.table import Table
from hydrodss.series.numbers import Exact
from hydrodss.series.request import Source
from hydrodss.series.words import words
from hydrodss.study.model.clock import zone_named

NAMING = re.compile(
    r"(site|station|location|parameter|variable|element|ensemble|qualifier|ts)(id|code|name|nameeng|no|triplet)"
    r"|option|featureofinterest|observedproperty|part"
)
UNITS = ("units", "unitabbreviation", "unitsabbreviation", "unitcode", "storedunitcode", "tsunitsymbol", "uom", "unit")
MEMBERS = ("ensemblememberindex", "ensemblememberid", "member")
NO_VALUES = ("missval", "nodatavalue")
STATISTICS = ("interpolationtype", "datatype", "procedure", "method", "statistic")
ZONES = ("timezone", "daylightsavingobservingtimezone")

_EXTREMES = {"maximum": r"(Max|\bmax)(imum)?(?![a-z])", "minimum": r"(?<![0-9])(?<![0-9] )(Min|\bmin)(imum)?(?![a-z])"}
_UNRELIABLE = {"6", "7", "8", "9"}  # PI's flags
# Delft-FEWS has Java's short names. Where the world's list has one at all, it is without summer time.
_FEWS_ZONES = {
    "AET": "Australia/Sydney",
    "AWT": "Australia/Perth",
    "EST": "America/New_York",
    "CST": "America/Chicago",
    "MST": "America/Denver",
    "PST": "America/Los_Angeles",
}


@dataclass(eq=False)
class Stream:
    """One series of the file, or one member of an ensemble."""

    about: dict[str, str] = field(default_factory=dict)  # by terms in lower case
    columns: dict[str, list[str]] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)

    def _first(self, terms: tuple[str, ...]) -> str:
        return next((self.about[term] for term in terms if term in self.about), "")

    @property
    def _is_pi(self) -> bool:
        return {"locationid", "parameterid"} <= self.about.keys()

    def _subject(self) -> str:
        """Its place, its quantity and its unit."""
        names = [text for term, text in self.about.items() if NAMING.fullmatch(term)]
        statistics = " ".join(self.about.get(term, "") for term in STATISTICS)
        names += [extreme for extreme, pattern in _EXTREMES.items() if re.search(pattern, statistics)]
        unit = self._first(UNITS).replace("[ft_i]", "ft")
        return " ".join(dict.fromkeys([*names, *([f"({unit})"] if unit else [])]))

    def _stamps(self) -> str:
        """PI dates a mean or a total by its end. WaterML 2 says whether its interval precedes or succeeds."""
        stated = words(self.about.get("interpolationtype", ""))
        if stated & {"prec", "preceding"} or (self._is_pi and self.about.get("type") in ("mean", "accumulative")):
            return "end"
        return "start" if stated & {"succ", "succeeding"} else ""

    def _zone(self) -> tzinfo | None:
        fixed, changing = (self.about.get(term, "") for term in ZONES)
        if changing:
            return zone_named(_FEWS_ZONES.get(changing, changing))
        hours = 0.0 if fixed in ("UTC", "GMT") else number(fixed) if self._is_pi else math.nan
        return timezone(timedelta(minutes=round(60 * hours))) if abs(hours) <= 14 else None

    def table(self, source: Source) -> Table:
        columns, code = dict(self.columns), number(self._first(NO_VALUES))
        if self._is_pi and {"date", "time", "value"} <= columns.keys():
            flags = columns.get("flag", [""] * len(self.lines))
            if not _UNRELIABLE.isdisjoint(flags):
                source.note("Figures that the file flags as unreliable or missing are not used.")
            columns = {
                "date": [
                    f"{day}T{time or '00:00'}" for day, time in zip(columns["date"], columns["time"], strict=True)
                ],
                "value": ["" if flag in _UNRELIABLE else x for x, flag in zip(columns["value"], flags, strict=True)],
            }
        return Table(
            list(columns),
            [[_cell(text, code) for text in cells] for cells in columns.values()],
            self.lines,
            preamble=[],
            header_line=self.lines[0],
            separator="",
            title=self._subject(),
            member=self._first(MEMBERS),
            stamps=self._stamps(),
            zone=self._zone(),
        )


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _cell(text: str, no_value: float) -> str:
    """These formats always have a decimal point."""
    figure = number(text)
    return "" if figure == no_value else Exact(text) if math.isfinite(figure) else text
