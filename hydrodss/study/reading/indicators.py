"""The Indicators sheet: the study's record, and a forecast's latest readings."""

from datetime import date

import numpy as np

from hydrodss.cells.problems import Place, Problems, fold
from hydrodss.cells.rows import Row, Source
from hydrodss.cells.unit_names import FOOT
from hydrodss.study.model.changes import Change
from hydrodss.study.model.indicators import Indicator
from hydrodss.study.reading.reading import Reading
from hydrodss.study.schema.inflows import INDICATORS

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "inches": 25.4, "ft": 1000 * FOOT}
FEWEST_TO_JUDGE = 24  # readings, by which to know a spike
USUAL_SHARES, SPIKE = (0.02, 0.98), 2  # a spike lies that many times the usual range outside it

Readings = dict[date, tuple[float, Place]]


def read_indicators(reading: Reading) -> tuple[Indicator, ...]:
    """The study's headers name them. On a date that both have, the forecast's reading wins."""
    names = reading.reader.names["indicator"] = reading.header_names(INDICATORS, in_forecast=False)
    rows, problems = reading.rows(INDICATORS), reading.problems
    indicators = []
    for n, name in enumerate(names):
        key = "indicator", n
        own, latest = ([r for r in rows if key in r.values and r.start.in_forecast is layer] for layer in (False, True))
        if not own and not latest:
            continue
        header = (own or latest)[0].sources[key]
        readings = _by_day(own, key, 1.0, problems)
        if latest:
            added = _by_day(latest, key, _factor(latest[0].sources[key], header, problems), problems)
            figure, place = added[max(added)]
            reading.changes.append(Change(place, name, str(max(added)), None, f"{figure:g} {header.unit_text}".strip()))
            readings |= added
        days = _without_spikes(readings, problems)
        figures = np.array([readings[day][0] for day in days])
        ordinals = np.array([day.toordinal() for day in days], np.int64)
        indicators.append(Indicator(name, header.unit_text, ordinals, figures, header.place))
    return tuple(indicators)


def _by_day(rows: list[Row], key: object, factor: float, problems: Problems) -> Readings:
    readings: Readings = {}
    for row in rows:
        figure = factor * row.values[key]
        first, place = readings.setdefault(row["Date"], (figure, row.place(key)))
        if abs(first - figure) > 0:
            problems.error(row.place(key), f"This disagrees with {place}, for the same day. Remove one.")
    return readings


def depth_factor(given: str, wanted: str) -> float | None:
    """From one header's unit to another's. A header with none has the other's; None if they do not convert."""
    given, wanted = fold(given), fold(wanted)
    if given in ("", wanted):
        return 1.0
    return MILLIMETRES[given] / MILLIMETRES[wanted] if {given, wanted} <= MILLIMETRES.keys() else None


def _factor(given: Source, wanted: Source, problems: Problems) -> float:
    factor = depth_factor(given.unit_text, wanted.unit_text)
    if factor is None:
        theirs = f"in {wanted.unit_text}" if wanted.unit_text else "with no unit"
        problems.error(given.place, f"The study has these readings {theirs}. Give both headers the same unit.")
    return factor or 1.0


def _without_spikes(readings: Readings, problems: Problems) -> list[date]:
    """The days of the readings that can be believed, in order."""
    days = sorted(day for day, (figure, _) in readings.items() if np.isfinite(figure))
    if len(days) < FEWEST_TO_JUDGE:
        return days
    figures = np.array([readings[day][0] for day in days])
    low, high = np.quantile(figures, USUAL_SHARES, method="inverted_cdf")
    high = min(high, np.sort(figures)[-2])  # in a short record too, a spike is not its own yardstick
    low = max(low, np.sort(figures)[1])
    spikes = (np.maximum(figures - high, low - figures) > SPIKE * (high - low)) & (high > low)
    if spikes.any():
        figure, place = readings[days[np.flatnonzero(spikes)[-1]]]
        more = f" Nor are {spikes.sum() - 1:,} earlier ones like it." if spikes.sum() > 1 else ""
        message = f"{figure:g} is far outside the usual {low:g} to {high:g}, so it is not used.{more}"
        problems.warn(place, f"{message} Check the figure and its unit.")
    return [day for day, spike in zip(days, spikes, strict=True) if not spike]
