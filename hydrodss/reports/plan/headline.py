"""The plan in two or three sentences: what to do, and what has changed."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.planning.periods import plants_over, system_over
from hydrodss.planning.stored_energy import by_stored_energy, energy_when_full
from hydrodss.planning.tally import ANYWHERE, MISSED, SHORTAGE
from hydrodss.project.results import Plan
from hydrodss.reports.display import ENERGY_PRICE, FLOW, GWH, Display
from hydrodss.reports.model import Text
from hydrodss.reports.plan.chances import chances_by_period, reach_of
from hydrodss.reports.plan.charts import height_of
from hydrodss.reports.plan.periods import day_text, last_day
from hydrodss.reports.risk.alerts import page_one_alerts
from hydrodss.study.model.study import Study

MOST_NAMED = 3  # reservoirs
LEVEL_WITHIN = 0.002  # of its range: a reservoir that moves less is held
LARGE_MOVE = 0.2  # of its range: the largest such move is named, however small the lake
WORTH_SAYING = 0.01  # a smaller share is no change


def listed(parts: Sequence[str]) -> str:
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def headline(plan: Plan, previous: Plan | None, end: date, display: Display) -> Text:
    """`previous` must cover the days up to `end`."""
    start = plan.study.steps[0].start
    plants = plants_over(plan, start, end)
    sentences = [_moves(plan.study, plants, end, display), _energy(plan, plants, end, display)]
    paragraphs = [" ".join(sentence for sentence in sentences if sentence), *filter(None, [_alarms(plan)])]
    paragraphs += page_one_alerts(plan, display)
    if previous:
        paragraphs.append(_changes(plan, previous, end, display))
    return Text("", tuple(paragraphs), "headline")


def _alarms(plan: Plan) -> str:
    """What the person who signs would not want to find out later."""
    if "chances" not in plan.tables:
        return ""
    rows, reach = chances_by_period(plan), reach_of(plan).lower()
    alarms = []
    for event, least, what in ((SHORTAGE, 0.01, "load is not served"), (MISSED, 0.25, "a limit is missed")):
        own = rows[rows["event"] == event].set_index("item")["year"]
        if own[ANYWHERE] >= least:
            named = own.drop(ANYWHERE)
            where = f", most often {named.idxmax().replace(', ', ' at its ')}" if event == MISSED else ""
            alarms.append(f"{own[ANYWHERE]:.0%} that {what}{where}")
    return f"{reach.capitalize()}, the chance is {', and '.join(alarms)}." if alarms else ""


def _moves(study: Study, plants: pd.DataFrame, end: date, display: Display) -> str:
    moves = []
    ranked = [study.plants[p] for p in by_stored_energy(study)]
    full = {
        edge: {
            each.name: (plants[f"{edge}_storage"][each.name] - each.min_storage) / (each.max_storage - each.min_storage)
            for each in ranked
        }
        for edge in ("start", "end")
    }
    swing = {name: abs(full["end"][name] - share) for name, share in full["start"].items()}
    furthest = max(ranked, key=lambda each: swing[each.name], default=None)
    others = [each for each in ranked[MOST_NAMED:] if each is furthest and swing[each.name] >= LARGE_MOVE]
    for plant in (*ranked[:MOST_NAMED], *others):
        row, (kind, _, unit) = plants.loc[plant.name], height_of(plant)
        rise = (row["end_storage"] - row["start_storage"]) / (plant.max_storage - plant.min_storage)
        if abs(rise) < LEVEL_WITHIN:
            move = f"hold {plant.name} at"
        elif rise > 0:
            move = f"raise {plant.name} to"
        else:
            move = f"draw {plant.name} down to"
        release = display.text(row["release"], FLOW) if row["release"] > 1e-6 else "nothing"
        shares = (
            f"from {full['start'][plant.name]:.0%} to {full['end'][plant.name]:.0%} full, "
            if swing[plant.name] >= LARGE_MOVE
            else ""
        )
        moves.append(f"{move} {display.text(row[f'end_{kind}'], unit)} ({shares}releasing {release})")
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
