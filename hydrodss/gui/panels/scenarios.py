"""Generating scenarios, and judging them."""

from dataclasses import replace
from typing import Any

from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, say
from hydrodss.gui.widgets.form import count_box
from hydrodss.gui.widgets.remedy import RemedyButton
from hydrodss.planning.review import errors_by_count, review_scenarios
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.reports.display import Display
from hydrodss.reports.model import Report
from hydrodss.reports.scenarios.report import count_section, scenarios_report
from hydrodss.scenarios.generate import MATCHED
from hydrodss.study.model.settings import AUTO
from hydrodss.study.sheets import FROM_YEARS, SETTINGS

BY_COUNT = "Error against scenario count"


class ScenariosPanel(Panel):
    name, needs_values = "Scenarios", False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.boxes = {"Scenario count": count_box(), "Regime count": count_box(blank=AUTO), "Seed": count_box()}
        self.generate_button = button("Use these", self.generate, "Write them to the Study sheet.", "run")
        self.counts_button = button(
            "Try other counts", self.try_counts, "See how well fewer and more scenarios would match the statistics."
        )
        self.auto_button = RemedyButton(session)
        self._source = label(role="quiet")
        self._typed: dict[str, int] = {}  # as the study has them
        self._errors: tuple[str, Any] = ("", None)  # the scenarios' basis, and the misses at other counts
        session.reviewed.connect(self.refresh)
        self.form.heading("Scenarios")
        helps = {setting.name: setting.help for setting in SETTINGS}
        for name, box in self.boxes.items():
            self.form.field(name, box, helps[name])
        self.form.add(self.generate_button, self.auto_button, self.counts_button, self._source)

    def forget(self) -> None:
        self._typed, self._errors = {}, ("", None)

    def update_form(self) -> None:
        study, scenarios = self.session.study, self.session.with_known_scenarios().scenarios
        self.generate_button.setEnabled(self.can_run)
        matched = scenarios is not None and scenarios.source == MATCHED
        self.counts_button.setEnabled(self.can_run and matched and not self.session.is_reviewing)
        if study is None:
            return
        settings, listed = study.settings, study.listed
        years = settings.history_use == FROM_YEARS and study.history is not None
        regimes = 0 if settings.regimes_auto else settings.regime_count  # the box shows 0 as Auto
        figures = (len(listed.scenarios) or settings.scenario_count, len(listed.regimes) or regimes)
        typed = dict(zip(self.boxes, (*figures, settings.seed), strict=True))
        if typed != self._typed:
            for name, box in self.boxes.items():
                box.setValue(min(typed[name], box.maximum()))
            self._typed = typed
        self.form.show_row(self.boxes["Scenario count"], not years or bool(listed.scenarios))
        self.boxes["Scenario count"].setEnabled(not listed.scenarios)
        self.boxes["Regime count"].setEnabled(not listed.regimes)
        source = "Each year of history is one. " if years else ""
        if listed.scenarios:
            source = "The Scenarios sheet lists them. "
        say(self._source, f"{source}After a change, the next plan learns its water values anew.")

    def generate(self) -> None:
        session = self.session
        assert session.project
        changes: dict[str, int | str] = {
            name: box.value()
            for name, box in self.boxes.items()
            if name in self._typed and box.value() != min(self._typed[name], box.maximum())
        }
        if changes.get("Regime count") == 0:
            changes["Regime count"] = AUTO
        before = session.project
        wanted = session.with_known_scenarios().with_settings(changes)

        def done(made: Project) -> None:
            assert session.project
            if session.project.inputs is before.inputs:
                session.edit("Change the scenario settings", inputs=made.inputs)
            self._typed = {}
            session.attach(scenarios=made.scenarios)

        session.run("Scenarios", wanted.with_scenarios, done, topic=self.name)

    def try_counts(self) -> None:
        project = self.session.with_known_scenarios()
        assert project.scenarios
        basis = project.scenarios.basis

        def work(monitor: Monitor) -> Any:
            return errors_by_count(review_scenarios(project), monitor)

        def done(errors: Any) -> None:
            self._errors, self.view.section = (basis, errors), BY_COUNT

        self.session.run("Trying other counts", work, done, topic=self.name)

    def choices(self) -> object:
        return self._errors[0], id(self._errors[1])

    def reporter(self) -> Reporter | None:
        """Of those that checking the study has made."""
        known, (basis, errors) = self.session.with_known_scenarios(), self._errors
        if self.session.study is None or (self.session.is_reviewing and not self.view.report):
            return None

        def build(monitor: Monitor) -> Report:
            project = known.with_scenarios(monitor)
            display = Display.of(project.study, project.units)
            report = scenarios_report(review_scenarios(project), display)
            tried = project.scenarios and project.scenarios.basis == basis
            return replace(report, sections=(*report.sections, count_section(errors, display))) if tried else report

        return build

    def advise(self) -> None:
        self.view.show_advice("Making the scenarios…", "They are the wet and dry years that training learns from.")
