"""Traces that carry their weather years' dates, made into a forecast's ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place, Problem, fold, refusal, suggestion
from hydrodss.cells.units import Basis, Quantity
from hydrodss.cells.when import FIRST_YEAR, LAST_YEAR, Period
from hydrodss.inputs.roll import rolled
from hydrodss.project.project import Project
from hydrodss.series.into.sheet_edit import SheetEdit, rounded
from hydrodss.series.request import listing, quoted
from hydrodss.series.series import Series
from hydrodss.series.traces import Traces
from hydrodss.study import sheets
from hydrodss.study.assemble import forecast_start, read_study
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.model.calendar import Days, Step, add_years, next_month, step_means
from hydrodss.study.model.series import View
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import plants_of
from hydrodss.study.reading.plants import read_plants
from hydrodss.study.reading.reading import Reading

LEAST_COVER = 90.0  # percent of a period's days
_LEAD = timedelta(31)  # by which traces may begin after the plan does
_SLIP = 3  # times the expected inflow, beyond which the gauge is not likely to be the plant's


@dataclass(frozen=True)
class Placing:
    """Where the traces go."""

    name: str  # of a plant or a basin
    year: int | None = None  # in which they begin; by default, as the plan's start calls for
    by_month: bool = False  # and not by the study's steps
    least_cover: float = LEAST_COVER


@dataclass(frozen=True, eq=False)
class Ensemble:
    book: Book  # the forecast
    names: tuple[str, ...]
    periods: tuple[Step, ...]
    flows: Floats  # [period, trace], for the whole plant or basin
    expected: Floats  # [period]: the study's own
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...]

    @property
    def ranges(self) -> Floats:
        """[period, (lowest, mean, highest)]."""
        return np.stack([self.flows.min(axis=1), self.flows.mean(axis=1), self.flows.max(axis=1)], axis=1)


def rivers(book: Book) -> list[str]:
    """The plants and basins that traces can be for."""
    plants = read_plants(Reading(book, None, sheets.SHEETS))
    return list(dict.fromkeys([*(plant.name for plant in plants), *(plant.basin for plant in plants if plant.basin)]))


def add_ensemble(inputs: Book, forecast: Book | None, traces: Traces, placing: Placing) -> Ensemble:
    """The forecast with these traces in its Traces sheet. Raises InputError."""
    if not 0 < placing.least_cover <= 100:
        raise refusal("--least-cover", "Give a percentage above 0 and up to 100.")
    forecast = forecast or Book("Ensemble")
    study = _study_ahead(inputs, forecast)
    plants = plants_of(placing.name, study.plants) if placing.name else []
    if not plants:
        wrong = (
            f"The study has no plant or basin {quoted(placing.name)}." if placing.name else "Name a plant or a basin."
        )
        raise refusal("--as", f"{wrong} {suggestion(placing.name, rivers(inputs))}")
    begins = _beginning(traces, placing, study.steps[0].start)
    periods = _months(study.steps) if placing.by_month else list(study.steps)
    days = Days.of(periods)
    daily = np.stack([_moved(trace, begins, days) for trace in traces.members.values()], axis=1)
    kept, flows, doubts = _means(daily, periods, placing.least_cover, begins)
    expected = step_means(study.inflows.daily(days, View.STUDY), periods)[kept][:, plants]
    periods = [periods[n] for n in kept]
    shares = _shares(expected, periods, placing.name)
    book = _written(study, forecast, tuple(traces.members), periods, flows, dict(zip(plants, shares.T, strict=True)))
    _check_read_back(inputs, book, periods, plants, flows.mean(axis=1))
    span = f"from {periods[0].start} to {periods[-1].end - timedelta(1)}"
    notes = [f"{flows.shape[1]} traces are moved to begin on {begins}, and give {len(periods)} periods, {span}."]
    if len(plants) > 1:
        notes.append(
            f"They are split among {listing(study.plants[p].name for p in plants)} as their expected inflows are."
        )
    doubts += _doubts(traces, begins, study.steps[0].start, flows.mean(), expected.sum(axis=1).mean())
    warnings = (*traces.warnings, *(Problem("warning", Place("Traces", in_forecast=True), each) for each in doubts))
    return Ensemble(
        book, tuple(traces.members), tuple(periods), flows, expected.sum(axis=1), (*traces.notes, *notes), warnings
    )


def _study_ahead(inputs: Book, forecast: Book) -> Study:
    """The study with the steps that it has once it is moved to the forecast's Start."""
    start = forecast_start(inputs, forecast)
    return read_study(with_setting(inputs, "Start", start[0]) if start else inputs)


