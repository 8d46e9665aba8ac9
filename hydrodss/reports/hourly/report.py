"""The hourly schedule's pages: a summary to sign, its charts, and one day to a page."""

from collections.abc import Iterator
from datetime import date

from hydrodss.inputs.in_force import running
from hydrodss.inputs.readings import is_of_today
from hydrodss.project.hourly import HourlyFix, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.reports import assumptions
from hydrodss.reports.display import FLOW, GWH, MW, Display
from hydrodss.reports.hourly import charts, sheets, units
from hydrodss.reports.hourly.beside_plan import against_plan, beside_plan_items, energies
from hydrodss.reports.hourly.figures import Shown, day_name, moment_name
from hydrodss.reports.hourly.stocks import stock_charts
from hydrodss.reports.model import Item, Report, Section, Text
from hydrodss.study.model.clock import midnight, moment_text

SUMMARY, BESIDE_PLAN, DAYS = "Summary", "Beside the plan", "Days"
NOTICED = 1e-3  # MW


def hourly_report(schedule: HourlySchedule, project: Project) -> Report:
    """The project gives the units and the logo, and says whether the schedule is out of date."""
    study, project = schedule.study, running(project)
    retrained = project.training is not None and project.training != schedule.training
    out_of_date = retrained or not is_of_today(study, project)
    shown = Shown(schedule, Display.of(study, project.units))
    sections = [
        Section(SUMMARY, tuple(_summary(shown))),
        Section("Releases", tuple(charts.release_charts(shown)), tab="Charts"),
        Section("Levels", (*charts.level_charts(shown), *stock_charts(shown)), tab="Charts"),
        Section("Generation and price", tuple(charts.generation_charts(shown)), tab="Charts"),
        Section("Trade", tuple(charts.trade_charts(shown)), tab="Charts"),
        Section("Units", (units.units_summary(shown),) if units.has_units(shown) else ()),
        Section(BESIDE_PLAN, beside_plan_items(shown)),
        *(Section(day_name(day), tuple(_day(shown, day)), tab=DAYS, own_page=True) for day in shown.days),
        Section("All figures", tuple(sheets.all_figures(shown)), printed=False),
    ]
    notices = [warning.message for warning in schedule.warnings]
    if out_of_date:
        notices.insert(0, "OUT OF DATE: the inputs or the water values have changed since this schedule was made.")
    span = f"{moment_text(schedule.start)} to {moment_text(schedule.end)}"
    by = "by the hour" if schedule.period == 1 else f"in periods of {schedule.period} hours"
    return Report(
        title=f"{study.settings.name}: hourly schedule",
        subtitle=f"{span}, {by} · made {moment_text(schedule.made)}",
        sections=tuple(section for section in sections if section.items),
        notices=tuple(notices),
        out_of_date=out_of_date or project.policy_status == "out of date",
        footer=assumptions.footer(study, schedule.training),
        signed=True,
        logo=project.logo or b"",
    )


def fix_text(fix: HourlyFix, display: Display) -> str:
    held = display.text(fix.generation_mw or 0, MW) if fix.release is None else display.text(fix.release, FLOW)
    return f"{fix.plant} at {held} from {moment_name(fix.start)} to {moment_name(fix.end)}"


def _summary(shown: Shown) -> Iterator[Item]:
    schedule = shown.schedule
    display = shown.display
    own, plan = energies(shown)
    cash = f"{'earn' if schedule.cash >= 0 else 'cost'} {display.money(abs(schedule.cash))}"
    headline = f"Hydro generates {display.text(own, GWH)}, {against_plan(own, plan)}. Trade and running {cash}."
    yield Text("", (headline,), "headline")
    troubles = list(_troubles(shown))
    yield Text("", tuple(troubles) or ("Every limit is kept in every period.",), "doubt" if troubles else "good")
    yield from units.search_text(shown)
    if schedule.fixes:
        fixes = "; ".join(fix_text(fix, display) for fix in schedule.fixes)
        cost = f"That costs {display.money(schedule.fix_cost)}, counting penalties and the water that is left."
        yield Text("Fixed by hand", (f"{fixes}. {cost}",))
    if len(schedule.tables["violations"]):
        yield sheets.missed_summary(shown)
    yield from sheets.daily_tables(shown)


def _troubles(shown: Shown) -> Iterator[str]:
    count = len(shown.hours)
    if missed := shown.schedule.tables["violations"]["start"].nunique():
        yield f"Limits are missed in {missed:,} of {count:,} periods."
    imbalance = shown.by_period("balance", "imbalance_mw")
    for words, power in (
        ("Load is not met", (shown.by_period("balance", "shortage_mw") + imbalance.clip(min=0)).sum(axis=1)),
        ("Power has no use", (-imbalance).clip(min=0).sum(axis=1)),
    ):
        if periods := int((power > NOTICED).sum()):
            yield f"{words} in {periods:,} of {count:,} periods, by up to {shown.display.text(power.max(), MW)}."


def _day(shown: Shown, day: date) -> Iterator[Item]:
    fixes = [fix for fix in shown.schedule.fixes if fix.start.date() <= day and midnight(day) < fix.end]
    if fixes:
        yield Text("", tuple(f"Fixed by hand: {fix_text(fix, shown.display)}." for fix in fixes))
    if units.has_units(shown):
        yield units.unit_bars(shown, day)
        yield units.starts_and_stops(shown, day)
    yield from sheets.plant_tables(shown, day)
    yield sheets.system_table(shown, day)
    if shown.schedule.study.other_stocks:
        yield sheets.stocks_table(shown, day)
    violations = shown.schedule.tables["violations"]
    missed = violations[[start.date() == day for start in violations["start"]]]
    if len(missed):
        yield sheets.missed_table(shown, missed)
