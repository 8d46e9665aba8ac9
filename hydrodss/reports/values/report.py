"""Water values as a report: of every reservoir, or of the one that is chosen in the window."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hydrodss.planning.plan import policy_warnings
from hydrodss.planning.water_values import ValueReading
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import Display
from hydrodss.reports.model import Item, Report, Section
from hydrodss.reports.training.methods import method_name
from hydrodss.reports.values import curves, maps, tables
from hydrodss.reports.values.views import Views, partner, ranked


@dataclass(frozen=True)
class Choice:
    """A step, a carried stock and another to show it against, by their numbers."""

    step: int
    reservoir: int
    other: int | None


def values_report(reading: ValueReading, display: Display, monitor: Monitor, listed: bool = True) -> Report:
    views, order = Views(reading, display), ranked(reading.study)
    sections = []
    if order:
        largest = Choice(0, order[0], partner(reading.study, order[0]))
        charts = [*_maps(views, largest), *curves.by_outlook(views, 0, order[0])]
        for r in order:
            charts += [curves.by_other_level(views, 0, r, partner(reading.study, r)), curves.by_month(views, r)]
        sections = [
            Section("Today", (tables.headline(views, order[0]), *tables.today(views))),
            Section("By month and level", tuple(tables.month_by_level(views, r) for r in order)),
            Section("Marginal values", (tables.empty_and_full(views),)),
            Section("Stored energy", _stored_energy(views, 0)),
            Section("Curves", tuple(charts)),
        ]
    if listed:
        sections.append(Section("Grid", (tables.listing(views, monitor),), printed=False))
    return report_of(reading, sections)


def chosen_sections(views: Views, chosen: Choice, last_plan: Plan | None) -> list[Section]:
    """The first is today's. `last_plan` adds its curve for the same day."""
    r = chosen.reservoir
    curve = curves.by_other_level(views, chosen.step, r, chosen.other, last_plan)
    return [
        Section("Today", (tables.headline(views, r), curve, curves.through_the_year(views, r), *tables.today(views))),
        Section("By month", (tables.month_by_level(views, r), curves.by_month(views, r), tables.empty_and_full(views))),
        Section("By outlook", tuple(curves.by_outlook(views, chosen.step, r))),
        Section("Stored energy", _stored_energy(views, chosen.step)),
        Section("Maps", tuple(_maps(views, chosen))),
    ]


def _maps(views: Views, chosen: Choice) -> list[Item]:
    surface = maps.surface(views, chosen.step, chosen.reservoir, chosen.other)
    if chosen.other is None:
        return [surface]
    return [maps.marginal_map(views, chosen.step, chosen.reservoir, chosen.other), surface]


def _stored_energy(views: Views, t: int) -> tuple[Item, ...]:
    reading = views.reading
    if not reading.stored_gwh(reading.grid.full[None]).any():
        return ()
    return curves.energy_through_the_year(views), curves.energy_curve(views, t), tables.energy_by_step(views)


def report_of(reading: ValueReading, sections: Sequence[Section]) -> Report:
    policy, study = reading.policy, reading.study
    subtitle = f"Trained {policy.training.finished:%Y-%m-%d %H:%M} · {method_name(policy.training.method)}"
    if len(policy.regimes) > 1:
        subtitle += f" · after regime {policy.regimes[reading.regime]}"
    return Report(
        f"{study.settings.name}: water values",
        subtitle,
        tuple(section for section in sections if section.items),
        out_of_date=reading.out_of_date,
        footer=footer(study, policy.training),
    )


def with_warnings(report: Report, project: Project) -> Report:
    """Whatever is in doubt about the water values, on any report of them."""
    notices = (*report.notices, *(warning.message for warning in policy_warnings(project)))
    return replace(report, notices=notices, out_of_date=report.out_of_date or project.policy_status != "done")
