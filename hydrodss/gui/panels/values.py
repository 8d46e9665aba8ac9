"""What stored water is worth, for a chosen step, regime and pair of reservoirs."""

from dataclasses import dataclass, replace
from functools import partial

from hydrodss.drawing.output import write_report
from hydrodss.gui import printing
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, choice, label, offer
from hydrodss.operation.project import Project
from hydrodss.progress import Monitor
from hydrodss.reports.display import ENERGY_PRICE, WATER_PRICE, Display
from hydrodss.reports.model import Report, Section, Table

OPERATION = "Trade, generation and release"


@dataclass(frozen=True)
class _Slice:
    step: int
    regime: str | None
    reservoir: int
    other: int | None
    as_energy: bool
    operation: bool  # it takes a dispatch at every point, so it waits until it is asked for


class ValuesPanel(Panel):
    name = "Water values"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.step, self.regime, self.reservoir, self.other, self.measure = (choice() for _ in range(5))
        self.form.heading("Show")
        self.form.field("Step", self.step, "The values at the start of this step. The arrow keys move through time.")
        self.form.field("After regime", self.regime, "How wet the step before was.")
        self.form.field("Reservoir", self.reservoir, "Its storage runs along the bottom of each plot.")
        self.form.field("Against", self.other, "A second reservoir, for the surface and the family of curves.")
        self.form.field("Marginal value", self.measure, "For each MWh that the water would make, or by volume.")
        self.grid_button = button(
            "Export every grid point…", self.export_grid, "Values and target storages for every step.", "export"
        )
        self.form.add(label("Reservoirs that a plot does not vary are at today's storage.", "quiet"))
        self.form.heading("For other programs")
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
        self.form.setEnabled(bool(study and study.reservoirs and policy))
        self.grid_button.setEnabled(self.can_run)
        names = study.reservoir_names if study else ()
        offer(self.step, [step.label for step in study.steps] if study else [])
        offer(self.regime, policy.regimes if policy else [], policy.start_regime if policy else 0)
        offer(self.reservoir, names)
        offer(
            self.other, [name for name in names if name != self.reservoir.currentText()], self.reservoir.currentIndex()
        )
        offer(
            self.measure, [display.unit(ENERGY_PRICE), display.unit(WATER_PRICE)], max(self.measure.currentIndex(), 0)
        )
        self.form.show_row(self.regime, self.regime.count() > 1)
        self.form.show_row(self.other, self.other.count() > 0)

    def _regime(self) -> str | None:
        return self.regime.currentText() if self.regime.count() > 1 else None

    def choices(self) -> _Slice:
        r, other = self.reservoir.currentIndex(), self.other.currentIndex()
        return _Slice(
            self.step.currentIndex(),
            self._regime(),
            r,
            None if other < 0 else other + (other >= r),
            self.measure.currentIndex() == 0,
            self.view.section == OPERATION,
        )

    def reporter(self) -> Reporter | None:
        project, study = self.session.project, self.session.study
        if not (project and project.policy and study and study.reservoirs and self.session.is_checked):
            return None
        return partial(_report, project, self.choices())

    def output_reporter(self) -> Reporter | None:
        project = self.session.project
        return (
            partial(_report, project, replace(self.choices(), operation=True)) if project and self.reporter() else None
        )

    def advise(self) -> None:
        if self.session.study and not self.session.study.reservoirs:
            self.view.show_advice("Nothing to value", "No plant in this study has storage that is free to choose.")
        else:
            self.advise_training("Training finds what stored water is worth, by storage and by month.")

    def export_grid(self) -> None:
        session, project, regime = self.session, self.session.project, self._regime()
        if not project or not (path := printing.ask_target(self, session, "water-values-grid.xlsx")):
            return

        def work(monitor: Monitor) -> Report:
            from hydrodss.operation.water_values import read_values
            from hydrodss.reports.values.report import values_report

            return values_report(read_values(project, regime), Display.of(project.study, project.units), monitor)

        def write(report: Report) -> None:
            session.write("Export", path, lambda _: write_report(report, path))

        session.run("Listing the water values", work, write, stage=self.name)


def _report(project: Project, chosen: _Slice, monitor: Monitor) -> Report:
    from hydrodss.operation.plan import policy_warnings
    from hydrodss.operation.water_values import read_values
    from hydrodss.reports.assumptions import footer
    from hydrodss.reports.values.report import ValueViews

    study, reading = project.study, read_values(project, chosen.regime)
    views, t, r, other = (
        ValueViews(reading, Display.of(study, project.units)),
        chosen.step,
        chosen.reservoir,
        chosen.other,
    )
    earlier = [plan for plan in project.plans if plan.tables["steps"]["start"].iloc[0] < study.steps[0].start]
    curves = views.by_other_level(t, r, other, chosen.as_energy, earlier[-1] if earlier else None)
    waiting = Table(OPERATION, (), (), empty="Dispatching from every storage…")
    sections = (
        Section("Surface and curves", (views.surface(t, r, other), curves)),
        Section("By month", (views.by_month(r, chosen.as_energy),)),
        Section("Empty and full", (views.empty_and_full(),)),
        Section(OPERATION, tuple(views.operation(t, r, other, monitor)) if chosen.operation else (waiting,)),
    )
    training = reading.policy.training
    subtitle = f"{training.method}, trained {training.finished:%Y-%m-%d %H:%M}"
    return Report(
        f"{study.settings.name}: water values",
        subtitle + (f" · after regime {chosen.regime}" if chosen.regime else ""),
        sections,
        tuple(warning.message for warning in policy_warnings(project)),
        reading.out_of_date,
        footer(study, training),
    )
