"""Scenarios and water values to and from the project file. Each key is part of the format: see docs/project-file.md."""

from __future__ import annotations

from dataclasses import asdict
from datetime import date, datetime
from itertools import pairwise

import numpy as np

from hydrodss.cells.when import Period, When
from hydrodss.dispatch.planes import Planes
from hydrodss.files.members import Json, Members, need, texts, typed
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.policy import ACCURACIES, METHODS, Policy, Training
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.values import CutValues, GridValues, WaterValues
from hydrodss.progress import Sweep
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.uncertainty import Variable


def write_scenarios(scenarios: ScenarioSet, out: Members) -> Json:
    return {
        "source": scenarios.source,
        "names": scenarios.names,
        "probabilities": out.array(scenarios.probabilities),
        "variables": out.json([[v.name, v.when.period.value, v.when.first, v.when.last] for v in scenarios.variables]),
        "values": out.array(scenarios.values),
        "basis": scenarios.basis,
    }


def read_scenarios(saved: Json, source: Members) -> ScenarioSet:
    variables = tuple(
        Variable(name, When(Period(period), a, b)) for name, period, a, b in source.json(saved["variables"])
    )
    names, values, chances = texts(saved["names"]), source.array(saved["values"]), source.array(saved["probabilities"])
    need(chances.shape == (len(names),) and (chances >= 0).all(), "scenarios")
    values = values.reshape(len(names), len(variables))
    return ScenarioSet(typed(saved["source"], str), names, chances, variables, values, typed(saved["basis"], str))


def write_training(training: Training) -> Json:
    return asdict(training) | {"finished": training.finished.isoformat()}


def read_training(saved: Json) -> Training:
    need(saved["method"] in METHODS and isinstance(saved["stopped"], str), "training")
    need(saved.get("accuracy", "standard") in ACCURACIES, "training")
    figures = [saved[name] for name in ("value", "iterations", "lp_solves", "seconds")]
    figures += [sweep[name] for sweep in saved["sweeps"] for name in ("number", "seconds", "value")]
    blanks = [
        saved["bound"],
        saved["regime_count"],
        saved["simulated"],
        saved["simulated_error"],
        *(s["slope_change"] for s in saved["sweeps"]),
    ]
    need(all(isinstance(each, int | float) for each in (*figures, *(b for b in blanks if b is not None))), "training")
    need(all(isinstance(sweep["rough"], bool) for sweep in saved["sweeps"]), "training")
    parsed: Json = {
        "finished": datetime.fromisoformat(saved["finished"]),
        "sweeps": tuple(Sweep(**sweep) for sweep in saved["sweeps"]),
        "doubts": texts(saved["doubts"]),
        "checks": texts(saved["checks"]),
    }
    return Training(**saved | parsed)


def write_policy(policy: Policy, out: Members) -> Json:
    values, grid = policy.values, policy.values.grid
    if isinstance(values, GridValues):
        learned: Json = {name: out.array(getattr(values, name)) for name in ("levels", "q", "normal")}
        learned["bent"] = values.bent
    else:
        learned = _write_cuts(values, out)
    return learned | {
        "grid": {"empty": grid.empty.tolist(), "full": grid.full.tolist(), "shape": grid.shape},
        "training": write_training(policy.training),
        "steps": [[step.start.isoformat(), step.end.isoformat(), step.period.value] for step in policy.steps],
        "reservoirs": policy.reservoirs,
        "regimes": policy.regimes,
        "start_regime": policy.start_regime,
        "transitions": out.array(policy.transitions),
        "inputs": policy.inputs,
        "forecast": policy.forecast,
        "memory": {name: out.array(array) for name, array in policy.memory.items()},
    }


