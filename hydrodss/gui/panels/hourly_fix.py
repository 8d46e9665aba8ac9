"""Fixing a release or a generation for some hours."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from hydrodss.gui.widgets.basics import choice, label, offer
from hydrodss.gui.widgets.form import Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.project.hourly import HourlyFix, HourlySchedule
from hydrodss.reports.display import FLOW, MW, Display
from hydrodss.reports.hourly.figures import Shown, moment_name

FIXABLE = {"Release": ("release", FLOW), "Generation": ("generation_mw", MW)}  # each one's column and unit


class HourlyFixDialog(FormDialog):
    """It starts from the figure that the schedule has."""

    def __init__(
        self, parent: QWidget, schedule: HourlySchedule, display: Display, take: Callable[[HourlyFix], None]
    ) -> None:
        form = Form()
        about = label("The schedule is made again with this figure held, and says what that costs.", "quiet")
        super().__init__(parent, "Fix by hand", about, form, ok="Schedule with this")
        self._shown = Shown(schedule, display)
        self._take = take
        times = [moment_name(edge) for edge in self._shown.edges]
        self.plant = choice([plant.name for plant in self._shown.plants])
        self.first = choice(times[:-1])
        self.last = choice(times[1:])
        self.what = choice()
        self.figure = figure_box(0, 3)
        self.scheduled = label(role="quiet")
        form.field("Plant", self.plant, "The plant to hold.")
        form.field("From", self.first, "The start of the first period in which to hold it.")
        form.field("Until", self.last, "The end of the last.")
        form.field("Fix its", self.what, "The release is turbine flow and spill together.")
        form.field("At", self.figure, "A figure that the water or the units do not allow is refused.")
        form.add(self.scheduled)
        self._typed = False
        self.figure.lineEdit().textEdited.connect(self._keep_figure)
        for box in (self.plant, self.what):
            box.currentIndexChanged.connect(self._start_afresh)
        self.first.currentIndexChanged.connect(
            lambda first: self.last.setCurrentIndex(max(first, self.last.currentIndex()))
        )
        self.last.currentIndexChanged.connect(
            lambda last: self.first.setCurrentIndex(min(last, self.first.currentIndex()))
        )
        for box in (self.first, self.last):
            box.currentIndexChanged.connect(self._follow)
        self._start_afresh()
        self.setMinimumWidth(400)

    def _keep_figure(self) -> None:
        self._typed = True

    def _start_afresh(self) -> None:
        self._typed = False
        offer(self.what, list(FIXABLE) if self.plant.currentIndex() in self._shown.stations else ["Release"])
        self._follow()

    def _follow(self) -> None:
        display = self._shown.display
        column, unit = FIXABLE[self.what.currentText()]
        periods = slice(self.first.currentIndex(), self.last.currentIndex() + 1)
        mean = float(self._shown.by_period("plants", column)[periods, self.plant.currentIndex()].mean())
        self.scheduled.setText(f"The schedule has a mean of {display.text(mean, unit)} in these hours.")
        self.figure.setSuffix(f" {display.unit(unit)}")
        if not self._typed:
            # Rounded down, so that a station at its limit can be held there.
            self.figure.setValue(float(display.convert(mean, unit)) * 1000 // 1 / 1000)

    def accept(self) -> None:
        column, unit = FIXABLE[self.what.currentText()]
        figure = self.figure.value() / float(self._shown.display.convert(1, unit))
        edges = self._shown.edges
        start = edges[self.first.currentIndex()]
        end = edges[self.last.currentIndex() + 1]
        self._take(HourlyFix(self.plant.currentText(), start, end, **{column: figure}))
        super().accept()
