"""The outage planner: what an outage costs for each start, and making a start a case."""

from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QBoxLayout

from hydrodss.gui.panels.case_work import add_case
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, column, label, offer
from hydrodss.gui.widgets.form import count_box, day_box, day_in, figure_box, set_day
from hydrodss.gui.widgets.outage_calendar import Bar, OutageCalendar
from hydrodss.inputs.overlay.moved_outages import movable
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.answers import OutageCosts, WantedOutage
from hydrodss.reports.display import Display
from hydrodss.reports.model import Chart, Field, Report, digits_for
from hydrodss.reports.outages.report import cheapest_start, outage_report, planned_outages
from hydrodss.study.model.outages import NamedOutage
from hydrodss.whatif.outage_starts import out_of_service, outage_case, starts_between
from hydrodss.whatif.outages import outage_costs

FIRST_RANGE = 12  # steps


class OutagesPanel(Panel):
    name = "Outages"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plant, self.mw, self.days = choice(), figure_box(0, 1, " MW", step=10), count_box(30, suffix=" days")
        self.first, self.last = day_box(date.today()), day_box(date.today())
        self.run_button = button("Find the costs", self.find_costs, "Retrain and cost each start.", "run", True)
        self.moves, self.start = choice(), choice()
        self.count = label(role="quiet")
        self.case_button = button("Make it a case", self._make_chosen, "To study it, and perhaps adopt it.", "cases")
        self.form.heading("The outage")
        self.form.field("Plant", self.plant, "Whose units are out.")
        self.form.field("It is", self.moves, "A planned outage can be moved if it has a Reason.")
        self.form.field("Out", self.mw, "The capacity that is out of service.")
        self.form.field("For", self.days, "How long it lasts.")
        self.form.field("Earliest start", self.first, "Each step's first day from this one on is tried.")
        self.form.field("Latest start", self.last, "The last day on which it may start.")
        self.form.add(self.run_button, self.count)
        self.form.heading("Take it further")
        self.form.field("Start", self.start, "Or click its bar.")
        self.form.add(self.case_button)
        self.calendar = OutageCalendar()
        self.calendar.hide()
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.removeWidget(self.view)
        layout.addLayout(column(self.calendar, self.view), 1)
        self.costs: OutageCosts | None = None  # those on show
        self._starts_on: date | None = None
        self.plant.activated.connect(self._suggest_mw)
        self.moves.activated.connect(self._copy_planned)
        for box in (self.first, self.last):
            box.dateChanged.connect(self._show_count)
        self.calendar.chosen.connect(self.make_case)
        self.shown.connect(self._show_calendar)

    def forget(self) -> None:
        self.costs = self._starts_on = None
        offer(self.plant, [])

    def update_form(self) -> None:
        project, study = self.session.project, self.session.study
        assert project
        if study:
            was = self.plant.currentText()
            offer(self.plant, list(out_of_service(study)))
            if self.plant.currentText() != was:
                self._suggest_mw()
            self._offer_planned()
            if self._starts_on != study.steps[0].start:
                self._starts_on = study.steps[0].start
                set_day(self.first, study.steps[0].start)
                set_day(self.last, study.steps[:FIRST_RANGE][-1].start)
        self.run_button.setEnabled(bool(study and project.policy) and not self.is_working)
        self.light(None if project.result_status(OutageCosts) == "done" else self.run_button)
        self._show_count()

    def _suggest_mw(self) -> None:
        self._offer_planned()
        if self.session.study:
            self.mw.setValue(int(out_of_service(self.session.study).get(self.plant.currentText(), 0)))

    def _planned(self) -> list[NamedOutage]:
        return movable(self.session.study, self.plant.currentText()) if self.session.study else []

    def _offer_planned(self) -> None:
        offer(self.moves, ["A new outage", *(f"{each.reason}, moved" for each in self._planned())])

    def _moved(self) -> NamedOutage | None:
        return self._planned()[self.moves.currentIndex() - 1] if self.moves.currentIndex() > 0 else None

    def _copy_planned(self) -> None:
        if moved := self._moved():
            self.mw.setValue(moved.mw)
            self.days.setValue(moved.when.last - moved.when.first + 1)

    def _show_count(self) -> None:
        study = self.session.study
        count = len(starts_between(study, day_in(self.first), day_in(self.last))) if study else 0
        self.count.setText(f"{count} {'start' if count == 1 else 'starts'}: each step's and each week's.")

    def find_costs(self) -> None:
        if self.session.project is None or self.is_working:
            return
        project, moved = self.session.with_known_scenarios(), self._moved()
        asked = self.plant.currentText(), self.mw.value(), self.days.value(), day_in(self.first), day_in(self.last)

        def done(costs: OutageCosts) -> None:
            assert self.session.project
            self.session.attach(results=self.session.project.keeping(costs, made_from=project).results)

        def work(monitor: Monitor) -> OutageCosts:
            return outage_costs(project, WantedOutage(*asked, moves=moved.reason if moved else ""), Options(), monitor)

        self.session.run("Costing the outage", work, done, stage=self.name, beside=True)

    def _show_calendar(self) -> None:
        """The report has been built by now, so the kept result is read already."""
        project = self.session.project
        costs = project.result(OutageCosts) if project and self.view.report else None
        if costs and costs is not self.costs:
            self._show_costs(costs, self.session.display)
        self.costs = costs
        self.calendar.setVisible(costs is not None)
        for each in (self.start, self.case_button):
            each.setEnabled(costs is not None)

    def _show_costs(self, costs: OutageCosts, display: Display) -> None:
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
        if not self.is_working:
            self.plant.setCurrentText(costs.plant)
            self.mw.setValue(costs.mw)
            self.days.setValue(costs.days)

    def _make_chosen(self) -> None:
        self.make_case(date.fromisoformat(self.start.currentText()))

    def make_case(self, start: date) -> None:
        assert self.costs
        add_case(self.session, outage_case(self.costs.plant, self.costs.mw, self.costs.days, start, self.costs.moves))
        self.go.emit("Cases")

    def output_reporter(self) -> Reporter | None:
        project = self.session.project
        if project is None or project.kept(OutageCosts) is None:
            return None

        def build(_: Monitor) -> Report:
            costs = project.result(OutageCosts)
            assert costs
            return outage_report(costs, project, project.result_status(OutageCosts) != "done")

        return build

    def reporter(self) -> Reporter | None:
        """On screen, the calendar stands for the chart."""
        if (whole := self.output_reporter()) is None:
            return None

        def build(monitor: Monitor) -> Report:
            report = whole(monitor)
            first, *others = report.sections
            items = tuple(item for item in first.items if not isinstance(item, Chart))
            return replace(report, sections=(replace(first, items=items), *others))

        return build

    def advise(self) -> None:
        if self.session.project and self.session.project.policy is None:
            self.advise_training("Each start of an outage is costed against the base's water values.")
        else:
            advice = "Say which units are out and for how long. Each start is costed with water values of its own."
            self.view.show_advice("When is the outage cheapest?", advice, ("Find the costs", self.find_costs))
