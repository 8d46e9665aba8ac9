"""Drawing a study's series as steps, with a forecast's figures in front."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.reports.display import Display
from hydrodss.reports.model import GREY, Chart, Trace
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.series import Series, View
from hydrodss.study.model.study import Study


def runs(start: date, daily: Floats) -> tuple[list[date], Floats]:
    """The edges and figures of the runs of days over which a figure stays the same."""
    daily = np.where(np.isfinite(daily), daily, np.nan)
    same = (daily[1:] == daily[:-1]) | (np.isnan(daily[1:]) & np.isnan(daily[:-1]))
    firsts = np.flatnonzero(np.concatenate([[True], ~same]))
    return (np.datetime64(start) + np.append(firsts, len(daily)).astype("timedelta64[D]")).tolist(), daily[firsts]


class Plotter:
    def __init__(self, study: Study, in_forecast: bool, display: Display) -> None:
        self.study, self.in_forecast, self.display = study, in_forecast, display
        self.days = Days.of(study.settings.steps)
        self.view = View.FORECAST if in_forecast else View.STUDY

    def chart(self, subject: str, what: str, unit: str, traces: Iterable[Trace], x: str = "Date") -> Chart:
        title = f"{subject}: {what[0].lower()}{what[1:]}" if subject else what
        return Chart(title, x, self.display.label(what, unit), tuple(traces))

    def steps(self, name: str, daily: Floats, unit: str, colour: int, start: date | None = None) -> list[Trace]:
        edges, figures = runs(start or self.days.start, self.display.convert(daily, unit))
        return [] if np.isnan(figures).all() else [Trace(name, edges, figures, "steps", colour)]

    def columns(self, series: Series, unit: str, names: dict[int, str] | None = None, colour: int = 0) -> list[Trace]:
        """A forecast's figures stand in front of the study's, which are grey."""
        if not series.entries:
            return []
        daily, before = series.daily(self.days, self.view), series.daily(self.days, View.STUDY)
        changed = np.flatnonzero(~np.isclose(daily, before, equal_nan=True).all(axis=1))
        days = changed[-1] + 1 if len(changed) else len(daily)  # a forecast is shown as far as it reaches
        # Columns with the same figures would hide one another, so they share a trace.
        alike: dict[bytes, dict[int, str]] = defaultdict(dict)
        for column, name in (names or dict(enumerate(series.columns))).items():
            alike[daily[:days, column].tobytes() + before[:days, column].tobytes()][column] = name
        earlier, traces = list[Trace](), list[Trace]()
        for n, group in enumerate(alike.values()):
            now, was = daily[:days, min(group)], before[:days, min(group)]
            if not np.array_equal(now, was, equal_nan=True):
                earlier += self.steps("" if earlier else "Without the forecast", was, unit, GREY)
            traces += self.steps(", ".join(group.values()), now, unit, colour + n)
        return earlier + traces
