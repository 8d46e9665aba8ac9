"""JSON, in any agency's scheme: a series is a run of dated records, and what stands around it describes it."""

import html
import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from hydrodss.cells.dates import is_date
from hydrodss.series.containers.streams import Stream, number
from hydrodss.series.layout.text import MOST_COLUMNS, check_size
from hydrodss.series.numbers import is_number
from hydrodss.series.request import Source
from hydrodss.series.words import FIRST, LAST, names_time, time_part, words

Facts = dict[str, str]

_SAMPLED = 20
_VAGUE = {"name", "id", "code", "key", "value"}  # keys that mean something only with the one above them
_HEADERS = ("columns", "value-columns", "header", "headers", "fields")
_MEMBER = re.compile(r"(?i)(member|ens|trace)[-_ ]?[0-9]+")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{|\[\s*([{\]]|\[\s*["0-9-]))', text) is not None


def read_json(text: str, source: Source) -> list[Stream]:
    try:
        streams, _ = _found(json.loads(text, parse_float=str, parse_int=str, parse_constant=str), "", source)
    except (json.JSONDecodeError, RecursionError) as fault:
        raise source.refusal(None, f"This JSON is damaged ({fault}). Download it again.") from None
    if not 0 < len(streams) <= MOST_COLUMNS:
        message = f"This JSON holds {len(streams):,} runs of dated records, and not 1 to {MOST_COLUMNS:,}."
        raise source.refusal(None, f"{message} Download the series again, or as CSV.")
    for stream in streams:
        stream.columns = {_described(name, stream.about): cells for name, cells in stream.columns.items()}
    source.counts = "record"
    return streams


def _term(key: str) -> str:
    return re.sub("[^a-z0-9]", "", key.lower())


def _described(name: str, about: Facts) -> str:
    """A column `primary`, with what `primaryName` and `primaryUnits` say of it."""
    title, unit = about.get(f"{_term(name)}name"), about.get(f"{_term(name)}units") or about.get(f"{_term(name)}unit")
    return " ".join(filter(None, [name, title, unit and f"({unit})"]))


def _found(node: Any, key: str, source: Source) -> tuple[list[Stream], Facts]:
    """The series within a node or, if there are none, what it says. `key` is the one that it stands under."""
    if isinstance(node, dict):
        return _in_object(node, key, source)
    if not isinstance(node, list):
        return [], {_term(key): html.unescape(node)} if isinstance(node, str) and node else {}
    if not any(isinstance(each, dict | list) for each in node[:_SAMPLED]):
        return [], _found(" ".join(each for each in node[:5] if isinstance(each, str)), key, source)[1]
    holds_series = any(_found(each, key, source)[0] for each in node[:_SAMPLED] if isinstance(each, dict))
    if not holds_series and (stream := _stream(_columns(node, [], source))):
        return [stream], {}
    found = [_found(each, key, source) for each in node]
    return [stream for streams, _ in found for stream in streams], found[0][1] if len(node) == 1 else {}


def _in_object(node: dict[str, Any], key: str, source: Source) -> tuple[list[Stream], Facts]:
    if len(node) > 1 and all(is_date(day) and not isinstance(x, dict | list) for day, x in node.items()):
        stream = _stream({"date": list(node), "value": [_text(each) for each in node.values()]})
        return [stream] if stream else [], {}
    abreast = _stream(_arrays(node))
    parts: dict[str, list[Stream]] = {"": [abreast]} if abreast else {}
    facts: Facts = {}
    names = _header(node)
    for name, child in node.items():
        rows = isinstance(child, list) and names and _stream(_columns(child, names, source))
        streams, said = ([rows], {}) if rows else _found(child, _in_full(name, key), source)
        if streams:
            parts[name] = streams
        facts = facts | said if isinstance(child, str) else said | facts
    for name, streams in parts.items():
        own = {"member" if _MEMBER.fullmatch(name) else "part": name} if len(parts) > 1 else {}
        for stream in streams:
            if own.get("part") and "part" in stream.about:
                stream.about["part"] = f"{name} {stream.about['part']}"
            stream.about = own | facts | stream.about
    return [stream for streams in parts.values() for stream in streams], {} if parts else facts


def _in_full(name: str, above: str) -> str:
    if _term(name) in _VAGUE:
        return above if name == "value" else f"{above} {name}"
    is_unit_of_column = "units" in words(above) and not words(name) & {"unit", "units"}
    return f"{name} units" if is_unit_of_column else name


def _header(node: dict[str, Any]) -> list[str]:
    """The names of the columns, where records are bare lists."""
    given: str | list[Any] = next((node[key] for key in _HEADERS if isinstance(node.get(key), str | list)), [])
    names = given.split(",") if isinstance(given, str) else given
    return [_text(each.get("name") if isinstance(each, dict) else each) for each in names]


def _arrays(node: dict[str, Any]) -> dict[str, list[str]]:
    """Lists of one length, side by side."""
    lists = {name: x for name, x in node.items() if isinstance(x, list) and x and not isinstance(x[0], dict | list)}
    longest = max(map(len, lists.values()), default=0)
    return {name: [_text(each) for each in cells] for name, cells in lists.items() if len(cells) == longest}


def _columns(records: list[Any], names: list[str], source: Source) -> dict[str, list[str]]:
    if all(isinstance(each, list) for each in records):
        width = max(map(len, records), default=0)
        names = names or (["date", "value"] if width == 2 else ["date", *(f"#{n + 1}" for n in range(1, width))])
        rows = [dict(zip(names, map(_text, each), strict=False)) for each in records]
    elif all(isinstance(each, dict) for each in records) and not names:
        rows = [dict(_cells(each, "")) for each in records]
    else:
        return {}
    keys = list(dict.fromkeys(key for row in rows for key in row))
    check_size(len(keys), len(keys) * len(rows), None, source)
    return {key: [row.get(key, "") for row in rows] for key in keys}


def _cells(record: dict[str, Any], above: str) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        name = f"{above} {key}".strip()
        if isinstance(value, dict):
            yield from _cells(value, "" if key in ("properties", "attributes") else name)
        elif not isinstance(value, list):
            yield name, _text(value)


def _text(value: Any) -> str:
    return value.strip() if isinstance(value, str) else ""


def _stream(columns: dict[str, list[str]]) -> Stream | None:
    """If these are dated figures."""
    columns = {name: _with_epochs_dated(name, cells) for name, cells in columns.items()}
    count = max(map(len, columns.values()), default=0)
    timed = [name for name, cells in columns.items() if is_date(cells[0]) or time_part(name) == "year"]
    others = (cell for name, cells in columns.items() if name not in timed for cell in cells)
    return (
        Stream({}, columns, list(range(1, count + 1))) if count > 1 and timed and any(map(is_number, others)) else None
    )


def _with_epochs_dated(name: str, cells: list[str]) -> list[str]:
    """Times may be counted from 1970 in UTC, in seconds or in thousandths."""
    is_time = names_time(name) or words(name) & {"unix", "epoch", "t", "x"} or words(name) <= FIRST | LAST
    if not is_time or not all(re.fullmatch("-?[0-9]{1,13}", cell) for cell in cells) or all(map(is_date, cells)):
        return cells
    largest = max(abs(number(cell)) for cell in cells)
    each = 1e-3 if largest > 1e10 else 1
    return [(_EPOCH + timedelta(seconds=int(cell) * each)).isoformat() for cell in cells] if largest > 1e8 else cells
