"""A study's figures as plain data, for cobre_case.py to write out. Storages are in cms-d above Min storage."""

import numpy as np

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.dispatch.conditions import Start
from hydrodss.policy.problem import Stage, TrainingProblem, training_problem
from hydrodss.progress import Monitor
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FLOOR


def problem_of(source: Book | str) -> TrainingProblem:
    project = hydrodss.Project(source) if isinstance(source, Book) else hydrodss.load(source)
    project = project.with_scenarios(Monitor())
    return training_problem(project.study, project.scenarios)


def system_of(problem: TrainingProblem) -> dict:
    """What it leaves out, such as markets or head, shows as a difference between the two programs' bounds."""
    study, power = problem.study, problem.study.power
    waterways = {waterway.source: waterway.target for waterway in study.waterways}
    plants = [
        {
            "name": plant.name,
            "area": power.area_of(plant.area),
            "below": plant.flows_to,
            "waterway_to": waterways.get(p),
            "storage": plant.max_storage - plant.min_storage,
            "start": plant.start_storage - plant.min_storage,
            "hk": float(plant.curve.hk(np.array(plant.start_storage))),
        }
        for p, plant in enumerate(study.plants)
    ]
    return {
        "areas": len(power.areas),
        "plants": plants,
        "thermal": [{"name": unit.name, "area": power.area_of(unit.area)} for unit in power.thermals],
        "lines": _line_ends(study),
        "shortage": min([study.imbalance_cost, *(tranche.cost for tranche in power.tranches)]),
        "surplus": study.imbalance_cost,
        "steps": [_step(study, stage) for stage in problem.horizon],
    }


def _line_ends(study: Study) -> list[tuple[int, int]]:
    """Cobre's lines run both ways."""
    power = study.power
    return sorted({tuple(sorted(map(power.area_of, (line.source, line.target)))) for line in power.lines})


def _step(study: Study, stage: Stage) -> dict:
    f, power = stage.figures, study.power
    if f.pieces or np.ptp(stage.outcomes.weights) > 1e-12:
        raise SystemExit(
            f"In {stage.label}, Cobre needs limits that last all of the step, and outcomes of equal chance."
        )
    most, cost = np.zeros((2, len(power.areas), len(power.areas)))
    for n, line in enumerate(power.lines):
        ends = power.area_of(line.source), power.area_of(line.target)
        most[ends], cost[ends] = f.line_max[n], f.line_cost[n]
    return {
        "start": stage.step.start.isoformat(),
        "days": round(f.days),
        "discount": f.discount,
        "hours": f.hours.tolist(),
        "load": (f.load - f.other_supply).tolist(),  # [area][block]
        "inflow": stage.outcomes.inflow.tolist(),  # [outcome][plant]
        "turbine": Start.at(study, f, study.start_stocks[None]).segment_flow[0].sum(axis=1).tolist(),
        "waterway": [(waterway.source, f.waterway_max[w]) for w, waterway in enumerate(study.waterways)],
        "thermal": np.column_stack([f.thermal_min, f.thermal_max, f.thermal_cost]).tolist(),
        "lines": [(most[a, b], most[b, a], max(cost[a, b], cost[b, a])) for a, b in _line_ends(study)],
        **_limits(study, stage),
    }


def _limits(study: Study, stage: Stage) -> dict[str, list[tuple[int, float, float]]]:
    """By kind: the plant, the value, and the penalty on a cms-d."""
    f, limits = stage.figures, {"Min outflow": [], "Min storage": [], "Max storage": []}
    for n in np.flatnonzero(np.isfinite(f.limit)):
        limit = study.soft_limits[n]
        if limit.side == FLOOR and f.limit[n] == 0:
            continue  # as a waterway's blank Min is
        if limit.name not in limits:
            raise SystemExit(f"{limit.owner_name}'s {limit.name} cannot be written for Cobre.")
        datum = study.plants[limit.owner].min_storage if limit.kind.measure.of_storage else 0
        limits[limit.name].append((limit.owner, f.limit[n] - datum, f.penalty[n] * f.limit_share[n]))
    return limits
