"""Did the plan come true? Its figures beside the actual ones, and the difference in money by its causes."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problem, refusal
from hydrodss.inputs.actuals import happened_in
from hydrodss.inputs.happened import Happened
from hydrodss.lookback.inflows_met import inflows_met
from hydrodss.lookback.planned import Planned, course_of
from hydrodss.lookback.variance import START, money_by_cause
from hydrodss.planning.periods import plants_over
from hydrodss.planning.schedule_tables import frame, level_of
from hydrodss.progress import Monitor
from hydrodss.project.answers import Review
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.project.terms import first_day
from hydrodss.study.model.actuals import GENERATION, INFLOW, SPILL, TURBINE

FIGURES = ("inflow", "turbine", "spill", "generation_gwh", "end_storage", "end_level")
ON_THE_EDGE = 1e-3  # of a reservoir's range: a lake that is full in every future is within the plan's range when full


@dataclass(frozen=True)
class InForce:
    """A plan, over the days on which it stood and that have actuals."""

    plan: Plan
    start: date
    end: date


def plans_in_force(project: Project, happened: Happened) -> list[InForce]:
    """Oldest first."""
    plans, found = project.standing_plans(), []
    for plan, following in zip(plans, [*plans[1:], None], strict=False):
        start, last = first_day(plan), plan.tables["steps"].iloc[-1]
        end = last["start"] + timedelta(int(last["days"]))
        if reach := happened.reach(start, min(end, first_day(following)) if following else end):
            found.append(InForce(plan, start, reach))
    return found


def review_plan(project: Project, monitor: Monitor, month: date | None = None) -> Review:
    """Of the month or week that holds that day or, by default, of the latest that has actuals."""
    last, happened = project.last_plan(), happened_in(project)
    if happened is None:
        raise refusal("Actuals", "There are no actuals yet. Add a workbook with a sheet Actuals, or an agency's file.")
    all_in_force = plans_in_force(project, happened)
    if month:
        wanted = [each for each in all_in_force if month in project.term_of(each.plan)]
    else:  # the morning's levels alone make a poor review
        wanted = [each for each in all_in_force if happened.has_flows(each.start, each.end)] or all_in_force
    if not wanted:
        plans = f"no plan for {month} has any" if month else f"the last plan begins on {first_day(last)}"
        covered = f"The actuals run from {happened.start} to {happened.end - timedelta(1)}"
        raise refusal("Actuals", f"{covered}, but {plans}. Add figures for days that were planned.")
    term = project.term_of(wanted[-1].plan)
    periods = [each for each in all_in_force if project.term_of(each.plan) == term]
    planned = [Planned(each.plan, each.end) for each in periods]
    parts = [_tables(project, *each, planned, monitor) for each in zip(periods, planned, strict=True)]
    tables = _joined(parts, periods) | {"months": _months(all_in_force, happened)}
    warnings = (*happened.warnings, *_gaps(tables["plants"]))
    revisions = tuple(each.plan for each in periods[1:])
    return Review(periods[0].plan, periods[0].start, periods[-1].end, tables, warnings, revisions)


def _tables(
    project: Project, period: InForce, planned: Planned, all_planned: list[Planned], monitor: Monitor
) -> dict[str, pd.DataFrame]:
    plan = period.plan
    then, shaped = (happened_in(project, plan.study, like) for like in (None, planned.shapes(all_planned)))
    assert then and shaped
    steps = planned.steps[: planned.count]
    inflow = inflows_met(shaped, plan, steps, planned.means[INFLOW][: planned.count])
    plants = _plants(period, shaped, np.average(inflow, axis=0, weights=[step.days for step in steps]))
    money = money_by_cause(planned, course_of(project, plan, monitor), shaped, inflow, monitor)
    return {"plants": plants, "storages": _storages(period, then)} | money


def _joined(parts: list[dict[str, pd.DataFrame]], periods: list[InForce]) -> dict[str, pd.DataFrame]:
    """Flows are means over all the days, energy and money are sums, and storages are those at the end."""
    days = np.array([(each.end - each.start).days for each in periods])
    plants = parts[-1]["plants"].copy()
    each_plans = [part["plants"].set_index("plant").reindex(plants["plant"]) for part in parts]
    shares = days / days.sum()
    for name, weights in {"inflow": shares, "turbine": shares, "spill": shares, "generation_gwh": days**0}.items():
        for column in (f"planned_{name}", f"actual_{name}"):
            plants[column] = weights @ np.array([each[column] for each in each_plans], float)
    stacked = {name: pd.concat([part[name] for part in parts]) for name in ("causes", "money", "storages")}
    causes = stacked["causes"].groupby("cause", as_index=False, sort=False).sum()
    each_plan = {"start": [each.start for each in periods], "end": [each.end for each in periods]}
    return {
        "plants": plants,
        "storages": stacked["storages"].groupby("day", as_index=False).last(),
        "causes": causes.sort_values("cause", key=lambda cause: cause != START, kind="stable", ignore_index=True),
        "money": stacked["money"].groupby("side", as_index=False, sort=False).sum(),
        "plans": pd.DataFrame(each_plan | {"change": [part["causes"]["change"].sum() for part in parts]}),
    }


def _plants(period: InForce, happened: Happened, inflow: Floats) -> pd.DataFrame:
    start, end, study = period.start, period.end, period.plan.study
    planned = plants_over(period.plan, start, end).loc[[plant.name for plant in study.plants]]
    storage = happened.storages([end])[0]
    fixed = [p for p, plant in enumerate(study.plants) if plant.min_storage == plant.max_storage]
    storage[fixed] = study.start_storage[fixed]
    actual = {
        "inflow": inflow,
        "turbine": happened.mean(TURBINE, start, end),
        "spill": happened.mean(SPILL, start, end),
        "generation_gwh": happened.mean(GENERATION, start, end) * 24 * (end - start).days / 1000,
        "end_storage": storage,
        "end_level": [float(level_of(plant, each)) for plant, each in zip(study.plants, storage, strict=True)],
    }
    return pd.DataFrame(
        {"plant": planned.index, "reservoir": [p in study.reservoirs for p in range(len(study.plants))]}
        | {f"planned_{name}": planned[name].to_numpy(float) for name in FIGURES}
        | {f"actual_{name}": actual[name] for name in FIGURES}
    )


def _storages(period: InForce, happened: Happened) -> pd.DataFrame:
    """The actual storages of the period, for charts."""
    days = [period.start + timedelta(n) for n in range((period.end - period.start).days + 1)]
    storages, study = happened.storages(days), period.plan.study
    return pd.DataFrame({"day": days} | {f"storage {study.plants[p].name}": storages[:, p] for p in study.reservoirs})


def _months(months: list[InForce], happened: Happened) -> pd.DataFrame:
    """Each reservoir's storage against its plan's range, when the plan had been in force for a step or more."""
    names, rows = [plant.name for plant in happened.study.plants], []
    for month in months:
        tables, end = month.plan.tables, month.end
        steps = tables["steps"][["start", "days"]].to_numpy()
        ends = [day.toordinal() + int(days) for day, days in steps]
        if end.toordinal() < ends[0] or "ranges" not in tables:
            continue
        by_step = tables["ranges"][tables["ranges"]["quantity"] == "end_storage"].groupby("plant")
        ranges = by_step[["p10", "p50", "p90"]].agg(partial(np.interp, end.toordinal(), ends))
        storages: Floats = happened.storages([end])[0]
        for p in happened.study.reservoirs:
            if names[p] in ranges.index and not np.isnan(storages[p]):
                low, middle, high = ranges.loc[names[p], ["p10", "p50", "p90"]]
                plant = happened.study.plants[p]
                slack = ON_THE_EDGE * (plant.max_storage - plant.min_storage)
                row = {"start": month.start, "end": end, "plant": names[p], "p10": low, "p50": middle, "p90": high}
                rows.append(row | {"actual": storages[p], "within": bool(low - slack <= storages[p] <= high + slack)})
    return frame(rows, "start", "end", "plant", "p10", "p50", "p90", "actual", "within")


def _gaps(plants: pd.DataFrame) -> list[Problem]:
    unknown = plants["plant"][plants["actual_inflow"].isna() & (plants["reservoir"] | (plants["planned_inflow"] != 0))]
    if unknown.empty:
        return []
    names = ", ".join(unknown[:6]) + (f" and {len(unknown) - 6} more" if len(unknown) > 6 else "")
    message = (
        f"The inflow of {names} is not known, so the planned one stands in, and any difference counts as operation. "
        "The water balance needs a plant's storage, its outflow and that of the plants above."
    )
    return [Problem("warning", Place("Actuals"), message)]
