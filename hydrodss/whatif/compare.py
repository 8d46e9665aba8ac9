"""Why a plan changed: the inputs that differ, and the change in value split among its causes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import hypot
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import refusal
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.inputs.rates import at_rates_of, dearest_price, ranked_above
from hydrodss.planning.control import follow
from hydrodss.planning.gain import Ends, EndSurface, ends_of, gain
from hydrodss.planning.money import on_expected_path
from hydrodss.planning.periods import stocks_on
from hydrodss.planning.plan import make_plan
from hydrodss.planning.schedule import Schedule, expected_outcomes
from hydrodss.planning.schedule_tables import frame, level_of
from hydrodss.policy.course import Course
from hydrodss.policy.policy import Policy
from hydrodss.progress import Monitor
from hydrodss.project.project import Project
from hydrodss.project.results import Comparison, Fix, Plan
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.calendar import Step, step_of
from hydrodss.study.model.plants import PLANT_KIND
from hydrodss.study.model.study import Study
from hydrodss.whatif.causes import LOAD, PRICE, Cause, causes_between
from hydrodss.whatif.input_changes import input_differences, outage_differences
from hydrodss.whatif.value_moves import with_value_moves

UNEXPLAINED = "Unexplained"
ALIGNED = ["turbine", "spill", "generation_gwh", "end_storage", "end_level", "water_value", "release_cost"]
ALIGNED += ["release", "spilled"]
ROUNDING = 1e-10  # of the value


@dataclass(frozen=True, eq=False)
class _Side:
    """Inputs over the shared steps."""

    study: Study
    starts: dict[str, float]  # by name, of the plants and the carried stocks, which both sides have
    load: list[Floats]  # by step, the expected factors on load and on price
    price: list[Floats]

    @classmethod
    def of(cls, study: Study, stocks: Floats) -> "_Side":
        outcomes = expected_outcomes(study, step_figures(study, study.steps))
        starts = {
            stock.name: start
            for stock, start in zip(study.stocks, stocks.tolist(), strict=True)
            if stock.carried or stock.kind == PLANT_KIND
        }
        return cls(study, starts, [each.load for each in outcomes], [each.price for each in outcomes])

    @cached_property
    def figures(self) -> list[Figures]:
        return step_figures(self.study, self.study.steps)

    def swapped(self, cause: Cause, later: "_Side") -> "_Side":
        load = later.load if cause is LOAD else self.load
        price = later.price if cause is PRICE else self.price
        return _Side(cause.swapped(self.study, later.study), self.starts, load, price)

    def has_figures_of(self, other: "_Side") -> bool:
        pairs: list[tuple[Any, Any]] = [(self.load, other.load), (self.price, other.price)]
        mine, theirs = ([each for step in side.figures for each in step.numbers] for side in (self, other))
        if len(mine) != len(theirs):
            return False
        pairs += zip(mine, theirs, strict=True)
        return all(np.array_equal(mine, theirs, equal_nan=True) for mine, theirs in pairs)

    def followed(self, course: Course, monitor: Monitor, fixes: Sequence[Fix] = ()) -> Schedule:
        study, figures = self.study, self.figures
        factors = zip(figures, self.load, self.price, strict=True)
        outcomes = [replace(Outcome.expected(f), load=load, price=price) for f, load, price in factors]
        study = ranked_above(study, dearest_price(figures, self.price))
        figures = figures if study is self.study else step_figures(study, study.steps)
        dispatcher = Dispatcher(study, figures)
        storage = study.within_range(np.array([self.starts.get(stock.name, stock.start) for stock in study.stocks]))
        for r, k in enumerate(study.carried):
            if k in study.other_stocks:  # unlike a lake, it cannot spill down to the range that has values
                storage[k] = min(storage[k], course.policy.values.grid.full[r])
        return follow(dispatcher, course, study.steps, figures, outcomes, storage, monitor, fixes)[0]


def _value(schedule: Schedule) -> float:
    return float(schedule.worth.value[0])


def compare_projects(project: Project, later: Project | None, monitor: Monitor) -> Comparison:
    """The last plan and the one that its page one calls previous; or each project's last, made now if need be."""
    if later is None:
        if len(project.plans) < 2:
            raise refusal(
                "compare", "This project has fewer than two plans. Update it first, or name a second project."
            )
        last = project.plans[-1]
        earlier = project.previous_plan(last) or project.plans[-2]
        return with_value_moves(compare(earlier, last, project.trained_policy(), monitor), project, monitor)
    first, second = (each.plans[-1] if each.plans else make_plan(each, monitor) for each in (project, later))
    return with_value_moves(compare(first, second, later.trained_policy(), monitor), later, monitor)