def _write_cuts(values: CutValues, out: Members) -> Json:
    cuts = [each for step in values.cuts for each in step]
    return {
        "cuts": out.array(np.vstack([np.column_stack([each.planes.intercept, each.planes.slopes]) for each in cuts])),
        "counts": [len(each) for each in cuts],
        "points": out.array(np.vstack([each.points for each in cuts])),
        "trial_points": out.array(np.vstack([each.trial_points for each in cuts])),
        "pooled": np.flatnonzero(np.concatenate([each.pooled for each in cuts])).tolist(),
        "guided": values.guided,
        "guides": out.array(values.guides),
        "energy": values.energy.tolist(),
    }


def _read_cuts(saved: Json, source: Members, grid: Grid) -> CutValues:
    steps, regimes, counts = len(saved["steps"]), len(saved["regimes"]), saved["counts"]
    rows, guided = source.array(saved["cuts"]), texts(saved["guided"])
    coordinates, stages = len(grid.shape) + len(guided) + 1, len(counts) // regimes
    need(rows.shape == (sum(counts), 1 + coordinates) and not np.isnan(rows).any(), "cuts")
    need(min(counts) > 0 and len(counts) == stages * regimes and stages >= steps, "cuts")
    points, trial_points, guides = (source.array(saved[name]) for name in ("points", "trial_points", "guides"))
    energy = np.array(saved["energy"], float)
    need(points.shape == trial_points.shape == (len(rows), coordinates), "cuts")
    need(guides.shape == (stages, len(guided)), "cuts")
    need(energy.shape == grid.empty.shape and (energy >= 0).all() and not np.isnan(guides).any(), "cuts")
    pooled = np.isin(np.arange(len(rows)), saved.get("pooled", []))
    every = CutSet(Planes(rows[:, 0], rows[:, 1:]), points, trial_points, pooled)
    cuts = [every[first:last] for first, last in pairwise([0, *np.cumsum(counts)])]
    return CutValues(grid, [cuts[n : n + regimes] for n in range(0, len(cuts), regimes)], steps, guided, guides, energy)


def _read_values(saved: Json, source: Members) -> WaterValues:
    grid = Grid(
        np.array(saved["grid"]["empty"], float), np.array(saved["grid"]["full"], float), tuple(saved["grid"]["shape"])
    )
    steps, regimes, size = len(saved["steps"]), len(saved["regimes"]), (len(saved["reservoirs"]),)
    need(grid.empty.shape == grid.full.shape == size == (len(grid.shape),) and (grid.empty < grid.full).all(), "grid")
    need(all(isinstance(points, int) and points > 1 for points in grid.shape), "grid")
    if "q" in saved:
        levels, q, normal = (source.array(saved[name]) for name in ("levels", "q", "normal"))
        need(levels.ndim == 1 and q.shape == (steps, regimes, len(grid), len(levels)), "values")
        need(not normal.size or normal.shape[1:] == (regimes, len(grid)), "values")
        need(not any(np.isnan(each).any() for each in (levels, q, normal)), "values")
        return GridValues(grid, levels, q, normal.reshape(-1, regimes, len(grid)), typed(saved["bent"], bool))
    return _read_cuts(saved, source, grid)


def read_policy(saved: Json, source: Members) -> Policy:
    steps = tuple(Step(date.fromisoformat(a), date.fromisoformat(b), Period(period)) for a, b, period in saved["steps"])
    need(steps and all(step.days > 0 for step in steps) and all(a.end == b.start for a, b in pairwise(steps)), "steps")
    regimes, transitions = texts(saved["regimes"]), source.array(saved["transitions"])
    need(transitions.shape == (len(steps), len(regimes), len(regimes)) and (transitions >= 0).all(), "regimes")
    need(0 <= typed(saved["start_regime"], int) < len(regimes), "regimes")
    return Policy(
        values=_read_values(saved, source),
        training=read_training(saved["training"]),
        steps=steps,
        reservoirs=texts(saved["reservoirs"]),
        regimes=regimes,
        start_regime=saved["start_regime"],
        transitions=transitions,
        inputs=typed(saved["inputs"], str),
        forecast=typed(saved["forecast"], str),
        memory={name: source.array(member) for name, member in saved["memory"].items()},
    )
