"""The outage planner: the cheapest start of one outage or of several together, and making that a case."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QBoxLayout, QLineEdit, QListWidget, QWidget

from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.panels.case_work import add_case
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, column, label, offer, row
from hydrodss.gui.widgets.form import DayBox, Form, count_box, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.gui.widgets.outage_calendar import Bar, OutageCalendar
from hydrodss.inputs.overlay.moved_outages import movable
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.answers import OutageCosts, OutagePlan, WantedOutage
from hydrodss.project.project import Project
from hydrodss.reports.model import Chart, Field, Report, digits_for
from hydrodss.reports.outages.plan import outage_plan_report
from hydrodss.reports.outages.report import cheapest_start, outage_report, planned_outages
from hydrodss.study.model.study import Study
from hydrodss.whatif.outage_plan import plan_outages
from hydrodss.whatif.outage_starts import out_of_service, outage_case
from hydrodss.whatif.outages import outage_costs

FIRST_RANGE = 12  # steps


class OutageDialog(FormDialog):
    def __init__(
        self, parent: QWidget, study: Study, old: WantedOutage | None, take: Callable[[WantedOutage], None]
    ) -> None:
        form = Form()
        super().__init__(parent, "An outage", form, ok="OK")
        self._study, self._take = study, take
        self.plant, self.moves, self.crew = choice(list(out_of_service(study))), choice(), QLineEdit()
        self.mw, self.days = figure_box(0, 1, " MW", step=10), count_box(30, suffix=" days")
        self.first, self.last = DayBox(study.steps[0].start), DayBox(study.steps[:FIRST_RANGE][-1].start)
        form.field("Plant", self.plant, "Whose units are out.")
        form.field("It is", self.moves, "A planned outage can be moved if it has a Reason.")
        form.field("Out", self.mw, "The capacity that is out of service.")
        form.field("For", self.days, "How long it lasts.")
        form.field("Earliest start", self.first, "Each week's and each step's first day is tried, from this one on.")
        form.field("Latest start", self.last, "The last day on which it may start.")
        self.crew.setPlaceholderText("One crew's never overlap")
        form.field("Crew", self.crew, "No two outages of one crew overlap. It may be blank.")
        self.plant.setCurrentText(old.plant if old else "")
        self._follow_plant()
        if old:
            self.moves.setCurrentText(f"{old.moves}, moved")
            self.mw.setValue(old.mw)
            self.days.setValue(old.days)
            self.first.set_day(old.first)
            self.last.set_day(old.last)
            self.crew.setText(old.crew)
        self.plant.currentIndexChanged.connect(self._follow_plant)
        self.moves.activated.connect(self._copy_planned)
        self.setMinimumWidth(380)

    def _follow_plant(self) -> None:
        self._planned = movable(self._study, self.plant.currentText())
        offer(self.moves, ["A new outage", *(f"{each.reason}, moved" for each in self._planned)])
        self.mw.setValue(int(out_of_service(self._study).get(self.plant.currentText(), 0)))

    def _copy_planned(self, index: int) -> None:
        if index:
            moved = self._planned[index - 1]
            self.mw.setValue(moved.mw)
            self.days.setValue(moved.when.last - moved.when.first + 1)

    def take(self) -> None:
        moves = self._planned[self.moves.currentIndex() - 1].reason if self.moves.currentIndex() > 0 else ""
        size, days = (self.mw.value(), self.days.value()), (self.first.needed_day(), self.last.needed_day())
        self._take(WantedOutage(self.plant.currentText(), *size, *days, self.crew.text().strip(), moves))


class OutagesPanel(AnswerPanel):
    name, kinds, doing = "Outages", (OutageCosts, OutagePlan), "Costing the outages"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.wanted: list[WantedOutage] = []
        self._asked = self.wanted
        self.list, self.start, self.calendar = QListWidget(), choice(), OutageCalendar()
        self.list.setAccessibleName("Outages to plan")
        self.list.setWordWrap(True)
        self.list.setFixedHeight(10 * self.fontMetrics().height())
        self.add_button = button("Add…", self.add, "Several are planned together.", "add")
        self.remove_button = button("Remove", self.remove, "Take the chosen one off the list.", "remove")
        self.run_button = button("Find the cheapest starts", self.ask, "It runs in the background.", "run")
        self.case_button = button("Make it a case", self._make_chosen, "To study it, and perhaps adopt it.", "cases")
        self.form.heading("Outages to plan")
        self.form.add(self.list, row(self.add_button, self.remove_button), self.run_button)
        self.form.field("Start", self.start, "Or click its bar.")
        self.form.add(self.case_button, label("Double-click an outage to change it.", "quiet"))
        self.calendar.hide()
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.removeWidget(self.view)
        layout.addLayout(column(self.calendar, self.view), 1)
        self.list.itemDoubleClicked.connect(lambda _: self.add(self.list.currentRow()))
        self.calendar.chosen.connect(self.make_case)

    def forget(self) -> None:
        super().forget()
        self.calendar.hide()
        self.show_wanted([])

    def show_wanted(self, wanted: list[WantedOutage]) -> None:
        self.wanted = wanted
        self.list.clear()
        for each in wanted:
            crew = f", crew {each.crew}" if each.crew else ""
            self.list.addItem(f"{each.plant}: {each.mw:g} MW, {each.days} days{crew}\nfrom {each.first} to {each.last}")
        self.list.setCurrentRow(len(wanted) - 1)
        self.refresh()

    def add(self, replacing: int | None = None) -> None:
        n = len(self.wanted) if replacing is None else replacing
        if study := self.session.study:
            old = None if replacing is None else self.wanted[n]
            OutageDialog(
                self, study, old, lambda new: self.show_wanted([*self.wanted[:n], new, *self.wanted[n + 1 :]])
            ).open()

    def remove(self) -> None:
        self.show_wanted([each for n, each in enumerate(self.wanted) if n != self.list.currentRow()])

    def update_form(self) -> None:
        self.add_button.setEnabled(self.session.study is not None)
        self.remove_button.setEnabled(bool(self.wanted))
        self.run_button.setEnabled(self.can_ask and bool(self.wanted))
        self.case_button.setEnabled(self.answer is not None)
        self.form.show_row(self.start, isinstance(self.answer, OutageCosts))
        is_fresh = self.is_answered and self.wanted in ([], self._asked)
        self.light(self.case_button if is_fresh else self.run_button if self.wanted else None)

    def question(self) -> Question:
        wanted = self._asked = self.wanted
        if len(wanted) == 1:
            return lambda project, monitor: outage_costs(project, wanted[0], Options(), monitor)
        return lambda project, monitor: plan_outages(project, wanted, Options(), monitor)

    def show_answer(self) -> None:
        costs, display = self.answer, self.session.display
        self.calendar.setVisible(isinstance(costs, OutageCosts))
        if not isinstance(costs, OutageCosts):
            return
        rows, cheapest = costs.starts, cheapest_start(costs)
        scale, unit = display.money_scale(rows["cost"])
        figure = Field("", digits=digits_for(rows["cost"].abs().max() / scale, 3))
        bars = [
            Bar(start, end, cost, figure.text(cost / scale), f"From {start}: {display.money(cost)}", start == cheapest)
            for start, end, cost in rows[["start", "end", "cost"]].to_numpy()
        ]
        self.calendar.show_costs(
            f"Cost by start [{unit}]. Click a bar to make it a case.", bars, planned_outages(costs)
        )
        offer(self.start, [str(day) for day in rows["start"]])
        self.start.setCurrentText(str(cheapest))

    def _make_chosen(self) -> None:
        self.make_case(date.fromisoformat(self.start.currentText()) if isinstance(self.answer, OutageCosts) else None)

    def make_case(self, start: date | None) -> None:
        found = self.answer
        add_case(
            self.session, outage_case(found.plant, found.mw, found.days, start, found.moves) if start else found.case
        )
        self.go.emit("Cases")

    def report(self, answer: OutageCosts | OutagePlan, project: Project, stale: bool) -> Report:
        if isinstance(answer, OutagePlan):
            return outage_plan_report(answer, project, stale)
        return outage_report(answer, project, stale)

    def output_reporter(self) -> Reporter | None:
        return super().reporter()

    def reporter(self) -> Reporter | None:
        """On screen, the calendar stands for one outage's chart."""
        whole = super().reporter()
        if whole is None or (self.kept and self.kept.kind is OutagePlan):
            return whole

        def build(monitor: Monitor) -> Report:
            report = whole(monitor)
            first, *others = report.sections
            items = tuple(item for item in first.items if not isinstance(item, Chart))
            return replace(report, sections=(replace(first, items=items), *others))

        return build

    def invite(self) -> None:
        advice = "Say which units are out and for how long. Every week's start is costed; several are fitted together."
        self.view.show_advice(
            "When is an outage cheapest?", advice, None if self.wanted else ("Add an outage…", self.add)
        )