def _beginning(traces: Traces, placing: Placing, start: date) -> date:
    """The first of them to begin may be in December, and others in January."""
    starts = [trace.start for trace in traces.members.values()]
    first = min(starts, key=lambda day: (max((each.month - day.month) % 12 for each in starts), day.day))
    for name, trace in traces.members.items():
        if (trace.start.month - first.month) % 12 > 1:
            message = (
                f"The trace {quoted(name)} begins on {trace.start}, and another on {first}: not in the same season."
            )
            raise refusal(trace.name, f"{message} Keep one forecast's traces.")
    if placing.year is not None:
        if not FIRST_YEAR <= placing.year <= LAST_YEAR:
            raise refusal("--year", f"Give a year from {FIRST_YEAR} to {LAST_YEAR}.")
        return add_years(first, placing.year - first.year)
    same_year = (add_years(first, year - first.year) for year in range(start.year - 1, start.year + 2))
    return max(day for day in same_year if day <= start + _LEAD)


def _months(steps: Sequence[Step]) -> list[Step]:
    months = [Step(steps[0].start.replace(day=1), next_month(steps[0].start), Period.MONTH)]
    while months[-1].end < steps[-1].end:
        months.append(Step(months[-1].end, next_month(months[-1].end), Period.MONTH))
    return months


def _moved(trace: Series, begins: date, days: Days) -> Floats:
    """By calendar date. A 29 February that the weather year lacks is the mean of its neighbours."""
    own, years = trace.daily(), begins.year - trace.start.year
    years += trace.start.month < begins.month
    moved = np.full(len(days) + 2, np.nan)
    for n, flow in enumerate(own.tolist()):
        day = trace.start + timedelta(n)
        target = add_years(day, years)
        position = (target - days.start).days + 1
        if target.day == day.day and 0 <= position < len(moved):
            moved[position] = flow
    for n in (np.flatnonzero((days.month == 2) & (days.day == 29)) + 1).tolist():
        year = date.fromordinal(days.ordinal[n - 1]).year - years
        if (date(year, 3, 1) - timedelta(1)).day == 28:
            moved[n] = (moved[n - 1] + moved[n + 1]) / 2
    return moved[1:-1]


def _means(daily: Floats, periods: list[Step], least: float, begins: date) -> tuple[list[int], Floats, list[str]]:
    """The periods that every trace covers well enough, their means, and what to say of the part-covered ones."""
    cover = step_means((~np.isnan(daily)).astype(float), periods)
    enough = cover.min(axis=1) >= least / 100 - 1e-9
    doubts = []
    for n in np.flatnonzero((cover.max(axis=1) > 0) & (cover.min(axis=1) < 1)):
        step = periods[n]
        fate = "Their mean stands for all of it." if enough[n] else "It is left out; see --least-cover."
        doubts.append(
            f"Traces cover {round(cover[n].min() * step.days)} of the {step.days} days from {step.start}. {fate}"
        )
    if not enough.any():
        horizon = f"{periods[0].start} up to {periods[-1].end}"
        message = f"Moved to begin on {begins}, the traces cover no period of the horizon, {horizon}."
        raise refusal("--year", f"{message} Check the file, or give another year.")
    return np.flatnonzero(enough).tolist(), step_means(np.nan_to_num(daily), periods)[enough] / cover[enough], doubts


