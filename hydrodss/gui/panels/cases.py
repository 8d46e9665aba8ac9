"""Named alternatives: making them, running several at a time, and setting them side by side."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from hydrodss.cells.problems import fold
from hydrodss.files.workbook import read_workbook
from hydrodss.gui import dialogs
from hydrodss.gui.icons import icon
from hydrodss.gui.panels.asset_dialog import AssetDialog
from hydrodss.gui.panels.case_dialog import CaseDialog
from hydrodss.gui.panels.case_work import add_case, label_of, remove_case, run_in_background, swap_case
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import allow, button, choice, label, literal, menu_button, row, say, tip
from hydrodss.gui.widgets.form import count_box
from hydrodss.inputs.actuals import with_forecast_actuals
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.reports.cases.report import cases_report, described
from hydrodss.reports.display import Display
from hydrodss.reports.futures.report import futures_report
from hydrodss.reports.model import Report
from hydrodss.whatif.cases import LONGEST_NAME, adopted, new_case
from hydrodss.whatif.futures import by_surprise

NAME = Qt.ItemDataRole.UserRole
LISTED_ROWS = 8
ADOPT = "Adopt it…"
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
        self.list.setToolTip(tip("The ticked cases are shown side by side."))
        ways = {"Quick changes…": self.new, "A new asset…": self.add_asset, "From a workbook…": self.load}
        self.new_button = menu_button("New case", "Scale inflow, price or load, add an asset, or load changes.", ways)
        self.run_button = button("Run", self.run_all, "Run all that are not up to date.", "run")
        acts = {"Change…": self.change, "Edit its cells": self.edit_cells, ADOPT: self.adopt, "Remove": self.remove}
        self.chosen_button = menu_button("This case", "Change, adopt or remove the chosen one.", acts)
        self.way, self.drought = choice(["Planned for", "Taken by surprise"]), count_box(0, "None", " years")
        self.drought.setKeyboardTracking(False)
        self.form.add(self.list, row(self.new_button, self.chosen_button), self.run_button, self.about)
        self.form.field("It is", self.way, "By surprise, the chosen case meets the base's water values.")
        self.form.field("With drought", self.drought, "The driest scenario, this many years running from the start.")
        self.way.currentIndexChanged.connect(self.refresh)
        self.drought.valueChanged.connect(self.refresh)
        self._tried: set[str] = set()  # what was run unasked, so that a stop holds
        self._hidden: set[str] = set()
        self._wanted = ""  # to choose once it is listed
        self.list.itemChanged.connect(self._ticked)
        self.list.currentRowChanged.connect(self.refresh)
        self.list.itemDoubleClicked.connect(self.change)

    def forget(self) -> None:
        self._hidden.clear()
        self._tried.clear()
        self.way.setCurrentIndex(0)

    @property
    def slow(self) -> str:  # type: ignore[override]
        return "Taking it by surprise" if self.way.currentIndex() else ""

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
        self.new_button.setEnabled(self.session.study is not None)
        self.form.show_row(self.drought, bool(self.slow))
        chosen = self.chosen
        self.chosen_button.setEnabled(chosen is not None and self.session.study is not None)
        allow(self.chosen_button, {ADOPT: chosen and self._state(chosen) == "done" and self.can_run})
        say(self.about, "\n".join(described(chosen) or ["It has no changes yet."]) if chosen else "")
        self.form.show_row(self.run_button, bool(self._due()) and not self.lacks_values)
        self.light(self.run_button)

    def refresh(self) -> None:
        if self.session.project and self.isVisible() and self.session.is_checked and not self.lacks_values:
            due = [
                case for case in self._due() if self._state(case) != "failed" and (case.quick or case.changes.sheets)
            ]
            due = [case for case in due if case.name + self.project.case_basis(case) not in self._tried]
            self._tried |= {case.name + self.project.case_basis(case) for case in self.project.cases}
            if due:
                run_in_background(self.session, due, asked=False)
        super().refresh()

    def _ticked(self, item: QListWidgetItem) -> None:
        if item.checkState() == Qt.CheckState.Checked:
            self._hidden.discard(item.data(NAME))
        else:
            self._hidden.add(item.data(NAME))
        self.refresh()

    def new(self) -> None:
        def take(case: Case) -> None:
            self._add(case)
            if not case.quick:
                self.session.edit_case.emit(case.name)

        CaseDialog(self, self.project, None, take).open()

    def add_asset(self) -> None:
        AssetDialog(self, self.project, self._add).open()

    def load(self) -> None:
        """A workbook that is named like a case replaces that one's cells."""
        project = self.project
        if not (path := dialogs.ask_open(self, "A workbook of changes", dialogs.WORKBOOKS)):
            return

        def work(_: Monitor) -> Case:
            return new_case(project, path.stem[:LONGEST_NAME], read_workbook(path))

        def done(case: Case) -> None:
            earlier = next((each for each in self.project.cases if fold(each.name) == fold(case.name)), None)
            self._add(replace(earlier, changes=case.changes) if earlier else case)

        self.session.run("Loading the case", work, done)

    def _add(self, case: Case) -> None:
        self._wanted = case.name
        add_case(self.session, case)

    def change(self) -> None:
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
        self.session.run(f"Adopting {case.name}", work, partial(self._take_over, case, before), topic=self.name)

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

    @property
    def _surprising(self) -> Case | None:
        """With the chosen one unticked, a drought comes alone."""
        return self.chosen if self.chosen and self.chosen.name not in self._hidden else None

    def _ticked_names(self) -> list[str]:
        return [case.name for case in self.project.cases if case.name not in self._hidden]

    def choices(self) -> object:
        case = self._surprising
        if self.slow:
            return case and (case.name, case.changes, case.quick), self.drought.value()
        return self.project.cases, self._ticked_names()

    def reporter(self) -> Reporter | None:
        project, names = self.session.with_known_scenarios(), self._ticked_names()
        case, years = self._surprising, self.drought.value()
        if self.slow:
            return None if self.lacks_values or not (case or years) else partial(_by_surprise, project, case, years)
        if not self.session.study or not any(c.result or c.failure for c in project.cases if c.name in names):
            return None
        return lambda _: cases_report(project, names)

    def advise(self) -> None:
        if not self.project.cases:
            advice = (
                "A case is a named set of changes, such as a dry winter, a moved outage or a new battery. It gets its "
                "own water values and plan, and never touches the base until you adopt it."
            )
            self.view.show_advice("What if?", advice, ("New case…", self.new))
        else:
            self.view.show_advice("Not run yet" if self._due() else "No case is ticked")


def _by_surprise(project: Project, case: Case | None, drought_years: int, monitor: Monitor) -> Report:
    report = futures_report(
        by_surprise(project, case, drought_years, monitor), project.training, Display.of(project.study, project.units)
    )
    sections = sorted(report.sections, key=lambda section: section.title != "Summary")
    return replace(report, title=f"{case.name if case else 'A drought'}, by surprise", sections=tuple(sections))
