"""Giving the day its readings: from the sources, from a workbook, or typed."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from PySide6.QtWidgets import QWidget

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem
from hydrodss.gui import dialogs
from hydrodss.gui.intake import refresh_sources, take_in
from hydrodss.gui.panels.plan_dialogs import StartLevelsDialog, Take
from hydrodss.gui.panels.prices_dialog import PricesDialog
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import allow, button, choice, label, menu_button, row, say
from hydrodss.gui.widgets.form import DayBox, Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.inputs.readings import starting_from_readings, with_readings
from hydrodss.project.project import Project
from hydrodss.project.source import READINGS
from hydrodss.series.sources.importing import imported, workbook_source
from hydrodss.series.sources.reading import OFF
from hydrodss.study.hourly.timetable import start_of
from hydrodss.study.model.clock import moment_text
from hydrodss.study.model.study import Study
from hydrodss.whatif.outage_starts import out_of_service

REPLAN, CLEAR = "Make a new plan from them", "Clear them"
NEAR_DAYS = 45


class ForcedOutageDialog(FormDialog):
    waits = True

    def __init__(self, parent: QWidget, study: Study, take: Take) -> None:
        form, about = Form(), label("To change or end one, give it again with the same first day.", "quiet")
        super().__init__(parent, "A forced outage", form, about, ok="Schedule with this")
        self._take, self.plant, self.mw = take, choice(list(out_of_service(study))), figure_box(0, 1, " MW", step=10)
        self.first, self.last = DayBox(study.steps[0].start), DayBox(study.steps[0].start)
        form.field("Plant", self.plant, "Whose units are out.")
        form.field("Out", self.mw, "The capacity that is out of service.")
        form.field("First day", self.first, "For part of a day, load a workbook of readings.")
        form.field("Last day", self.last, "It is back the day after.")
        self.setMinimumWidth(380)

    def take(self) -> None:
        cells = self.plant.currentText(), self.first.needed_day(), self.last.needed_day(), self.mw.value()
        self._take(Book("", {"Outages": (("Plant", "From", "To", "MW out"), cells)}), self.close_if_open)


class ReadingsForm(Form):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.type_button = button("Levels…", self.type_levels, "Type this morning's level of each lake.")
        self.prices_button = button("Prices…", self.type_prices, "Paste or type the prices by the hour.")
        self.refresh_button = button("Refresh", lambda: refresh_sources(session), "Read the newest files.", "reload")
        self.accept_button = button(
            "It is real: take it", lambda: refresh_sources(session, True), "What seems wildly off."
        )
        more = {
            "A forced outage…": self.ask_outage,
            "Load a workbook…": self.load,
            "Set up the sources": lambda: session.wanted.emit("Sources", "setFocus"),
            REPLAN: self.replan,
            CLEAR: self.clear_readings,
        }
        self.more_button = menu_button("More", "A workbook may also give inflows, loads and outages.", more)
        self.replan_button = button("Plan from these readings", self.replan, "A new plan is due.", "run")
        self._read = label(role="quiet")
        self.heading("Readings")
        self.add(self._read, self.refresh_button, self.accept_button, row(self.type_button, self.prices_button))
        self.add(self.more_button, self.replan_button)

    @property
    def project(self) -> Project:
        assert self.session.project
        return self.session.project

    @property
    def faults(self) -> tuple[str, ...]:
        """Of the last Refresh, with its warnings."""
        warnings = (warning.message for each in self.session.outcomes for warning in each.warnings)
        return *(str(each) for each in self.session.outcomes if each.is_fault), *warnings

    def follow(self) -> None:
        standing, readings, is_idle = self.session.standing, self.project.readings, self.session.running is None
        today = standing.today if readings and standing.today is not standing.study else None
        say(self._read, f"The schedule begins at {moment_text(start_of(today))}." if today else "None yet.")
        self.setEnabled(standing.study is not None)
        self.prices_button.setVisible(bool(standing.study and standing.study.power.markets))
        allow(self.more_button, {REPLAN: today and is_idle, CLEAR: readings})
        is_due = any(each.key == "forecast" and each.state == "attention" for each in standing.checklist)
        self.show_row(self.replan_button, bool(today and is_due and is_idle))
        self.show_row(self.refresh_button, bool(self.project.sources))
        self.show_row(self.accept_button, any(each.state == OFF for each in self.session.outcomes))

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
        if study := self.session.standing.today or self.session.study:
            now = datetime.now()
            now = now if 0 <= (now - start_of(study)).days < NEAR_DAYS else start_of(study)
            StartLevelsDialog(self, study, self.session.display, self._take, now).open()

    def type_prices(self) -> None:
        if study := self.session.standing.today or self.session.study:
            PricesDialog(self, study, self._take).open()

    def _take(self, book: Book, then: Callable[[], None]) -> None:
        take_in(self.session, "Take the readings", lambda project: with_readings(project, book), then)

    def ask_outage(self) -> None:
        if study := self.session.standing.today or self.session.study:
            ForcedOutageDialog(self, study, self._take).open()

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
