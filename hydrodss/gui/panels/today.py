"""The latest readings, the lakes against their plan, and the coming days by the hour."""

from dataclasses import replace

from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs
from hydrodss.gui.intake import refresh_sources
from hydrodss.gui.panels.answer import AnswerPanel, Question
from hydrodss.gui.panels.bids import Bidding, BidsDialog
from hydrodss.gui.panels.hourly_fix import HourlyFixDialog
from hydrodss.gui.panels.readings_form import ReadingsForm
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, row, say
from hydrodss.gui.widgets.form import count_box
from hydrodss.hours.fixes import still_ahead
from hydrodss.hours.schedule import make_hourly
from hydrodss.inputs.readings import as_of_today
from hydrodss.planning.today import today_of
from hydrodss.progress import Monitor
from hydrodss.project.hourly import BidRules, Bids, HourlyFix, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.reports.hourly.bids import bids_report
from hydrodss.reports.hourly.figures import day_name
from hydrodss.reports.hourly.report import fix_text, hourly_report
from hydrodss.reports.model import Report, Text
from hydrodss.reports.today import today_report
from hydrodss.study.hourly.timetable import MOST_DAYS, PERIOD_HOURS, USUAL_DAYS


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
        self.bidding = Bidding(session)
        self.bids_button = button("Bids…", self.ask_bids, "For another day, or by the market's own rules.")
        self._fixed, self.readings = label(role="quiet"), ReadingsForm(session)
        self.form.add(self.readings)
        self.form.heading("Schedule")
        self.form.field("Days", self.days, f"Up to {MOST_DAYS}.")
        self.form.field("Period", self.period, "Flows are even within a period.")
        self.again_button = button("Make the schedule", self.ask, "It was stopped, or it failed.", "run")
        self.form.add(self.again_button, self._fixed, row(self.fix_button, self.clear_button), self.bids_button)
        self.fixes: tuple[HourlyFix, ...] = ()  # of the last schedule that was shown
        self._wanted: tuple[HourlyFix, ...] | None = None
        self._is_typed = False
        self.days.editingFinished.connect(self._remake)
        self.period.activated.connect(self._remake)

    def forget(self) -> None:
        super().forget()
        self.bidding = Bidding(self.session)
        self.fixes, self._is_typed = (), False
        self.days.setValue(USUAL_DAYS)
        self.period.setCurrentIndex(0)

    @property
    def lacks_values(self) -> bool:
        return not (self.session.standing.can_schedule or self.session.standing.has_values)

    @property
    def is_answered(self) -> bool:
        return HourlySchedule in self.session.standing.of_today

    def sources(self) -> object:
        return super().sources(), self.project.readings

    def read_sources(self) -> None:
        refresh_sources(self.session)

    def _of_bids(self) -> tuple[str, ...]:
        if self.bidding.is_working:
            return ("The bids are being made.",)
        return (
            (f"There are no bids. {self.bidding.fault}",) if self.bidding.fault and not self.bidding.is_current else ()
        )

    def ask_bids(self) -> None:
        last = self.project.result(Bids)
        BidsDialog(self, last.rules if last else BidRules(), self.bidding.make).open()

    def refresh(self) -> None:
        if self.session.project and self.isVisible() and self.session.is_checked and self.can_ask and self.is_answered:
            self.bidding.follow((self.sources(), self.kept))
        super().refresh()

    @property
    def is_live(self) -> bool:
        """What is ready is on show, but waits to be printed with the schedule and the bids."""
        return self.is_working or self.bidding.is_working

    def choices(self) -> object:
        work = self.is_working, self._fault, self.project.kept(Bids), self._of_bids()
        return super().choices(), self.readings.faults, work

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
        self.form.show_row(self.bids_button, bool(self.session.study and self.session.study.power.markets))
        self.bids_button.setEnabled(self.can_ask and not self.is_live)
        self.readings.follow()
        is_unread = self.project.sources and not self.session.outcomes
        self.light(self.readings.refresh_button if is_unread else self.print_button)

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
        self.bidding.give_way()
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
        """The lakes and their water values are shown while the schedule is made, or if it cannot be."""
        if self.is_working and not self.lacks_values:
            why = "The schedule is being made."
        elif isinstance(self._fault, InputError) and not (self.kept or self.lacks_values):
            why = f"There is no schedule. {dialogs.explain(self._fault)[0]}"
        else:
            return super().reporter()
        project, notices = self.project, (*self.readings.faults, why)

        def build(monitor: Monitor) -> Report:
            lakes = today_report(today_of(project, monitor), project)
            return replace(lakes, notices=(*notices, *lakes.notices))

        return build

    def report(self, answer: HourlySchedule, project: Project, stale: bool) -> Report:
        """One report, so that the morning's pages print at one go."""
        report = hourly_report(answer, project)
        report = replace(report, notices=(*self.readings.faults, *self._of_bids(), *report.notices))
        if report.out_of_date:
            return report
        lakes = today_report(today_of(project, Monitor()), project)
        first, *others = report.sections
        sections = [replace(first, title="Schedule"), replace(lakes.sections[0], title="Lakes"), *others]
        if (bids := project.result(Bids)) and not (offers := bids_report(bids, project)).out_of_date:
            summary, *markets = (replace(section, tab="Bids") for section in offers.sections)
            sections[2:2] = [replace(summary, title=f"Bids for {day_name(bids.day)}", own_page=True), *markets]
            report = replace(report, notices=(*report.notices, *offers.notices))
        doubts = [
            item.paragraphs[0] for item in lakes.sections[0].items if isinstance(item, Text) and item.tone == "doubt"
        ]
        return replace(
            report, sections=tuple(sections), notices=tuple(dict.fromkeys((*doubts, *lakes.notices, *report.notices)))
        )
