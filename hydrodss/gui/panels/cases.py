"""Named alternatives: making them, running several at a time, and setting them side by side."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from hydrodss.cells.problems import fold
from hydrodss.gui import dialogs
from hydrodss.gui.icons import icon
from hydrodss.gui.panels.case_work import add_case, label_of, remove_case, run_in_background, swap_case
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, literal, row, say, tip
from hydrodss.inputs.actuals import with_forecast_actuals
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.reports.model import Report

NAME = Qt.ItemDataRole.UserRole
LISTED_ROWS = 8
MARK_SIZE = QSize(14, 14)
STATES = {
    "done": ("done", "good"),
    "out of date": ("reload", "warning"),
    "not run": ("more", ""),
    "failed": ("error", "error"),
    "running": ("run", "accent"),
}


def _mark(state: str) -> QIcon:
    """In a colour that shows on a selected row too."""
    picture, tone = STATES[state]
    mark = QIcon(icon(picture, tone).pixmap(MARK_SIZE * 2))
    mark.addPixmap(icon(picture, "on_accent").pixmap(MARK_SIZE * 2), QIcon.Mode.Selected)
    return mark


class CasesPanel(Panel):
    name = "Cases"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.list, self.about = QListWidget(), label(role="quiet")
        self.list.setAccessibleName("Cases")
        self.list.setIconSize(MARK_SIZE)
        self.list.setFixedHeight(LISTED_ROWS * (self.fontMetrics().height() + 5))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setToolTip(tip("The ticked cases are shown side by side. The buttons act on the chosen one."))
        self.new_button = button("New…", self.new, "A case of quick changes, or one whose cells you type.", "add")
        self.load_button = button("From Excel…", self.load, "A case from a workbook like a forecast.", "import")
        self.run_button = button("Run the cases", self.run_all, "Run all that are not up to date.", "run", True)
        self.quick_button = button("Change…", self.change, "Its name and its quick changes.", "scale")
        self.cells_button = button("Edit cells", self.edit_cells, "Open its sheets in Inputs.", "inputs")
        self.adopt_button = button("Adopt…", self.adopt, "Make its changes part of the live forecast.", "approve")
        self.remove_button = button("Remove", self.remove, "Undo brings it back.", "remove")
        self.form.heading("Cases")
        self.form.add(self.list, row(self.new_button, self.load_button), self.run_button)
        self.form.heading("The chosen case")
        self.form.add(row(self.quick_button, self.cells_button), row(self.adopt_button, self.remove_button), self.about)
        self._hidden: set[str] = set()
        self._wanted = ""  # to choose once it is listed
        self.list.itemChanged.connect(self._ticked)
        self.list.currentRowChanged.connect(self._show_chosen)
        self.list.itemDoubleClicked.connect(self.change)

    def forget(self) -> None:
        self._hidden.clear()

    @property
    def project(self) -> Project:
        assert self.session.project
        return self.session.project

    @property
    def chosen(self) -> Case | None:
        item = self.list.currentItem()
        return next((case for case in self.project.cases if item and case.name == item.data(NAME)), None)

    def _state(self, case: Case) -> str:
        if any(task.label == label_of(case) for task in self.session.tasks_of(self.name)):
            return "running"
        if case.failure and case.ran_on == self.project.case_basis(case):
            return "failed"
        status = self.project.case_status(case)
        return "not run" if status == "not done" else status

    def _due(self) -> list[Case]:
        return [case for case in self.project.cases if self._state(case) not in ("done", "running")]

    def update_form(self) -> None:
        wanted, self._wanted = self._wanted or (self.chosen.name if self.chosen else ""), ""
        with QSignalBlocker(self.list):
            while self.list.count() > len(self.project.cases):
                self.list.takeItem(0)
            for n, case in enumerate(self.project.cases):
                state, item = self._state(case), self.list.item(n) or QListWidgetItem(self.list)
                item.setText(case.name if state == "done" else f"{case.name} ({state})")
                item.setIcon(_mark(state))
                item.setData(NAME, case.name)
                item.setCheckState(Qt.CheckState.Unchecked if case.name in self._hidden else Qt.CheckState.Checked)
                if case.name == wanted or n == 0:
                    self.list.setCurrentItem(item)
        readable = self.session.study is not None
        for each in (self.new_button, self.load_button):
            each.setEnabled(readable)
        self.run_button.setEnabled(readable and bool(self._due()) and self.project.policy is not None)
        self.light(self.run_button if self._due() else None)
        self._show_chosen()

    def _show_chosen(self) -> None:
        from hydrodss.reports.cases.report import described

        case = self.chosen
        for each in (self.quick_button, self.cells_button):
            each.setEnabled(case is not None and self.session.study is not None)
        self.remove_button.setEnabled(case is not None)
        self.adopt_button.setEnabled(case is not None and self._state(case) == "done" and self.can_run)
        say(self.about, "\n".join(described(case) or ["It has no changes yet."]) if case else "")

    def _ticked(self, item: QListWidgetItem) -> None:
        if item.checkState() == Qt.CheckState.Checked:
            self._hidden.discard(item.data(NAME))
        else:
            self._hidden.add(item.data(NAME))
        self.refresh()

    def new(self) -> None:
        from hydrodss.gui.panels.case_dialog import CaseDialog

        def take(case: Case) -> None:
            self._add(case)
            if not case.quick:
                self.session.edit_case.emit(case.name)

        CaseDialog(self, self.project, None, take).open()

    def load(self) -> None:
        """A workbook that is named like a case replaces that one's cells."""
        project = self.project
        if not (path := dialogs.ask_open(self, "A workbook of changes", dialogs.WORKBOOKS)):
            return

        def work(_: Monitor) -> Case:
            from hydrodss.files.workbook import read_workbook
            from hydrodss.whatif.cases import LONGEST_NAME, new_case

            return new_case(project, path.stem[:LONGEST_NAME], read_workbook(path))

        def done(case: Case) -> None:
            earlier = next((each for each in self.project.cases if fold(each.name) == fold(case.name)), None)
            self._add(replace(earlier, changes=case.changes) if earlier else case)

        self.session.run("Loading the case", work, done)

    def _add(self, case: Case) -> None:
        self._wanted = case.name
        add_case(self.session, case)

    def change(self) -> None:
        from hydrodss.gui.panels.case_dialog import CaseDialog

        if (old := self.chosen) and self.session.study:

            def take(case: Case) -> None:
                self._wanted = case.name
                swap_case(self.session, old, case)

            CaseDialog(self, self.project, old, take).open()

    def edit_cells(self) -> None:
        if self.chosen:
            self.session.edit_case.emit(self.chosen.name)

    def remove(self) -> None:
        if self.chosen:
            remove_case(self.session, self.chosen)

    def run_all(self) -> None:
        if self.session.project:
            run_in_background(self.session, self._due())

    def adopt(self) -> None:
        from hydrodss.whatif.cases import adopted

        case = self.chosen
        assert case
        question = (
            f"Make the changes of “{case.name}” part of the live forecast? Its water values and its plan become the "
            "project's, and the other cases must be run again."
        )
        if dialogs.choose(self, "Adopt the case", question, ["Adopt"]) != "Adopt" or self._state(case) != "done":
            return
        before = self.session.with_known_scenarios()
        work = partial(adopted, before, case.name, Options())
        self.session.run(f"Adopting {case.name}", work, partial(self._take_over, case, before), stage=self.name)

    def _take_over(self, case: Case, before: Project, after: Project) -> None:
        if case not in self.project.cases or self.project.case_status(case) != "done":
            self.session.said.emit(f"The project was changed meanwhile, so {case.name} is not adopted.")
            return

        def do(now: Project) -> dict[str, Any]:
            plans = (*now.plans, *(plan for plan in after.plans if plan not in (*before.plans, *now.plans)))
            cases = tuple(each for each in now.cases if each.name != case.name)
            return {
                "inputs": after.inputs,
                "forecast": after.forecast,
                "policy": after.policy,
                "plans": plans,
                "cases": cases,
            }

        def undo(now: Project) -> dict[str, Any]:
            its_own = [plan for plan in after.plans if plan not in before.plans and not now.approval_of(plan)]
            plans = tuple(plan for plan in now.plans if plan not in its_own)
            policy = before.policy if now.policy is after.policy else now.policy
            return {
                "inputs": before.inputs,
                "forecast": before.forecast,
                "policy": policy,
                "plans": plans,
                "cases": now.with_case(case).cases,
            }

        self.session.attach(actuals=with_forecast_actuals(self.project).actuals)
        self.session.edit_by(f"Adopt {literal(case.name)}", do, undo)

    def choices(self) -> list[str]:
        return [case.name for case in self.project.cases if case.name not in self._hidden]

    def reporter(self) -> Reporter | None:
        project, names = self.project, self.choices()
        if not self.session.study or not any(c.result or c.failure for c in project.cases if c.name in names):
            return None

        def build(_: Monitor) -> Report:
            from hydrodss.reports.cases.report import cases_report

            return cases_report(project, names)

        return build

    def advise(self) -> None:
        if self.project.policy is None:
            self.advise_training("A case learns its own water values from the base's, so those come first.")
        elif not self.project.cases:
            advice = (
                "A case is a named set of changes over the live forecast, such as a dry winter or a moved outage. It "
                "gets its own water values and plan, and never touches the base until you adopt it."
            )
            self.view.show_advice("What if?", advice, ("New case…", self.new))
        elif self._due():
            self.view.show_advice("Not run yet", "They run in the background.", ("Run the cases", self.run_all))
        else:
            self.view.show_advice("No case is ticked", "Tick those that you want side by side.")
