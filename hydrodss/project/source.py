"""An import that is remembered: which files, what is read from them, and where it goes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from hydrodss.cells.problems import fold

# Where a source goes, in the order in which they are read. The first two take a whole workbook.
FORECAST, READINGS = "forecast", "readings"
STUDY, INDICATOR, ENSEMBLE, LEVELS, HOURS, ACTUALS = "study", "indicator", "ensemble", "levels", "hours", "actuals"
ORDER = (STUDY, FORECAST, INDICATOR, ENSEMBLE, READINGS, LEVELS, HOURS, ACTUALS)
DAILY = (READINGS, LEVELS, HOURS)


@dataclass(frozen=True, eq=False)
class Source:
    into: str
    folder: str
    pattern: str  # of its files' names: * stands for anything, and # for a digit
    kind: str = ""  # of the figures, as `series --kind` or `actuals --figure` has it
    name: str = ""  # the plant, area, market or indicator
    options: Mapping[str, Any] = field(default_factory=dict)  # for reading the file
    placing: Mapping[str, Any] = field(default_factory=dict)  # every_year, by_month and least_cover
    upstream: "Source | None" = None
    stale_after: float = 0.0  # days without anything new; 0 for never
    # Of the last good file:
    file: str = ""
    stamp: str = ""
    changed: datetime | None = None
    reach: datetime | None = None  # of the day's figures: the moment of the last
    peak: float = 0.0  # the largest figure so far; of a gauge, its last storage

    @property
    def key(self) -> tuple[str, str, str]:
        """Two sources for the same figures would undo each other. Workbooks of readings may hold different ones."""
        about = self.folder + self.pattern if self.into == READINGS else self.name
        return self.into, "" if self.into == LEVELS else self.kind, fold(about)

    def __str__(self) -> str:
        what = {
            FORECAST: "The forecast",
            READINGS: "Readings",
            STUDY: "Inflow history" if self.kind == "flow" else self.kind.capitalize(),
            INDICATOR: "Indicator",
            ENSEMBLE: "Ensemble",
            LEVELS: self.kind.capitalize(),
            HOURS: f"Hourly {self.kind}",
            ACTUALS: f"Actual {self.kind}",
        }[self.into]
        return ", ".join(filter(None, (what, self.name)))
