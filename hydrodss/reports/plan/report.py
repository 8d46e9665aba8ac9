"""The operating plan as a report."""

from dataclasses import replace

from hydrodss.operation.periods import months_of
from hydrodss.operation.project import Project
from hydrodss.operation.results import Plan
from hydrodss.reports import assumptions
from hydrodss.reports.display import TEXT, Display
from hydrodss.reports.model import Report, Section
from hydrodss.reports.plan import blocks as plan_blocks
from hydrodss.reports.plan import charts as plan_charts
from hydrodss.reports.plan import desk as plan_desk
from hydrodss.reports.plan import tables as plan_tables
from hydrodss.reports.plan.front import front_section, missed_table
from hydrodss.reports.plan.periods import coming_period, period_text


def plan_report(plan: Plan, project: Project) -> Report:
    """The project gives the units, the previous plan, and whether this one is out of date."""
    study = plan.study
    display = Display.of(study, project.units)
    start, end = coming_period(plan)
    year_end = next(step.end for step in study.steps if step.end >= months_of(study)[-1][1])
    steps = plan.tables["steps"]
    by_step = ("Step", TEXT, steps["start"])
    overview = (
        plan_charts.balance_chart(plan),
        plan_charts.generation_chart(plan),
        plan_charts.value_chart(plan, display),
        plan_charts.release_chart(plan, display),
    )
    settings = assumptions.settings_table(study, plan.training, display)
    if study.forecast:
        settings = replace(settings, note=f"{assumptions.changes_summary(study)} {settings.note}")
    premises = (
        settings,
        assumptions.limits_table(study, display),
        assumptions.end_values_table(study, display),
        assumptions.problems_table(plan.warnings),
    )
    sections = [
        front_section(plan, _previous(plan, project), display),
        Section("Year ahead", tuple(plan_tables.year_ahead(plan, display))),
        Section("Levels", tuple(plan_charts.level_charts(plan, display))),
        Section("Energy", tuple(chart for chart in overview if chart.traces)),
        Section(
            "Water balance",
            (
                plan_tables.water_table(plan, display, end),
                *[plan_tables.water_table(plan, display, year_end)] * (year_end > end),
            ),
        ),
        Section("First step by block", tuple(plan_blocks.first_step_tables(plan, display))),
        Section(
            "Outages and limits",
            (
                assumptions.outages_table(study, display),
                missed_table(plan.tables["violations"], display),
                plan_tables.binding_table(plan, display, study.steps[0].end),
                *[plan_tables.binding_summary(plan, display, year_end)] * (year_end > study.steps[0].end),
            ),
        ),
        Section("Assumptions", tuple(table for table in premises if table.rows)),
        Section("Schedule", (plan_tables.schedule_table(plan, display),), printed=False),
        Section("Blocks", tuple(plan_blocks.block_tables(plan, display)), printed=False),
        Section(
            "Balances",
            (
                plan_tables.energy_table("Energy balance by step", by_step, steps, display),
                plan_tables.money_table("Money by step", by_step, steps, display),
                plan_tables.water_table(plan, display),
            ),
            printed=False,
        ),
        Section("Binding limits", (plan_tables.binding_table(plan, display),), printed=False),
        Section(
            "Short-term desk",
            tuple(plan_desk.desk_tables(plan, display)) if plan.training else (),
            printed=False,
            abreast=True,
        ),
        Section("Forecast", (assumptions.changes_table(study, display),) if study.forecast else (), printed=False),
    ]
    stale = project.plan_status(plan) == "out of date"
    notices = ["OUT OF DATE: the inputs or the water values have changed since this plan was made."] * (
        stale and not plan.values_out_of_date
    )
    notices += [warning.message for warning in plan.warnings if warning.where == "Training"]
    if plan.training is None:
        notices.append(
            "Made with perfect foresight of the expected outcome: a yardstick, and no hedge against the unknown."
        )
    return Report(
        title=f"{study.settings.name}: {'operating plan' if plan.training else 'optimized schedule'}",
        subtitle=f"{period_text(start, end)} · made {plan.made:%Y-%m-%d %H:%M}",
        sections=tuple(section for section in sections if section.items),
        notices=tuple(notices),
        out_of_date=stale,
        footer=assumptions.footer(study, plan.training),
        signed=True,
    )


def _previous(plan: Plan, project: Project) -> Plan | None:
    earlier = project.plans[: project.plans.index(plan)] if plan in project.plans else project.plans
    comparable = [each for each in reversed(earlier) if each.training and plan.training]
    # Last month's plan comes before this month's other trials.
    begun_before = (each for each in comparable if each.tables["steps"]["start"][0] < plan.study.steps[0].start)
    previous = next(begun_before, comparable[0] if comparable else None)
    return previous if previous and previous.study.settings.currency == plan.study.settings.currency else None
