"""A step's inflows by the day. They keep the step's mean, and take their shape from the days that are known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrodss.arrays import Flags, Floats, Ints, distinct_rows
from hydrodss.cells.when import Period
from hydrodss.study.model.calendar import Days, Step, add_years
from hydrodss.study.model.series import Series
from hydrodss.study.model.study import Study

TRACES, RECORD, EXPECTED = "the traces", "the record", "the expected inflows"
SAME = 1e-9  # of a flow


@dataclass(frozen=True, eq=False)
class DailyInflows:
    """A plant's shape is the first of these that varies within the step: its trace's, the forecast's, the record's.

    From the record comes the year that is replayed, or else the one whose means on those days are nearest.
    """

    study: Study
    traces: Sequence[Series] = ()  # by path, if the paths follow traces
    years: Sequence[int] = ()  # by path, if they replay the record: the year in which each begins

    def of(self, step: Step, means: Floats) -> tuple[Floats, set[str]]:
        """[day, plant, path] from means [plant, path], and what gave them a shape. Without any, they are even."""
        days = Days(step.start, step.end)
        shape, sources = np.ones((len(days), *means.shape)), set()
        shaped = np.zeros(len(means), bool)
        for source, candidates, chosen in self._candidates(step, days, means):
            plants = _varies(candidates) & ~shaped
            if plants.any():
                shape[:, plants] = candidates[:, plants][..., chosen]
                shaped |= plants
                sources.add(source)
        return _with_means(shape, means), sources

    def _candidates(self, step: Step, days: Days, means: Floats) -> list[tuple[str, Floats, Ints]]:
        """Each source's shapes [day, plant, shape], and which of them each path takes."""
        study, found, alike = self.study, [], np.zeros(means.shape[1], np.int64)
        expected = study.inflows.daily(days)
        if self.traces:
            own, chosen = self._distinct_traces
            given = np.stack([trace.daily(days)[:, -len(means) :] for trace in own], axis=-1)
            filled = np.where(np.isnan(given), expected[..., None], given)
            found.append((TRACES, np.where(np.isnan(given).all(axis=0), 1.0, filled), chosen))
        if not self.years:
            foretold = tuple(each for each in study.inflows.entries if each.in_forecast and each.when.dated)
            by_day = tuple(each for each in foretold if each.when.first == each.when.last)
            is_daily = ~np.isnan(replace(study.inflows, entries=by_day, fallback=np.nan).daily(days)).all(axis=0)
            found.append((EXPECTED, np.where(is_daily, expected, 1.0)[..., None], alike))
        if study.history and study.history.period is not Period.MONTH:
            found += self._from_record(step, means)
        return [*found, (EXPECTED, expected[..., None], alike)]

    @cached_property
    def _distinct_traces(self) -> tuple[list[Series], Ints]:
        numbers = {trace: n for n, trace in enumerate(dict.fromkeys(self.traces))}
        return list(numbers), np.array([numbers[trace] for trace in self.traces])

    def _from_record(self, step: Step, means: Floats) -> list[tuple[str, Floats, Ints]]:
        history, first = self.study.history, self.study.steps[0].start.year
        assert history
        years = sorted(set(self.years)) or range(history.start.year - len(self.study.steps), history.end.year + 1)
        starts = {year: add_years(step.start, year - first) for year in years}
        recorded = {
            year: history.daily(Days(start, start + (step.end - step.start)))
            for year, start in starts.items()
            if history.start <= start < history.end
        }
        if self.years:  # a leap day may carry its last step past the record's end
            shapes = np.stack([_gaps_filled(recorded[year]) for year in years], axis=-1)
            return [(RECORD, shapes, np.searchsorted(years, self.years))]
        whole = [flows for flows in recorded.values() if not np.isnan(flows[:, history.plants]).any()]
        if not whole:
            return []
        shapes = np.nan_to_num(np.stack(whole, axis=-1), nan=1.0)
        return [(RECORD, shapes, _nearest(shapes.mean(axis=0)[history.plants], means[history.plants]))]


def _gaps_filled(flows: Floats) -> Floats:
    known = ~np.isnan(flows)
    return np.where(known, flows, np.nansum(flows, axis=0) / known.sum(axis=0).clip(min=1))


def _varies(shapes: Floats) -> Flags:
    """By plant, from [day, plant, shape]."""
    return (np.ptp(shapes, axis=0) > SAME * np.abs(shapes).max(axis=0)).any(axis=1)


def _nearest(recorded: Floats, means: Floats) -> Ints:
    """For each path, a year; from means [plant, year] and [plant, path]. Years that are as near take turns."""
    first, same = distinct_rows(means.T)
    distance = ((means[:, first, None] - recorded[:, None]) ** 2).sum(axis=0)
    as_near = distance <= distance.min(axis=1, keepdims=True) + SAME * (recorded**2).sum(axis=0).max()
    turn = np.empty(len(same), np.int64)
    turn[np.argsort(same, kind="stable")] = np.arange(len(same))
    return np.argsort(~as_near, axis=1, kind="stable")[same, turn % as_near.sum(axis=1)[same]]


def _with_means(shape: Floats, means: Floats) -> Floats:
    """Scaled or, where there are negative flows or none, shifted."""
    own = shape.mean(axis=0)
    scales = (shape.min(axis=0) >= 0) & (own > 0) & (means >= 0)
    is_even = np.ptp(shape, axis=0) == 0
    return np.where(
        scales | is_even, np.where(is_even, 1, shape / np.where(own > 0, own, 1)) * means, shape - own + means
    )
