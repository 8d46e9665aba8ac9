"""The US National Weather Service's DATACARD format, in which it also exports ESP traces."""

import re
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hydrodss.cells.dates import day_number
from hydrodss.cells.when import DAY, Period
from hydrodss.series.numbers import without_codes
from hydrodss.series.request import Source, quoted
from hydrodss.series.series import Series
from hydrodss.series.timing.clocks import Times
from hydrodss.series.timing.spacing import laid_out
from hydrodss.series.units import unit_of
from hydrodss.study.model.calendar import next_month

_LABEL_WIDTH = 20  # station, month, year and card number, before the figures
_TITLE = re.compile(r".{12}\s+\S{1,4}\s+\S{1,4}\s+(\S{1,4})\s+([0-9]{1,2})(?:\s.*)?")
_PERIOD = re.compile(
    r"\s*([0-9]{1,2})\s+([0-9]{4})\s+[0-9]{1,2}\s+[0-9]{4}\s+[0-9]{1,2}\s+[0-9]?F([1-9][0-9]?)\.([0-9])\s*"
)
_CODES = ["missing -999 -998"]  # no value, and one that is included in a later total


@dataclass(eq=False)
class Card:
    """One station's record, or one trace. Its figures carry no day: they are counted from the first of each month."""

    line: int
    unit: str
    hours: int
    first: date
    width: int
    decimals: int
    starts: list[int] = field(default_factory=list)  # minutes
    values: list[float] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def is_datacard(lines: list[str]) -> bool:
    plain = [line for line in lines[:2000] if line.strip() and not line.startswith(("$", "#"))]
    return any(_PERIOD.fullmatch(line) for line in plain[1:10])


def issued(lines: list[str]) -> date | None:
    """The first day of the forecast that the traces were made for."""
    for line in lines[:100]:
        if match := re.search(r"RUN PERIOD ?= ?([ 0-9]{1,3})/([ 0-9]{1,2})/([0-9]{4})", line):
            month, day, year = (int(part.replace(" ", "") or 0) for part in match.groups())
            return date.fromordinal(number) if (number := day_number(year, month, day)) else None
    return None


def read_cards(lines: list[str], source: Source) -> list[Card]:
    filled = [(n, line.rstrip()) for n, line in enumerate(lines, 1) if line.strip() and not line.startswith(("$", "#"))]
    tops = [k for k in range(1, len(filled)) if _PERIOD.fullmatch(filled[k][1])]
    cards = []
    for top, end in zip(tops, [*(top - 1 for top in tops[1:]), len(filled)], strict=True):
        card = _card(*filled[top - 1], filled[top][1], source)
        _fill(card, filled[top + 1 : end], source)
        cards.append(card)
    return cards


def _card(line: int, title: str, period: str, source: Source) -> Card:
    head, span = _TITLE.fullmatch(title[:200]), _PERIOD.fullmatch(period)
    first = day_number(int(span[2]), int(span[1]), 1) if span else 0
    if not (head and span and first and int(head[2]) in (1, 2, 3, 4, 6, 8, 12, 24)):
        message = "These two lines are not a DATACARD header, with a unit, a step in hours and a first month."
        raise source.refusal(line, f"{message} Export the file again.")
    return Card(line, head[1], int(head[2]), date.fromordinal(first), int(span[3]), int(span[4]))


def _fill(card: Card, rows: list[tuple[int, str]], source: Source) -> None:
    month, count = card.first, 0
    for line, text in rows:
        if count == (next_month(month) - month).days * 24 // card.hours:
            month, count = next_month(month), 0
        # A long card number pushes its neighbours one place to either side.
        ends = (n for n in (_LABEL_WIDTH - 1, _LABEL_WIDTH + 1) if re.fullmatch("[0-9] ", text[n - 1 : n + 1]))
        figures, rest = divmod(len(text) - next(ends, _LABEL_WIDTH), card.width)
        label = f"{month.month}{month.year % 100:02}"
        stated = text[11 if text[10:11] == " " else 12 : 18].lstrip(" 0")
        if not stated.startswith((label, f"{month.month}{month.year % 100:2}")):
            message = f"A line for {month:%Y-%m} was due here. One is missing or repeated, so days cannot be counted."
            raise source.refusal(line, f"{message} Export the file again.")
        room = (next_month(month) - month).days * 24 // card.hours - count
        if not 1 <= figures <= room or rest:
            raise source.refusal(
                line, f"This line does not hold whole figures of {card.width} characters for its month."
            )
        for start in range(len(text) - figures * card.width, len(text), card.width):
            cell = text[start : start + card.width].strip()
            if not re.fullmatch(
                r"-?([0-9]{1,15}\.[0-9]*|\.[0-9]+)" + ("" if card.decimals else "|-?[0-9]{1,15}"), cell
            ):
                raise source.refusal(line, f"{quoted(cell)} is not a number in the header's format. Correct it.")
            card.starts.append(month.toordinal() * DAY + 60 * card.hours * count)
            card.values.append(float(cell))
            card.lines.append(line)
            count += 1
    if not card.values:
        raise source.refusal(card.line, "No figures follow this header. Export the file again.")


def card_series(cards: list[Card], source: Source) -> Series:
    """The cards end to end, each on its own dates."""
    first = cards[0]
    for card in [card for card in cards if (card.unit, card.hours) != (first.unit, first.hours)][:1]:
        raise source.refusal(card.line, f"The unit or the step differs from that on line {first.line}. Split the file.")
    unit = unit_of([first.unit], [], first.line, source)
    starts = np.concatenate([card.starts for card in cards])
    lines = np.concatenate([card.lines for card in cards])
    values = np.concatenate([card.values for card in cards])
    values = without_codes(values, lambda n: (int(lines[n]), 0), _CODES, source)
    times = Times(starts // DAY, Period.DAY)
    if first.hours < 24:
        times = Times(starts // DAY, None, starts % DAY, np.full(len(starts), 60 * first.hours), stamps="start")
    return laid_out(times, values, lines, unit, source)
