"""Two plans side by side, and why they differ."""

from dataclasses import replace
from pathlib import Path

from hydrodss.files.project_file import open_project
from hydrodss.gui import dialogs
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.panels.plan import plan_names
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, offer
from hydrodss.progress import Monitor
from hydrodss.project.results import Comparison, Plan
from hydrodss.reports.display import Display
from hydrodss.reports.model import Report

ELSEWHERE = "From another project…"


class ComparePanel(Panel):
    name = "Compare"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.earlier, self.later = choice(), choice()
        self.compare_button = button("Compare", self.compare, "Split the change in value by cause.", "run", True)
        self.form.heading("Two plans")
        self.form.field("Earlier", self.earlier, "A plan of this project, or the last plan of another.")
        self.form.field("Later", self.later, "A plan made with the present water values.")
        about = "Both are valued with the present water values, along the expected outcome."
        self.form.add(self.compare_button, label(about, "quiet"))
        self._plans: tuple[Plan, ...] = ()
        self._laters: list[Plan] = []

    def forget(self) -> None:
        self._plans, self._laters = (), []
        offer(self.earlier, [])

    def status(self) -> str:
        return self.session.project.result_status(Comparison) if self.session.project else "not done"

    def update_form(self) -> None:
        project = self.session.project
        assert project
        laters = [plan for plan in project.plans if plan.training == project.training]
        if (project.plans, laters) != (self._plans, self._laters) or not self.earlier.count():
            self._plans, self._laters, names = project.plans, laters, plan_names(project)
            offer(self.earlier, [*names, ELSEWHERE])
            offer(self.later, [names[project.plans.index(plan)] for plan in laters])
            previous = project.previous_plan(laters[-1]) if laters else None
            self.earlier.setCurrentIndex(project.plans.index(previous) if previous in project.plans else len(names))
            self.later.setCurrentIndex(len(laters) - 1)
        self.compare_button.setEnabled(bool(laters) and self.session.running is None)
        self.light(None if self.status() == "done" else self.compare_button)

    def compare(self) -> None:
        project, index = self.session.project, self.earlier.currentIndex()
        assert project
        later = self._laters[self.later.currentIndex()]
        source: Plan | Path | None = self._plans[index] if index < len(self._plans) else None
        if not (source := source or dialogs.ask_open(self, "The project with the earlier plan", dialogs.PROJECTS)):
            return

        def work(monitor: Monitor) -> Comparison:
            from hydrodss.whatif.compare import compare

            earlier = open_project(source).last_plan() if isinstance(source, Path) else source
            return compare(earlier, later, project.trained_policy(), monitor)

        def done(comparison: Comparison) -> None:
            assert self.session.project
            source = project.changed(inputs=later.inputs, forecast=later.forecast)
            self.session.attach(results=self.session.project.keeping(comparison, made_from=source).results)

        self.session.run("Comparing", work, done, stage=self.name)

    def choices(self) -> object:
        return self.session.project and self.session.project.kept(Comparison)

    def reporter(self) -> Reporter | None:
        project = self.session.project
        if project is None or project.kept(Comparison) is None:
            return None

        def build(_: Monitor) -> Report:
            from hydrodss.reports.comparison.report import comparison_report

            comparison = project.result(Comparison)
            assert comparison
            report = comparison_report(comparison, Display.of(comparison.later.study, project.units))
            if project.result_status(Comparison) == "done":
                return report
            notice = "OUT OF DATE: the inputs or the water values have changed since the later plan was made."
            return replace(report, notices=(notice, *report.notices), out_of_date=True)

        return build

    def advise(self) -> None:
        if self._laters and len(self._plans) > 1:
            advice = "See which inputs differ, and how much of the change in value each one explains."
            self.view.show_advice("Why did the plan change?", advice, ("Compare", self.compare))
        elif self._laters:
            advice = "Each Update adds one. This plan can also be set beside the last plan of another project."
            self.view.show_advice("Only one plan so far", advice, ("Compare with another project…", self.compare))
        else:
            advice = "It takes two plans, the later made with the present water values. Each Update adds one."
            self.view.show_advice("Nothing to compare yet", advice, ("Go to Plan", lambda: self.go.emit("Plan")))
