"""The operating plan, beside the checklist that leads to its approval."""

from hydrodss.gui import dialogs
from hydrodss.gui.panels.forecast_form import ForecastForm
from hydrodss.gui.panels.live import LivePanel
from hydrodss.gui.panels.panel import MAKE_THE_PLAN
from hydrodss.gui.panels.plan_dialogs import FixDialog
from hydrodss.gui.panels.signing_form import Signing
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import allow, button, choice, label, menu_button, offer, row, say, tip
from hydrodss.gui.widgets.step import Step
from hydrodss.inputs.actuals import with_forecast_actuals
from hydrodss.planning.make import made_plan, plan_work
from hydrodss.planning.today import fixes_ahead
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Fix, Plan
from hydrodss.project.terms import first_day
from hydrodss.reports.model import Report

FIX, UNFIX, REMOVE = "Fix a figure by hand…", "Plan without the fixes", "Remove the plan shown…"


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


class PlanPanel(LivePanel):
    name = "The plan"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.forecast, self.signing = ForecastForm(session), Signing(self, session, self.shown_plan)
        self.make_button = button(MAKE_THE_PLAN, self.make, "", "run")
        more = {FIX: self.ask_fix, UNFIX: lambda: self.make(()), REMOVE: self.remove}
        self.more_button = menu_button("More", "Hold a figure and see the cost, or remove a trial plan.", more)
        self.plans, self._fixed = choice(), label(role="quiet")
        self.plans.setToolTip(tip("Earlier plans stay in the project, each with the inputs it was made from."))
        self.plans.setAccessibleName("Plan shown")
        self.plans.setMinimumContentsLength(22)
        self.steps = {key: Step() for key in ("forecast", "review", "plan", "checked", "approved")}
        self.review_button = button("Review it", lambda: self.go.emit("Review"), "The plan beside what happened.")
        makers = row(self.make_button, self.more_button)
        makers.setStretch(0, 1)
        self.form.add(*self.steps["forecast"].parts, self.forecast, *self.steps["review"].parts, self.review_button)
        self.form.add(*self.steps["plan"].parts, self.accuracy, makers, self._fixed)
        self.form.add(
            *self.steps["checked"].parts,
            self.signing.check_button,
            *self.steps["approved"].parts,
            self.signing.approving,
        )
        self.view.add_tool(self.plans)
        self._chosen: Plan | None = None
        self.plans.activated.connect(self._choose)

    def forget(self) -> None:
        self._chosen = None

    @property
    def fixes(self) -> tuple[Fix, ...]:
        """The last plan's, until their steps have passed."""
        plans, study = self.project.plans, self.session.study
        return tuple(fixes_ahead(plans[-1], study.steps)) if plans and study and plans[-1].fixes else ()

    def shown_plan(self) -> Plan | None:
        plans = self.project.plans
        return self._chosen if self._chosen in plans else plans[-1] if plans else None

    def choices(self) -> object:
        return self.live_key() or self.shown_plan()

    def _choose(self, index: int) -> None:
        # The last is not pinned, so that a revision of it takes its place.
        self._chosen = None if index == len(self.project.plans) - 1 else self.project.plans[index]
        self.refresh()

    def update_form(self) -> None:
        super().update_form()
        project, shown, status = self.project, self.shown_plan(), self.session.standing.status
        self.forecast.follow()
        self.signing.follow()
        self.make_button.setEnabled(self.can_run)
        removable = shown is not None and project.approval_of(shown) is None
        self.more_button.setEnabled(self.can_run)
        allow(self.more_button, {UNFIX: self.fixes, REMOVE: removable})
        self.make_button.setToolTip(tip(plan_work(project, Options(accuracy=self.session.accuracy))))
        held = (f"{f.plant}: {'end' if f.release is None else 'release'} fixed, from {f.day}" for f in self.fixes)
        say(self._fixed, "\n".join(held))
        offer(self.plans, plan_names(project))
        self.plans.setCurrentIndex(project.plans.index(shown) if shown else -1)
        self.plans.setVisible(len(project.plans) > 1 and not self.is_live)
        for item in self.session.standing.checklist:
            self.steps[item.key].show_state(item.title, item.state, item.detail)
        self.form.show_row(self.review_button, self.steps["review"].state == "to do")
        next_steps = dict.fromkeys(("to be approved", "doubtful"), self.signing.approve_button)
        next_steps |= {"to be checked": self.signing.check_button, "approved": self.print_button}
        self.light(next_steps.get(status, self.make_button))

    def make(self, fixes: tuple[Fix, ...] | None = None) -> None:
        session, project = self.session, self.session.with_known_scenarios()
        wanted = self.fixes if fixes is None else fixes
        if (options := session.options()) is None:
            return

        def work(monitor: Monitor) -> Project:
            monitor.keeper = lambda so_far: session.checkpointed.emit(monitor, so_far)
            return made_plan(project, monitor, options, wanted)

        def done(made: Project) -> None:
            # Edits made meanwhile are kept, and the new results then show as out of date.
            if self.project.inputs is project.inputs and self.project.forecast is project.forecast:
                actuals = made.actuals
                if self.project.actuals is not project.actuals:
                    actuals = with_forecast_actuals(made.changed(actuals=self.project.actuals)).actuals
                session.edit("Move the study to the forecast's start", inputs=made.inputs, actuals=actuals)
            new, self._chosen = [plan for plan in made.plans if plan not in project.plans], None
            session.attach(
                scenarios=made.scenarios, policy=made.policy, outgoing=made.outgoing, plans=(*self.project.plans, *new)
            )
            session.said.emit("The plan is ready." if new else "Stopped. What was learned is kept for next time.")

        session.run("Making the plan", work, done, topic=self.name, trains=True)

    def ask_fix(self) -> None:
        def take(new: Fix) -> None:
            about = (new.plant, new.day, new.release is None)
            self.make((*(old for old in self.fixes if (old.plant, old.day, old.release is None) != about), new))

        if self.session.study:
            FixDialog(self, self.session.study, self.shown_plan(), self.session.display, take).open()

    def remove(self) -> None:
        plan, question = self.shown_plan(), f"Remove the plan “{self.plans.currentText()}”? This cannot be undone."
        if dialogs.choose(self, "Remove the plan", question, ("Remove",)):
            self.session.attach(plans=tuple(each for each in self.project.plans if each is not plan))

    def reporter(self) -> Reporter | None:
        return self.live_reporter() or self.output_reporter()

    def output_reporter(self) -> Reporter | None:
        project, plan = self.project, self.shown_plan()
        if plan is None:
            return None

        def build(_: Monitor) -> Report:
            from hydrodss.reports.plan.report import plan_report

            return plan_report(plan, project)

        return build

    def advise(self) -> None:
        advice = "Load a forecast at the left if you have one. Without one, the plan is for the study's own figures."
        self.view.show_advice("No plan yet", advice)
