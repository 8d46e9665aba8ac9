"""Page one, for the person who signs: what may go wrong, what to do, and whether it can be relied on."""

import re

import numpy as np

from hydrodss.cells.problems import Problem
from hydrodss.planning.areas import stored_when_full
from hydrodss.planning.money import EXPECTED_PATH, FUTURES
from hydrodss.planning.periods import inflows_against_normal, reported_periods
from hydrodss.planning.plan import NOT_CONVERGED, TRAINING
from hydrodss.planning.river_order import lakes_of
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, FLOW, LEVEL, PERCENT, STORAGE, Column, Display
from hydrodss.reports.model import Chart, Item, Section, Table, Text
from hydrodss.reports.plan.areas import stored_charts, stored_table
from hydrodss.reports.plan.beside import Month
from hydrodss.reports.plan.chances import chances_table
from hydrodss.reports.plan.charts import height_of, moving_plants, small_level_chart
from hydrodss.reports.plan.coming import fixes_table, missed_soon, stations_table, trade_table
from hydrodss.reports.plan.headline import alarms, headline, listed
from hydrodss.reports.plan.money import money_table
from hydrodss.study.model.plants import Plant

SUMMARY = "Summary"
MOST_WARNINGS = 2
MOST_CHARTS = 4  # one row
MOST_LAKES, MOST_ROWS = 30, 21  # rows of lakes; and of those with the stations, which stand two abreast


def front_section(month: Month, comments: str) -> Section:
    month = month.rough
    plan, display, end = month.plan, month.display, month.days[1]
    has_lakes, has_stations = _room(plan)
    verdict = _verdict(plan)
    items: list[Item | None] = [
        alarms(plan, end, display),
        *(each for each in verdict if each.tone == "doubt"),
        *_warnings(plan),
    ]
    items.append(headline(plan, month.previous, end, display, has_lakes))
    if comments.strip():
        items.append(Text("Comments", tuple(line for line in comments.splitlines() if line.strip())))
    if stored_when_full(plan).any() or len(plan.study.power.areas) > 1:
        items.append(stored_table(month))
    items += _charts(plan, display, has_lakes)
    tables = [reservoirs_table(month)] if has_lakes else []
    tables += [stations_table(month)] if has_stations else []
    tables += [trade_table(month), missed_soon(month), fixes_table(month)]
    tables += [chances_table(plan, display)] if "chances" in plan.tables else []
    money = plan.tables["money"]
    basis = FUTURES if (money["basis"] == FUTURES).any() else EXPECTED_PATH
    tables.append(money_table(money[money["period"] != "horizon"] if basis == FUTURES else money, display, basis, True))
    items += [table for table in tables if table.rows]
    items += [each for each in verdict if each.tone != "doubt"]
    unshown = tuple(table for table in tables if not table.rows)
    return Section(SUMMARY, tuple(filter(None, items)), unshown=unshown)


def left_over(month: Month) -> list[Table]:
    """The tables that page one has no room for."""
    tables = zip(_room(month.plan), (reservoirs_table, stations_table), strict=True)
    return [table(month) for has_room, table in tables if not has_room]


def _room(plan: Plan) -> tuple[bool, bool]:
    """Whether page one can take the lakes, and the stations."""
    lakes = len(_lakes(plan))
    stations = sum(plant.max_generation > 0 for plant in plan.study.plants)
    return lakes <= MOST_LAKES, lakes + stations / 2 <= MOST_ROWS


def _lakes(plan: Plan) -> list[int]:
    moving = moving_plants(plan)
    return [p for p in lakes_of(plan.study) if p in moving]


def _charts(plan: Plan, display: Display, has_lakes: bool) -> list[Chart]:
    """Stored energy, and then the largest lakes as far as the row has room."""
    charts, lakes = stored_charts(plan), _lakes(plan) if has_lakes else []
    largest = [p for p in moving_plants(plan) if p in lakes][: max(MOST_CHARTS - len(charts), 0)]
    steps = reported_periods(plan.study)["year"]
    return [*charts[: 2 * MOST_CHARTS], *(small_level_chart(plan, p, steps, display) for p in lakes if p in largest)]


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
    """Those that bear on the whole plan are spelled out. One about a cell means little without that cell."""

    def reaches_all(warning: Problem) -> bool:
        is_general = warning.place.row is None or warning.place.sheet.casefold() == "study"
        return is_general and not re.search(r"![A-Z]+[0-9]", warning.message)

    warnings = [each for each in plan.warnings if each.place != TRAINING]
    if not warnings:
        return []
    told = list(filter(reaches_all, warnings))[:MOST_WARNINGS]
    lines = [each.message for each in told]
    if sheets := list(dict.fromkeys(each.place.sheet for each in warnings if each not in told)):
        lines.append(f"See Assumptions for {'the rest, about' if told else 'doubts about'} {listed(sheets)}.")
    return [Text("Warning" if len(warnings) == 1 else f"{len(warnings)} warnings", tuple(lines), "doubt")]


def reservoirs_table(month: Month) -> Table:
    study, shown = month.plan.study, _lakes(month.plan)
    plants = [study.plants[p] for p in shown]
    pair = month.plants.only([plant.name for plant in plants])
    empty, full = np.array([[plant.min_storage, plant.max_storage] for plant in plants]).reshape(-1, 2).T
    has_level = np.array([height_of(plant)[0] == "level" for plant in plants], bool)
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
        *_assumed(plants),
        "Inflow is natural: its own and all that rises above it.",
        *(f"{p.name} is held by: {held}." for p in plants if p.max_generation == 0 and (held := month.held_by(p.name))),
        month.source,
    ]
    optional = ["Of which spill", "By waterway", "Water value"]
    return month.table("Reservoirs", "Reservoir", pair, columns, optional, note=" ".join(notes).strip())


def _assumed(plants: list[Plant]) -> list[str]:
    names = [plant.name for plant in plants if plant.start_is_assumed]
    which = "every lake" if len(names) == len(plants) > 1 else listed(names)
    return [f"Where {which} stands now is assumed: the forecast has no reading."] if names else []
