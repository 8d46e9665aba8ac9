"""Several outages planned together, as a report."""

from datetime import timedelta

import numpy as np

from hydrodss.project.answers import OutagePlan
from hydrodss.project.project import Project
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import COUNT, MONEY, MW, TEXT, Column, Display
from hydrodss.reports.errors import as_known, known_money, with_error
from hydrodss.reports.model import Chart, Report, Section, Table, Text, Trace
from hydrodss.reports.outages.report import STALE
from hydrodss.reports.plan.headline import listed
from hydrodss.reports.plan.periods import day_text, period_text

MOST_NAMED = 4


def outage_plan_report(plan: OutagePlan, project: Project, out_of_date: bool = False) -> Report:
    display, rows = Display.of(plan.study, project.units), plan.starts
    columns: list[Column] = [("Outage", COUNT, rows["outage"] + 1), ("Plant", TEXT, rows["plant"])]
    columns += [
        ("First day", TEXT, rows["start"]),
        ("Cost", MONEY, as_known(rows["cost"], rows["cost_error"])),
        ("95% within ±", MONEY, as_known(rows["cost_error"], rows["cost_error"])),
    ]
    sections = (
        Section("The plan", (_headline(plan, display), _table(plan, display), _chart(plan, display))),
        Section("Each start", (display.table("Each start, by itself", columns, keys=3),), printed=False),
    )
    return Report(
        title=f"{plan.study.settings.name}: the outage plan",
        subtitle=period_text(plan.outages["start"].min(), plan.outages["end"].max()),
        sections=sections,
        notices=(*[STALE] * out_of_date, *(warning.message for warning in plan.warnings)),
        out_of_date=out_of_date,
        footer=footer(plan.study, None if out_of_date else project.training),
        logo=project.logo or b"",
    )


def _headline(plan: OutagePlan, display: Display) -> Text:
    rows, gain = plan.outages.sort_values("start", kind="stable"), plan.gain
    moves = [f"{plant} on {day_text(start)}" for plant, start in zip(rows["plant"], rows["start"], strict=True)]
    first = f"Begin with {moves[0]}." if len(moves) > MOST_NAMED else f"Take out {listed(moves)}."
    if abs(gain.mean) <= gain.error:
        cost = (
            f"cost at most {known_money(gain.error - gain.mean, gain.error, display)}" if gain.error else "cost nothing"
        )
    else:
        cost = f"{'save' if gain.mean > 0 else 'cost'} {with_error(gain.mean, gain.error, display)}"
    return Text("", (f"{first} In all, the outages {cost}.",), "headline")


def _table(plan: OutagePlan, display: Display) -> Table:
    rows = plan.outages.sort_values("start", kind="stable")
    errors = plan.starts.set_index(["outage", "start"])["cost_error"][list(zip(rows.index, rows["start"], strict=True))]
    columns: list[Column] = [
        ("Plant", TEXT, rows["plant"]),
        ("Out", MW, rows["mw"]),
        ("First day", TEXT, rows["start"]),
        ("Last day", TEXT, [day - timedelta(1) for day in rows["end"]]),
        ("Crew", TEXT, rows["crew"]),
        ("Cost by itself", MONEY, as_known(rows["cost"], errors)),
        ("Above its cheapest start", MONEY, as_known(rows["cost"] - rows["least_cost"], errors)),
    ]
    note = (
        "No two of one crew overlap. The cost in all is with the lakes made ready for them, so it need not be the sum."
    )
    return display.table(
        "When to take each out", display.rounded_money(columns), ["Crew", "Above its cheapest start"], note=note
    )


def _chart(plan: OutagePlan, display: Display) -> Chart:
    scale, unit = display.money_scale(plan.starts["cost"])
    traces = []
    for n, chosen in enumerate(plan.outages.to_dict("records")):
        rows = plan.starts[plan.starts["outage"] == n]
        name = f"{chosen['plant']}, {chosen['mw']:g} MW for {chosen['days']} days"
        traces.append(Trace(name, rows["start"].tolist(), rows["cost"].to_numpy(float) / scale, "line", n))
        traces.append(Trace("", [chosen["start"]], np.array([chosen["cost"] / scale]), "points", n))
    return Chart(
        "Each one's cost by its first day; a dot marks the choice", "Date", f"Expected cost [{unit}]", tuple(traces)
    )