def compare(earlier: Plan, later: Plan, policy: Policy, monitor: Monitor) -> Comparison:
    """Both sides follow `policy`, the later plan's, along the expected path, and so share its rates and end surface."""
    old, new = at_rates_of(earlier.study, later.study), later.study
    steps = _shared_steps(old, new)
    course = Course(policy, policy.first_step_of(new), policy.start_regime)
    planned = stocks_on(earlier, steps[0].start)
    same_ends = tuple(replace(was, end_value=now.end_value) for was, now in zip(old.plants, new.plants, strict=True))
    later_stocks = {stock.name: stock for stock in new.stocks if stock.carried}
    valued = [
        replace(stock, end_value=now.end_value, blank_end_value=now.blank_end_value)
        for stock in old.other_stocks.values()
        if (now := later_stocks.get(stock.name))
    ]
    before = _Side.of(
        replace(old.with_stocks(valued), steps=steps, plants=same_ends, end_energy=new.end_energy), planned
    )
    after = _Side.of(replace(new, steps=steps), new.start_stocks)
    inputs = input_differences(replace(old, steps=steps), before.figures, after.study, after.figures)

    first, last = before.followed(course, monitor), after.followed(course, monitor)
    causes = _causes(before, after, _value(first), set(inputs["cause"]), course, monitor)
    was_fixed, now_fixed = _fixes_in(earlier, steps), _fixes_in(later, steps)
    if was_fixed or now_fixed:
        free_change = _value(last) - _value(first)
        first, last = before.followed(course, monitor, was_fixed), after.followed(course, monitor, now_fixed)
        causes["Fixed by hand"] = _value(last) - _value(first) - free_change
    causes[UNEXPLAINED] = _value(last) - _value(first) - sum(causes.values())

    # Both count stored water from today's storages, so that their net results differ as their values do.
    money = [
        {"side": side} | on_expected_path(new, course, schedule.ledgers, new.start_stocks).summary(np.ones(1))
        for side, schedule in (("earlier", first), ("later", last))
    ]
    tables = {
        "causes": pd.DataFrame({"cause": list(causes), "change": list(causes.values())}),
        "money": frame(money)[["side", "cash", "penalties", "stored_change", "discounting", "net"]],
        "inputs": inputs,
        "outages": outage_differences(before.study, after.study),
        "levels": _levels(new, planned),
        "plants": aligned(earlier, later, "plants", ["plant"], ALIGNED),
        "steps": aligned(earlier, later, "steps", [], ["hydro_gwh", "spot_gwh", "forward_gwh", "cash"]),
    }
    if old.steps == new.steps and not (was_fixed or now_fixed) and "ends" in earlier.tables and "ends" in later.tables:
        lost = gain(Ends.in_plan(later), _ends_at_rates(earlier, old, policy, monitor), EndSurface(new, course))
        trainings = [each for each in (earlier.training, later.training) if each and earlier.training != later.training]
        gaps = (abs(each.value - each.simulated) for each in trainings if each.simulated is not None)
        tables["gain"] = replace(
            lost, mean=-lost.mean, error=hypot(lost.error, max(gaps, default=0)), p10=-lost.p90, p90=-lost.p10
        ).table()
    return Comparison(earlier, later, steps[0].start, steps[-1].end, _value(first), _value(last), tables)


def _ends_at_rates(plan: Plan, study: Study, policy: Policy, monitor: Monitor) -> Ends:
    """If its futures paid for misses at other rates than `study` has, they are run again, by the later water values."""
    totals = plan.tables["totals"].set_index("quantity")["mean"]
    if study.rates == plan.study.rates or not (totals["penalties"] or totals["unserved_gwh"]):
        return Ends.in_plan(plan)
    return ends_of(Project(plan.inputs, plan.forecast, policy=policy).with_study(study), monitor)


def _shared_steps(old: Study, new: Study) -> tuple[Step, ...]:
    if _names(old) != _names(new):
        raise refusal(
            "compare",
            "The two plans differ in their plants, stocks, blocks, areas or markets, so they cannot be aligned.",
        )
    steps = tuple(step for step in new.steps if step.end <= old.steps[-1].end)
    if not steps or steps[0].start < old.steps[0].start:
        raise refusal("compare", "The later plan must begin within the earlier one. Give the earlier plan first.")
    return steps


def _causes(
    before: _Side, after: _Side, value: float, differing: set[str], course: Course, monitor: Monitor
) -> dict[str, float]:
    """What each group of inputs adds to the earlier `value`, when it alone is changed."""
    causes = {"Start storage": 0.0}
    if before.starts != after.starts:
        causes["Start storage"] = _value(replace(before, starts=after.starts).followed(course, monitor)) - value
    for cause in causes_between(before.study, after.study):
        side, change = before.swapped(cause, after), 0.0
        if cause.name in differing or not side.has_figures_of(before):
            change = _value(side.followed(course, monitor)) - value
        if cause.always or abs(change) > ROUNDING * abs(value):
            causes[cause.name] = change
    return causes


def _levels(study: Study, planned: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "plant": plant.name,
            "planned_storage": planned[p],
            "actual_storage": plant.start_storage,
            "planned_level": float(level_of(plant, planned[p])),
            "actual_level": float(level_of(plant, plant.start_storage)),
        }
        for p, plant in enumerate(study.plants)
    )


def aligned(earlier: Plan, later: Plan, table: str, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """The later plan's rows, each beside the earlier plan's for the step that ends on the same day."""

    def by_end(plan: Plan) -> pd.DataFrame:
        rows, steps = plan.tables[table], plan.study.steps
        end = rows["start"].map({step.start: step.end for step in steps})
        days = rows["start"].map({step.start: step.days for step in steps})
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
        study.carried_names,
        study.has_end_values,
        *([each.name for each in part] for part in parts),
    )
