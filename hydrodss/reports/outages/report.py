"""The cost of an outage by its start, over the calendar of those already planned."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hydrodss.project.answers import OutageCosts
from hydrodss.project.project import Project
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import COUNT, MONEY, MW, TEXT, Column, Display
from hydrodss.reports.errors import as_known, known_money, with_error, without_padding
from hydrodss.reports.model import GREY, Chart, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.periods import period_text

MOST_NAMED = 5  # lanes of planned outages
STALE = "OUT OF DATE: the inputs or the water values have changed since these costs were found."


@dataclass(frozen=True)
class Planned:
    """An outage that is in the study already, cut to the days shown."""

    name: str
    start: date
    end: date
    mw: float
    reason: str


def calendar_span(costs: OutageCosts) -> tuple[date, date]:
    return costs.starts["start"].min(), costs.starts["end"].max()


def planned_outages(costs: OutageCosts) -> list[Planned]:
    start, end = (day.toordinal() for day in calendar_span(costs))
    found = [
        Planned(
            each.name,
            date.fromordinal(max(each.when.first, start)),
            date.fromordinal(min(each.when.last + 1, end)),
            each.mw,
            each.reason,
        )
        for each in costs.study.named_outages
        if each.when.first < end and start <= each.when.last
    ]
    return sorted(found, key=lambda each: (each.name != costs.plant, each.name, each.start))


def cheapest_start(costs: OutageCosts) -> date:
    """Among those that are costed whole, if any is."""
    whole = costs.starts[costs.starts["days_counted"] == costs.starts["days_counted"].max()]
    return whole["start"][whole["cost"].idxmin()]


def outage_report(costs: OutageCosts, project: Project, out_of_date: bool = False) -> Report:
    study, display = costs.study, Display.of(costs.study, project.units)
    planned = planned_outages(costs)
    items = (_headline(costs, display), _chart(costs, planned, display), _table(costs, planned, display))
    sections = [Section("Cost by start", items)]
    if planned:
        sections.append(Section("Already planned", (_planned_table(planned, display),)))
    notices = [warning.message for warning in costs.warnings]
    if out_of_date:
        notices.insert(0, STALE)
    return Report(
        title=f"{study.settings.name}: when to take {costs.plant} out",
        subtitle=f"{costs.mw:g} MW for {costs.days} days · {period_text(*calendar_span(costs))}",
        sections=tuple(sections),
        notices=tuple(notices),
        out_of_date=out_of_date,
        footer=footer(study, None if out_of_date else project.training),
        logo=project.logo or b"",
    )


def _headline(costs: OutageCosts, display: Display) -> Text:
    rows = costs.starts.set_index("start")
    cheapest, dearest = cheapest_start(costs), rows["cost"].idxmax()
    cost, error = rows.loc[cheapest, ["cost", "cost_error"]]
    if abs(cost) <= error:
        outcome = "costs nothing to speak of"
    else:
        outcome = f"{'costs' if cost > 0 else 'saves'} {with_error(cost, error, display)}"
    action = f"Moving the outage for {costs.moves} to" if costs.moves else "Starting on"
    text = f"{action} {cheapest.day} {cheapest:%B %Y} {'is best: it ' if len(rows) > 1 else ''}{outcome}."
    if rows["cost"][dearest] > max(cost, 0) + error:
        most = known_money(abs(rows["cost"][dearest]), rows["cost_error"][dearest], display)
        text += f" The dearest start, {dearest.day} {dearest:%B %Y}, costs {most}."
    tied = rows[(rows["cost"] - cost <= np.hypot(rows["cost_error"], error)) & (rows["days_counted"] == costs.days)]
    if len(tied) > 1:
        others = "One other start is" if len(tied) == 2 else f"{len(tied) - 1} other starts are"
        text += f" {others} as cheap, as far as the futures can tell."
    return Text("", (text,), "headline")


def _chart(costs: OutageCosts, planned: list[Planned], display: Display) -> Chart:
    rows = costs.starts
    scale, unit = display.money_scale(rows["cost"])
    days, cost, error = rows["start"].tolist(), rows["cost"].to_numpy() / scale, rows["cost_error"].to_numpy() / scale
    least = cost - error if costs.moves else np.maximum(cost - error, 0)
    low, high = min(least.min(), 0.0), max((cost + error).max(), 0.0) or 1.0
    traces = []
    names = list(dict.fromkeys(each.name for each in planned))
    lane = 0.3 * (high - low) / max(len(names), 4)
    for n, name in enumerate(names):  # a lane for each plant, under the costs
        own = [each for each in planned if each.name == name]
        x = [day for each in own for day in (each.start, each.end, each.end)]
        top = np.tile([1.0, 1.0, np.nan], len(own)) * (low - (n + 0.3) * lane)
        if n < MOST_NAMED:
            traces.append(Trace(f"{name} already out", x, top - 0.7 * lane, "band", n + 1, top))
        else:
            traces.append(Trace("Others" if n == MOST_NAMED else "", x, top - 0.7 * lane, "band", GREY, top))
    if error.max() > 0.002 * np.abs(cost).max():
        traces.append(Trace("95% interval", days, least, "band", 0, cost + error))
    traces += [Trace("Cost", days, cost, "line", 0), Trace("", days, cost, "points", 0)]
    return Chart("Cost of the outage, by its first day", "Date", f"Expected cost [{unit}]", tuple(traces))


def _table(costs: OutageCosts, planned: list[Planned], display: Display) -> Table:
    rows, errors = costs.starts, costs.starts["cost_error"]
    least = rows["cost"][rows["start"] == cheapest_start(costs)].iloc[0]
    is_planned = rows["planned_for"].to_numpy(bool) if "planned_for" in rows else np.ones(len(rows), bool)
    overlaps = [
        ", ".join(dict.fromkeys(each.name for each in planned if each.start < end and start < each.end))
        for start, end in zip(rows["start"], rows["end"], strict=True)
    ]
    columns: list[Column] = [
        ("First day", TEXT, rows["start"]),
        ("Last day", TEXT, [day - timedelta(1) for day in rows["end"]]),
        ("Cost", MONEY, as_known(rows["cost"], errors)),
        ("95% within ±", MONEY, as_known(errors, errors)),
        ("Above the cheapest", MONEY, as_known(rows["cost"] - least, errors)),
        ("Cost, P90", MONEY, as_known(rows["cost_p90"], errors)),
        ("Days not costed", COUNT, costs.days - rows["days_counted"]),
        ("Made ready", TEXT, np.where(is_planned & ~is_planned.all(), "Yes", "").tolist()),
        ("Also out then", TEXT, overlaps),
    ]
    note = "The expected loss against the base, discounted, on the same futures. One in ten costs more than P90. "
    if is_planned.all():
        note += "The water values were learned again for each start, so the lakes are made ready for it."
    else:
        note += (
            "The lakes are made ready only for the starts that are marked. The others come as a surprise, and so cost "
            "at most this; their interval allows for what making ready saved elsewhere."
        )
    optional = ["95% within ±", "Days not costed", "Made ready", "Also out then"]
    table = display.table("Cost by start", display.rounded_money(columns), optional, note=note)
    return without_padding(table, "") if errors.max() >= 2 else table


def _planned_table(planned: list[Planned], display: Display) -> Table:
    columns: list[Column] = [
        ("Plant", TEXT, [each.name for each in planned]),
        ("From", TEXT, [each.start for each in planned]),
        ("To", TEXT, [each.end - timedelta(1) for each in planned]),
        ("Out", MW, [each.mw for each in planned]),
        ("Reason", TEXT, [each.reason for each in planned]),
    ]
    return display.table("Outages already planned for those days", columns, ["Reason"])
