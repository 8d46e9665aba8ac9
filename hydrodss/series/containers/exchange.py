"""The XML in which hydrologists exchange series: Delft-FEWS PI, and WaterML 1 and 2."""

from xml.parsers.expat import ExpatError

import isodate

from hydrodss.files.markup import EntitiesRefused, plain_parser
from hydrodss.series.containers.streams import MEMBERS, NAMING, NO_VALUES, STATISTICS, UNITS, ZONES, Stream
from hydrodss.series.layout.text import MOST_COLUMNS, MOST_LINES
from hydrodss.series.request import Source

# Elements by their names in lower case, without a prefix. One that begins a series forgets what described the last.
_BEGINS = {"series", "timeseries", "om_observation"}
_HOLDS_RECORDS = {"values", "measurementtimeseries"}
_POINT = "measurementtvp"
_REMARKS = {"qualifier", "accuracy", "aggregationduration", "timescale", "timesupport"}  # with units of their own
_DESCRIBING = {*UNITS, *MEMBERS, *NO_VALUES, *STATISTICS, "basetime", "spacing"}


def read_xml(content: bytes | str, source: Source) -> list[Stream]:
    reader = _Reader(source)
    try:
        reader.parser.Parse(content.lstrip(), True)
    except EntitiesRefused:
        message = "XML with a DOCTYPE is not read. Download the series as CSV, PI-XML or WaterML."
        raise source.refusal(None, message) from None
    except ExpatError as fault:
        raise source.refusal(None, f"This XML is damaged ({fault}). Download it again.") from None
    except (LookupError, UnicodeError, NotImplementedError, ValueError) as fault:
        if reader.has_begun:
            raise
        raise source.question(None, f"This XML's encoding is not read by itself ({fault}).", "encoding") from None
    if not reader.streams:
        raise source.refusal(None, "This XML holds no series in PI-XML or WaterML. Download it as CSV or Excel.")
    return reader.streams


class _Reader:
    def __init__(self, source: Source) -> None:
        self.streams: list[Stream] = []
        self.has_begun = False
        self.parser = plain_parser()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._text: list[str] = []
        self.parser.CharacterDataHandler = self._text.append
        self._source = source
        self._path = [""]  # the elements that have begun
        self._attributes: list[dict[str, str]] = []
        self._zone: dict[str, str] = {}
        self._about: dict[str, str] = {}
        self._point: dict[str, str] = {}
        self._stream: Stream | None = None
        self._count = 0

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].lower()
        self.has_begun = True
        self._path.append(name)
        self._attributes.append({key.rpartition(":")[2]: value for key, value in attributes.items()})
        self._text.clear()
        if name in _BEGINS:
            self._about = {}
        if name in _BEGINS or name in _HOLDS_RECORDS:
            self._stream = None

    def _end(self, _: str) -> None:
        name, own, text = self._path.pop(), self._attributes.pop(), " ".join("".join(self._text).split())
        parent = self._path[-1]
        self._text.clear()
        if name == "event" and "date" in own:
            self._record({key: own.get(key, "") for key in ("date", "time", "value", "flag")})
        elif name == "value" and "dateTime" in own:
            self._record({"date": own["dateTime"], "value": text})
        elif parent == _POINT and name in ("time", "value"):
            self._point[name] = text
        elif name == _POINT:
            self._record(
                {"date": self._point.pop("time", "") or self._next_time(), "value": self._point.pop("value", "")}
            )
        elif name in ZONES and text:
            self._zone[name] = text
        elif name in _DESCRIBING or NAMING.fullmatch(name) or (name, parent) == ("type", "header"):
            self._describe(name, own, text)
        elif (name, parent) == ("name", "namedvalue"):  # as the US Geological Survey names the statistic
            self._about["statistic"] = f"{self._about.get('statistic', '')} {own.get('title', '')}"

    def _describe(self, name: str, own: dict[str, str], text: str) -> None:
        keys = ("href", "title") if name == "interpolationtype" else ("code", "uom", "title", "href")
        said = text or next((own[key] for key in keys if key in own), "")
        if not said or _REMARKS.intersection(self._path):
            return
        if self._stream and _POINT in self._path and said != self._about.get(name, said):
            message = f"This point is in '{said}', and those before it in '{self._about[name]}'. Split the file."
            raise self._source.refusal(self.parser.CurrentLineNumber, message)
        if name == "qualifierid" and name in self._about:
            self._about[name] += f" {said}"
        elif name in ("basetime", "spacing") or (_POINT in self._path and not self._stream):
            self._about[name] = said
        self._about.setdefault(name, said)  # a later unit is that of time

    def _next_time(self) -> str:
        """An equidistant series gives only its first time and its spacing."""
        count = len(self._stream.lines) if self._stream else 0
        try:
            base = self._about["basetime"]
            first = isodate.parse_datetime(base) if "T" in base else isodate.parse_date(base)
            return str((first + count * isodate.parse_duration(self._about["spacing"])).isoformat())
        except (KeyError, ValueError, OverflowError):
            message = "This point has no time, and the series has no valid baseTime and spacing. Download it again."
            raise self._source.refusal(self.parser.CurrentLineNumber, message) from None

    def _record(self, cells: dict[str, str]) -> None:
        if self._stream is None or self._stream.columns.keys() != cells.keys():
            self._stream = Stream(self._zone | self._about, {name: [] for name in cells})
            self.streams.append(self._stream)
        self._count += 1
        line = self.parser.CurrentLineNumber
        if self._count > MOST_LINES or len(self.streams) > MOST_COLUMNS:
            limits = f"{MOST_LINES:,} records and {MOST_COLUMNS:,} series"
            raise self._source.refusal(line, f"A file has at most {limits}. Split it by station or by year.")
        for name, cell in cells.items():
            self._stream.columns[name].append(cell)
        self._stream.lines.append(line)
