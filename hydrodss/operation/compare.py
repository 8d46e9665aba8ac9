"""Why a plan changed: the inputs that differ, and the change in value split among its causes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import refusal
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.operation.control import Course, follow
from hydrodss.operation.plan import make_plan
from hydrodss.operation.project import Project
from hydrodss.operation.results import Comparison, Fix, Plan
from hydrodss.operation.schedule import expected_outcomes
from hydrodss.operation.schedule_tables import Record, frame, level_of
from hydrodss.policy.policy import Policy
from hydrodss.progress import Monitor
from hydrodss.study.calendar import Step, step_of
from hydrodss.study.figures import Figures, step_figures
from hydrodss.study.study import Study

CAUSES = {"Inflow": ("inflow",), "Price": ("price",), "Load": ("load",), "Outages": ("availability",)}
UNEXPLAINED = "Unexplained"
ALIGNED = ["turbine", "spill", "generation_gwh", "end_storage", "end_level", "water_value", "release_cost"]


@dataclass(frozen=True, eq=False)
class _Side:
    """One plan's inputs over the shared steps."""

    dispatcher: Dispatcher
    figures: list[Figures]
    outcomes: list[Outcome]
    storage: Floats


def compare_projects(project: Project, later: Project | None, monitor: Monitor) -> Comparison:
    """A project's last two plans, or each project's last; one that has none is planned now."""
    if later is None:
        if len(project.plans) < 2:
            raise refusal(
                "compare", "This project has fewer than two plans. Update it first, or name a second project."
            )
        return compare(project.plans[-2], project.plans[-1], project.trained_policy(), monitor)
    first, second = (each.plans[-1] if each.plans else make_plan(each, monitor) for each in (project, later))
    return compare(first, second, later.trained_policy(), monitor)


def compare(earlier: Plan, later: Plan, policy: Policy, monitor: Monitor) -> Comparison:
    """Both sides follow `policy`, the later plan's, and so share one end surface."""
    old, new = earlier.study, later.study
    if _names(old) != _names(new):
        raise refusal(
            "compare", "The two plans differ in their plants, blocks, areas or markets, so they cannot be aligned."
        )
    steps = tuple(step for step in new.steps if step.end <= old.steps[-1].end)
    if not steps or steps[0].start < old.steps[0].start:
        raise refusal("compare", "The later plan must begin within the earlier one. Give the earlier plan first.")
    course = Course(policy, policy.first_step_of(new), policy.start_regime)
    planned = _planned_storage(earlier, steps[0].start)
    same_ends = tuple(replace(was, end_value=now.end_value) for was, now in zip(old.plants, new.plants, strict=True))
    before = _side(replace(old, steps=steps, plants=same_ends), planned)
    after = _side(replace(new, steps=steps), new.start_storage)

    def value(side: _Side, fixes: Sequence[Fix] = ()) -> float:
        schedule, _ = follow(side.dispatcher, course, steps, side.figures, side.outcomes, side.storage, monitor, fixes)
        return float(schedule.worth.value[0])

    first, last = value(before), value(after)
    low, high = np.array([[plant.min_storage, plant.max_storage] for plant in old.plants]).T
    causes = {"Start storage": value(replace(before, storage=after.storage.clip(low, high))) - first}
    causes |= {cause: value(_swapped(before, after, names)) - first for cause, names in CAUSES.items()}
    was_fixed, now_fixed = _fixes_in(earlier, steps), _fixes_in(later, steps)
    if was_fixed or now_fixed:
        free_change, first, last = last - first, value(before, was_fixed), value(after, now_fixed)
        causes["Fixed by hand"] = last - first - free_change
    causes[UNEXPLAINED] = last - first - sum(causes.values())
    levels = [
        {
            "plant": plant.name,
            "planned_storage": planned[p],
            "actual_storage": plant.start_storage,
            "planned_level": float(level_of(plant, planned[p])),
            "actual_level": float(level_of(plant, plant.start_storage)),
        }
        for p, plant in enumerate(new.plants)
    ]
    tables = {
        "causes": pd.DataFrame({"cause": list(causes), "change": list(causes.values())}),
        "inputs": frame(
            list(
                _differences(replace(before, dispatcher=Dispatcher(replace(old, steps=steps), before.figures)), after)
            ),
            "input",
            "item",
            "unit",
            "steps",
            "first",
            "earlier",
            "later",
        ),
        "levels": frame(levels),
        "plants": aligned(earlier, later, "plants", ["plant"], ALIGNED),
        "steps": aligned(earlier, later, "steps", [], ["hydro_gwh", "spot_gwh", "forward_gwh", "cash"]),
    }
    return Comparison(earlier, later, steps[0].start, steps[-1].end, first, last, tables)


