"""The history as whole years of steps, for a backtest."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from scipy.fft import dct
from scipy.special import stdtrit

from hydrodss.arrays import Flags, Floats
from hydrodss.cells.book import Book, cell_at
from hydrodss.cells.headers import layout_of
from hydrodss.cells.problems import InputError, Place, Problems, refusal
from hydrodss.cells.tidy import tidied
from hydrodss.project.project import Project
from hydrodss.scenarios.draws import linked_factors
from hydrodss.scenarios.paths import Paths
from hydrodss.scenarios.statistics import statistics_of
from hydrodss.study import sheets
from hydrodss.study.model.calendar import Days, Step, period_ends, run_of_steps
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study

MOST_MISSING = 0.1  # of a year's figures; the normal inflow stands in for them. A year that lacks more is left out
HELD_OUT_PARTS, FEWEST_FOR_PARTS = 4, 8  # years
FEWEST_WAVES = 4


@dataclass(frozen=True, eq=False)
class Stretch:
    """Whole years that follow one another."""

    steps: tuple[Step, ...]
    inflow: Floats  # [step, plant]
    missing: Floats  # [step]: the share of the recorded plants that have no record

    def part(self, start: int, end: int) -> "Stretch":
        return Stretch(self.steps[start:end], self.inflow[start:end], self.missing[start:end])

    def within(self, start: date, end: date) -> "Stretch":
        days = [step.start for step in self.steps]
        return self.part(sum(day < start for day in days), sum(day < end for day in days))

    def paths(self, study: Study) -> Paths:
        """Loads are the normal year's, and so are prices but for Price link."""
        paths = Paths.of_inflows(study, "the history", ("",), self.inflow[None])
        ends = np.array([[step.end.toordinal() for step in self.steps]])
        return replace(paths, price=linked_factors(study, self.inflow, {})[None], ends=ends)


def whole_record(study: Study) -> Stretch:
    """Of a study from `every_year`."""
    history = study.history
    if history is None:
        raise refusal(sheets.HISTORY.name, "A backtest runs through this sheet's record. Add the sheet.")
    count = len(study.steps) * (history.end.year - history.start.year + 1)
    steps = run_of_steps(date(history.start.year, 1, 1), count, study.steps[0].period)
    recorded, span = history.means(steps), Span(steps, View.NORMAL, Problems())
    inflow = np.where(np.isnan(recorded), span.mean(span.daily(study.inflows)), recorded)
    return Stretch(tuple(steps), inflow, np.isnan(recorded[:, history.plants]).mean(axis=1))


def whole_years(record: Stretch, per_year: int, wanted: Flags | None = None) -> list[Stretch]:
    """The runs of years that are recorded well enough, and `wanted` in every step. They begin with the first such."""
    missing = record.missing if wanted is None else np.where(wanted, record.missing, np.inf)

    def usable(t: int) -> bool:
        return bool(missing[t : t + per_year].mean() <= MOST_MISSING)

    starts = range(len(missing) - per_year + 1)
    first = next((t for t in starts if missing[t] <= MOST_MISSING and usable(t)), len(missing))
    runs: list[list[int]] = []
    for t in filter(usable, starts[first::per_year]):
        if missing[t + per_year - 1] == 1 and (missing[t + per_year :] == 1).all():
            break  # the record ends within this year
        if runs and runs[-1][1] == t:
            runs[-1][1] += per_year
        else:
            runs.append([t, t + per_year])
    return [record.part(start, end) for start, end in runs]


def trains_on_record(study: Study) -> bool:
    """Whether the scenarios are the history's years, or match its statistics."""
    if study.history is None or study.listed.scenarios:
        return False
    statistics = statistics_of(study, Problems())
    return statistics.record is not None or any(t.place == Place(sheets.HISTORY.name) for t in statistics.targets)


def expects_from_record(project: Project) -> bool:
    """Whether any expected inflow comes from the history."""
    try:
        alone = without_history(project).study
    except InputError:
        return True
    year = Days.of(project.study.normal_steps)
    with_it, without = (each.inflows.daily(year, View.NORMAL) for each in (project.study, alone))
    return not np.allclose(with_it, without, equal_nan=True)


def without_history(project: Project) -> Project:
    title = project.inputs.title_of(sheets.HISTORY.name)
    kept = {name: grid for name, grid in project.inputs.sheets.items() if name != title}
    return Project(replace(project.inputs, sheets=kept), project.forecast)


def without_record(book: Book, start: date, end: date) -> Book:
    """With the history's figures cleared wherever they tell of those days, as if nobody had measured them."""
    title = book.title_of(sheets.HISTORY.name)
    assert title
    grid = tidied(Book(sheets={title: book.sheets[title]}), sheets.SHEETS).sheets[title]
    layout = layout_of(sheets.HISTORY, grid, {})
    assert layout
    dated, rows = layout.position("Date") or 0, list(book.sheets[title])
    days = {n: day for n in range(layout.first, layout.end) if isinstance(day := cell_at(grid[n], dated), date)}
    ends = period_ends(list(days.values()), ())
    for n, day in days.items():
        if day < end and start < (ends[day] or date.max):
            rows[n] = (*[None] * dated, rows[n][dated])
    return replace(book, sheets={**book.sheets, title: tuple(rows)})


def parts_to_hold_out(study: Study, stretches: list[Stretch], per_year: int) -> list[tuple[date, date]]:
    """Four parts, or each year of a short record. They begin where the scenarios' years do, so as to spoil no other."""
    steps = [step for stretch in stretches for step in stretch.steps]
    month = study.steps[0].start.month
    starts = [b.start for a, b in pairwise(steps) if b.middle.month == month != a.middle.month]
    year = timedelta(360)
    starts = [day for day in starts if steps[0].start + year <= day <= steps[-1].end - year]
    count = len(starts) + 1
    if len(steps) >= FEWEST_FOR_PARTS * per_year and count > HELD_OUT_PARTS:
        starts = [starts[n * count // HELD_OUT_PARTS - 1] for n in range(1, HELD_OUT_PARTS)]
    return list(pairwise([date.min, *starts, date.max]))


def yearly_error(values: Floats) -> float:
    """Half the 95% interval of the mean of years that follow one another, and may hang together. NaN from one year.

    The variance is that of their slowest few cosine waves, and their count is the degrees of freedom of Student's t.
    """
    years = len(values)
    count = min(max(round(0.4 * years ** (2 / 3)), FEWEST_WAVES), years - 1)
    if count < 1:
        return np.nan
    waves = dct(values, norm="ortho")[1 : count + 1]
    return float(stdtrit(count, 0.975) * np.sqrt((waves**2).mean() / years))
