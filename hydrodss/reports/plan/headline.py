"""The plan in a few sentences: what would alarm, what to do, and what has changed."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.planning.areas import stored_on, stored_when_full
from hydrodss.planning.periods import plants_over, storage_on, system_over
from hydrodss.planning.river_order import lakes_of
from hydrodss.planning.stored_energy import by_stored_energy, energy_when_full
from hydrodss.planning.tally import ANYWHERE, MISSED, SHORTAGE
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, FLOW, GWH, Display
from hydrodss.reports.model import Text
from hydrodss.reports.plan.chances import all_alike, chances_by_period, percent, reach_of
from hydrodss.reports.plan.charts import height_of
from hydrodss.reports.plan.periods import day_text, last_day
from hydrodss.reports.risk.alerts import page_one_alerts
from hydrodss.study.model.study import Study

ALARMS = "Look first"
LIKELY = 0.25  # a limit with this chance of being missed is an alarm
MOST_NAMED = 3  # reservoirs
LEVEL_WITHIN = 0.002  # of its range: a reservoir that moves less is held
LARGE_MOVE = 0.2  # of its range: the largest such move is an alarm
WORTH_SAYING = 0.01  # a smaller share is no change


def listed(parts: Sequence[str]) -> str:
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def headline(plan: Plan, previous: Plan | None, end: date, display: Display, names_lakes: bool = True) -> Text:
    """`previous` must cover the days up to `end`."""
    plants = plants_over(plan, plan.study.steps[0].start, end)
    moves = _moves(plan.study, plants, end, display) if names_lakes else _stored(plan, end)
    paragraphs = [f"{moves} {_energy(plan, plants, end, display)}".strip()]
    if previous:
        paragraphs.append(_changes(plan, previous, end, display))
    return Text("", tuple(paragraphs), "headline")


def alarms(plan: Plan, end: date, display: Display) -> Text | None:
    """What the person who signs would not want to find out later, a sentence for each."""
    found = [*_shortage(plan), *_missed_limit(plan), *page_one_alerts(plan, display), *_largest_move(plan, end)]
    if found:
        return Text(ALARMS, tuple(found), "doubt")
    if "chances" not in plan.tables:
        return None
    calm = f"{reach_of(plan)}, load is served and no limit is likely to be missed. No lake moves far in this period."
    doubt = " That is on one path, as the futures are all alike." if all_alike(plan) else ""
    return Text(ALARMS, (calm + doubt,), "good")


def _chances(plan: Plan, event: str) -> pd.DataFrame:
    """By item, the likeliest first."""
    if "chances" not in plan.tables:
        return pd.DataFrame({"coming": 0.0, "year": 0.0}, [ANYWHERE])
    rows = chances_by_period(plan)
    return rows[rows["event"] == event].set_index("item")


def _risk(plan: Plan, row: pd.Series) -> str:
    soon = f", and {percent(row['coming'])} in this period" if 0 < row["coming"] < row["year"] else ""
    reach = "in this period" if row["coming"] >= row["year"] else reach_of(plan).lower()
    return f"the chance is {percent(row['year'])} {reach}{soon}"


def _shortage(plan: Plan) -> list[str]:
    rows = _chances(plan, SHORTAGE)
    if not rows["year"][ANYWHERE]:
        return []
    where = "".join(f", most often in {area}" for area in rows.drop(ANYWHERE).index[:1])
    return [f"Load may not be served{where}: {_risk(plan, rows.loc[ANYWHERE])}."]


def _missed_limit(plan: Plan) -> list[str]:
    """Of those that are likely, the one that comes soonest."""
    rows = _chances(plan, MISSED).drop(ANYWHERE)
    likely = rows[rows["year"] >= LIKELY].sort_values("coming", ascending=False, kind="stable")
    if likely.empty:
        return []
    owner, _, limit = likely.index[0].rpartition(", ")
    others = f" In all, {len(likely)} limits have a chance of {LIKELY:.0%} or more." if len(likely) > 1 else ""
    return [f"{owner} may miss its {limit}: {_risk(plan, likely.iloc[0])}.{others}"]


def _largest_move(plan: Plan, end: date) -> list[str]:
    """As a share of its range, however small the lake. Of equal shares, the largest lake's."""
    study = plan.study
    lakes = sorted(lakes_of(study), key=lambda p: -energy_when_full(study)[p])
    empty, full = study.stock_ranges[:, lakes]
    now, then = ((storage_on(plan, day)[lakes] - empty) / (full - empty) for day in (study.steps[0].start, end))
    swings = np.abs(then - now).round(2)
    if swings.max(initial=0) < LARGE_MOVE:
        return []
    n, count = int(swings.argmax()), (swings >= LARGE_MOVE).sum()
    move = f"{'rises' if then[n] > now[n] else 'is drawn down'} from {abs(now[n]):.0%} to {abs(then[n]):.0%} full"
    more = f" In all, {count} lakes move by {LARGE_MOVE:.0%} of their range or more." if count > 1 else ""
    return [f"{study.plants[lakes[n]].name} {move} by {day_text(last_day(end))}.{more}"]


