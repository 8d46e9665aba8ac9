"""The imports that the project remembers, and that Refresh reads again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from hydrodss.gui import dialogs
from hydrodss.gui.intake import from_source, refresh_sources, take_in
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.series_dialog import EnsembleDialog, GaugeDialog, RecordDialog, SeriesDialog
from hydrodss.gui.series_dialog.base import ImportDialog
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, menu_button, offer
from hydrodss.project.project import Project
from hydrodss.project.source import FORECAST, READINGS
from hydrodss.reports.model import Report, Section
from hydrodss.reports.sources import sources_table
from hydrodss.series.sources.importing import workbook_source

ABOUT = "Choose one file. Refresh then reads the newest in its folder whose name differs only in its date."


def _hourly_prices(project: Project, parent: QWidget) -> SeriesDialog:
    dialog = SeriesDialog(project, parent)
    dialog.kind.setCurrentText("Prices")
    dialog.hourly.setChecked(True)
    return dialog


class SourcesPanel(Panel):
    name, needs_values, ignores = "Sources", False, ("results", "cases")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        files = {
            "A lake's gauge…": GaugeDialog,
            "Prices by the hour…": _hourly_prices,
            "Load, flows or other prices…": SeriesDialog,
            "An ensemble…": EnsembleDialog,
            "What happened…": RecordDialog,
        }
        ways = {text: partial(self._add_file, kind) for text, kind in files.items()}
        ways |= {f"A workbook of {into}…": partial(self._add_workbook, into) for into in (READINGS, FORECAST)}
        self.add_button = menu_button("Add a source", ABOUT, ways)
        self.refresh_button = button("Refresh", partial(refresh_sources, session), "Read them all again.", "reload")
        self.chosen, self.forget_button = choice(), button("Forget it", self._remove, "Its figures stay.", "remove")
        self.form.add(self.add_button, label(ABOUT, "quiet"), self.refresh_button)
        self.form.field("Source", self.chosen, "The one to forget.")
        self.form.add(self.forget_button)

    def update_form(self) -> None:
        sources = self.project.sources
        offer(self.chosen, [f"{n}. {source}" for n, source in enumerate(sources, 1)])
        self.add_button.setEnabled(self.session.study is not None)
        for each in (self.refresh_button, self.chosen, self.forget_button):
            self.form.show_row(each, bool(sources))
        self.light(self.refresh_button if sources else self.add_button)

    def _add_file(self, kind: Callable[[Project, QWidget], ImportDialog]) -> None:
        dialog = kind(self.project, self)
        dialog.remember.setChecked(True)
        dialog.ask(self.session)

    def _add_workbook(self, into: str) -> None:
        if path := dialogs.ask_open(self, f"A workbook of {into}", dialogs.WORKBOOKS):
            take_in(self.session, "Add the source", from_source(workbook_source(path, into), path, remember=True))

    def _remove(self) -> None:
        source = self.project.sources[self.chosen.currentIndex()]
        self.session.outcomes = tuple(each for each in self.session.outcomes if each.source.key != source.key)
        self.session.edit("Forget the source", sources=self.project.without_source(source).sources)

    def choices(self) -> object:
        return self.session.outcomes

    def reporter(self) -> Reporter | None:
        project, outcomes = self.project, self.session.outcomes
        fared = [replace(sources_table(project, outcomes), title="The last Refresh")] if outcomes else []
        sections = (Section("Sources", (*fared, sources_table(project))),)
        return (lambda _: Report("Sources", "What Refresh reads", sections)) if project.sources else None

    def advise(self) -> None:
        advice = (
            "Add the files that come each morning, such as levels and prices. Refresh on Today then reads them all."
        )
        self.view.show_advice("No sources yet", advice)
