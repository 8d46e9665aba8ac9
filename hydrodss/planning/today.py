"""Where the lakes stand against the plan, and what their water is worth, at the moment of the latest readings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.inputs.in_force import in_force, moment_of
from hydrodss.inputs.readings import as_of_today, standing_readings
from hydrodss.planning.desk import slopes_at
from hydrodss.planning.schedule_tables import energy_values, level_of
from hydrodss.planning.trial import Futures, trial_of
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Fix, Plan
from hydrodss.project.terms import first_day
from hydrodss.study.hourly.timetable import start_of
from hydrodss.study.model.calendar import Step, step_of
from hydrodss.study.model.clock import midnight
from hydrodss.study.model.study import Study

SWING_DAYS = 1.0  # days of full flow, by which a lake may rightly stray from a straight line within a step
LEAST_SLACK, MOST_SLACK = 0.005, 0.25  # of a lake's range


@dataclass(frozen=True, eq=False)
class Today:
    """`lakes` has a row for each storage reservoir. `due` says why a new plan is due, and is empty if none is."""

    study: Study = field(repr=False)  # under the readings
    moment: datetime
    is_read: bool  # whether the storages are readings, or only those that the plan begins from
    plan: Plan | None = field(repr=False)
    lakes: pd.DataFrame = field(repr=False)
    due: tuple[str, ...]


def today_of(project: Project, monitor: Monitor) -> Today:
    """With the water values as they are. Raises InputError."""
    due, project = why_a_plan_is_due(project), in_force(project)
    study = as_of_today(project).study
    water = water_values_at(project, study, monitor)[: len(study.plants)]
    energy, release = energy_values(study, study.start_storage, water)
    lakes = against_plan(project, plan_in_force(project)).assign(
        water_value=water[study.reservoirs],
        energy_value=energy[study.reservoirs],
        release_cost=release[study.reservoirs],
    )
    is_read = moment_of(project.study, standing_readings(project)) is not None
    return Today(study, start_of(study), is_read, plan_in_force(project), lakes, due)


def water_values_at(project: Project, today: Study, monitor: Monitor) -> Floats:
    """[stock]: at today's stocks, straight between their values at the start and at the end of the step."""
    steps, moment, stocks = project.study.steps, start_of(today), today.start_stocks
    t = next(t for t, step in enumerate(steps) if moment < midnight(step.end))
    trial = trial_of(project, Futures(count=1), monitor)
    values = trial.stock_values(np.tile(stocks, (min(t + 2, len(steps)), 1)), monitor)
    later = values[-1].copy()
    if t + 1 == len(steps) and today.carried:
        to_go = trial.course.to_go(t, trial.course.chances[t + 1])
        later[today.carried] = slopes_at(project.study, to_go, stocks[today.carried])
    share = (moment - midnight(steps[t].start)) / (midnight(steps[t].end) - midnight(steps[t].start))
    return (1 - share) * values[t] + share * later


def plan_in_force(project: Project) -> Plan | None:
    day = as_of_today(project).study.steps[0].start
    return next((plan for plan in reversed(project.standing_plans()) if first_day(plan) <= day), None)


def fixes_ahead(plan: Plan, steps: Sequence[Step]) -> list[Fix]:
    """Those of its fixes that still fall in those steps. One for the step under way holds for the rest of that."""
    own = [(fix, step_of(fix.day, plan.study.steps)) for fix in plan.fixes]
    ahead = [fix for fix, step in own if step and steps[0].start < step.end and fix.day < steps[-1].end]
    return [replace(fix, day=max(fix.day, steps[0].start)) for fix in ahead]


def forward_level_sold(project: Project) -> float | None:
    """The plan's, for the step that the readings lie in: that position was taken before they were known."""
    study, plan = as_of_today(project).study, plan_in_force(project)
    if plan is None or study is project.study or not study.power.trades_forward:
        return None
    for start, days, level in plan.tables["steps"][["start", "days", "forward_level"]].to_numpy():
        if 0 <= (study.steps[0].start - start).days < days and not np.isnan(level):
            return float(level)
    return None


def against_plan(project: Project, plan: Plan | None) -> pd.DataFrame:
    """Each storage reservoir now, beside the plan's storage and range, which run straight within a step."""
    study, rows = as_of_today(project).study, []
    for plant in (study.plants[p] for p in study.reservoirs):
        storage = plant.start_storage
        planned, low, high = _planned(plan, study, plant.name) if plan else (np.nan,) * 3
        storages = {"": storage, "plan_": planned, "low_": low, "high_": high}
        rows.append(
            {"plant": plant.name, "is_assumed": plant.start_is_assumed}
            | {f"{name}storage": each for name, each in storages.items()}
            | {f"{name}level": float(level_of(plant, np.array(each))) for name, each in storages.items()}
            | {"side": "below" if storage < low else "above" if storage > high else ""}
        )
    figures = [f"{name}{what}" for what in ("storage", "level") for name in ("", "plan_", "low_", "high_")]
    return pd.DataFrame(rows, columns=["plant", "is_assumed", *figures, "side"])


def _planned(plan: Plan, today: Study, name: str) -> tuple[float, float, float]:
    """The plan's storage, and the range from P10 to P90, widened to hold that and the swings within a step."""
    plant, rows = today.plants[today.plant_named(name, "Plan")], plan.tables["plants"]
    rows, days = rows[rows["plant"] == name], np.cumsum([0, *plan.tables["steps"]["days"]])
    passed = (start_of(today) - midnight(first_day(plan))).total_seconds() / 86400
    if rows.empty or passed > days[-1]:
        return np.nan, np.nan, np.nan
    ends = [rows["end_storage"].to_numpy(float)]
    if "ranges" in plan.tables:
        ranges = plan.tables["ranges"].query("quantity == 'end_storage' and plant == @name")
        ends += [ranges[column].to_numpy(float) for column in ("p10", "p90") if len(ranges)]
    paths = [float(np.interp(passed, days, [rows["start_storage"].iloc[0], *each])) for each in ends]
    room = plant.max_storage - plant.min_storage
    swing = SWING_DAYS * float(plant.curve.flows.max(initial=0))
    slack = min(max(swing, LEAST_SLACK * room), MOST_SLACK * room)
    return paths[0], max(min(paths) - slack, plant.min_storage), min(max(paths) + slack, plant.max_storage)


def why_a_plan_is_due(project: Project) -> tuple[str, ...]:
    """Judged by the last plan that was made, approved or not. Solves nothing. Raises InputError."""
    if not project.plans:
        return ("There is no plan yet.",)
    if in_force(project) is not project:
        return ()  # the next one's forecast is in
    plan, day, reasons = project.plans[-1], as_of_today(project).study.steps[0].start, []
    if day >= project.term_of(plan).end:
        reasons.append(f"The last plan was for {project.term_of(plan)}.")
    lakes = against_plan(project, plan if first_day(plan) <= day else None)
    for side in ("below", "above"):
        if names := list(lakes["plant"][lakes["side"] == side]):
            reasons.append(f"{_listed(names)} {'is' if len(names) == 1 else 'are'} {side} the plan's range.")
    return tuple(reasons)


def _listed(names: list[str], most: int = 5) -> str:
    names = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