def _stored(plan: Plan, end: date) -> str:
    if not (full := stored_when_full(plan)[-1]):
        return ""
    now, then = (stored_on(plan, day)[-1] / full for day in (plan.study.steps[0].start, end))
    return f"By {day_text(last_day(end))}, stored energy goes from {now:.0%} to {then:.0%} of full."


def _moves(study: Study, plants: pd.DataFrame, end: date, display: Display) -> str:
    moves, lakes = [], lakes_of(study)
    for plant in [study.plants[p] for p in by_stored_energy(study) if p in lakes][:MOST_NAMED]:
        row, (kind, _, unit) = plants.loc[plant.name], height_of(plant)
        rise = (row["end_storage"] - row["start_storage"]) / (plant.max_storage - plant.min_storage)
        if abs(rise) < LEVEL_WITHIN:
            move = f"hold {plant.name} at"
        elif rise > 0:
            move = f"raise {plant.name} to"
        else:
            move = f"draw {plant.name} down to"
        ways = (("release", ""), ("waterways", " by waterway"))
        release = " and ".join(display.text(row[name], FLOW) + way for name, way in ways if row[name] > 1e-6)
        moves.append(f"{move} {display.text(row[f'end_{kind}'], unit)} (releasing {release or 'nothing'})")
    return f"By {day_text(last_day(end))}, {listed(moves)}." if moves else ""


def _energy(plan: Plan, plants: pd.DataFrame, end: date, display: Display) -> str:
    system = system_over(plan, plan.study.steps[0].start, end)
    actions = [f"Generate {display.text(system['hydro_gwh'], GWH)}"]
    if system["thermal_gwh"] > 1e-6:
        actions[0] += f" from water and {display.text(system['thermal_gwh'], GWH)} from thermal plants"
    for market, where in (("forward_gwh", "forward"), ("spot_gwh", "spot")):
        if abs(system[market]) > 1e-6:
            actions.append(
                f"{'sell' if system[market] > 0 else 'buy'} {display.text(abs(system[market]), GWH)} {where}"
            )
    sentence = listed(actions)
    unserved = system["shortage_gwh"] + max(system["imbalance_gwh"], 0)
    if unserved > 1e-6:
        sentence += f", which leaves {display.text(unserved, GWH)} of load not served"
    value = _water_value(plan.study, plants)
    if np.isfinite(value):
        mean = " on average" if len(plan.study.reservoirs) > 1 else ""
        sentence += f"; stored water is worth {display.text(value, ENERGY_PRICE)}{mean}"
    return f"{sentence}."


def _reservoirs(study: Study) -> pd.Series:
    """GWh when full, of the storage reservoirs that hold any energy."""
    full = pd.Series(energy_when_full(study)[study.reservoirs], list(study.reservoir_names))
    return full[full > 0]


def _water_value(study: Study, plants: pd.DataFrame) -> float:
    """Per MWh, with each reservoir weighted by the energy that it can hold."""
    full = _reservoirs(study)
    return float(plants["energy_value"].reindex(full.index) @ full / full.sum()) if len(full) else np.nan


def _changes(plan: Plan, previous: Plan, end: date, display: Display) -> str:
    study, start = plan.study, plan.study.steps[0].start
    now = plants_over(plan, start, end)
    was = plants_over(previous, start, end).reindex(now.index)
    changes = []
    stored = ((now["start_storage"] - was["start_storage"]) * 24 * study.full_cascade_hk / 1000).iloc[study.reservoirs]
    if abs(stored.sum()) > LEVEL_WITHIN * _reservoirs(study).sum():
        more = "more" if stored.sum() > 0 else "less"
        changes.append(f"the reservoirs start with {display.text(abs(stored.sum()), GWH)} {more}")
    for name, figure, before in (
        ("inflow", now["inflow"] @ study.full_cascade_hk, was["inflow"] @ study.full_cascade_hk),
        ("hydro generation", now["generation_gwh"].sum(), was["generation_gwh"].sum()),
    ):
        if before > 0 and abs(figure / before - 1) >= WORTH_SAYING:
            changes.append(f"{name} is {abs(figure / before - 1):.0%} {'higher' if figure > before else 'lower'}")
        elif before == 0 and figure > 0:
            changes.append(f"there is {name} where it had none")
    value, before = _water_value(study, now), _water_value(study, was)
    if abs(value - before) > WORTH_SAYING * abs(before):
        move = "risen" if value > before else "fallen"
        changes.append(f"the value of water has {move} from {display.text(before, ENERGY_PRICE)}")
    if not changes:
        return "Storage, inflow, generation and the value of water are much as the previous plan had for these days."
    return f"Against the previous plan for these days, {listed(changes)}."
