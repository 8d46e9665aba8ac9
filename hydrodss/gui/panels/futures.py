"""The policy through many futures, with what-ifs."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox

from hydrodss.gui import dialogs
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, offer, tip
from hydrodss.gui.widgets.form import count_box, day_box, day_in, figure_box, set_day
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Simulation
from hydrodss.reports.display import Display
from hydrodss.reports.model import Report

DRAWN, ENSEMBLE, HISTORY, WORKBOOK = "Scenarios", "The forecast's ensemble", "The history", "A workbook of paths"


class FuturesPanel(Panel):
    name = "Futures"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.source, self.count = choice(), count_box(200)
        self.factors = {name: figure_box(100, 0, " %", step=5) for name in ("Inflow", "Price", "Load")}
        self.drought, self.plant = count_box(0, "None", " years"), choice()
        self.first, self.last, self.mw = (
            day_box(date.today()),
            day_box(date.today()),
            figure_box(100, 0, " MW", step=50),
        )
        self.worth = QCheckBox("Show what the policy is worth")
        self.worth.setToolTip(tip("Set it beside planning on the mean and beside perfect foresight. This is slower."))
        self.simulate_button = button("Simulate", self.simulate, "Follow the policy through each future.", "run", True)
        form = self.form
        form.heading("Futures")
        form.field("From", self.source, "Draws from the scenarios, each year of the record, or an ensemble's traces.")
        form.field("How many", self.count, "More futures give steadier ranges.")
        form.heading("What if")
        for name, box in self.factors.items():
            form.field(name, box, f"{name} as a share of what was expected. The policy is not retrained for it.")
        form.field("Drought", self.drought, "The driest scenario, this many years running from the start.")
        form.field("Outage at", self.plant, "A further outage, which the policy does not know of.")
        form.field("First day", self.first, "The first day of the outage.")
        form.field("Last day", self.last, "The last day of the outage.")
        form.field("Out", self.mw, "The capacity that is lost.")
        form.add(self.worth, self.simulate_button)
        self._start: date | None = None
        for each in (self.source, self.plant):
            each.currentIndexChanged.connect(self.refresh)

    def forget(self) -> None:
        for box in self.factors.values():
            box.setValue(100)
        self.drought.setValue(0)
        offer(self.plant, [])

    def update_form(self) -> None:
        if study := self.session.study:
            sources = {ENSEMBLE: study.listed.ensemble, DRAWN: True, HISTORY: study.history, WORKBOOK: True}
            offer(self.source, [name for name, is_there in sources.items() if is_there])
            offer(self.plant, ["None", *(plant.name for plant in study.plants)])
            if self._start != study.steps[0].start:
                self._start = study.steps[0].start
                set_day(self.first, self._start)
                set_day(self.last, study.steps[0].end - timedelta(1))
        self.form.show_row(self.count, self.source.currentText() == DRAWN)
        for box in (self.first, self.last, self.mw):
            self.form.show_row(box, self.plant.currentIndex() > 0)
        self.simulate_button.setEnabled(self.can_run and self.session.standing.policy != "not done")

    def simulate(self) -> None:
        source, count, worth = self.source.currentText(), self.count.value(), self.worth.isChecked()
        path: Path | None = None
        if source == WORKBOOK and not (path := dialogs.ask_open(self, "A workbook of paths", dialogs.WORKBOOKS)):
            return
        inflow, price, load = (box.value() / 100 for box in self.factors.values())
        outage = (self.plant.currentText(), day_in(self.first), day_in(self.last), self.mw.value())
        changes = (inflow, price, load, self.drought.value(), outage if self.plant.currentIndex() > 0 else None)
        project = self.session.with_known_scenarios()

        def work(monitor: Monitor) -> Simulation:
            from hydrodss.files.workbook import read_workbook
            from hydrodss.planning.simulate import WhatIf
            from hydrodss.planning.trial import Futures
            from hydrodss.whatif.futures import simulate

            paths = read_workbook(path) if path else None
            futures = Futures(count if source == DRAWN else None, source == HISTORY, paths, what_if=WhatIf(*changes))
            return simulate(project, futures, monitor, worth)

        def done(simulation: Simulation) -> None:
            assert self.session.project
            self.session.attach(results=self.session.project.keeping(simulation, made_from=project).results)

        self.session.run("Simulating", work, done, stage=self.name)

    def reporter(self) -> Reporter | None:
        project = self.session.project
        return partial(_report, project) if project and project.kept(Simulation) else None

    def advise(self) -> None:
        if self.session.standing.policy == "not done":
            self.advise_training("Futures follow the trained policy through wet years and dry ones.")
        else:
            advice = "See the ranges of levels, prices and water values, and the chances of spill and shortage."
            self.view.show_advice("No futures simulated yet", advice, ("Simulate", self.simulate))


def _report(project: Project, _: Monitor) -> Report:
    from hydrodss.reports.futures.report import futures_report
    from hydrodss.reports.values.report import with_warnings

    simulation = project.result(Simulation)
    assert simulation
    display = Display.of(simulation.study, project.units)
    if project.result_status(Simulation) != "done":
        return futures_report(replace(simulation, out_of_date=True), None, display)
    plan = project.plans[-1] if project.plans else None
    report = futures_report(
        simulation, project.training, display, plan if project.plan_status(plan) == "done" else None
    )
    return with_warnings(report, project)
