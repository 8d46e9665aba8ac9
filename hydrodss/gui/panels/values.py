"""What stored water is worth, and why, for a chosen step, regime and pair of reservoirs."""

from dataclasses import dataclass, replace
from functools import partial

from hydrodss.drawing.output import write_report
from hydrodss.gui import printing
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, offer
from hydrodss.planning.stored_energy import by_stored_energy
from hydrodss.progress import Monitor
from hydrodss.project.explanation import Explanation
from hydrodss.project.project import Project
from hydrodss.reports.display import ENERGY_PRICE, WATER_PRICE, Display
from hydrodss.reports.model import Report, Section, Text

WHY, DISPATCH = "Why", "Dispatch"


@dataclass(frozen=True)
class _Slice:
    step: int
    regime: str | None
    reservoir: str
    other: str  # blank if there is none
    per_mwh: bool
    dispatched: bool  # it takes a dispatch at every point, so it waits until it is asked for
    for_output: bool = False


class ValuesPanel(Panel):
    name = "Water values"
    ignores = ("cases", "readings", "sources")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.step, self.regime, self.reservoir, self.other, self.measure = (choice() for _ in range(5))
        self.why_button = button(
            "Why this value?", self.explain, "Follow one more unit of this water through the futures.", "run"
        )
        self.grid_button = button(
            "Export every grid point…", self.export_grid, "Values and target storages for every step.", "export"
        )
        self.form.heading("Show")
        self.form.field("Reservoir", self.reservoir, "Its level runs along the bottom of each plot.")
        self.form.field("Against", self.other, "A second reservoir, for the maps and the family of curves.")
        self.form.field("Step", self.step, "The values at the start of this step. The arrow keys move through time.")
        self.form.field("After regime", self.regime, "How wet the step before was.")
        self.form.field("Marginal value", self.measure, "For each MWh that the water would make, or by volume.")
        self.form.add(
            label("For one step, reservoirs that a plot does not vary are as today.", "quiet"), self.why_button
        )
        self.form.add(self.grid_button)
        for box in (self.step, self.regime, self.reservoir, self.other, self.measure):
            box.currentIndexChanged.connect(self.refresh)
        self.view.section_changed.connect(self.refresh)

    def forget(self) -> None:
        for box in (self.step, self.regime, self.reservoir, self.other):
            offer(box, [])

    def update_form(self) -> None:
        study, project, display = self.session.study, self.session.project, self.session.display
        policy = project.policy if project else None
        self.form.setEnabled(bool(study and study.carried and policy))
        self.grid_button.setEnabled(self.can_run)
        names = [study.plants[p].name for p in by_stored_energy(study)] if study else []
        others = study.carried_names[len(names) :] if study else ()
        offer(self.step, [step.label for step in study.steps] if study else [])
        offer(self.regime, policy.regimes if policy else [], policy.start_regime if policy else 0)
        offer(self.reservoir, [*names, *others])
        self.why_button.setEnabled(
            self.can_run and not self.lacks_values and self.reservoir.currentText() not in others
        )
        offer(self.other, [name for name in (*names, *others) if name != self.reservoir.currentText()])
        measures = [display.unit(ENERGY_PRICE), display.unit(WATER_PRICE)]
        offer(self.measure, measures, max(self.measure.currentIndex(), 0))
        self.form.show_row(self.regime, self.regime.count() > 1)
        self.form.show_row(self.other, self.other.count() > 0)

    def _regime(self) -> str | None:
        return self.regime.currentText() if self.regime.count() > 1 else None

    def _names(self) -> tuple[str, str]:
        return self.reservoir.currentText(), self.other.currentText()

    def choices(self) -> _Slice:
        per_mwh = self.measure.currentIndex() == 0
        return _Slice(self.step.currentIndex(), self._regime(), *self._names(), per_mwh, self.view.section == DISPATCH)

    def reporter(self) -> Reporter | None:
        project, study = self.session.project, self.session.study
        if not (project and project.policy and study and study.carried and self.session.is_checked):
            return None
        return partial(_report, project, self.choices())

    def output_reporter(self) -> Reporter | None:
        project = self.session.project
        if not (project and self.reporter()):
            return None
        return partial(_report, project, replace(self.choices(), dispatched=True, for_output=True))

    def advise(self) -> None:
        self.view.show_advice("Nothing to value", "No plant in this study has storage that is free to choose.")

    def explain(self) -> None:
        session, project, plant = self.session, self.session.with_known_scenarios(), self.reservoir.currentText()

        def work(monitor: Monitor) -> Explanation:
            from hydrodss.planning.explain import explain_water_value

            return explain_water_value(project, plant, monitor)

        def done(explanation: Explanation) -> None:
            self.view.section = WHY
            session.keep(explanation, project, name=plant)

        session.run("Following the water", work, done, topic=self.name)

    def export_grid(self) -> None:
        session, project, regime = self.session, self.session.project, self._regime()
        if not project or not (path := printing.ask_target(self, session, "water-values-grid.xlsx")):
            return

        def work(monitor: Monitor) -> Report:
            from hydrodss.planning.water_values import read_values
            from hydrodss.reports.values.report import values_report, with_warnings

            display = Display.of(project.study, project.units)
            return with_warnings(values_report(read_values(project, regime), display, monitor), project)

        def write(report: Report) -> None:
            session.write("Export", path, lambda _: write_report(report, path))

        session.run("Listing the water values", work, write, topic=self.name)


def _report(project: Project, chosen: _Slice, monitor: Monitor) -> Report:
    from hydrodss.planning.water_values import read_values
    from hydrodss.reports.values.maps import operation
    from hydrodss.reports.values.report import Choice, chosen_sections, report_of, with_warnings
    from hydrodss.reports.values.views import Views

    study, names = project.study, project.study.carried_names
    views = Views(read_values(project, chosen.regime), Display.of(study, project.units), chosen.per_mwh)
    at = Choice(chosen.step, names.index(chosen.reservoir), names.index(chosen.other) if chosen.other else None)
    earlier = [plan for plan in project.plans if plan.tables["steps"]["start"].iloc[0] < study.steps[0].start]
    today, *others = chosen_sections(views, at, earlier[-1] if earlier else None)
    if chosen.dispatched:
        dispatch = Section(DISPATCH, tuple(operation(views, at.step, at.reservoir, at.other, monitor)))
    else:
        dispatch = Section(DISPATCH, (Text("", ("Dispatching from every storage…",)),))
    return with_warnings(report_of(views.reading, [today, _why(project, chosen), *others, dispatch]), project)


def _why(project: Project, chosen: _Slice) -> Section:
    """An explanation of other water values than those beside it would mislead, so none is shown."""
    from hydrodss.reports.values.why import why_section

    explanation = project.result(Explanation, chosen.reservoir)
    if explanation and project.result_status(Explanation, chosen.reservoir) == "done":
        return why_section(explanation, Display.of(project.study, project.units), chosen.per_mwh)
    if chosen.for_output or chosen.reservoir not in project.study.reservoir_names:
        return Section(WHY, ())
    advice = f'Press "Why this value?" to follow one more unit of {chosen.reservoir}\'s water through the futures.'
    if project.policy_status != "done":
        advice = "The study has changed since training. Make the plan again, and then ask why."
    return Section(WHY, (Text("", (advice,)),))
