"""Today: each lake against its plan, and what its water is worth."""

from collections.abc import Iterator

import numpy as np

from hydrodss.inputs.forecasts import filled_sheets
from hydrodss.inputs.in_force import in_force
from hydrodss.inputs.readings import standing_readings
from hydrodss.planning.stored_energy import by_stored_energy
from hydrodss.planning.today import Today
from hydrodss.project.project import Project
from hydrodss.reports import assumptions
from hydrodss.reports.display import ENERGY_PRICE, LEVEL, STORAGE, TEXT, WATER_PRICE, Display
from hydrodss.reports.model import Chart, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.charts import height_of
from hydrodss.study.model.clock import moment_text

TODAY = "Today"
MOST_CHARTS, CHARTED_DAYS = 4, 60


def today_report(today: Today, project: Project) -> Report:
    project = in_force(project)
    study, display = today.study, Display.of(today.study, project.units)
    items = (*_verdict(today, project), _lakes(today, display), _values(today, display), *_charts(today, display))
    notices = []
    if project.policy_status != "done":
        notices.append("OUT OF DATE: the study has changed since the water values were learned. Make a new plan.")
    elif not project.policy_knows_forecast:
        notices.append("The water values are from before the live forecast. Make a new plan.")
    return Report(
        title=f"{study.settings.name}: today",
        subtitle=f"{'Readings of' if today.is_read else 'No readings. The plan begins at'} {moment_text(today.moment)}",
        sections=(Section(TODAY, items),),
        notices=tuple(notices),
        out_of_date=project.policy_status != "done",
        footer=assumptions.footer(study, project.training),
        logo=project.logo or b"",
    )


def _verdict(today: Today, project: Project) -> Iterator[Item]:
    if today.due:
        yield Text("", (f"A new plan is due. {' '.join(today.due)}",), "doubt")
    elif today.plan and today.plan is not project.plans[-1]:
        waiting = f"A newer plan, made {moment_text(project.plans[-1].made)}, is not yet approved."
        yield Text("", (f"{waiting} The lakes are set against the approved one.",), "doubt")
    elif (today.lakes["side"] != "").any():
        yield Text("", ("A lake has left the plan's range, and the next plan's forecast is in.",), "doubt")
    elif today.is_read:
        yield Text("", ("Every lake is within the plan's range.",), "good")
    else:
        yield Text("", ("There are no readings of the lakes, so these are the levels that the plan begins from.",))
    given = [sheet.name for sheet in filled_sheets(standing_readings(project)) if sheet.name != "Start"]
    out = [each for each in today.study.named_outages if each.when.first <= today.moment.toordinal() <= each.when.last]
    lines = [f"The readings also give {', '.join(given)}."] * bool(given)
    lines += [f"Out today: {'; '.join(f'{each.name}, {each.when}' for each in out)}."] * bool(out)
    if lines:
        yield Text("", tuple(lines))


def _lakes(today: Today, display: Display) -> Table:
    """By level, if every lake has one."""
    lakes, plants = today.lakes, [today.study.plants[p] for p in today.study.reservoirs]
    what, unit = ("level", LEVEL) if all(height_of(plant)[0] == "level" for plant in plants) else ("storage", STORAGE)
    words = {"below": "Below the range", "above": "Above the range", "": ""}
    remarks = [
        words[side] or ("Not read" if assumed and today.is_read else "")
        for side, assumed in zip(lakes["side"], lakes["is_assumed"], strict=True)
    ]
    columns = [
        ("Reservoir", TEXT, lakes["plant"]),
        ("Now", unit, lakes[what]),
        ("Plan", unit, lakes[f"plan_{what}"]),
        ("Off plan", unit, lakes[what] - lakes[f"plan_{what}"]),
        ("Range from", unit, lakes[f"low_{what}"]),
        ("Range to", unit, lakes[f"high_{what}"]),
        ("Remark", TEXT, remarks),
    ]
    note = "The range is the plan's P10 to P90 for this moment, widened by a day's full flow."
    return display.table("Lakes against the plan", columns, ["Remark"], note=note)


def _values(today: Today, display: Display) -> Table:
    lakes = today.lakes
    columns = [
        ("Reservoir", TEXT, lakes["plant"]),
        ("Water value", WATER_PRICE, lakes["water_value"]),
        ("Energy value", ENERGY_PRICE, lakes["energy_value"]),
        ("Release cost", ENERGY_PRICE, lakes["release_cost"]),
    ]
    note = "At today's storages. Generating pays when power is worth more than the release cost."
    return display.rough.table("Water values", columns, note=note)


def _charts(today: Today, display: Display) -> Iterator[Chart]:
    """The lakes that have left their range come first."""
    study, plan = today.study, today.plan
    if plan is None or "ranges" not in plan.tables:
        return
    outside = set(today.lakes["plant"][today.lakes["side"] != ""])
    steps = [step for step in plan.study.steps if (step.start - today.moment.date()).days < CHARTED_DAYS]
    x = [steps[0].start, *(step.end for step in steps)]
    plants = sorted((study.plants[p] for p in by_stored_energy(study)), key=lambda plant: plant.name not in outside)
    for plant in plants[:MOST_CHARTS]:
        rows = plan.tables["plants"].query("plant == @plant.name")
        ranges = plan.tables["ranges"].query("plant == @plant.name and quantity == 'end_storage'")
        if rows.empty or ranges.empty:
            continue
        what, name, unit = height_of(plant)
        ends = rows["end_storage"], ranges["p10"], ranges["p90"]
        storages = [
            *(np.array([rows["start_storage"].iloc[0], *each])[: len(x)] for each in ends),
            np.array([plant.start_storage]),
        ]
        path, low, high, now = (
            display.convert(plant.levels.level(each) if plant.levels and what == "level" else each, unit)
            for each in storages
        )
        traces = Trace("P10 to P90", x, low, "band", 4, high), Trace("Plan", x, path)
        now_trace = Trace("Now", [today.moment.date()], now, "points", 3)
        yield Chart(plant.name, "", display.label(name, unit), (*traces, now_trace), small=True)
