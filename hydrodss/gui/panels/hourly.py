"""The coming days by the hour, for the control room."""

from functools import partial

from hydrodss.gui.panels.hourly_fix import HourlyFixDialog
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, row, say
from hydrodss.gui.widgets.form import count_box
from hydrodss.progress import Monitor
from hydrodss.project.hourly import HourlyFix, HourlySchedule
from hydrodss.project.kept import Kept
from hydrodss.project.project import Project
from hydrodss.reports.hourly.report import fix_text, hourly_report
from hydrodss.reports.model import Report
from hydrodss.study.hourly.timetable import MOST_DAYS, PERIOD_HOURS, USUAL_DAYS

MAKE = "Make the schedule"


class HourlyPanel(Panel):
    name = "Hourly"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.days = count_box(USUAL_DAYS)
        self.period = choice(["1 hour", *(f"{hours} hours" for hours in PERIOD_HOURS[1:])])
        self.make_button = button(MAKE, self.make, "Schedule the coming days with the water values as they are.", "run")
        self.fix_button = button("Fix…", self.ask_fix, "Hold a release or a generation, and see the cost.", "fix")
        self.clear_button = button("Clear", lambda: self._make(()), "Make the schedule again without fixes.", "remove")
        self._fixed = label(role="quiet")
        self.form.heading("Schedule")
        self.form.field("Days", self.days, f"Up to {MOST_DAYS}, from the plan's first day or the Start sheet's time.")
        self.form.field("Period", self.period, "Flows are even within a period.")
        self.form.add(self.make_button)
        self.form.heading("Fixed by hand")
        self.form.add(self._fixed, row(self.fix_button, self.clear_button))
        self.schedule: HourlySchedule | None = None  # the one on show
        self._followed: Kept | None = None
        self.shown.connect(self._follow)

    def forget(self) -> None:
        self.schedule = None
        self._followed = None
        self.days.setValue(USUAL_DAYS)
        self.period.setCurrentIndex(0)

    def _follow(self) -> None:
        """The form goes on from the schedule on show, which its report has read by now."""
        kept = self.session.project.kept(HourlySchedule) if self.session.project and self.view.report else None
        if kept and kept is not self._followed:
            self._followed = kept
            self.schedule = kept.result
            self.days.setValue(self.schedule.days)
            self.period.setCurrentIndex(PERIOD_HOURS.index(self.schedule.period))
            self.update_form()

    @property
    def fixes(self) -> tuple[HourlyFix, ...]:
        return self.schedule.fixes if self.schedule else ()

    def update_form(self) -> None:
        project = self.session.project
        assert project
        ready = self.can_run and self.session.standing.policy != "not done"
        self.make_button.setEnabled(ready)
        self.fix_button.setEnabled(ready and self.schedule is not None)
        self.clear_button.setEnabled(ready and bool(self.fixes))
        say(self._fixed, "\n".join(fix_text(fix, self.session.display) for fix in self.fixes))
        self.light(self.print_button if project.result_status(HourlySchedule) == "done" else self.make_button)

    def make(self) -> None:
        self._make(self.fixes)

    def ask_fix(self) -> None:
        if self.schedule:
            HourlyFixDialog(self, self.schedule, self.session.display, self._add_fix).open()

    def _add_fix(self, fix: HourlyFix) -> None:
        self._make((*(part for earlier in self.fixes for part in earlier.outside(fix)), fix))

    def _make(self, fixes: tuple[HourlyFix, ...]) -> None:
        project = self.session.with_known_scenarios()
        days = self.days.value()
        period = PERIOD_HOURS[self.period.currentIndex()]

        def work(monitor: Monitor) -> HourlySchedule:
            from hydrodss.hours.fixes import still_ahead
            from hydrodss.hours.schedule import make_hourly

            return make_hourly(project, monitor, days, period, still_ahead(fixes, project.study))

        def done(schedule: HourlySchedule) -> None:
            assert self.session.project
            self.session.attach(results=self.session.project.keeping(schedule, made_from=project).results)

        self.session.run("Scheduling", work, done, stage=self.name)

    def reporter(self) -> Reporter | None:
        project = self.session.project
        return partial(_report, project) if project and project.kept(HourlySchedule) else None

    def advise(self) -> None:
        if self.session.standing.policy == "not done":
            self.advise_training("The hourly schedule ends on the water values.")
        else:
            advice = "See when to release: the coming days in order, with ponds, travel times and ramp limits."
            self.view.show_advice("No hourly schedule yet", advice, (MAKE, self.make))


def _report(project: Project, _: Monitor) -> Report:
    schedule = project.result(HourlySchedule)
    assert schedule
    return hourly_report(schedule, project)
