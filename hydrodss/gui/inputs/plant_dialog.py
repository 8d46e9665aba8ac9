"""Adding a plant by answering in plain words."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from hydrodss.cells.book import Cell
from hydrodss.cells.headers import layout_of, split_unit
from hydrodss.cells.problems import fold
from hydrodss.cells.units import Basis, Unit, find_unit
from hydrodss.gui.widgets.basics import choice, label, say
from hydrodss.gui.widgets.form import FAR, Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.reports.display import LEVEL, Display
from hydrodss.study import sheets
from hydrodss.study.editing.sheet_view import SheetView

RESERVOIR, RUN_OF_RIVER, LAKE = "A reservoir with a station", "A station with no storage", "A lake with no station"
NOWHERE = "Out of the system"
WATER_WEIGHT = 9.81e-3  # MW from 1 m³/s falling 1 m: 1000 kg/m³ × 9.81 m/s²
USUAL_EFFICIENCY = 90  # %


def hk_of(head: float, efficiency: float) -> float:
    """MW per m³/s = density × g × head [m] × efficiency."""
    return WATER_WEIGHT * head * efficiency


def unit_of(view: SheetView, name: str) -> tuple[str, Unit]:
    """The unit in which that column of Plants is written, or will be if the sheet lacks it."""
    column, layout = sheets.PLANTS.column(name), layout_of(sheets.PLANTS, view.grid, {})
    position = layout.position(name) if layout else None
    stated = layout.headings[position].unit if layout and position is not None else split_unit(view.header(column))[1]
    assert column.quantity
    with suppress(ValueError):  # a unit that is not known is an error in the list of problems already
        return stated or column.unit, find_unit(stated or column.unit, column.quantity)
    return stated, Unit()


class PlantDialog(FormDialog):
    """Figures are asked in the units of the sheet's own columns. `take` gets the row's cells by column."""

    def __init__(
        self, parent: QWidget, view: SheetView, display: Display, take: Callable[[dict[str, Cell]], None]
    ) -> None:
        form, result = Form(), label(role="heading")
        super().__init__(parent, "Add a plant", form, result, ok="Add")
        self._form, self.outcome = form, result
        self._view, self._display, self._take = view, display, take
        self._plants, self._areas = view.names("plant"), view.names("area")
        self.name, self.kind = QLineEdit(), choice([RESERVOIR, RUN_OF_RIVER, LAKE])
        self.below, self.area = choice([NOWHERE, *self._plants]), choice(self._areas)
        form.field("Name", self.name, "As it should appear in plans.")
        form.field("It is", self.kind, "A station with no storage passes on the water that reaches it.")
        form.field("Its water flows on to", self.below, "Add a river's plants from the bottom up, or set this later.")
        form.field("Its power goes to", self.area, "The area of the grid that it feeds.")
        self.empty = self._figure("When empty it holds", "Min storage", "Water below this can never be released.")
        self.full = self._figure("When full it holds", "Max storage", "Above this it overflows.")
        self.start = self._figure("On the first day it holds", "Start storage", "On the study's Start date.")
        self.flow = self._figure("Its turbines pass at most", "Max turbine flow", "All its units together.")
        self.head = figure_box(0, 1, f" {display.unit(LEVEL)}", step=5)
        self.efficiency = figure_box(USUAL_EFFICIENCY, 1, " %")
        form.field("The water falls", self.head, "The net head: from the lake's usual level to the tailwater.")
        form.field("Efficiency", self.efficiency, "Of turbines and generators together. 85 to 92% is usual.")
        self.name.textChanged.connect(self._follow)
        self.kind.currentIndexChanged.connect(self._follow)
        for box in (self.empty, self.full, self.start, self.flow, self.head, self.efficiency):
            box.valueChanged.connect(self._follow)
        self.setMinimumWidth(60 * self.fontMetrics().horizontalAdvance("n"))
        self.name.setFocus()
        self._follow()

    def _figure(self, words: str, column: str, help: str) -> QDoubleSpinBox:
        name, unit = unit_of(self._view, column)
        is_level = unit.basis is Basis.LEVEL
        box = figure_box(0, 3, f" {name.replace('m3', 'm³')}", least=-FAR if is_level else 0)
        self._form.field(words.replace("it holds", "its level is") if is_level else words, box, f"{column}. {help}")
        return box

    @property
    def _stores(self) -> bool:
        return self.kind.currentText() != RUN_OF_RIVER

    @property
    def _generates(self) -> bool:
        return self.kind.currentText() != LAKE

    @property
    def _hk(self) -> float:
        return hk_of(self.head.value() / float(self._display.convert(1, LEVEL)), self.efficiency.value() / 100)

    def _follow(self) -> None:
        for box in (self.empty, self.full, self.start):
            self._form.show_row(box, self._stores)
        for box in (self.flow, self.head, self.efficiency):
            self._form.show_row(box, self._generates)
        self._form.show_row(self.area, len(self._areas) > 1)
        name, unit = unit_of(self._view, "HK")
        power = self._hk * self.flow.value() * unit_of(self._view, "Max turbine flow")[1].factor
        outcome = f"That gives {power:,.1f} MW at full flow. HK is {self._hk / unit.factor:.4g} {name}."
        say(self.outcome, outcome.replace("m3", "m³") if self._generates and power else "")
        fault = self._fault()
        self.allow(not fault)
        say(self.fault, fault)

    def _fault(self) -> str:
        """The first thing that is missing or cannot be."""
        name = self.name.text().strip()
        if not name:
            return "Give it a name."
        if fold(name) in map(fold, self._plants):
            return f"There is a plant called {name} already."
        units = {unit_of(self._view, f"{which} storage")[1] for which in ("Min", "Max", "Start")}
        if self._stores and len(units) == 1:  # figures in different units are left to the study's own check
            if self.full.value() <= self.empty.value():
                return "Say what it holds when full, which is more than when empty."
            if not self.empty.value() <= self.start.value() <= self.full.value():
                return "On the first day it holds something between empty and full."
        if self._generates and not (self.flow.value() and self.head.value()):
            return "Say how much its turbines pass, and how far the water falls."
        if self._generates and not 1 < self.efficiency.value() <= 100:
            return "Efficiency is a percentage, such as 90."
        return ""

    def accept(self) -> None:
        cells: dict[str, Cell] = {"Plant": self.name.text().strip()}
        if self.below.currentIndex():
            cells["Flows to"] = self.below.currentText()
        if self._areas:
            cells["Area"] = self.area.currentText()
        if self._stores:
            cells["Min storage"], cells["Max storage"] = self.empty.value(), self.full.value()
            cells["Start storage"] = self.start.value()
        else:
            cells["Min storage"] = cells["Max storage"] = 0.0
        cells["Max turbine flow"] = self.flow.value() if self._generates else 0.0
        if self._generates:
            cells["HK"] = float(f"{self._hk / unit_of(self._view, 'HK')[1].factor:.6g}")
        super().accept()
        self._take(cells)
