"""The operating plan as a report."""

from dataclasses import replace
from datetime import date

from hydrodss.planning.money import EXPECTED_PATH, FUTURES
from hydrodss.planning.periods import reported_periods
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.project.signoff import CHECKED, PREPARED, SENT_BACK
from hydrodss.reports import assumptions
from hydrodss.reports.display import TEXT, Display
from hydrodss.reports.model import Report, Section, Table
from hydrodss.reports.plan import blocks, charts, desk, stocks, tables
from hydrodss.reports.plan.abridged import abridged, is_large
from hydrodss.reports.plan.areas import area_tables
from hydrodss.reports.plan.beside import Month
from hydrodss.reports.plan.chances import all_chances_table
from hydrodss.reports.plan.coming import coming_section, missed_table
from hydrodss.reports.plan.front import front_section, left_over, notices_of
from hydrodss.reports.plan.money import money_table
from hydrodss.reports.plan.periods import period_text
from hydrodss.reports.risk.alerts import alerts_table

MOST_OUTAGES = 60  # on paper
YEAR, LIMITS, DETAILS = "Year ahead", "Limits and assumptions", "Every step"  # tabs, after the summary and the month


def plan_report(plan: Plan, project: Project) -> Report:
    """The project gives the units, the previous plan, the comments, and whether this one is out of date."""
    project = project.printing(plan)
    study, display = plan.study, Display.of(plan.study, project.units)
    month = Month(plan, project.previous_plan(plan), display)
    year_end = study.steps[reported_periods(study)["year"] - 1].end
    outages = assumptions.outages_table(study, display)
    sections = [
        front_section(month, project.comments),
        Section("Areas", tuple(area_tables(plan, month.days[1], display.rough)), tab=month.heading),
        coming_section(month, left_over(month)),
        Section("First step by block", tuple(blocks.first_step_tables(plan, display)), tab=month.heading),
        *_year_ahead(plan, display, month.days[1], year_end),
        _limits(plan, display, _on_paper(outages, month.days[1]), year_end),
        _assumptions(plan, display),
        *_details(plan, display),
    ]
    if len(outages.rows) > MOST_OUTAGES:
        sections.append(Section("Outages", (outages,), printed=False, tab=LIMITS))
    if is_large(study):
        sections[1:] = [abridged(section, month) if section.printed else section for section in sections[1:]]
    approval = project.approval_of(plan)
    stale = approval is None and project.plan_status(plan) == "out of date"
    notices = notices_of(plan)
    if stale and not plan.values_out_of_date:
        notices.insert(0, "OUT OF DATE: the inputs or the water values have changed since this plan was made.")
    if plan.training is None:
        notices.append(
            "Made with perfect foresight of the expected outcome: a yardstick, and no hedge against the unknown."
        )
    signoffs = project.signoffs_of(plan)
    signed = {each.step: (each.by, f"{each.when:%Y-%m-%d %H:%M}") for each in signoffs}
    standing = signoffs[-1].step if signoffs else ""
    if standing == SENT_BACK:
        notices.append(str(signoffs[-1]))
    subtitle = f"{period_text(*month.days)} · made {plan.made:%Y-%m-%d %H:%M}"
    return Report(
        title=f"{study.settings.name}: {'operating plan' if plan.training else 'optimized schedule'}",
        subtitle=f"{subtitle} · {approval}" if approval else subtitle,
        sections=tuple(section for section in sections if section.items),
        notices=tuple(notices),
        out_of_date=stale,
        footer=assumptions.footer(study, plan.training),
        signed=True,
        prepared=signed.get(PREPARED),
        checked=signed[CHECKED] if standing == CHECKED else None,
        approved=(approval.by, f"{approval.when:%Y-%m-%d %H:%M}") if approval else None,
        logo=project.logo or b"",
    )


def _year_ahead(plan: Plan, display: Display, month_end: date, year_end: date) -> list[Section]:
    overview = (
        charts.balance_chart(plan),
        charts.generation_chart(plan),
        charts.value_chart(plan, display),
        charts.release_chart(plan, display),
    )
    money = plan.tables["money"]
    bases = [basis for basis in (FUTURES, EXPECTED_PATH) if (money["basis"] == basis).any()]
    energy, cash = tables.system_by_month(plan, display, year_end)
    water = [tables.water_table(plan, display, end) for end in dict.fromkeys([month_end, year_end])]
    return [
        Section(YEAR, (*tables.year_ahead(plan, display), energy), tab=YEAR),
        Section("Levels", tuple(charts.level_charts(plan, display)), tab=YEAR),
        Section("Energy", tuple(chart for chart in overview if chart.traces), tab=YEAR),
        Section(
            "Stocks", (*stocks.stock_charts(plan, display), *stocks.stock_tables(plan, display, year_end)), tab=YEAR
        ),
        Section("Money", (*(money_table(money, display, basis) for basis in bases), cash), tab=YEAR),
        Section("Water balance", tuple(water), tab=YEAR),
    ]


def _on_paper(outages: Table, month_end: date) -> Table:
    """Of a long list, those that begin by the end of the coming month."""
    if len(outages.rows) <= MOST_OUTAGES:
        return outages
    column = [field.title for field in outages.fields].index("From")
    soon = [row for row in outages.rows if isinstance(day := row[column], date) and day < month_end]
    note = f"Another {len(outages.rows) - len(soon):,} begin later. The workbook and the window list them all."
    return replace(outages, title="Outages in the coming month", rows=soon, note=note)


def _limits(plan: Plan, display: Display, outages: Table, year_end: date) -> Section:
    first_end = plan.study.steps[0].end
    items = [outages, missed_table(plan.tables["violations"], display)]
    if "chances" in plan.tables:
        items.append(all_chances_table(plan, display))
    if "alerts" in plan.tables:
        items.append(alerts_table(plan.study, plan.tables, len(plan.tables["ends"]), display))
    items.append(tables.binding_table(plan, display, first_end))
    if year_end > first_end:
        items.append(tables.binding_summary(plan, display, year_end))
    return Section("Outages and limits", tuple(items), tab=LIMITS)


def _assumptions(plan: Plan, display: Display) -> Section:
    study = plan.study
    settings = assumptions.settings_table(study, plan.training, display)
    if study.forecast:
        settings = replace(settings, note=f"{assumptions.changes_summary(study)} {settings.note}")
    premises = (assumptions.problems_table(plan.warnings), settings, *assumptions.premises(study, display))
    return Section("Assumptions", tuple(table for table in premises if table.rows), tab=LIMITS)


def _details(plan: Plan, display: Display) -> list[Section]:
    """What is too long for paper."""
    study, steps = plan.study, plan.tables["steps"]
    by_step = ("Step", TEXT, steps["start"])
    balances = (
        tables.energy_table("Energy balance by step", by_step, steps, display),
        tables.cash_table("Money by step", by_step, steps, display),
        tables.water_table(plan, display),
        *stocks.stock_tables(plan, display),
    )
    sections = [
        Section("Schedule", (tables.schedule_table(plan, display),), tab=DETAILS),
        Section("Blocks", tuple(blocks.block_tables(plan, display)), tab=DETAILS),
        Section("Balances", balances, tab=DETAILS),
        Section("Binding limits", (tables.binding_table(plan, display),), tab=DETAILS),
    ]
    if plan.training:
        sections.append(Section("Short-term desk", tuple(desk.desk_tables(plan, display)), abreast=True, tab=DETAILS))
    if study.forecast:
        sections.append(Section("Forecast", (assumptions.changes_table(study, display),), tab=LIMITS))
    return [replace(section, printed=False) for section in sections]
