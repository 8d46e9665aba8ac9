"""What stands beside a sheet: its plots, or else the schematic. Both are worked out in the background."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from hydrodss.cells.problems import Place
from hydrodss.gui import dialogs
from hydrodss.gui.inputs.layer import Layer
from hydrodss.gui.inputs.lists import SCHEMATIC
from hydrodss.gui.inputs.schematic_view import SchematicView
from hydrodss.gui.jobs import Job
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import choice, column, label, offer
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.reports.inputs.plots import chart_about, has_charts, sheet_charts
from hydrodss.reports.inputs.schematic import Schematic, schematic
from hydrodss.reports.model import Chart

FIRST_STEPS = (
    "This study has no plants yet.\n\n"
    "1.  Press Add plant, and describe a reservoir or a station.\n"
    "2.  In Study, fill in Start and Horizon.\n"
    "3.  In Inflows, type or paste each plant's inflow.\n"
    "4.  Give the water a use: Load, or Markets and Prices.\n\n"
    "Sheets has the rest, such as limits, levels and an inflow history.\n"
    "Or press Import to read a workbook."
)


class Pictures(QStackedWidget):
    def __init__(self, session: Session, layer: Layer) -> None:
        super().__init__()
        self._layer = layer
        self._session, self._place = session, SCHEMATIC
        self._job: Job | None = None
        self._basis: tuple[object, ...] = ()  # what the picture on show, or on its way, is made from
        self._charts: list[Chart] = []
        self._subjects: Sequence[str] = ()
        self.schematic, self.plot, self.choice = SchematicView(), ItemView(), choice()
        self.message, self._plots = label(role="quiet"), QWidget()
        self.message.setProperty("role", "card")
        self.message.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.message.setMargin(2 * GAP)
        self.choice.setAccessibleName("Plot")
        self.choice.currentIndexChanged.connect(self._draw)
        self._plots.setLayout(column(self.choice, self.plot))
        for page in (self.message, self.schematic, self._plots):
            self.addWidget(page)
        self.setMinimumWidth(280)
        session.started.connect(self._forget)
        layer.checked.connect(self._refresh)

    def show_for(self, place: Place) -> None:
        self._place, self._subjects, self._charts = place, (), []
        self._refresh()

    def follow(self, subjects: Sequence[str]) -> None:
        """Turn to the plot of what the current cell is about."""
        if subjects != self._subjects:
            self._subjects = subjects
            if (found := chart_about(self._charts, subjects)) is not None:
                self.choice.setCurrentIndex(found)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _forget(self) -> None:
        self._basis = ()
        self._say("")

    def _say(self, text: str) -> None:
        self._charts = []
        self.message.setText(text)
        self.setCurrentWidget(self.message)

    def _refresh(self) -> None:
        session, place = self._session, self._place
        project, study, display = session.standing.project, self._layer.study, session.display
        self.schematic.mark(self._layer.problems)
        if project is None or not self.isVisible():
            return
        plotted = has_charts(place.sheet)
        basis = (place, study, display) if plotted else (project.inputs.fingerprint, display)
        if basis == self._basis:
            return
        self._basis = basis
        session.abandon(self._job)
        if not plotted:
            self._job = session.quietly(
                lambda _: schematic(project.inputs, display), self._show_schematic, self._failed
            )
        elif study is None:
            self._say("The plot appears once the errors listed below are mended.")
        else:
            self._job = session.quietly(
                lambda _: sheet_charts(study, place.sheet, place.in_forecast, display), self._show_charts, self._failed
            )

    def _failed(self, fault: Exception) -> None:
        self._say("This could not be drawn.")
        dialogs.show_fault(self, "Drawing the inputs", fault)

    def _show_schematic(self, drawn: Schematic) -> None:
        self._say(FIRST_STEPS)
        self.schematic.show_schematic(drawn)
        if drawn.drawings[0].boxes:
            self.setCurrentWidget(self.schematic)

    def _show_charts(self, charts: list[Chart]) -> None:
        if not charts:
            self._say("Nothing to plot yet. Type in the table, or paste rows from Excel.")
            return
        first, self._charts = not self._charts, charts
        offer(self.choice, [chart.title for chart in charts])
        if first:
            with QSignalBlocker(self.choice):
                self.choice.setCurrentIndex(chart_about(charts, self._subjects) or 0)
        self.choice.setVisible(len(charts) > 1)
        self.setCurrentWidget(self._plots)
        self._draw()

    def _draw(self) -> None:
        if self._charts:
            self.plot.show_item(self._charts[self.choice.currentIndex()])