def aligned(earlier: Plan, later: Plan, table: str, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """The later plan's rows, each beside the earlier plan's for the step that ends on the same day."""

    def by_end(plan: Plan) -> pd.DataFrame:
        rows, steps = plan.tables[table], plan.study.steps
        end, days = (rows["start"].map({step.start: getattr(step, name) for step in steps}) for name in ("end", "days"))
        return rows[["start", *keys, *columns]].assign(end=end, days=days)

    joined = by_end(later).merge(
        by_end(earlier).drop(columns="start"), "inner", ["end", *keys], suffixes=("", "_earlier")
    )
    for name in [name for name in columns if name.endswith("_gwh") or name == "cash"]:
        joined[f"{name}_earlier"] *= joined["days"] / joined["days_earlier"]  # the first step may have been cut
    return joined.drop(columns=["end", "days", "days_earlier"])


def _fixes_in(plan: Plan, steps: tuple[Step, ...]) -> list[Fix]:
    """Those in steps that the comparison has whole."""
    return [fix for fix in plan.fixes if step_of(fix.day, plan.study.steps) in steps]


def _names(study: Study) -> tuple[object, ...]:
    parts = (study.plants, study.power.areas, study.power.markets)
    return (
        study.blocks.names,
        study.reservoir_names,
        study.has_end_values,
        *([each.name for each in part] for part in parts),
    )


def _planned_storage(plan: Plan, day: date) -> Floats:
    """Linear within a step."""
    rows, steps = plan.tables["plants"], plan.study.steps
    starts, ends = (rows[name].to_numpy().reshape(len(steps), -1) for name in ("start_storage", "end_storage"))
    days = [steps[0].start.toordinal(), *(step.end.toordinal() for step in steps)]
    return np.array([np.interp(day.toordinal(), days, column) for column in np.vstack([starts[:1], ends]).T])


def _side(study: Study, storage: Floats) -> _Side:
    figures = step_figures(study, study.steps)
    return _Side(Dispatcher(study, figures), figures, expected_outcomes(study, figures), storage)


def _swapped(before: _Side, after: _Side, names: tuple[str, ...]) -> _Side:
    """The earlier inputs, with some figures taken from the later."""
    figures = [
        replace(old, **{n: getattr(new, n) for n in names})
        for old, new in zip(before.figures, after.figures, strict=True)
    ]
    outcomes = [
        Outcome.of(*(getattr(new if name in names else old, name) for name in ("inflow", "load", "price")))
        for old, new in zip(before.outcomes, after.outcomes, strict=True)
    ]
    # A later price may be above the earlier Imbalance cost, which must stay above every price.
    study = before.dispatcher.study
    dearest = max(float(np.abs(f.price * o.price).max(initial=0)) for f, o in zip(figures, outcomes, strict=True))
    dispatcher = (
        before.dispatcher
        if dearest <= study.imbalance_cost
        else Dispatcher(replace(study, imbalance_cost=dearest), figures)
    )
    return _Side(dispatcher, figures, outcomes, before.storage)


def _inputs(side: _Side) -> dict[tuple[str, str, str], Floats]:
    """Each input's figure in each step, by what it is, whose it is, and its unit."""
    study, power = side.dispatcher.study, side.dispatcher.study.power
    plants, areas, markets = ([each.name for each in part] for part in (study.plants, power.areas, power.markets))
    thermals, lines = (
        [each.name for each in power.thermals],
        [f"{line.source} to {line.target}" for line in power.lines],
    )
    found = {}
    for label, name, items, unit in (
        ("Inflow", "inflow", plants, "m3/s"),
        ("Price", "price", markets, "$/MWh"),
        ("Load", "load", areas, "MW"),
        ("Availability", "availability", plants, "share"),
        ("Max generation", "capacity", plants, "MW"),
        ("Other supply", "other_supply", areas, "MW"),
        ("Import limit", "import_limit", markets, "MW"),
        ("Export limit", "export_limit", markets, "MW"),
        ("Forward min", "forward_min", markets, "MW"),
        ("Forward max", "forward_max", markets, "MW"),
        ("Thermal min", "thermal_min", thermals, "MW"),
        ("Thermal max", "thermal_max", thermals, "MW"),
        ("Thermal cost", "thermal_cost", thermals, "$/MWh"),
        ("Line max", "line_max", lines, "MW"),
        ("Waterway max", "waterway_max", [each.name for each in study.waterways], "m3/s"),
    ):
        for n, item in enumerate(items):
            figures = [(getattr(f, name)[n], f.hours) for f in side.figures]
            found[label, item, unit] = np.array(
                [x if np.ndim(x) == 0 else np.average(x[h > 0], weights=h[h > 0]) for x, h in figures]
            )
    for plant in study.plants:
        end_value = plant.end_value.marginals.mean() if plant.end_value else np.nan
        for label, figure, unit in (
            ("Min storage, physical", plant.min_storage, "cms-d"),
            ("Max storage, physical", plant.max_storage, "cms-d"),
            ("HK when full", plant.curve.hk(plant.max_storage), "MW/(m3/s)"),
            ("End value (the later one is used for both)", end_value, "$/cms-d"),
        ):
            found[label, plant.name, unit] = np.full(len(side.figures), figure)
    for n, limit in enumerate(study.soft_limits):
        found[limit.kind.name, limit.owner_name, limit.kind.measure.quantity.value] = np.array(
            [f.limit[n] for f in side.figures]
        )
    for label, figure, unit in (
        ("Discount rate", study.settings.discount_rate, "share"),
        ("Reserve", study.settings.reserve, "share"),
        ("Imbalance cost", study.imbalance_cost, "$/MWh"),
    ):
        found[label, "", unit] = np.full(len(side.figures), figure)
    return {key: np.where(np.isfinite(figures), figures, np.nan) for key, figures in found.items()}


def _differences(before: _Side, after: _Side) -> Iterator[Record]:
    """Means are over the steps that differ; NaN stands for no figure, or no limit."""
    old, new, steps = _inputs(before), _inputs(after), after.dispatcher.study.steps
    none = np.full(len(steps), np.nan)
    for key in old | new:
        was, now = old.get(key, none), new.get(key, none)
        differs = np.flatnonzero(~np.isclose(was, now, rtol=1e-9, atol=0, equal_nan=True))
        if len(differs):
            days = [steps[t].days for t in differs]
            means = {"earlier": np.average(was[differs], weights=days), "later": np.average(now[differs], weights=days)}
            yield (
                dict(zip(("input", "item", "unit"), key, strict=True))
                | {"steps": len(differs), "first": steps[differs[0]].start}
                | means
            )
