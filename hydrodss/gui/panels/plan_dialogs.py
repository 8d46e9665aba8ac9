"""Typing today's levels, fixing a figure by hand, and reading what a forecast replaced."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time

from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from hydrodss.cells.book import Book, moment_cell
from hydrodss.cells.problems import refusal
from hydrodss.gui.typed_figures import FIXABLE, fix_of, fixable, gauges, start_book
from hydrodss.gui.widgets.basics import choice, label, offer
from hydrodss.gui.widgets.form import FAR, DayBox, Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.project.results import Fix, Plan
from hydrodss.reports.display import FLOW, LEVEL, STORAGE, Display
from hydrodss.reports.model import Field, Table
from hydrodss.study.hourly.timetable import start_of
from hydrodss.study.model.clock import moment_text
from hydrodss.study.model.study import Study

Take = Callable[[Book, Callable[[], None]], None]


class StartLevelsDialog(FormDialog):
    """The levels of a plan's first day or, with `now`, the readings of that moment."""

    waits = True

    def __init__(
        self, parent: QWidget, study: Study, display: Display, take: Take, now: datetime | None = None
    ) -> None:
        form, area = Form(), QScrollArea(widgetResizable=True)
        about = "They steer the schedule, and leave the plan as it is." if now else "The next plan begins from these."
        about += f" The figures shown are of {moment_text(start_of(study))}: correct each."
        super().__init__(parent, "Readings" if now else "Start levels", label(about, "quiet"), area, ok="Use these")
        self._display, self._take = display, take
        self.day, self._gauges = DayBox(now.date() if now else study.steps[0].start), gauges(study, display)
        self.hour = choice([f"{hour:02}:00" for hour in range(24)])
        self.hour.setCurrentIndex(now.hour if now else 0)
        self.boxes = [figure_box(each.figure, 3, f" {display.unit(each.kind)}", -FAR, 0.1) for each in self._gauges]
        self._untouched = [box.value() for box in self.boxes]
        self._shown_day, self._asked_about = start_of(study).date(), list[str]()
        form.field("Date", self.day, "It may be in the middle of a month.")
        form.field("Time", self.hour, "The schedule begins then.")
        form.show_row(self.hour, now is not None)
        for each, box in zip(self._gauges, self.boxes, strict=True):
            low, high = (Field("").text(figure) for figure in (each.lowest, each.highest))
            form.field(f"{each.plant} ({low} to {high})", box, "The reading at that time.")
        area.setWidget(form)
        area.setFrameShape(QFrame.Shape.NoFrame)
        self.resize(max(form.sizeHint().width() + 70, 440), min(form.sizeHint().height() + 130, 600))

    def take(self) -> None:
        # A figure that was not touched keeps its decimals, so that a full reservoir stays exactly full.
        readings = [
            each if box.value() == shown else replace(each, figure=box.value())
            for each, box, shown in zip(self._gauges, self.boxes, self._untouched, strict=True)
        ]
        stale = [each.plant for each in readings if any(each is shown for shown in self._gauges)]
        if stale and stale != self._asked_about and self.day.needed_day() != self._shown_day:
            self._asked_about = stale
            message = (
                f"Not changed since {self._shown_day}: {', '.join(stale)}. If that is right, press Use these again."
            )
            raise refusal("Start", message)
        when = moment_cell(datetime.combine(self.day.needed_day(), time(self.hour.currentIndex())))
        self._take(start_book(when, readings, self._display), self.close_if_open)


class FixDialog(FormDialog):
    """It starts from the figure that `plan` has."""

    def __init__(
        self, parent: QWidget, study: Study, plan: Plan | None, display: Display, take: Callable[[Fix], None]
    ) -> None:
        form = Form()
        about = label("The plan is made again with this figure held, and says what that costs.", "quiet")
        super().__init__(parent, "Fix by hand", about, form, ok="Plan with this")
        self._study, self._display, self._take = study, display, take
        self._plan = plan
        self.plant, self.step = choice([p.name for p in study.plants]), choice([step.label for step in study.steps])
        self.what, self.figure = choice(), figure_box(0, 3, least=-FAR)
        form.field("Plant", self.plant, "The plant to hold.")
        form.field("Step", self.step, "The step in which to hold it.")
        form.field("Fix its", self.what, "The release is turbine flow and spill together, as a mean over the step.")
        form.field("At", self.figure, "A figure that the water does not allow is refused.")
        for box in (self.plant, self.step, self.what):
            box.currentIndexChanged.connect(self._follow)
        self._follow()
        self.setMinimumWidth(400)

    def _follow(self) -> None:
        offer(self.what, fixable(self._study.plants[self.plant.currentIndex()]))
        unit = FIXABLE[self.what.currentText()]
        self.figure.setSuffix(f" {self._display.unit(unit)}")
        self.figure.setValue(float(self._display.convert(self._planned(unit), unit)))

    def _planned(self, unit: str) -> float:
        """With no plan for that plant and step, no release and today's storage."""
        plant, step = self._study.plants[self.plant.currentIndex()], self._study.steps[self.step.currentIndex()]
        release, storage = 0.0, plant.start_storage
        if self._plan:
            rows = self._plan.tables["plants"]
            for row in rows[(rows["plant"] == plant.name) & (rows["start"] == step.start)].itertuples():
                release, storage = row.turbine + row.spill, row.end_storage
        level = float(plant.levels.level(storage)) if plant.levels else 0.0
        return {FLOW: release, STORAGE: storage, LEVEL: level if math.isfinite(level) else 0.0}[unit]

    def take(self) -> None:
        plant, step = self._study.plants[self.plant.currentIndex()], self._study.steps[self.step.currentIndex()]
        self._take(fix_of(plant, step.start, self.what.currentText(), self.figure.value(), self._display))


class TableDialog(FormDialog):
    def __init__(self, parent: QWidget, table: Table) -> None:
        self.view = ItemView()
        super().__init__(parent, table.title, self.view)
        self.view.show_item(table)
        self.resize(min(max(self.view.whole_width() + 60, 500), parent.window().width()), 480)
