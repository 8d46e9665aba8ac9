"""The latest readings, the lakes against their plan, and the coming days by the hour."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem
from hydrodss.gui import dialogs
from hydrodss.gui.intake import refresh_sources, take_in
from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.panels.hourly_fix import HourlyFixDialog
from hydrodss.gui.panels.plan_dialogs import StartLevelsDialog
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import allow, button, choice, label, menu_button, row, say
from hydrodss.gui.widgets.form import count_box
from hydrodss.hours.fixes import still_ahead
from hydrodss.hours.schedule import make_hourly
from hydrodss.inputs.readings import as_of_today, starting_from_readings, with_readings
from hydrodss.planning.today import today_of
from hydrodss.progress import Monitor
from hydrodss.project.hourly import HourlyFix, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.project.source import READINGS
from hydrodss.reports.hourly.report import fix_text, hourly_report
from hydrodss.reports.model import Report, Text
from hydrodss.reports.today import today_report
from hydrodss.series.sources.importing import imported, workbook_source
from hydrodss.series.sources.reading import OFF
from hydrodss.study.hourly.timetable import MOST_DAYS, PERIOD_HOURS, USUAL_DAYS, start_of
from hydrodss.study.model.clock import moment_text

REPLAN, CLEAR = "Make a new plan from them", "Clear them"
NEAR_DAYS = 45


class TodayPanel(AnswerPanel):
    name, kinds, doing, automatic = "Today", (HourlySchedule,), "Scheduling", True
    ignores = ("results", "cases", "sources")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.days = count_box(USUAL_DAYS)
        self.days.setKeyboardTracking(False)
        self.period = choice(["1 hour", *(f"{hours} hours" for hours in PERIOD_HOURS[1:])])
        self.fix_button = button("Fix…", self.ask_fix, "Hold a release or a generation, and see the cost.", "fix")
        self.clear_button = button("Clear", lambda: self._make(()), "Make the schedule again without fixes.", "remove")
        self.type_button = button("Type levels…", self.type_levels, "This morning's level of each lake.")
        self.refresh_button = button("Refresh", self.read_sources, "Read the newest files.", "reload")
        self.accept_button = button(
            "It is real: take it", lambda: refresh_sources(session, True), "What seems wildly off."
        )
        more = {
            "Load a workbook…": self.load,
            "Set up the sources": lambda: self.go.emit("Sources"),
            REPLAN: self.replan,
            CLEAR: self.clear_readings,
        }
        self.more_button = menu_button("More", "A workbook may also give prices, inflows, loads and outages.", more)
        self.replan_button = button("Plan from these readings", self.replan, "A new plan is due.", "run")
        self._fixed, self._read = label(role="quiet"), label(role="quiet")
        self.form.heading("Readings")
        self.form.add(self._read, self.refresh_button, self.accept_button, row(self.type_button, self.more_button))
        self.form.add(self.replan_button)
        self.form.heading("Schedule")
        self.form.field("Days", self.days, f"Up to {MOST_DAYS}.")
        self.form.field("Period", self.period, "Flows are even within a period.")
        self.again_button = button("Make the schedule", self.ask, "It was stopped, or it failed.", "run")
        self.form.add(self.again_button, self._fixed, row(self.fix_button, self.clear_button))
        self.fixes: tuple[HourlyFix, ...] = ()  # of the last schedule that was shown
        self._wanted: tuple[HourlyFix, ...] | None = None
        self._is_typed = False
        self.days.editingFinished.connect(self._remake)
        self.period.activated.connect(self._remake)

    def forget(self) -> None:
        super().forget()
        self.fixes, self._is_typed = (), False
        self.days.setValue(USUAL_DAYS)
        self.period.setCurrentIndex(0)

    @property
    def lacks_values(self) -> bool:
        """A day may be scheduled on water values that have yet to learn of a forecast."""
        return self.session.standing.policy != "done"

    @property
    def is_answered(self) -> bool:
        return HourlySchedule in self.session.standing.of_today

    def sources(self) -> object:
        return super().sources(), self.project.readings

    def read_sources(self) -> None:
        refresh_sources(self.session)

    def load(self, path: Path | None = None) -> None:
        """A workbook with levels will have a successor tomorrow, so it is remembered as a source."""

        def intake(project: Project) -> tuple[Project, Sequence[Problem]]:
            assert path
            done = imported(project, workbook_source(path, READINGS), path)
            return done.project if done.reach else done.project.changed(sources=project.sources), done.warnings

        if path := path or dialogs.ask_open(self, "A workbook of readings", dialogs.WORKBOOKS):
            take_in(self.session, "Take the readings", intake)

    def type_levels(self) -> None:
        """At this hour or, in a study of other days, at the last readings'."""

        def take(book: Book, close: Callable[[], None]) -> None:
            take_in(self.session, "Take the readings", lambda project: with_readings(project, book), close)

        if study := self.session.standing.today or self.session.study:
            now = datetime.now()
            now = now if 0 <= (now - start_of(study)).days < NEAR_DAYS else start_of(study)
            StartLevelsDialog(self, study, self.session.display, take, now).open()

    def _faults(self) -> tuple[str, ...]:
        outcomes = self.session.outcomes
        return *(str(each) for each in outcomes if each.is_fault), *(
            w.message for each in outcomes for w in each.warnings
        )

    def choices(self) -> object:
        return super().choices(), self._faults(), self._fault

    def clear_readings(self) -> None:
        self.session.edit("Clear the readings", readings=None)

    def replan(self) -> None:
        try:
            moved = starting_from_readings(self.project)
        except InputError as refused:
            dialogs.show_fault(self, "Readings", refused)
            return
        self.session.edit("Start the plan from the readings", inputs=moved.inputs, forecast=moved.forecast)
        self.session.wanted.emit("The plan", "make")

    def show_answer(self) -> None:
        if self.answer:
            self.fixes = self.answer.fixes
            self.days.setValue(self.answer.days)
            self.period.setCurrentIndex(PERIOD_HOURS.index(self.answer.period))

    def update_form(self) -> None:
        for each in (self.days, self.period):
            each.setEnabled(self.can_ask)
        self.form.show_row(self.again_button, self.can_ask and not self.is_answered and self.view.report is not None)
        self.fix_button.setEnabled(self.can_ask and self.answer is not None)
        self.clear_button.setEnabled(self.can_ask and bool(self.fixes))
        say(self._fixed, "\n".join(fix_text(fix, self.session.display) for fix in self.fixes))
        standing, readings = self.session.standing, self.project.readings
        is_read = readings is not None and standing.today is not None and standing.today is not standing.study
        say(self._read, f"Of {moment_text(start_of(standing.today))}." if is_read and standing.today else "None yet.")
        self.type_button.setEnabled(standing.study is not None)
        allow(self.more_button, {REPLAN: is_read and self.can_run, CLEAR: readings})
        is_due = is_read and any(each.key == "forecast" and each.state == "attention" for each in standing.checklist)
        self.form.show_row(self.replan_button, is_due and self.can_run)
        self.form.show_row(self.refresh_button, bool(self.project.sources))
        self.form.show_row(self.accept_button, any(each.state == OFF for each in self.session.outcomes))
        self.light(self.refresh_button if self.project.sources and not self.session.outcomes else self.print_button)

    def ask_fix(self) -> None:
        def add(fix: HourlyFix) -> None:
            self._make((*(part for earlier in self.fixes for part in earlier.outside(fix)), fix))

        HourlyFixDialog(self, self.answer, self.session.display, add).open()

    def _remake(self) -> None:
        asked = self.days.value(), PERIOD_HOURS[self.period.currentIndex()]
        if self.can_ask and not (self.answer and asked == (self.answer.days, self.answer.period)):
            self._is_typed = True
            self.ask()

    def _make(self, fixes: tuple[HourlyFix, ...]) -> None:
        self._wanted = fixes
        self.ask()

    def question(self) -> Question:
        days, period = self.days.value(), PERIOD_HOURS[self.period.currentIndex()]
        wanted, self._wanted, kept, is_typed = self._wanted, None, self.kept, self._is_typed

        def work(project: Project, monitor: Monitor) -> HourlySchedule:
            """The last schedule's length holds until another is typed, and its fixes until their hours have passed."""
            last = kept.result if kept and not is_typed else None
            length: tuple[int, int] = (last.days, last.period) if last else (days, period)
            fixes = wanted if wanted is not None else kept.result.fixes if kept else ()
            return make_hourly(project, monitor, *length, still_ahead(fixes, as_of_today(project).study))

        return work

    def reporter(self) -> Reporter | None:
        """A study that cannot be scheduled, such as one with no Calendar, still has its lakes and its water values."""
        if self.kept or self.lacks_values or not isinstance(self._fault, InputError):
            return super().reporter()
        project, notices = self.project, (*self._faults(), f"There is no schedule. {dialogs.explain(self._fault)[0]}")

        def build(monitor: Monitor) -> Report:
            lakes = today_report(today_of(project, monitor), project)
            return replace(lakes, notices=(*notices, *lakes.notices))

        return build

    def report(self, answer: HourlySchedule, project: Project, stale: bool) -> Report:
        """One report, so that the morning's pages print at one go."""
        report = hourly_report(answer, project)
        report = replace(report, notices=(*self._faults(), *report.notices))
        if report.out_of_date:
            return report
        lakes = today_report(today_of(project, Monitor()), project)
        first, *others = report.sections
        sections = replace(first, title="Schedule"), replace(lakes.sections[0], title="Lakes"), *others
        doubts = [
            item.paragraphs[0] for item in lakes.sections[0].items if isinstance(item, Text) and item.tone == "doubt"
        ]
        return replace(
            report, sections=sections, notices=tuple(dict.fromkeys((*doubts, *lakes.notices, *report.notices)))
        )
