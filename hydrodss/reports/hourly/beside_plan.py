"""How far the days' totals lie from the plan's, and why."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.hours.beside_plan import BLOCK_HOURS, POND, RAMP, TRAVEL, WITHIN_BLOCKS
from hydrodss.reports.display import FLOW, GWH, MIXED, SHARE, STORAGE, TEXT, Column
from hydrodss.reports.hourly.figures import Shown, day_name
from hydrodss.reports.model import Item, Table, Text
from hydrodss.reports.plan.headline import listed

NOTICED = 0.005  # a smaller share is not worth a sentence
MOST_NAMED = 5


def energies(shown: Shown) -> tuple[float, float]:
    """The schedule's hydro generation in GWh, and the plan's for the same hours."""
    own, plan = (
        (shown.by_day(name) * shown.by_day("hours")).sum() / 1000 for name in ("generation_mw", "plan_generation_mw")
    )
    return float(own), float(plan)


def against_plan(own: float, plan: float) -> str:
    if abs(own - plan) <= 5e-4 * abs(plan) + 1e-9:
        return "as in the plan"
    return f"{_how_far(own, plan)} than in the plan"


def _how_far(own: float, plan: float) -> str:
    word = "more" if own > plan else "less"
    return f"{abs(own / plan - 1):.1%} {word}" if plan > 0 else word


def beside_plan_items(shown: Shown) -> tuple[Item, ...]:
    return Text("Why they differ", tuple(_reasons(shown))), _by_day(shown), _inputs(shown), _by_plant(shown)


def _share(own: Floats, plan: Floats) -> Floats:
    return own / np.where(plan > 1e-9, plan, np.nan) - 1


def _by_day(shown: Shown) -> Table:
    own, plan = (
        (shown.by_day(name) * shown.by_day("hours")).sum(axis=1) / 1000
        for name in ("generation_mw", "plan_generation_mw")
    )
    own, plan = (np.append(each, each.sum()) for each in (own, plan))
    columns: list[Column] = [
        ("Day", TEXT, [*map(day_name, shown.days), "All"]),
        ("Schedule", GWH, own),
        ("Plan", GWH, plan),
        ("Difference", SHARE, _share(own, plan)),
    ]
    return shown.display.table(
        "Hydro generation", columns, totals=1, note="Each hour has its block's figure in the plan."
    )


def _by_plant(shown: Shown) -> Table:
    hours = shown.by_day("hours")
    release, planned = (np.average(shown.by_day(name), axis=0, weights=hours) for name in ("release", "plan_release"))
    made, meant = ((shown.by_day(name) * hours).sum(axis=0) / 1000 for name in ("generation_mw", "plan_generation_mw"))
    stored = shown.by_day("end_storage")[-1] - shown.by_day("plan_end_storage")[-1]
    columns: list[Column] = [
        ("Plant", TEXT, [plant.name for plant in shown.plants]),
        ("Mean release", FLOW, release),
        ("In the plan", FLOW, planned),
        ("Difference", SHARE, _share(release, planned)),
        ("Generation", GWH, made),
        ("Planned", GWH, meant),
        ("End storage, less the plan's", STORAGE, [x if p in shown.storing else np.nan for p, x in enumerate(stored)]),
    ]
    return shown.display.table("By plant", columns, note="The plan's storage runs straight through each step.")


def _inputs(shown: Shown) -> Table:
    display = shown.display
    inputs = shown.schedule.tables["inputs"]
    columns: list[Column] = [
        ("Mean of", TEXT, [display.label(*each) for each in zip(inputs["quantity"], inputs["unit"], strict=True)]),
        ("These days", MIXED, display.by_row(inputs["schedule"], inputs["unit"])),
        ("Plan", MIXED, display.by_row(inputs["plan"], inputs["unit"])),
    ]
    return display.table("What each was given", columns, note="The plan knows only each step's means.")


def _reasons(shown: Shown) -> list[str]:
    schedule = shown.schedule
    reasons = []
    differing = [
        f"{row.quantity[0].lower()}{row.quantity[1:]} is {_how_far(row.schedule, row.plan)}"
        for row in schedule.tables["inputs"].itertuples()
        if abs(row.schedule - row.plan) > NOTICED * abs(row.plan)
    ]
    if differing:
        reasons.append(f"These days are not the step's average: {listed(differing)}.")
    causes = schedule.tables["causes"]
    for cause, words in (
        (WITHIN_BLOCKS, "Hours differ from their blocks' means in {}."),
        (RAMP, "Ramp limits, which the plan does not know, hold back {}."),
        (POND, "Storage is full or empty at {}."),
        (TRAVEL, "Water arrives at once in the plan. Here it takes time from {}."),
    ):
        rows = causes[causes["cause"] == cause].sort_values("figure", ascending=False, kind="stable")
        names = [f"{row.item} ({row.figure:g} h)" for row in rows.itertuples()]
        if len(names) > MOST_NAMED:
            names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1} others"]
        if names:
            reasons.append(words.format(listed(names)))
    for share in causes[causes["cause"] == BLOCK_HOURS]["figure"]:
        if share > NOTICED:
            reasons.append(
                f"Calendar puts {share:.0%} of the hours in other blocks than Hours, which the plan follows."
            )
    if schedule.fixes:
        reasons.append("Some hours are fixed by hand.")
    if not reasons:
        return ["Nothing sets these hours apart from the plan's blocks. Any difference is worth next to nothing."]
    return [*reasons, "Where other days of the step would earn nearly as much, a small cause can move much water."]
