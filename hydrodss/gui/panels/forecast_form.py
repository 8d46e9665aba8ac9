"""Giving the project a forecast: from a workbook, an ensemble file or typed levels."""

from collections.abc import Callable
from pathlib import Path

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs, printing
from hydrodss.gui.panels.plan_dialogs import StartLevelsDialog, TableDialog
from hydrodss.gui.project_files import sample_forecast
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, row
from hydrodss.gui.widgets.form import Form
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.reports.assumptions import changes_table


class ForecastForm(Form):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.about = session, label(role="quiet")
        self.load_button = button(
            "Load…", self.ask_and_load, "A workbook of this month's figures and levels.", "import"
        )
        self.clear_button = button("Clear", self.clear, "Go back to the study's own figures.", "remove")
        self.levels_button = button("Start levels…", self.type_levels, "Type the day's level of each reservoir.")
        self.ensemble_button = button("Ensemble…", self.import_ensemble, "Read inflow traces, such as an ESP file.")
        self.template_button = button(
            "Template…", self.export_template, "A workbook for the coming months, filled with the present figures."
        )
        self.changes_button = button("Changes…", self.show_changes, "Each figure that the forecast replaced.")
        self.sample_button = button("Load the sample forecast", self._load_sample, "Next month's, for this sample.")
        self.add(self.about, row(self.load_button, self.clear_button), row(self.levels_button, self.ensemble_button))
        self.add(row(self.template_button, self.changes_button), self.sample_button)

    def follow(self) -> None:
        project, study = self._session.project, self._session.study
        assert project
        name = "None: the study's own figures" if project.forecast is None else project.forecast.name or "Typed in"
        self.about.setText(f"{name}. The plan starts on {study.steps[0].start}." if study else name)
        self.clear_button.setEnabled(project.forecast is not None)
        self.changes_button.setEnabled(bool(study and project.forecast))
        for each in (self.levels_button, self.ensemble_button, self.template_button):
            each.setEnabled(study is not None)
        self.show_row(self.sample_button, project.forecast is None and sample_forecast(project) is not None)

    def clear(self) -> None:
        self._session.edit("Clear the forecast", forecast=None)

    def ask_and_load(self, then: Callable[[], None] | None = None) -> None:
        if path := dialogs.ask_open(self, "Load a forecast", dialogs.WORKBOOKS):
            self.load(path, then)

    def _load_sample(self) -> None:
        if self._session.project and (path := sample_forecast(self._session.project)):
            self.load(path)

    def load(self, path: Path, then: Callable[[], None] | None = None) -> None:
        def read() -> Book:
            from hydrodss.files.workbook import read_workbook

            return read_workbook(path)

        self._take("Load the forecast", read, then)

    def type_levels(self) -> None:
        session = self._session
        if session.study and session.is_checked:
            StartLevelsDialog(
                self,
                session.study,
                session.display,
                lambda book, close: self._take("Set the start levels", lambda: book, close),
            ).open()

    def import_ensemble(self) -> None:
        from hydrodss.gui.series_dialog import EnsembleDialog

        assert self._session.project
        if book := EnsembleDialog(self._session.project, self).ask(self._session):
            self._take("Import the ensemble", lambda: book)

    def _take(self, what: str, source: Callable[[], Book], then: Callable[[], None] | None = None) -> None:
        """A forecast that is refused leaves the project as it was."""
        session, project = self._session, self._session.project
        assert project

        def done(taken: Project) -> None:
            assert session.project
            if session.project.inputs is not project.inputs:
                self._take(what, source, then)  # edited meanwhile, so it was checked against other inputs
                return
            session.edit(what, inputs=taken.inputs, forecast=taken.forecast, actuals=taken.actuals)
            if then:
                then()

        session.run(what, lambda _: _with_forecast(project, source()), done)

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


def _with_forecast(project: Project, forecast: Book) -> Project:
    """The study moves to the forecast's Start at once only if the forecast does not fit it where it is."""
    from hydrodss.inputs.roll import rolled

    taken = project.changed(forecast=forecast)
    try:
        _ = taken.study
    except InputError:
        return rolled(project, forecast)
    return taken
