"""Readings that may foretell inflow, such as the snowpack. Each stands for its own day, and gaps stay gaps."""

from dataclasses import replace
from datetime import date

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints
from hydrodss.cells.unit_names import StatedUnit, units_in
from hydrodss.cells.when import DAY, Period
from hydrodss.series.layout.table import Table
from hydrodss.series.request import Source
from hydrodss.series.series import Series, daily_series
from hydrodss.series.timing.clocks import Times
from hydrodss.series.timing.records import Records, without_repeats, written
from hydrodss.series.timing.spacing import dated
from hydrodss.series.units import unit_of
from hydrodss.series.words import KIND_WORDS, words
from hydrodss.study.model.calendar import next_month

# All in mm of water.
MOST_SNOW = 7_500  # more than any station has weighed
DRIFT = 50  # of a pillow, as when it reads below zero on bare ground
MOST_GAIN = 300  # in a day
NEIGHBOURS, NEAR_DAYS, STRAY_SHARE = 3, 7, 0.25


def is_snow_water(table: Table, described: list[str]) -> bool:
    """By the header, or by a column that says the same in every row."""
    same = [column[0] for column in table.columns if len(set(column)) == 1]
    own = frozenset().union(*map(words, [*described, *same]))
    return bool(own & {"snow", *KIND_WORDS["indicator"]}) and not own & {"depth", "dp", "snwd", "density"}


def indicator_unit(table: Table, described: list[str], source: Source) -> StatedUnit:
    """An index has none, and snow must."""
    stated = source.request.unit or any(units_in(text, "indicator") for text in described)
    if stated or is_snow_water(table, described):
        return unit_of(described, table.preamble, table.header_line, source)
    return StatedUnit("", 1)


def indicator_series(
    table: Table, described: list[str], times: Times, values: Floats, unit: StatedUnit, source: Source
) -> Series:
    """Depths are in mm. Of several readings on a day, the first that can be believed is kept."""
    name = "%" if unit.name.startswith(("%", "p")) else "mm" if unit.name else ""
    is_snow = is_snow_water(table, described)
    times = _known_from(times, is_snow, words(" ".join(described)), source)
    records = dated(times, values * unit.factor, np.array(table.lines), source).filled()
    records = without_repeats(replace(records, lengths=np.ones_like(records.starts)), source)
    if is_snow and name == "mm":
        records = _believable(records, source)
    days, firsts = np.unique(records.starts // DAY, return_index=True)
    means = np.full(days[-1] - days[0] + 1, np.nan)
    means[days - days[0]] = records.values[firsts]
    return replace(daily_series(int(days[0]), means, Period.DAY, "readings"), unit=name)


def _known_from(times: Times, is_snow: bool, own: frozenset[str], source: Source) -> Times:
    """A figure for a whole period is known once that is over. Snow is measured at its start."""
    if times.ends is not None:
        return Times(times.ends)
    if times.period is not Period.MONTH:
        return times
    stamps = source.request.stamps or ("start" if "start" in own or (is_snow and "end" not in own) else "end")
    source.note(f"Each month's figure is known from the month's {stamps}; see {source.request.flag('stamps')}.")
    if stamps == "start":
        return times
    return Times(np.array([next_month(date.fromordinal(day)).toordinal() for day in times.days.tolist()]))


def _believable(records: Records, source: Source) -> Records:
    wrong = (records.values < -DRIFT) | (records.values > MOST_SNOW)
    wrong[~wrong] = _spikes(records.starts[~wrong] // DAY, records.values[~wrong])
    if wrong.all():
        raise source.refusal(records.lines[0], "None of these figures can be the water in snow. Check the unit.")
    if wrong.any():
        n = int(np.argmax(wrong))
        more = f" So are {wrong.sum() - 1:,} more." if wrong.sum() > 1 else ""
        spike = f"The reading of {written(records.starts[n])}, {records.values[n]:,.0f} mm,"
        source.warn(records.lines[n], f"{spike} is taken for a fault of the sensor, and left out.{more}")
    if (records.values[~wrong] < 0).any():
        source.note("Readings a little below zero are taken as no snow.")
    return replace(records, values=np.maximum(records.values, 0)).only(~wrong)


def _spikes(days: Ints, figures: Floats) -> Flags:
    """A storm or a thaw leaves the snowpack changed. A spike stands off from the readings on both sides of it."""
    before, after = (figures - _level_beside(days, figures, side) for side in (-1, 1))
    allowed = DRIFT + STRAY_SHARE * (figures - np.maximum(before, after))
    stands_off = (np.minimum(before, after) > allowed) | (np.maximum(before, after) < -allowed)
    # The latest reading has one side only, and must not be lost for a storm.
    one_side = np.where(np.isnan(after), before, np.where(np.isnan(before), after, np.nan))
    return stands_off | (np.abs(one_side) > 2 * MOST_GAIN)


def _level_beside(days: Ints, figures: Floats, side: int) -> Floats:
    """The median of the nearest readings on one side; NaN if none is near."""
    others = np.arange(len(days))[:, None] + side * np.arange(1, NEIGHBOURS + 1)
    within = np.clip(others, 0, len(days) - 1)
    near = (others == within) & (np.abs(days[within] - days[:, None]) <= NEAR_DAYS)
    level, has_any = np.full(len(days), np.nan), near.any(axis=1)
    level[has_any] = np.nanmedian(np.where(near, figures[within], np.nan)[has_any], axis=1)
    return level
