"""The dialogs for a series, for a record of what happened, for a gauge, and for an ensemble."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QCheckBox,
    QSpinBox,
    QWidget,
)

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, refusal
from hydrodss.cells.when import FIRST_YEAR, LAST_YEAR
from hydrodss.gui.intake import Intake
from hydrodss.gui.series_dialog.base import ImportDialog
from hydrodss.gui.series_dialog.fields import FROM_FILE, FileFields
from hydrodss.gui.series_dialog.preview import Preview, ensemble_preview, series_preview
from hydrodss.gui.widgets.basics import choice, offer, row, tip
from hydrodss.project.project import Project
from hydrodss.project.source import ACTUALS, ENSEMBLE, HOURS, INDICATOR, LEVELS, STUDY
from hydrodss.reports.model import Text
from hydrodss.series.into.actuals import FIGURES, owners_of
from hydrodss.series.into.ensemble import LEAST_COVER, Placing, add_ensemble, rivers
from hydrodss.series.into.hours import add_hours
from hydrodss.series.into.indicators import add_readings
from hydrodss.series.into.levels import gauged_in
from hydrodss.series.into.steps import add_series, targets
from hydrodss.series.reader import read_series
from hydrodss.series.request import KINDS, Kind
from hydrodss.series.sources.importing import source_of
from hydrodss.series.traces import read_traces
from hydrodss.series.units import OFFERED
from hydrodss.study.model.study import Study


def _saved(path: Path) -> int:
    return path.stat().st_mtime_ns if path.is_file() else 0


class SeriesDialog(ImportDialog):
    """For the study or, by the hour, for the readings."""

    def __init__(self, project: Project, parent: QWidget | None = None) -> None:
        super().__init__("Import a series", project, parent)
        self.kind = choice(["Flow, for Inflow history", "Load", "Prices", "Snow, or another indicator"])
        self.every_year = QCheckBox("Each month's mean, for every year")
        self.every_year.setToolTip(tip("For a past record. Otherwise each figure applies on its own dates only."))
        self.hourly = QCheckBox("A row for each hour")
        self.hourly.setToolTip(tip("It goes into the day's readings, for the schedule and the bids."))
        self.latest = QCheckBox("The latest readings, for the forecast")
        self.latest.setToolTip(tip("Otherwise they go into the study, as the record that inflows are fitted on."))
        self.upstream = FileFields(self, self.changed, "Upstream gauge", "--subtract-")
        self.upstream.path.setPlaceholderText("None")
        self.upstream.path.setToolTip(tip("Its flow is subtracted, day by day, to leave the local inflow."))
        self.files.append(self.upstream)
        self._upstream_row = row(self.upstream.path, self.upstream.browse)
        for name, field in (
            *(("&Kind", self.kind), ("&Column", self.file.column), ("&Unit", self.file.unit)),
            *(("&Times mark", self.file.stamps), ("Time &zone", self.file.time_zone)),
            *(("&Scale", self.file.scale), ("&For", self.target), ("", self.every_year), ("", self.hourly)),
            ("", self.latest),
        ):
            self.form.addRow(name, field)
        self.form.addRow("Upstream gauge", self._upstream_row)
        for name, field in (("Its column", self.upstream.column), ("Its unit", self.upstream.unit)):
            self.form.addRow(name, field)
        self.form.addRow("Its scale", self.upstream.scale)
        self._targets: dict[Kind, list[str]] = {}
        # Choosing a plant need not read a large file again, unless it has been saved since.
        self._read_series = lru_cache(maxsize=1)(lambda request, upstream, _: read_series(request, upstream))
        self.find_names(lambda: targets(project.inputs), self._named)
        self.kind.currentIndexChanged.connect(self._kind_changed)
        self.every_year.toggled.connect(self.changed)
        self.hourly.toggled.connect(self.every_year.setDisabled)
        self.hourly.toggled.connect(self.remember.setChecked)
        self.hourly.toggled.connect(self.changed)
        self.latest.toggled.connect(self.remember.setDisabled)
        self.latest.toggled.connect(self.changed)
        self.target.editTextChanged.connect(self.changed)
        self.upstream.path.textChanged.connect(self._show_fields)
        self._show_fields()

    @property
    def _kind(self) -> Kind:
        return KINDS[self.kind.currentIndex()]

    @property
    def for_forecast(self) -> bool:
        return self._kind == "indicator" and self.latest.isChecked()

    def _named(self, names: dict[Kind, list[str]]) -> None:
        self._targets = names
        self._offer_targets()

    def _offer_targets(self) -> None:
        self.target.setEditable(self._kind == "indicator")  # a new name makes a new column
        self.offer_targets(self._targets.get(self._kind, []))

    def _kind_changed(self) -> None:
        offer(self.file.unit, [FROM_FILE, *OFFERED[self._kind]])
        self.file.forget()
        self._offer_targets()
        self._show_fields()

    def _show_fields(self) -> None:
        flow, indicator = self._kind == "flow", self._kind == "indicator"
        self.form.setRowVisible(self.every_year, not (flow or indicator))
        self.form.setRowVisible(self.hourly, not indicator)
        self.form.setRowVisible(self.latest, indicator)
        self.form.setRowVisible(self._upstream_row, flow)
        for field in (self.upstream.column, self.upstream.unit, self.upstream.scale):
            self.form.setRowVisible(field, flow and bool(self.upstream.path.text()))

    def work(self) -> Callable[[], Preview] | None:
        kind, inputs, name = self._kind, self.project.inputs, self.target.currentText()
        request, upstream = self.file.request(kind), self.upstream.request(kind) if kind == "flow" else None
        every_year, read = kind != "flow" and self.every_year.isChecked(), self._read_series
        hourly = self.hourly.isChecked() and kind != "indicator"
        forecast = Book() if hourly else (self.project.forecast or Book("Readings")) if self.for_forecast else None

        def preview() -> Preview:
            series = read(request, upstream, tuple(_saved(each.path) for each in (request, upstream) if each))
            shown = series_preview(series, self.display)
            try:
                if kind == "indicator" or hourly:
                    added = (add_readings if kind == "indicator" else add_hours)(inputs, forecast, series, name)
                else:
                    added = add_series(inputs, series, name, every_year)
            except InputError as fault:
                return replace(shown, fault=fault)
            report = [added.summary, *shown.report]
            return replace(shown, book=added.book, report=report, warnings=(*shown.warnings, *added.warnings))

        return preview if request else None

    def intake(self) -> Intake:
        kind, name, series = self._kind, self.target.currentText(), self.preview and self.preview.series
        request, upstream = self.file.request(kind), self.upstream.request(kind) if kind == "flow" else None
        assert request and series
        if self.for_forecast:
            return lambda now: (
                now.changed(forecast=add_readings(now.inputs, now.forecast or Book("Readings"), series, name).book),
                (),
            )
        into = INDICATOR if kind == "indicator" else HOURS if self.hourly.isChecked() else STUDY
        placing = {"every_year": kind != "flow" and self.every_year.isChecked()} if into == STUDY else {}
        return self._from(source_of(request, into, name, upstream, **placing), request.path)


class RecordDialog(ImportDialog):
    """For the actuals."""

    title = "Import a record"

    def __init__(self, project: Project, parent: QWidget | None = None) -> None:
        super().__init__(self.title, project, parent)
        self._figures = self.figures(project.study)
        self.figure = choice(list(self._figures))
        for name, field in (
            *(("&Of", self.figure), ("&Column", self.file.column), ("&Unit", self.file.unit)),
            *(("&Times mark", self.file.stamps), ("Time &zone", self.file.time_zone)),
            *(("&Scale", self.file.scale), ("&For", self.target)),
        ):
            self.form.addRow(name, field)
        self.figure.currentIndexChanged.connect(self._figure_changed)
        self._figure_changed()

    def figures(self, study: Study) -> dict[str, tuple[Kind, list[str]]]:
        """Each thing that a record may be of, with its kind and the names that it may be for."""
        return {name.capitalize(): (kind, owners_of(name, study)) for name, (_, kind) in FIGURES.items()}

    def _figure_changed(self) -> None:
        kind, names = self._figures[self.figure.currentText()]
        offer(self.file.unit, [FROM_FILE, *OFFERED[kind]])
        self.file.forget()
        self.offer_targets(names)

    def work(self) -> Callable[[], Preview] | None:
        request = self.file.request(self._figures[self.figure.currentText()][0])
        inputs, chosen = self.project.inputs, self.target.currentIndex() >= 0 or not self.target.count()
        if request is None:
            return None

        def preview() -> Preview:
            shown = series_preview(read_series(request), self.display)
            return replace(shown, book=inputs) if chosen else replace(shown, fault=refusal("For", "Choose one."))

        return preview

    def intake(self) -> Intake:
        request = self.file.request(self._figures[self.figure.currentText()][0])
        assert request
        figure = self.figure.currentText().lower()
        return self._from(source_of(request, ACTUALS, self.target.currentText(), figure=figure), request.path)


class GaugeDialog(RecordDialog):
    """A file's last reading, for the day's readings."""

    title = "Import a lake's gauge"

    def figures(self, study: Study) -> dict[str, tuple[Kind, list[str]]]:
        lakes = [plant.name for plant in study.plants if plant.min_storage < plant.max_storage]
        return {"Level": ("level", lakes), "Storage": ("storage", lakes)}

    def work(self) -> Callable[[], Preview] | None:
        request, project = self.file.request(self._figures[self.figure.currentText()][0]), self.project
        name = self.target.currentText()

        def preview() -> Preview:
            assert request
            series = read_series(replace(request, latest=True))
            said = Text("The last reading", (str(gauged_in(series, project.study, name)),), "headline")
            return Preview(project.inputs, said, None, list(series.notes), series.warnings, series.columns)

        return preview if request else None

    def intake(self) -> Intake:
        request = self.file.request(self._figures[self.figure.currentText()][0])
        assert request
        return self._from(source_of(request, LEVELS, self.target.currentText()), request.path)


class EnsembleDialog(ImportDialog):
    """For the live forecast's Traces."""

    def __init__(self, project: Project, parent: QWidget | None = None) -> None:
        super().__init__("Import an ensemble", project, parent)
        self.by = choice(["The study's steps", "Months"])
        self.year = QSpinBox(minimum=FIRST_YEAR - 1, maximum=LAST_YEAR)
        self.year.setSpecialValueText("As the plan's start needs")
        self.year.setToolTip(tip("The year to which the first day of every trace is moved."))
        self.cover = QSpinBox(minimum=1, maximum=100, value=int(LEAST_COVER), suffix=" %")
        self.cover.setToolTip(tip("A period is left out if the traces cover less of it than this."))
        for name, field in (
            *(("&Column", self.file.column), ("&Unit", self.file.unit), ("&Times mark", self.file.stamps)),
            *(("Time &zone", self.file.time_zone), ("&Scale", self.file.scale), ("&For", self.target)),
            *(("&Average over", self.by), ("First &year", self.year), ("&Least cover", self.cover)),
        ):
            self.form.addRow(name, field)
        for signal in (self.by.currentIndexChanged, self.year.valueChanged, self.cover.valueChanged):
            signal.connect(self.changed)
        self.find_names(lambda: rivers(project.inputs), self.offer_targets)

    def work(self) -> Callable[[], Preview] | None:
        request, project = self.file.request("flow"), self.project
        placing = self._placing()
        if request is None:
            return None
        return lambda: ensemble_preview(
            add_ensemble(project.inputs, project.forecast, read_traces(request), placing), self.display
        )

    def _placing(self) -> Placing:
        year = self.year.value() if self.year.value() >= FIRST_YEAR else None
        return Placing(self.target.currentText(), year, self.by.currentIndex() == 1, self.cover.value())

    def intake(self) -> Intake:
        request, placing = self.file.request("flow"), self._placing()
        assert request
        how: dict[str, Any] = {"by_month": placing.by_month, "least_cover": placing.least_cover}
        return self._from(source_of(request, ENSEMBLE, self.target.currentText(), **how), request.path, placing.year)
