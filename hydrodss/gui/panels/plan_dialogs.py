"""Typing today's levels, fixing a figure by hand, and reading what a forecast replaced."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFrame, QScrollArea, QWidget
from shiboken6 import isValid

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs
from hydrodss.gui.theme import GAP
from hydrodss.gui.typed_figures import FIXABLE, fix_of, fixable, gauges, with_start
from hydrodss.gui.widgets.basics import choice, column, label, offer
from hydrodss.gui.widgets.form import FAR, Form, day_box, day_in, figure_box
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.operation.results import Fix
from hydrodss.reports.display import Display
from hydrodss.reports.model import Field, Table
from hydrodss.study.study import Study

Button = QDialogButtonBox.StandardButton


class _Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str, *parts: QWidget, ok: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.buttons = QDialogButtonBox(Button.Ok | Button.Cancel if ok else Button.Close)
        if ok:
            self.buttons.button(Button.Ok).setText(ok)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(*parts, self.buttons, margin=GAP + 4, gap=GAP))
        self.finished.connect(self.deleteLater)


class StartLevelsDialog(_Dialog):
    """`take(forecast, close)` checks the forecast. The dialog stays open if it is refused, with what was typed."""

    def __init__(
        self, parent: QWidget, study: Study, display: Display, take: Callable[[Book, Callable[[], None]], None]
    ) -> None:
        form, area = Form(), QScrollArea(widgetResizable=True)
        about = label("The day on which the plan begins, and that day's readings. They go into the forecast.", "quiet")
        super().__init__(parent, "Start levels", about, area, ok="Use these")
        self._study, self._display, self._take = study, display, take
        self.day, self._gauges = day_box(study.steps[0].start), gauges(study, display)
        self.boxes = [figure_box(each.figure, 3, f" {display.unit(each.kind)}", -FAR, 0.1) for each in self._gauges]
        self._untouched = [box.value() for box in self.boxes]
        form.field("Date", self.day, "It may be in the middle of a month.")
        for each, box in zip(self._gauges, self.boxes, strict=True):
            low, high = (Field("").text(figure) for figure in (each.lowest, each.highest))
            form.field(f"{each.plant} ({low} to {high})", box, "The reading at the start of that day.")
        area.setWidget(form)
        area.setFrameShape(QFrame.Shape.NoFrame)
        self.resize(max(form.sizeHint().width() + 70, 440), min(form.sizeHint().height() + 130, 600))

    def accept(self) -> None:
        # A figure that was not touched keeps its decimals, so that a full reservoir stays exactly full.
        readings = [
            each if box.value() == shown else replace(each, figure=box.value())
            for each, box, shown in zip(self._gauges, self.boxes, self._untouched, strict=True)
        ]
        self._take(with_start(self._study.forecast, day_in(self.day), readings, self._display), self.close_if_open)

    def close_if_open(self) -> None:
        if isValid(self):
            self.done(QDialog.DialogCode.Accepted)


class FixDialog(_Dialog):
    def __init__(self, parent: QWidget, study: Study, display: Display, take: Callable[[Fix], None]) -> None:
        form = Form()
        about = label("The plan is made again with this figure held, and says what that costs.", "quiet")
        super().__init__(parent, "Fix by hand", about, form, ok="Plan with this")
        self._study, self._display, self._take = study, display, take
        self.plant, self.step = choice([p.name for p in study.plants]), choice([step.label for step in study.steps])
        self.what, self.figure = choice(), figure_box(0, 3, least=-FAR)
        form.field("Plant", self.plant, "The plant to hold.")
        form.field("Step", self.step, "The step in which to hold it.")
        form.field("Fix its", self.what, "The release is turbine flow and spill together, as a mean over the step.")
        form.field("At", self.figure, "A figure that the water does not allow is refused.")
        self.plant.currentIndexChanged.connect(self._follow)
        self.what.currentIndexChanged.connect(self._follow)
        self._follow()
        self.setMinimumWidth(400)

    def _follow(self) -> None:
        offer(self.what, fixable(self._study.plants[self.plant.currentIndex()]))
        self.figure.setSuffix(f" {self._display.unit(FIXABLE[self.what.currentText()])}")

    def accept(self) -> None:
        plant, step = self._study.plants[self.plant.currentIndex()], self._study.steps[self.step.currentIndex()]
        try:
            self._take(fix_of(plant, step.start, self.what.currentText(), self.figure.value(), self._display))
        except InputError as refused:
            dialogs.show_fault(self, "Fix by hand", refused)
        else:
            super().accept()


class TableDialog(_Dialog):
    def __init__(self, parent: QWidget, table: Table) -> None:
        self.view = ItemView()
        super().__init__(parent, table.title, self.view)
        self.view.show_item(table)
        self.resize(min(max(self.view.whole_width() + 60, 500), parent.window().width()), 480)
