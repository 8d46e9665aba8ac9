"""The last plan beside an earlier one, and why they differ."""

from pathlib import Path

from hydrodss.files.project_file import open_project
from hydrodss.gui import dialogs
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.panels.plan import plan_names
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import choice, label, offer
from hydrodss.progress import Monitor
from hydrodss.project.results import Plan
from hydrodss.reports.comparison.report import comparison_report
from hydrodss.reports.display import Display
from hydrodss.reports.model import Report
from hydrodss.whatif.compare import compare
from hydrodss.whatif.value_moves import with_value_moves

PREVIOUS, ELSEWHERE = "Its Previous", "Another project's…"


class ComparePanel(Panel):
    name, slow = "What changed", "Comparing"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.earlier = choice()
        self.form.heading("The last plan")
        self.form.field("Against", self.earlier, "Previous is the plan that page one is set beside.")
        self.form.add(label("Both are valued with the present water values, along the expected outcome.", "quiet"))
        self._chosen: Plan | Path | None = None
        self.earlier.activated.connect(self._choose)

    def forget(self) -> None:
        self._chosen = None

    @property
    def lacks_values(self) -> bool:
        return self.session.standing.plan != "done"

    def update_form(self) -> None:
        plans, chosen = self.project.plans[:-1], self._chosen
        if isinstance(chosen, Plan) and chosen not in plans:
            chosen = self._chosen = None
        offer(self.earlier, [PREVIOUS, *plan_names(self.project)[:-1], ELSEWHERE])
        self.earlier.setCurrentIndex(
            1 + plans.index(chosen) if isinstance(chosen, Plan) else len(plans) + 1 if chosen else 0
        )

    def _choose(self, index: int) -> None:
        plans = self.project.plans[:-1]
        if index > len(plans):
            self._chosen = dialogs.ask_open(self, "The project with the earlier plan", dialogs.PROJECTS)
        else:
            self._chosen = plans[index - 1] if index else None
        self.refresh()

    def choices(self) -> object:
        return self._chosen

    def reporter(self) -> Reporter | None:
        project = self.project
        if self.lacks_values or not (source := self._chosen or project.previous_plan(project.last_plan())):
            return None

        def build(monitor: Monitor) -> Report:
            earlier = open_project(source).last_plan() if isinstance(source, Path) else source
            comparison = compare(earlier, project.last_plan(), project.trained_policy(), monitor)
            comparison = with_value_moves(comparison, project, monitor)
            return comparison_report(comparison, Display.of(comparison.later.study, project.units))

        return build

    def advise(self) -> None:
        advice = "From the next plan on, this says which inputs differ, and how much of the change each explains."
        self.view.show_advice("There is no earlier plan", advice)
