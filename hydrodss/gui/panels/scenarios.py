"""The scenarios that checking the study has made, and the coming inflow that they lead to."""

from dataclasses import replace

from PySide6.QtWidgets import QPushButton

from hydrodss.cells.problems import Place
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button
from hydrodss.gui.widgets.remedy import RemedyButton
from hydrodss.planning.inflow_outlook import inflow_outlook
from hydrodss.planning.review import ScenarioReview, errors_by_count, review_scenarios
from hydrodss.progress import Monitor
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import Display
from hydrodss.reports.model import Report, Section, Text
from hydrodss.reports.scenarios.outlook import TITLE, outlook_section
from hydrodss.reports.scenarios.report import count_section, scenarios_report
from hydrodss.scenarios.generate import MATCHED


class _OfScenarios(Panel):
    needs_values = False
    ignores = (*Panel.ignores, "plans", "approvals", "signoffs", "comments")

    def __init__(self, session: Session, *tools: QPushButton) -> None:
        super().__init__(session, *tools)
        session.reviewed.connect(self.refresh)

    def report(self, review: ScenarioReview, display: Display, monitor: Monitor) -> Report:
        raise NotImplementedError

    def reporter(self) -> Reporter | None:
        known = self.session.with_known_scenarios()

        def build(monitor: Monitor) -> Report:
            review, display = review_scenarios(known.with_scenarios(monitor)), Display.of(known.study, known.units)
            return self.report(review, display, monitor)

        return build if self.session.study and (self.view.report or not self.session.is_reviewing) else None

    def advise(self) -> None:
        self.view.show_advice("Making the scenarios…", "They are the wet and dry years that training learns from.")


class InflowPanel(_OfScenarios):
    name, slow = "Inflow", "Finding the coming inflow"

    def report(self, review: ScenarioReview, display: Display, monitor: Monitor) -> Report:
        certain = Text(
            "", ("The inflow is taken as certain. Give the study an Inflow history, Statistics or Scenarios.",)
        )
        outlook, study = outlook_section(inflow_outlook(review), display), review.study
        sections = (outlook if outlook.items else Section(TITLE, (certain,)),)
        return Report(
            f"{study.settings.name}: inflow outlook",
            f"Scenarios: {review.scenarios.source}",
            sections,
            footer=footer(study, None),
        )


class ScenariosPanel(_OfScenarios):
    name, slow = "Scenarios", "Judging the scenarios"

    def __init__(self, session: Session) -> None:
        settings = button("Settings", lambda: session.show_place.emit(Place("Study")), "Their count, regimes and seed.")
        self.remedy_button = RemedyButton(session)
        self.counts_button = button("Try other counts", self.try_counts, "How well fewer and more would match.")
        super().__init__(session, self.remedy_button, settings, self.counts_button)
        self._with_counts = False

    def try_counts(self) -> None:
        self._with_counts, self.view.section = True, "Error against scenario count"
        self.refresh()

    def forget(self) -> None:
        self._with_counts = False

    def update_form(self) -> None:
        scenarios = self.session.with_known_scenarios().scenarios
        self.counts_button.setVisible(scenarios is not None and scenarios.source == MATCHED and not self._with_counts)

    def choices(self) -> bool:
        return self._with_counts

    def report(self, review: ScenarioReview, display: Display, monitor: Monitor) -> Report:
        report = scenarios_report(review, display)
        sections = [each for each in report.sections if each.title != TITLE]
        if self._with_counts and review.scenarios.source == MATCHED:
            sections.append(count_section(errors_by_count(review, monitor), display))
        return replace(report, sections=tuple(sections))
