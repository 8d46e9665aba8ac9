"""Giving the project a forecast: from a workbook, an ensemble file or typed levels."""

from collections.abc import Callable
from pathlib import Path

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Problem
from hydrodss.files.workbook import read_workbook
from hydrodss.gui import dialogs, printing
from hydrodss.gui.intake import take_in
from hydrodss.gui.panels.plan_dialogs import StartLevelsDialog, TableDialog
from hydrodss.gui.project_files import sample_forecast
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import allow, button, menu_button, row
from hydrodss.gui.widgets.form import Form
from hydrodss.inputs.forecasts import naming_dropped, with_forecast
from hydrodss.inputs.roll import rolled
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.reports.assumptions import changes_table

LEVELS, ENSEMBLE, TEMPLATE = "Type the start levels…", "Import an ensemble…", "Save a template to fill in…"
CHANGES, SAMPLE, CLEAR = "See what it replaced…", "Load the sample's forecast", "Clear it"


class ForecastForm(Form):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.load_button = button("Load…", self.ask_and_load, "A workbook of the latest figures and levels.", "import")
        more = {LEVELS: self.type_levels, ENSEMBLE: self.import_ensemble, TEMPLATE: self.export_template}
        more |= {SAMPLE: self._load_sample, CHANGES: self.show_changes, CLEAR: self.clear}
        self.more_button = menu_button("More", "Typed levels, an ensemble, or a template.", more)
        buttons = row(self.load_button, self.more_button)
        buttons.setStretch(0, 1)
        self.add(buttons)

    def follow(self) -> None:
        project, study = self._session.project, self._session.study
        assert project
        possible: dict[str, object] = dict.fromkeys((LEVELS, ENSEMBLE, TEMPLATE), study)
        possible |= {SAMPLE: sample_forecast(project), CHANGES: study and project.forecast, CLEAR: project.forecast}
        allow(self.more_button, possible)

    def clear(self) -> None:
        self._session.edit("Clear the forecast", forecast=None)

    def ask_and_load(self) -> None:
        if path := dialogs.ask_open(self, "Load a forecast", dialogs.WORKBOOKS):
            self.load(path)

    def _load_sample(self) -> None:
        if self._session.project and (path := sample_forecast(self._session.project)):
            self.load(path)

    def load(self, path: Path) -> None:
        take_in(self._session, "Load the forecast", lambda project: _with_forecast(project, read_workbook(path)))

    def type_levels(self) -> None:
        def take(book: Book, close: Callable[[], None]) -> None:
            take_in(session, "Set the start levels", lambda project: _with_forecast(project, book), close)

        if (session := self._session).study and session.is_checked:
            StartLevelsDialog(self, session.standing.today or session.study, session.display, take).open()

    def import_ensemble(self) -> None:
        from hydrodss.gui.series_dialog import EnsembleDialog

        assert self._session.project
        EnsembleDialog(self._session.project, self).ask(self._session)

    def export_template(self) -> None:
        project = self._session.project
        if not project or not (path := printing.ask_target(self, self._session, "forecast.xlsx")):
            return

        def work(_: Monitor) -> None:
            from hydrodss.files.export import export_workbook
            from hydrodss.files.forecast_template import forecast_template

            export_workbook(forecast_template(project), path)

        self._session.write("Forecast template", path, work)

    def show_changes(self) -> None:
        project, display = self._session.project, self._session.display
        assert project
        self._session.run(
            "What the forecast replaced",
            lambda _: changes_table(project.study, display),
            lambda table: TableDialog(self, table).open(),
        )


def _with_forecast(project: Project, forecast: Book) -> tuple[Project, list[Problem]]:
    """The study moves to the forecast's Start at once only if the forecast does not fit it where it is."""
    taken, dropped = with_forecast(project, forecast)
    try:
        _ = taken.study
    except InputError:
        return naming_dropped(project, rolled(project, forecast))
    return taken, dropped
