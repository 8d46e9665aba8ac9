"""Naming a case, and its quick changes."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from hydrodss.cells.problems import InputError, fold, refusal
from hydrodss.gui.widgets.basics import button, choice, column, label, offer, row, say
from hydrodss.gui.widgets.form import Form, day_box, day_in, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.inputs.quick_changes import places_of
from hydrodss.project.case import SCALED, Case, QuickChange
from hydrodss.project.project import Project
from hydrodss.study.model.study import Study
from hydrodss.whatif.cases import new_case

EVERYWHERE = "everywhere"


class QuickRow(QWidget):
    """Reads as a sentence: inflow, everywhere, × 0.75, from one day to another."""

    def __init__(self, study: Study, change: QuickChange, remove: Callable[["QuickRow"], None]) -> None:
        super().__init__()
        self._study = study
        self._horizon = study.steps[0].start, study.steps[-1].end - timedelta(1)
        self.what, self.where = choice([each.capitalize() for each in SCALED]), choice()
        self.factor = figure_box(change.factor, 3, step=0.05)
        self.first, self.last = day_box(change.first or self._horizon[0]), day_box(change.last or self._horizon[1])
        self.what.setCurrentIndex(SCALED.index(change.what))
        self.where.setMinimumContentsLength(11)
        self._offer_places()
        self.where.setCurrentIndex(max(self.where.findText(change.where, Qt.MatchFlag.MatchFixedString), 0))
        self.what.currentIndexChanged.connect(self._offer_places)
        fields = {"What": self.what, "Where": self.where, "Factor": self.factor, "From": self.first, "To": self.last}
        for name, field in fields.items():
            field.setAccessibleName(name)
        times, since, until = (label(word, wrap=False) for word in ("×", "from", "to"))
        self.remove_button = button("", lambda: remove(self), "Remove this change.", "remove")
        self.remove_button.setAccessibleName("Remove this change")
        self.remove_button.setAutoDefault(False)
        self.setLayout(
            row(self.what, self.where, times, self.factor, since, self.first, until, self.last, self.remove_button)
        )

    def _offer_places(self) -> None:
        offer(self.where, [EVERYWHERE, *places_of(SCALED[self.what.currentIndex()], self._study)])

    def change(self) -> QuickChange:
        """The horizon's own first and last days are left open, so that they move on with it."""
        first, last = day_in(self.first), day_in(self.last)
        return QuickChange(
            SCALED[self.what.currentIndex()],
            self.factor.value(),
            None if first == self._horizon[0] else first,
            None if last == self._horizon[1] else last,
            self.where.currentText() if self.where.currentIndex() else "",
        )


class CaseDialog(FormDialog):
    """For a new case, or with `case` for one that is there. It stays open while what is typed is refused."""

    def __init__(self, parent: QWidget, project: Project, case: Case | None, take: Callable[[Case], None]) -> None:
        form, changes = Form(), QWidget()
        about = "Quick changes scale whatever the live forecast says. For any other change, edit the case's cells."
        fault = label(role="notice")
        super().__init__(parent, "Case" if case else "New case", form, label(about, "quiet"), changes, fault, ok="OK")
        self._project, self._case, self._take, self.fault = project, case, take, fault
        self.name = QLineEdit(case.name if case else "")
        self.name.setPlaceholderText("Such as Dry winter")
        form.field("Name", self.name, "It heads the case's row and names its line on charts.")
        self.rows: list[QuickRow] = []
        self.add_button = button("Add a quick change", self.add_row, "Scale inflow, price or load.", "add")
        self.add_button.setAutoDefault(False)
        self._list = column(row(self.add_button, None), None)
        changes.setLayout(self._list)
        for change in case.quick if case else ():
            if change.what in SCALED:
                self.add_row(change)
        say(self.fault, "")
        self.resize(760, self.sizeHint().height())

    def add_row(self, change: QuickChange | None = None) -> None:
        self.rows.append(QuickRow(self._project.study, change or QuickChange("inflow", 0.75), self._remove_row))
        self._list.insertWidget(len(self.rows) - 1, self.rows[-1])

    def _remove_row(self, removed: QuickRow) -> None:
        self.rows.remove(removed)
        removed.deleteLater()

    def accept(self) -> None:
        old, quick = self._case, [each.change() for each in self.rows]
        quick += [each for each in (old.quick if old else ()) if each.what not in SCALED]
        try:
            named = new_case(self._project, self.name.text(), None, [c for c in quick if not old or c not in old.quick])
            others = (each.name for each in self._project.cases if not old or each.name != old.name)
            if fold(named.name) in map(fold, others):
                raise refusal("Cases", f"There is a case {named.name} already. Choose another name.")
        except InputError as refused:
            say(self.fault, refused.problems[0].message)
            return
        super().accept()
        self._take(replace(old or named, name=named.name, quick=tuple(quick)))
