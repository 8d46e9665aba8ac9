"""Page one: what to do, whether it can be relied on, and what may go wrong."""

import numpy as np

from hydrodss.cells.problems import Problem
from hydrodss.planning.money import EXPECTED_PATH, FUTURES
from hydrodss.planning.periods import inflows_against_normal, reported_periods
from hydrodss.planning.plan import NOT_CONVERGED, TRAINING
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, FLOW, LEVEL, PERCENT, STORAGE, Column
from hydrodss.reports.model import Item, Section, Table, Text
from hydrodss.reports.plan.beside import Month
from hydrodss.reports.plan.chances import chances_table
from hydrodss.reports.plan.charts import height_of, moving_plants, small_level_chart
from hydrodss.reports.plan.coming import fixes_table, missed_soon, stations_table, trade_table
from hydrodss.reports.plan.headline import headline
from hydrodss.reports.plan.money import money_table
from hydrodss.reports.plan.periods import day_text, last_day

SUMMARY = "Summary"
MOST_WARNINGS = 3
MOST_CHARTS = 8
MOST_ROWS = 26  # of reservoirs and stations together; beyond it the stations are left to the next page


def front_section(month: Month, comments: str) -> Section:
    plan, display = month.plan, month.display
    reservoirs = moving_plants(plan)
    items: list[Item] = [headline(plan, month.previous, month.days[1], display), *_verdict(plan), *_warnings(plan)]
    if comments.strip():
        items.append(Text("Comments", tuple(line for line in comments.splitlines() if line.strip())))
    if reservoirs:
        items.append(_reservoirs(month, reservoirs))
        steps = reported_periods(plan.study)["year"]
        charted = reservoirs[: MOST_CHARTS if len(reservoirs) <= MOST_CHARTS else MOST_CHARTS // 2]
        items += [small_level_chart(plan, p, steps, display) for p in charted]
    if has_room_for_stations(plan) and (stations := stations_table(month)).rows:
        items.append(stations)
    items += [table for table in (trade_table(month), missed_soon(month), fixes_table(month)) if table.rows]
    if "chances" in plan.tables:
        items.append(chances_table(plan, display))
    money = plan.tables["money"]
    basis = FUTURES if (money["basis"] == FUTURES).any() else EXPECTED_PATH
    items.append(money_table(money[money["period"] != "horizon"] if basis == FUTURES else money, display, basis))
    return Section(SUMMARY, tuple(items))


def has_room_for_stations(plan: Plan) -> bool:
    stations = sum(plant.max_generation > 0 for plant in plan.study.plants)
    return len(moving_plants(plan)) + stations / 2 <= MOST_ROWS


def notices_of(plan: Plan) -> list[str]:
    """Why its water values may not fit its inputs. What is doubtful in the values themselves is in the verdict."""
    doubts = (plan.training.doubts if plan.training else None) or ()
    messages = [warning.message for warning in plan.warnings if warning.place == TRAINING]
    return [message for message in messages if message not in doubts and not message.startswith(NOT_CONVERGED)]


def _verdict(plan: Plan) -> list[Text]:
    training = plan.training
    if training is None:
        return []
    if training.sound and notices_of(plan):
        return [
            Text("Water values", ("Sound for the inputs that they were trained on, which are not these.",), "doubt")
        ]
    return [Text("Water values", (training.verdict,), "good" if training.sound else "doubt")]


def _warnings(plan: Plan) -> list[Text]:
    def reaches_all(warning: Problem) -> bool:
        return warning.place.row is None or warning.place.sheet.casefold() == "study"

    warnings = sorted((each for each in plan.warnings if each.place != TRAINING), key=reaches_all, reverse=True)
    if not warnings:
        return []
    lines = [f"{each.message} ({'Forecast, ' if each.place.in_forecast else ''}{each.where})" for each in warnings]
    if len(lines) > MOST_WARNINGS:
        lines = [*lines[: MOST_WARNINGS - 1], f"{len(lines) - MOST_WARNINGS + 1} more are under Assumptions."]
    return [Text("Warning" if len(warnings) == 1 else f"{len(warnings)} warnings", tuple(lines), "doubt")]


def _reservoirs(month: Month, shown: list[int]) -> Table:
    study = month.plan.study
    plants = [study.plants[p] for p in shown]
    pair = month.plants.only([plant.name for plant in plants])
    empty, full = np.array([[plant.min_storage, plant.max_storage] for plant in plants]).T
    has_level = np.array([height_of(plant)[0] == "level" for plant in plants])
    columns: list[Column] = []
    for kind, unit, rows in (("level", LEVEL, has_level), ("storage", STORAGE, ~has_level)):
        if rows.any():
            both = [(f"{kind.title()} now", unit, pair.now[f"start_{kind}"])]
            both += pair.columns(f"{kind.title()} planned", unit, f"end_{kind}")
            columns += [(title, unit, np.where(rows, figures, np.nan)) for title, _, figures in both]
    inflow, share = inflows_against_normal(month.plan, *month.days)
    columns += [
        ("Full now", PERCENT, (pair.now["start_storage"] - empty) / (full - empty)),
        ("Full planned", PERCENT, (pair.now["end_storage"] - empty) / (full - empty)),
        ("Inflow", FLOW, inflow[shown]),
        ("Of normal", PERCENT, share[shown]),
        *pair.columns("Release", FLOW, "release"),
        ("Of which spill", FLOW, pair.now["spilled"]),
        ("By waterway", FLOW, pair.now["waterways"]),
        *pair.columns("Water value", ENERGY_PRICE, "energy_value"),
    ]
    notes = [
        f"Planned is for the end of {day_text(last_day(month.days[1]))}.",
        "Inflow is natural: its own and all that rises above it.",
        *(f"{p.name} is held by: {held}." for p in plants if p.max_generation == 0 and (held := month.held_by(p.name))),
        month.source,
    ]
    optional = ["Of which spill", "By waterway", "Water value"]
    return month.table("Reservoirs", "Reservoir", pair, columns, optional, note=" ".join(notes).strip())
