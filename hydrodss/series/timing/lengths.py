"""How long records under a day last, where the file gives only their times."""

from collections import Counter

import numpy as np

from hydrodss.arrays import Ints
from hydrodss.cells.when import DAY
from hydrodss.series.request import Source

SLACK = 1.5  # times the step: a late reading or a change of the clocks stays within it, and a lost record does not
FEWEST_STEPS = 3  # in a row, to show a step


def usual_step(moments: Ints) -> int:
    return Counter(np.diff(np.unique(moments)).tolist() or [60]).most_common(1)[0][0]


def until_next(moments: Ints) -> Ints:
    distinct, position = np.unique(moments, return_inverse=True)
    return np.r_[np.diff(distinct), DAY][position]


def _runs(gaps: Ints) -> tuple[Ints, Ints]:
    """Each run of equal gaps: the gap, and how often it comes."""
    edges = np.flatnonzero(np.r_[True, np.diff(gaps) != 0, True]) if len(gaps) else np.zeros(1, int)
    return gaps[edges[:-1]], np.diff(edges)


def skips_stamps(filled: Ints, step: int) -> bool:
    """Whether the figures keep, for a week or from end to end, a longer step than the rows do."""
    gaps, counts = _runs(np.diff(np.unique(filled)).astype(int))
    lasting = (counts >= FEWEST_STEPS) & ((len(gaps) == 1) | (counts * gaps >= 7 * DAY))
    return bool((lasting & (step < gaps) & (gaps < DAY)).any())


def lengths_of(moments: Ints, are_readings: bool, source: Source) -> Ints:
    """Up to the next record, unless that is further off than the step that the file keeps before or after it.

    Loggers and markets change their step. A gauge's extra readings, as in a flood, never shorten its main one.
    """
    distinct, position = np.unique(moments, return_inverse=True)
    gaps = np.diff(distinct)
    steps, counts = _runs(gaps)
    is_kept = (steps <= DAY) & (counts >= FEWEST_STEPS) & (2 * counts * steps > DAY)
    kept = np.flatnonzero(np.repeat(is_kept, counts))
    if len(kept):
        following = np.searchsorted(kept, np.arange(len(distinct)))
        before, after = gaps[kept[np.maximum(following - 1, 0)]], gaps[kept[np.minimum(following, len(kept) - 1)]]
    else:
        before = after = np.full(len(distinct), min(usual_step(moments), DAY))
    longest = SLACK * np.maximum(before, after)
    if are_readings and 2 * gaps[np.isin(gaps, steps[is_kept])].sum() < gaps[gaps <= DAY].sum():
        source.note("The readings keep no even step. Each lasts until the next, if that comes within a day.")
        longest = np.maximum(longest, DAY)
    elif are_readings and len(kept):
        longest = np.maximum(longest, SLACK * main_length(gaps[kept]))
    reach = np.r_[gaps, np.inf]
    return np.where(reach <= longest, reach, before).astype(int)[position]


def main_length(lengths: Ints) -> int:
    """The one that takes most of the time."""
    return int(np.bincount(lengths, lengths).argmax())
