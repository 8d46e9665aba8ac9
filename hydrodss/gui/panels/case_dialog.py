"""Naming a case, and its quick changes."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from hydrodss.cells.problems import fold, refusal
from hydrodss.gui.widgets.basics import button, choice, column, label, offer, row
from hydrodss.gui.widgets.form import DayBox, Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.inputs.assets import LISTED_IN
from hydrodss.inputs.quick_changes import places_of
from hydrodss.inputs.resizing import ties_of
from hydrodss.project.case import CAPACITY, SCALED, WITHOUT, Case, QuickChange
from hydrodss.project.project import Project
from hydrodss.study.model.study import Study
from hydrodss.whatif.cases import new_case

EVERYWHERE = "everywhere"
WHAT = (*SCALED, CAPACITY, WITHOUT)


class QuickRow(QWidget):
    """Reads as a sentence: inflow, everywhere, × 0.75, from one day to another."""

    def __init__(self, study: Study, change: QuickChange, remove: Callable[["QuickRow"], None]) -> None:
        super().__init__()
        self._study = study
        self.what, self.where = choice([each.capitalize() for each in WHAT]), choice()
        self.factor = figure_box(change.factor, 3, step=0.05)
        self.factor.setPrefix("× ")
        self._given = change.factor, self.factor.value()
        self.first, self.last = DayBox(change.first, "From the start"), DayBox(change.last, "To the end")
        self.what.setCurrentIndex(WHAT.index(change.what))
        self.what.setMinimumContentsLength(8)
        self.where.setMinimumContentsLength(11)
        fields = {"What": self.what, "Where": self.where, "Factor": self.factor, "From": self.first, "To": self.last}
        for name, field in fields.items():
            field.setAccessibleName(name)
        self.remove_button = button("", lambda: remove(self), "Remove this change.", "remove")
        self.remove_button.setAccessibleName("Remove this change")
        self.remove_button.setAutoDefault(False)
        self.setLayout(row(*fields.values(), self.remove_button))
        self._follow()
        self.where.setCurrentIndex(max(self.where.findText(change.where, Qt.MatchFlag.MatchFixedString), 0))
        self.what.currentIndexChanged.connect(self._follow)

    def _follow(self) -> None:
        what = WHAT[self.what.currentIndex()]
        assets = list(dict.fromkeys(item.name for item in self._study.items if item.kind in LISTED_IN))
        assets += [tie.name for tie in ties_of(self._study) if what == CAPACITY]
        offer(self.where, [EVERYWHERE, *places_of(what, self._study)] if what in SCALED else assets)
        self.factor.setEnabled(what != WITHOUT)
        for box in (self.first, self.last):
            box.setEnabled(what in SCALED)

    def change(self) -> QuickChange:
        """Raises InputError."""
        what, where = WHAT[self.what.currentIndex()], self.where.currentText()
        factor = self._given[0] if self.factor.value() == self._given[1] else self.factor.value()
        if what not in SCALED:
            return QuickChange(what, factor * (what != WITHOUT), where=where)
        return QuickChange(what, factor, self.first.day(), self.last.day(), where if self.where.currentIndex() else "")


class CaseDialog(FormDialog):
    """For a new case, or with `case` for one that is there. It stays open while what is typed is refused."""

    def __init__(self, parent: QWidget, project: Project, case: Case | None, take: Callable[[Case], None]) -> None:
        form, changes = Form(), QWidget()
        about = "Quick changes scale whatever the live forecast says. With none, you type the case's cells instead."
        super().__init__(parent, "Case" if case else "New case", form, label(about, "quiet"), changes, ok="OK")
        self._project, self._case, self._take = project, case, take
        self.name = QLineEdit(case.name if case else "")
        self.name.setPlaceholderText("Such as Dry winter")
        form.field("Name", self.name, "It heads the case's row and names its line on charts.")
        self.rows: list[QuickRow] = []
        self.add_button = button(
            "Add a quick change", self.add_row, "Scale inflow, price, load or a capacity, or take an asset away.", "add"
        )
        self.add_button.setAutoDefault(False)
        self._list = column(row(self.add_button, None), None)
        changes.setLayout(self._list)
        for change in case.quick if case else (None,):
            self.add_row(change)
        self.name.setFocus()
        self.resize(760, self.sizeHint().height())

    def add_row(self, change: QuickChange | None = None) -> None:
        self.rows.append(QuickRow(self._project.study, change or QuickChange("inflow", 0.75), self._remove_row))
        self._list.insertWidget(len(self.rows) - 1, self.rows[-1])

    def _remove_row(self, removed: QuickRow) -> None:
        self.rows.remove(removed)
        removed.deleteLater()

    def take(self) -> None:
        old, quick = self._case, [each.change() for each in self.rows]
        named = new_case(self._project, self.name.text(), None, [c for c in quick if not old or c not in old.quick])
        others = (each.name for each in self._project.cases if not old or each.name != old.name)
        if fold(named.name) in map(fold, others):
            raise refusal("Cases", f"There is a case {named.name} already. Choose another name.")
        self._take(replace(old or named, name=named.name, quick=tuple(quick)))
