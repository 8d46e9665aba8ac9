"""Several outages planned together: the starts that cost least in all, with none of one crew overlapping.

Each is costed by itself for each start. Two that overlap may cost more than their sum, so every pair that the best
choice overlaps is costed together, and the choice is made again, until it has no pair that is not known.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from hydrodss.cells.problems import Problem, fold, refusal
from hydrodss.policy.policy import Options
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.project.answers import OutagePlan, WantedOutage
from hydrodss.project.case import Gain
from hydrodss.project.project import Project
from hydrodss.study.model.outages import units_named
from hydrodss.study.model.study import Study
from hydrodss.subtasks import part_of
from hydrodss.whatif.late_outages import OUTAGE
from hydrodss.whatif.outage_starts import base_and_starts, outages_case
from hydrodss.whatif.outages import Costing, unsettled

Start = tuple[int, date]  # a wanted outage's number, and its first day
Pair = tuple[Start, Start]
CASE = "Outage plan"
MOST_ROUNDS = 20
EARLIER = 1e-7  # of the dearest start: of starts that cost the same, the first is chosen


def plan_outages(
    project: Project, wanted: Sequence[WantedOutage], options: Options, monitor: Monitor, train_all: bool = False
) -> OutagePlan:
    if not wanted:
        raise refusal(OUTAGE, "Name at least one outage.")
    moved = [(fold(each.plant), fold(each.moves)) for each in wanted if each.moves]
    if len(set(moved)) < len(moved):
        raise refusal(OUTAGE, "Two of these move the same planned outage. Keep one.")
    base, starts, warnings = base_and_starts(project, wanted, options, monitor)
    study = project.study
    wanted = [replace(each, plant=units_named(study.items, each.plant)[0].name) for each in wanted]
    _cheapest(study, wanted, {(n, day): 0.0 for n, days in enumerate(starts) for day in days}, {})  # refuses early
    with Workers(options, monitor) as workers:
        costing = Costing.of(base, workers, options, monitor)
        affordable = (costing.trainings - 1) // len(wanted)
        tables = [
            costing.by_start(
                each, days, len(days) if train_all else affordable, part_of(monitor, each.plant, n, len(wanted))
            )
            for n, (each, days) in enumerate(zip(wanted, starts, strict=True))
        ]
        table = pd.concat(
            [each.assign(outage=n, plant=wanted[n].plant) for n, each in enumerate(tables)], ignore_index=True
        )
        costs = dict(zip(zip(table["outage"], table["start"], strict=True), table["cost"], strict=True))
        best = _together(costing, wanted, costs, monitor)
        chosen = [(wanted[n], day) for n, day in best]
        cost, converged = costing.planned_for(chosen, part_of(monitor, "All together"))
    rows = [
        {"plant": each.plant, "mw": float(each.mw), "days": each.days, "crew": each.crew, "start": day}
        | {"end": day + timedelta(each.days), "cost": costs[n, day], "least_cost": tables[n]["cost"].min()}
        for n, (each, day) in enumerate(chosen)
    ]
    warnings += unsettled(table) or [Problem("warning", OUTAGE, "The plan's training did not converge.")] * (
        not converged
    )
    gain, case = Gain(0.0 - cost.mean, cost.error), outages_case(CASE, chosen)
    return OutagePlan(study, pd.DataFrame(rows), table, gain, case, tuple(warnings))


def _together(
    costing: Costing, wanted: Sequence[WantedOutage], costs: dict[Start, float], monitor: Monitor
) -> list[Start]:
    """The cheapest of the choices whose pairs are all known."""
    study, extra, tried = costing.base.project.study, dict[Pair, float](), list[list[Start]]()

    def surprise(*starts: Start) -> float:
        return costing.as_surprise([(wanted[n], day) for n, day in starts]).mean

    for done in range(MOST_ROUNDS):
        monitor.advance("Fitting them together", done / MOST_ROUNDS)
        tried.append(_cheapest(study, wanted, costs, _estimated(wanted, costs, extra)))
        new = [pair for pair in combinations(tried[-1], 2) if _overlap(wanted, pair) and pair not in extra]
        if not new:
            break
        extra |= {pair: max(surprise(*pair) - sum(map(surprise, pair)), 0.0) for pair in new}
    return min(
        tried, key=lambda own: sum(costs[each] for each in own) + sum(extra.get(p, 0) for p in combinations(own, 2))
    )


def _overlap(wanted: Sequence[WantedOutage], pair: Pair) -> int:
    """In days."""
    end = min(day + timedelta(wanted[n].days) for n, day in pair)
    return max((end - max(day for _, day in pair)).days, 0)


def _estimated(
    wanted: Sequence[WantedOutage], costs: dict[Start, float], known: dict[Pair, float]
) -> dict[Pair, float]:
    """A pair that is not known is taken to cost, for each day, what the nearest of the same two outages does."""
    extra = {}
    for a, b in {(one[0], other[0]) for one, other in known}:
        alike = [pair for pair in known if (pair[0][0], pair[1][0]) == (a, b)]
        for one, other in product(*([each for each in costs if each[0] == n] for n in (a, b))):
            if days := _overlap(wanted, (one, other)):
                near = min(alike, key=lambda pair: abs(pair[0][1] - one[1]) + abs(pair[1][1] - other[1]))
                extra[one, other] = known[near] * days / _overlap(wanted, near)
    return {pair: cost for pair, cost in sorted(extra.items()) if cost > 0}


def _exclusive(study: Study, wanted: Sequence[WantedOutage]) -> list[tuple[dict[int, float], float]]:
    """Each crew and each plant: what some outages take of it, and how much there is."""
    crews = {fold(each.crew) for each in wanted if each.crew.strip()}
    limits = [({n: 1.0 for n, each in enumerate(wanted) if fold(each.crew) == crew}, 1.0) for crew in sorted(crews)]
    for plant in dict.fromkeys(each.plant for each in wanted):
        rated = max(unit.rated_mw or 0 for unit in units_named(study.items, plant))
        limits.append(({n: each.mw for n, each in enumerate(wanted) if each.plant == plant}, rated * (1 + 1e-9)))
    return [(uses, most) for uses, most in limits if sum(uses.values()) > most]


def _cheapest(
    study: Study, wanted: Sequence[WantedOutage], costs: dict[Start, float], extra: dict[Pair, float]
) -> list[Start]:
    """By a mixed-integer programme, with a variable for each start and for each pair that costs extra."""
    column = {start: n for n, start in enumerate(costs)}
    rows: list[tuple[dict[int, float], float, float]] = []
    for n in range(len(wanted)):
        rows.append(({column[start]: 1.0 for start in costs if start[0] == n}, 1, 1))
    for uses, most in _exclusive(study, wanted):
        for day in sorted({day for n, day in costs if n in uses}):
            out = [(n, first) for n, first in costs if n in uses and 0 <= (day - first).days < wanted[n].days]
            rows.append(({column[start]: uses[start[0]] for start in out}, 0, most))
    for n, (one, other) in enumerate(extra, len(costs)):
        rows.append(({column[one]: 1.0, column[other]: 1.0, n: -1.0}, -1, 1))
    matrix = lil_array((len(rows), len(costs) + len(extra)))
    for r, (entries, _, _) in enumerate(rows):
        matrix[r, list(entries)] = list(entries.values())
    objective = np.array([*costs.values(), *extra.values()])
    objective = objective / (np.abs(objective).max() or 1) / EARLIER + np.append(
        np.arange(len(costs)), [0] * len(extra)
    ) / len(costs)
    solved = milp(
        objective,
        constraints=LinearConstraint(matrix.tocsr(), [row[1] for row in rows], [row[2] for row in rows]),
        integrality=np.arange(len(objective)) < len(costs),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    if solved.x is None:
        message = (
            "These outages cannot all be fitted in: a crew does one at a time, and no more than a plant has can be out."
        )
        raise refusal(OUTAGE, f"{message} Widen their dates, or shorten one.")
    return [start for start in costs if solved.x[column[start]] > 0.5]