def _shares(expected: Floats, periods: list[Step], name: str) -> Floats:
    if expected.shape[1] == 1:
        return np.ones_like(expected)
    for n in np.flatnonzero(~((expected >= 0).all(axis=1) & (expected.sum(axis=1) > 0)))[:1]:
        message = f"The expected inflows of {name} from {periods[n].start} are negative or nil, and give no shares."
        raise refusal("--as", f"{message} Add the traces plant by plant, each with its own scale.")
    return expected / expected.sum(axis=1, keepdims=True)


def _written(
    study: Study, forecast: Book, names: tuple[str, ...], periods: list[Step], flows: Floats, shares: dict[int, Floats]
) -> Book:
    reading = Reading(study.book, forecast, sheets.SHEETS)
    read_plants(reading)
    had = reading.reader.names["trace"] = reading.header_names(sheets.TRACES, in_forecast=True)
    rows, own = reading.rows(sheets.TRACES), {study.plants[p].name for p in shares}
    others = [row for row in rows if row["Plant"] not in own and any(isinstance(key, tuple) for key in row.values)]
    if others and set(map(fold, had)) != set(map(fold, names)):
        odd = listing(sorted(set(had) ^ set(names)))
        message = f"The traces of {others[0]['Plant']} are not the same as these: only one of the two has {odd}."
        raise refusal(others[0].start, f"{message} Give every plant the same weather years.")
    if not others:
        forecast = replace(
            forecast, sheets={t: g for t, g in forecast.sheets.items() if t != forecast.title_of("Traces")}
        )
    edit = SheetEdit(forecast, sheets.TRACES, reading.reader.names, study.settings.currency)
    for row in [row for row in rows if others and row["Plant"] in own]:
        edit.remove_row(row.start.row or 0)
    for column in ("When", "Plant", *names):
        edit.add_column(column, "m3/s" if column in names else "")
    units = [edit.unit(name, Quantity.FLOW) for name in names]
    for p, share in shares.items():
        for step, figures in zip(periods, flows * share[:, None], strict=True):
            number = edit.add_row({"When": step.start, "Plant": study.plants[p].name})
            for name, unit, flow in zip(names, units, figures, strict=True):
                edit.put(number, name, rounded(flow * (step.days if unit.basis is Basis.VOLUME else 1) / unit.factor))
    return edit.book()


def _check_read_back(inputs: Book, forecast: Book, periods: list[Step], plants: list[int], means: Floats) -> None:
    """The study takes each row's length from the dates' spacing, which must give back the periods that were meant."""
    study = rolled(Project(inputs), forecast).study
    for step, mean in zip(periods, means, strict=True):
        read = study.inflows.daily(Days(step.start, step.end))[:, plants].sum(axis=1)
        if not np.allclose(read, mean, rtol=1e-6, atol=1e-9):
            message = f"A row for {step.start} would not be read as lasting up to {step.end}."
            raise refusal("--by", f"{message} Average the traces by step, or by month if they were by step.")


def _doubts(traces: Traces, begins: date, start: date, mean: float, expected: float) -> list[str]:
    doubts = []
    if traces.issued and abs((traces.issued - begins).days) > _LEAD.days:
        doubts.append(f"These traces start from the river and snow of {traces.issued}, and are used from {begins}.")
    if (start - begins).days > _LEAD.days:
        doubts.append(f"The traces begin {(start - begins).days} days before the plan does. Is this the latest file?")
    if expected > 0 and not 1 / _SLIP <= mean / expected <= _SLIP:
        figures = f"The traces average {mean:,.0f} m3/s, and the expected local inflow {expected:,.0f} m3/s."
        doubts.append(f"{figures} If the gauge drains another area, give a scale.")
    return doubts
