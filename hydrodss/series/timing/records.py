"""Figures with their times, and what is done about those that are given twice."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.unit_names import StatedUnit
from hydrodss.cells.when import DAY
from hydrodss.series.request import Source

RARE = 0.01  # the share of records that may clash


@dataclass(frozen=True, eq=False)
class Records:
    starts: Ints  # on the file's clock, in minutes: the day's ordinal × 1440, and the time
    offsets: Ints  # by which that clock is ahead of one that never changes
    lengths: Ints
    values: Floats
    lines: Ints

    @property
    def moments(self) -> Ints:
        return self.starts - self.offsets

    def only(self, rows: np.ndarray) -> "Records":
        return Records(self.starts[rows], self.offsets[rows], self.lengths[rows], self.values[rows], self.lines[rows])

    def filled(self) -> "Records":
        """Those that have a figure, in order."""
        known = self.only(~np.isnan(self.values))
        return known.only(np.argsort(known.moments, kind="stable"))

    def rates(self, unit: StatedUnit) -> Floats:
        return self.values * unit.factor / (self.lengths / DAY if unit.total else 1)


def are_readings(unit: StatedUnit, source: Source) -> bool:
    """A gauge is read at any time. A price, a load or a volume belongs to a period."""
    return not unit.total and source.request.kind not in ("price", "load")


def written(minute: int) -> str:
    day, rest = divmod(int(minute), DAY)
    return f"{date.fromordinal(day)}" + (f" {rest // 60:02}:{rest % 60:02}" if rest else "")


def ranks(counts: Ints) -> Ints:
    """0, 1, 2… up to each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def two_figures(records: Records, one: int, other: int) -> str:
    figures = f"{records.values[one]:g} here, and {records.values[other]:g} on line {records.lines[other]}"
    return f"{written(records.starts[one])} has two figures: {figures}."


def how_to_choose(source: Source) -> str:
    return (
        f"Remove one, or choose a station, a parameter or a product with {source.request.flag('where')} COLUMN=VALUE."
    )


def without_repeats(records: Records, source: Source) -> Records:
    """A record that is given twice counts once. Two that differ are refused, unless that is a rare slip."""
    moments = records.moments
    overlap = np.r_[False, moments[1:] < (moments + records.lengths)[:-1]]
    same = np.r_[False, (np.diff(moments) == 0) & (np.diff(records.values) == 0)]
    if (overlap & same).any():
        source.note(f"{(overlap & same).sum():,} records are given twice, with the same figure, and count once.")
    clashes = np.flatnonzero(overlap & ~same)
    if not len(clashes):
        return records.only(~overlap)
    n = clashes[0]
    clash = two_figures(records, n, n - 1)
    if len(clashes) > RARE * len(overlap):
        raise source.refusal(records.lines[n], f"{clash} {how_to_choose(source)}")
    record = np.cumsum(~overlap) - 1
    means = np.bincount(record, records.values) / np.bincount(record)
    # A day's mean can bear a doubtful hour. A doubtful day or month is no figure at all.
    brief = records.lengths[n] < DAY
    if not brief:
        means[record[clashes]] = np.nan
    more = f" So do {len(clashes) - 1:,} more times." if len(clashes) > 1 else ""
    source.warn(records.lines[n], f"{clash}{more} {'Their mean is' if brief else 'Neither is'} used.")
    return replace(records.only(~overlap), values=means)
