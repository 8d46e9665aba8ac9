"""The operating plan: forecast in, plan out."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from hydrodss.gui import dialogs
from hydrodss.gui.panels.forecast_form import ForecastForm
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.panels.plan_dialogs import FixDialog
from hydrodss.gui.panels.signing_form import SigningForm
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, offer, row, say, tip
from hydrodss.inputs.actuals import with_forecast_actuals
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Fix, Plan
from hydrodss.project.terms import first_day
from hydrodss.reports.model import Report

RETRAIN, UPDATE, AS_THEY_ARE = "Train, then plan", "Update: retrain and plan", "Plan with the old values"


def plan_names(project: Project) -> list[str]:
    """From the plans' tables, since reading their studies again is slow."""
    names = []
    for n, plan in enumerate(project.plans, 1):
        parts = [f"{n}. From {first_day(plan)}"]
        if len(plan.tables.get("fixes", ())):
            parts.append("fixed")
        if approval := project.approval_of(plan):
            parts.append(f"revision {approval.revision}" if approval.revision else "approved")
        names.append(", ".join(parts))
    return names


class PlanPanel(Panel):
    name = "Plan"
    training_wanted = Signal(object)  # with what to do afterwards

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.forecast = ForecastForm(session)
        self.plan_button = button("Make the plan", self.plan, "Plan with the water values as they are.", "run", True)
        self.update_button = button(
            UPDATE,
            self.update_plan,
            "The monthly routine: move the study to the forecast's start, retrain from the last values with the "
            "Training panel's settings, and plan.",
            "reload",
        )
        self.optimize_button = button(
            "Optimize", self.optimize, "The best schedule if the expected figures were certain. Needs no training."
        )
        self.fix_button = button("Fix…", self.ask_fix, "Hold a release or an end level, and see the cost.", "fix")
        self.unfix_button = button("Clear", self._clear_fixes, "Leave the next plan free of fixes.", "remove")
        self.plans = choice()
        self.plans.setToolTip(tip("Earlier plans stay in the project, each with the inputs it was made from."))
        self.plans.setAccessibleName("Plan shown")
        self.remove_button = button("Remove this plan…", self.remove, "Take a trial plan out of the project.", "remove")
        self._fixed = label(role="quiet")
        self.form.heading("Forecast")
        self.form.add(self.forecast)
        self.form.heading("Plan")
        self.form.add(self.plan_button, self.update_button, self.optimize_button)
        self.form.heading("Fixed by hand")
        self.form.add(self._fixed, row(self.fix_button, self.unfix_button))
        self.form.heading("Plan shown")
        self.form.add(self.plans, self.remove_button)
        self.signing = SigningForm(session, self.choices)
        self.form.heading("Sign")
        self.form.add(self.signing)
        self.training_options: Callable[[], Options | None] = Options  # None if they are refused
        self.fixes: tuple[Fix, ...] = self._saved_fixes()
        self._optimized: Plan | None = None  # kept out of the project, where it would count as the previous plan
        self._chosen: Plan | None = None
        self._listed: tuple[Plan, ...] = ()
        self.plans.activated.connect(self._choose)

    def forget(self) -> None:
        self.fixes, self._optimized, self._chosen = self._saved_fixes(), None, None

    def _saved_fixes(self) -> tuple[Fix, ...]:
        """A reopened project goes on from its last plan's."""
        project = self.session.project
        return project.plans[-1].fixes if project and project.plans else ()

    def choices(self) -> Plan | None:
        """The plan on show."""
        plans = self.session.project.plans if self.session.project else ()
        if self._chosen and self._chosen in (*plans, self._optimized):
            return self._chosen
        return plans[-1] if plans else self._optimized

    def _choose(self, index: int) -> None:
        # The last is not pinned, so that a revision of it takes its place.
        assert self.session.project
        chosen = self._listed[index]
        self._chosen = None if chosen in self.session.project.plans[-1:] else chosen
        self.refresh()

    def update_form(self) -> None:
        project, shown = self.session.project, self.choices()
        assert project
        self.forecast.follow()
        for each in (self.plan_button, self.update_button, self.optimize_button, self.fix_button):
            each.setEnabled(self.can_run)
        self.unfix_button.setEnabled(bool(self.fixes))
        self.signing.follow()
        self.light(self._next_button())
        held = (f"{f.plant}: {'end' if f.release is None else 'release'}, step from {f.day}" for f in self.fixes)
        say(self._fixed, "\n".join(held))
        self._listed, names = project.plans, plan_names(project)
        if self._optimized:
            self._listed += (self._optimized,)
            names.append("Optimized (not saved)")
        offer(self.plans, names)
        self.plans.setCurrentIndex(self._listed.index(shown) if shown else -1)
        self.plans.setEnabled(shown is not None)
        removable = shown is not None and project.approval_of(shown) is None
        self.remove_button.setEnabled(removable and self.session.running is None)

    def _next_button(self) -> QPushButton:
        project, step = self.session.project, self.session.standing.next_step
        assert project
        if step == "update":
            return self.update_button
        if step != "read":
            return self.plan_button
        approve = self.signing.approve_button
        return approve if approve.isEnabled() and not project.approval_of(project.plans[-1]) else self.print_button

    def plan(self, fixes: tuple[Fix, ...] | None = None) -> None:
        assert self.session.project
        # Not the session's standing, which lags behind a cell that was typed just now.
        status, wanted = self.session.project.policy_status, self.fixes if fixes is None else fixes
        answer = RETRAIN if status == "not done" else AS_THEY_ARE
        if status == "out of date":
            question = "The study has changed since training, so the water values are out of date."
            answer = dialogs.choose(self, "Make the plan", question, (RETRAIN, AS_THEY_ARE)) or ""
        if answer == RETRAIN:
            self.training_wanted.emit(lambda: self._plan(wanted))
        elif answer:
            self._plan(wanted)

    def _plan(self, fixes: tuple[Fix, ...]) -> None:
        project = self.session.with_known_scenarios()

        def work(monitor: Monitor) -> Project:
            from hydrodss.planning.plan import with_plan

            return with_plan(project, monitor, fixes)

        def done(planned: Project) -> None:
            self.fixes = fixes
            refined = {} if planned.policy is project.policy else {"policy": planned.policy}
            self._keep(planned, **refined)

        self.session.run("Planning", work, done, stage=self.name)

    def _keep(self, planned: Project, **more: object) -> None:
        assert self.session.project
        self._chosen = None  # the last
        plans = (*self.session.project.plans, planned.plans[-1])
        self.session.attach(scenarios=planned.scenarios, plans=plans, **more)
        self.session.said.emit("The plan is ready.")

    def update_plan(self) -> None:
        session, project = self.session, self.session.with_known_scenarios()
        if (forecast := project.forecast) is None:
            self.forecast.ask_and_load(self.update_plan)
            return
        if (options := self.training_options()) is None:
            return

        def work(monitor: Monitor) -> Project:
            from hydrodss.planning.update import update_project

            monitor.keeper = lambda so_far: session.checkpointed.emit(monitor, so_far)
            return update_project(project, forecast, options, monitor)

        def done(updated: Project) -> None:
            assert session.project
            # Edits made meanwhile are kept, and the new results then show as out of date.
            if session.project.inputs is project.inputs and session.project.forecast is forecast:
                if session.project.actuals is not project.actuals:
                    updated = with_forecast_actuals(updated.changed(actuals=session.project.actuals))
                session.edit("Move the study to the forecast's start", inputs=updated.inputs, actuals=updated.actuals)
            self.fixes = ()
            if len(updated.plans) > len(project.plans):
                self._keep(updated, policy=updated.policy)
            else:
                session.attach(scenarios=updated.scenarios, policy=updated.policy)
                session.said.emit("Update was stopped. What it learned is kept: resume training to go on.")

        session.run("Update", work, done, stage=self.name)

    def optimize(self) -> None:
        project = self.session.project
        assert project

        def work(monitor: Monitor) -> Plan:
            from hydrodss.planning.optimum import optimize

            return optimize(project.study, monitor)

        def done(plan: Plan) -> None:
            self._optimized = self._chosen = plan

        self.session.run("Optimizing", work, done, stage=self.name)

    def ask_fix(self) -> None:
        def take(new: Fix) -> None:
            about = (new.plant, new.day, new.release is None)
            self.plan((*(old for old in self.fixes if (old.plant, old.day, old.release is None) != about), new))

        if self.session.study:
            FixDialog(self, self.session.study, self.choices(), self.session.display, take).open()

    def _clear_fixes(self) -> None:
        self.fixes = ()
        self.session.said.emit("The next plan will have no fixes.")
        self.refresh()

    def remove(self) -> None:
        plan, question = self.choices(), f"Remove the plan “{self.plans.currentText()}”? This cannot be undone."
        if plan is self._optimized:
            self._optimized = None
            self.refresh()
        elif dialogs.choose(self, "Remove the plan", question, ("Remove",)) and self.session.project:
            self.session.attach(plans=tuple(each for each in self.session.project.plans if each is not plan))

    def reporter(self) -> Reporter | None:
        project, plan = self.session.project, self.choices()
        if project is None or plan is None:
            return None

        def build(_: Monitor) -> Report:
            from hydrodss.reports.plan.report import plan_report

            return plan_report(plan, project)

        return build

    def advise(self) -> None:
        advice = "Load this month's forecast or type the start levels at the left, or plan on the study's own figures."
        standing = self.session.standing
        if standing.next_step == "update":
            self.view.show_advice(
                "No plan yet", "Update lets the forecast reach the water values.", (UPDATE, self.update_plan)
            )
        else:
            self.view.show_advice(
                "No plan yet", advice, (RETRAIN if standing.policy == "not done" else "Make the plan", self.plan)
            )
