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
from hydrodss.operation.results import Comparison, Plan
from hydrodss.progress import Monitor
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
        self._result: Comparison | None = None

    def forget(self) -> None:
        self._result, self._plans, self._laters = None, (), []
        offer(self.earlier, [])

    def status(self) -> str:
        project, standing = self.session.project, self.session.standing
        if self._result is None or project is None:
            return "not done"
        later = self._result.later
        current = later.study.fingerprints == standing.fingerprints and later.training == project.training
        return "done" if current and not later.values_out_of_date else "out of date"

    def update_form(self) -> None:
        project = self.session.project
        assert project
        laters = [plan for plan in project.plans if plan.training == project.training]
        if (project.plans, laters) != (self._plans, self._laters) or not self.earlier.count():
            self._plans, self._laters, names = project.plans, laters, plan_names(project.plans)
            offer(self.earlier, [*names, ELSEWHERE])
            offer(self.later, [names[project.plans.index(plan)] for plan in laters])
            self.earlier.setCurrentIndex(len(names) - 2 if len(names) > 1 else len(names))
            self.later.setCurrentIndex(len(laters) - 1)
        self.compare_button.setEnabled(bool(laters) and self.session.running is None)

    def compare(self) -> None:
        project, index = self.session.project, self.earlier.currentIndex()
        assert project
        later = self._laters[self.later.currentIndex()]
        source: Plan | Path | None = self._plans[index] if index < len(self._plans) else None
        if not (source := source or dialogs.ask_open(self, "The project with the earlier plan", dialogs.PROJECTS)):
            return

        def work(monitor: Monitor) -> Comparison:
            from hydrodss.operation.compare import compare

            earlier = open_project(source).last_plan() if isinstance(source, Path) else source
            return compare(earlier, later, project.trained_policy(), monitor)

        def done(comparison: Comparison) -> None:
            self._result = comparison

        self.session.run("Comparing", work, done, stage=self.name)

    def choices(self) -> object:
        return self._result

    def reporter(self) -> Reporter | None:
        project, comparison = self.session.project, self._result
        if project is None or comparison is None:
            return None

        def build(_: Monitor) -> Report:
            from hydrodss.reports.comparison.report import comparison_report

            report = comparison_report(comparison, Display.of(comparison.later.study, project.units))
            if project.plan_status(comparison.later) == "done":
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
