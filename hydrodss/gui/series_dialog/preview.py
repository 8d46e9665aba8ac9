"""What the import dialogs show of a series or an ensemble."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem
from hydrodss.reports.display import FLOW, Display
from hydrodss.reports.model import GREY, Chart, Field, Table, Text, Trace, digits_for
from hydrodss.series.into.ensemble import Ensemble
from hydrodss.series.series import Series
from hydrodss.study.model.calendar import next_month
from hydrodss.study.model.clock import midnight

FEW_DAYS = 62
FEW = 400  # readings, which are drawn one by one


@dataclass(frozen=True, eq=False)
class Preview:
    book: Book | None  # None if the series was read but cannot be added
    chart: Chart | Text
    table: Table | None
    report: list[str]
    warnings: tuple[Problem, ...]
    columns: tuple[str, ...] = ()
    fault: InputError | None = None
    series: Series | None = None


def series_preview(series: Series, display: Display) -> Preview:
    if series.kind == "indicator":
        return _readings_preview(series)
    months = series.months()
    means = np.array([np.nan if month.mean is None else month.mean for month in months])
    means, unit = (display.convert(means, FLOW), display.unit(FLOW)) if series.kind == "flow" else (means, series.unit)
    edges = [*(month.start for month in months), next_month(months[-1].start)]
    title = f"Monthly mean {series.kind}"
    chart = Chart(title, "", f"{series.kind.capitalize()} [{unit}]", (Trace("", edges, means, "steps"),))
    if len(series.means) <= FEW_DAYS:
        chart = _fine_chart(series, display, chart.y_label)
    digits = digits_for(float(np.abs(np.nan_to_num(means)).max()))
    fields = (Field("Month"), Field("Mean", unit, digits), Field("Complete days"))
    rows = [
        (month.label, None if month.mean is None else mean, f"{month.covered} of {month.days}")
        for month, mean in zip(months, means.tolist(), strict=True)
    ]
    table = Table("Months", fields, rows)
    return Preview(
        None, chart, table, [*series.coverage(), *series.notes], series.warnings, series.columns, series=series
    )


def _fine_chart(series: Series, display: Display, label: str) -> Chart:
    """By the hour or the day, since a short record has no whole month."""
    hours = series.each_hour.between(series.start, series.end) if series.each_hour else []
    starts = [start for start, _ in hours] or [midnight(series.start + timedelta(n)) for n in range(len(series.means))]
    figures = np.array([figure for _, figure in hours]) if hours else series.daily()
    edges = [*starts, starts[-1] + (timedelta(hours=1) if hours else timedelta(1))]
    trace = Trace("", edges, display.convert(figures, FLOW) if series.kind == "flow" else figures, "steps")
    return Chart(f"{'Hourly' if hours else 'Daily'} {series.kind}", "", label, (trace,))


def _readings_preview(series: Series) -> Preview:
    readings = series.readings()
    figures, field = np.array(list(readings.values())), Field("Reading", series.unit)
    chart = Chart(
        "Readings", "", field.header, (Trace("", list(readings), figures, "line" if len(figures) > FEW else "points"),)
    )
    fields = (Field("Date"), Field("Reading", series.unit, digits_for(float(np.abs(figures).max()))))
    table = Table("Readings", fields, list(readings.items()))
    return Preview(
        None, chart, table, [*series.coverage(), *series.notes], series.warnings, series.columns, series=series
    )


def ensemble_preview(made: Ensemble, display: Display) -> Preview:
    starts, inflow = [step.start for step in made.periods], display.label("Inflow", FLOW)
    members, ranges, expected = (display.convert(each, FLOW) for each in (made.flows.T, made.ranges, made.expected))
    traces = (
        *(Trace("" if n else "Traces", starts, flows, "thin", GREY) for n, flows in enumerate(members)),
        Trace("Their mean", starts, ranges[:, 1]),
        Trace("Expected in the study", starts, expected, "dashed", 1),
    )
    digits = digits_for(float(np.abs(ranges).max()))
    fields = (Field("From"), *(Field(title, digits=digits) for title in ("Lowest", "Mean", "Highest")))
    table = Table(inflow, fields, [(day, *row) for day, row in zip(starts, ranges.tolist(), strict=True)])
    chart = Chart("The ensemble", "Start of the period", inflow, traces)
    return Preview(made.book, chart, table, list(made.notes), made.warnings)
