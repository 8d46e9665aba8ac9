"""The best schedule if the expected figures were certain. It needs no training, so it shows a model's faults early."""

from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.planning.optimum import optimize
from hydrodss.reports.plan.report import plan_report


class ForesightPanel(Panel):
    name, slow, needs_values = "Perfect foresight", "Optimizing", False
    ignores = (*Panel.ignores, "scenarios", "policy", "plans", "approvals", "actuals", "comments")

    def reporter(self) -> Reporter | None:
        project, study = self.project, self.session.study
        return (lambda monitor: plan_report(optimize(study, monitor), project)) if study else None
