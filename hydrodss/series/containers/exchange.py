"""The XML in which hydrologists exchange series: Delft-FEWS PI, and WaterML 1 and 2."""

import math
from dataclasses import dataclass, field
from xml.parsers.expat import ExpatError

from hydrodss.files.markup import EntitiesRefused, plain_parser
from hydrodss.series.layout.table import Table
from hydrodss.series.layout.text import MOST_COLUMNS, MOST_LINES
from hydrodss.series.numbers import Exact
from hydrodss.series.request import Source

# Elements by their names without a prefix. An element that begins a series forgets what described the last.
_BEGINS = {"series", "timeSeries", "OM_Observation"}
_HOLDS_RECORDS = {"values", "MeasurementTimeseries"}
_NAMES = (
    *("locationId", "parameterId", "qualifierId", "ensembleId"),  # PI
    *("siteCode", "variableCode", "variableName", "option"),  # WaterML 1
    *("featureOfInterest", "observedProperty"),  # WaterML 2
)
_UNITS = ("units", "unitAbbreviation", "unitsAbbreviation", "unitCode", "uom")
_MEMBERS = ("ensembleMemberIndex", "ensembleMemberId")
_NO_VALUES = ("missVal", "noDataValue")
_DESCRIBING = {*_NAMES, *_UNITS, *_MEMBERS, *_NO_VALUES, "type", "interpolationType"}
_OVER_THE_PERIOD_BEFORE = {"mean", "accumulative", "averageprec", "totalprec"}
_UNRELIABLE = {"6", "7", "8", "9"}  # PI's flags


@dataclass(eq=False)
class Stream:
    """One series of the file, or one member of an ensemble."""

    about: dict[str, str]
    times: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def _first(self, names: tuple[str, ...]) -> str:
        return next((self.about[name] for name in names if name in self.about), "")

    @property
    def member(self) -> str:
        return self._first(_MEMBERS)

    @property
    def subject(self) -> str:
        """Its place, its quantity and its unit."""
        unit = self._first(_UNITS).replace("[ft_i]", "ft")
        return " ".join(
            [*(self.about[name] for name in _NAMES if name in self.about), *([f"({unit})"] if unit else [])]
        )

    @property
    def name(self) -> str:
        return f"{self.subject} member {self.member}" if self.member else self.subject

    def table(self) -> Table:
        kind = self._first(("type", "interpolationType")).rpartition("/")[2].casefold()
        dates = "Date ending" if kind in _OVER_THE_PERIOD_BEFORE else "Date"
        code = _number(self._first(_NO_VALUES))
        figures = ["" if _number(text) == code else _figure(text) for text in self.figures]
        return Table([dates, self.subject], [self.times, figures], self.lines, [], self.lines[0], "")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _figure(text: str) -> str:
    """XML always has a decimal point."""
    return Exact(text) if math.isfinite(_number(text)) else text


def is_xml(content: bytes) -> bool:
    return content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def read_streams(content: bytes, source: Source) -> list[Stream]:
    reader = _Reader(source)
    try:
        reader.parser.Parse(content.lstrip(b" \t\r\n"), True)
    except EntitiesRefused:
        message = "This is a web page, or XML with a DOCTYPE, which is not read."
        raise source.refusal(None, f"{message} Download the series as CSV, PI-XML or WaterML.") from None
    except (ExpatError, LookupError) as fault:
        raise source.refusal(None, f"This XML is damaged ({fault}). Download it again.") from None
    if not reader.streams:
        raise source.refusal(
            None, "This XML holds no series in PI-XML or WaterML. Download the series as CSV or Excel."
        )
    if reader.unreliable:
        source.note(
            f"{reader.unreliable:,} figures in the file are flagged as unreliable or missing, and are not used."
        )
    return reader.streams


class _Reader:
    def __init__(self, source: Source) -> None:
        self.streams: list[Stream] = []
        self.unreliable = 0
        self.parser = plain_parser()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._text: list[str] = []
        self.parser.CharacterDataHandler = self._text.append
        self._source = source
        self._open: list[dict[str, str]] = []  # the attributes of the elements that have begun
        self._about: dict[str, str] = {}
        self._stream: Stream | None = None
        self._offset = ""
        self._time = ""
        self._count = 0

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._open.append({key.rpartition(":")[2]: value for key, value in attributes.items()})
        self._text.clear()
        if name in _BEGINS:
            self._about = {}
        if name in _BEGINS or name in _HOLDS_RECORDS:
            self._stream = None

    def _end(self, tag: str) -> None:
        name, own, text = tag.rpartition(":")[2], self._open.pop(), " ".join("".join(self._text).split())
        self._text.clear()
        if name == "event" and "date" in own:
            unreliable = own.get("flag") in _UNRELIABLE
            self.unreliable += unreliable
            time = f"{own['date']}T{own.get('time', '00:00:00')}{self._offset}"
            self._record(time, "" if unreliable else own.get("value", ""))
        elif name == "value" and "dateTime" in own:
            self._record(own["dateTime"], text)
        elif name == "value" and self._time:
            self._record(self._time, text)
        elif name in ("time", "MeasurementTVP"):
            self._time = text if name == "time" else ""
        elif name == "timeZone" and abs(hours := _number(text)) <= 14:
            self._offset = "{}{:02}:{:02}".format("-" if hours < 0 else "+", *divmod(round(abs(hours) * 60), 60))
        elif name in _DESCRIBING and self._stream is None:
            keys = ("href", "title") if name == "interpolationType" else ("code", "title", "href")
            if said := text or next((own[key] for key in keys if key in own), ""):
                if name == "qualifierId" and name in self._about:
                    self._about[name] += f" {said}"
                self._about.setdefault(name, said)  # a later unit is that of time

    def _record(self, time: str, figure: str) -> None:
        if self._stream is None:
            self._stream = Stream(dict(self._about))
            self.streams.append(self._stream)
        self._count += 1
        line = self.parser.CurrentLineNumber
        if self._count > MOST_LINES or len(self.streams) > MOST_COLUMNS:
            limits = f"{MOST_LINES:,} records and {MOST_COLUMNS:,} series"
            raise self._source.refusal(line, f"A file has at most {limits}. Split it by station or by year.")
        self._stream.times.append(time)
        self._stream.figures.append(figure)
        self._stream.lines.append(line)
