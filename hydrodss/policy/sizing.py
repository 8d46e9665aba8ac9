"""Choosing a method and a grid from a study's size, and refusing a grid that the machine cannot train."""

import math
from dataclasses import replace

import numpy as np

from hydrodss.cells.problems import refusal
from hydrodss.dispatch.measures import limit_blocks
from hydrodss.dispatch.state import guided_plants
from hydrodss.policy.grid.sampling import STAND_INS, batch_count
from hydrodss.policy.policy import ACCURACIES, Options
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.storage_grid import Grid
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import GUIDE

AIMED_SECONDS = 30  # of one core
MOST_SECONDS = 24 * 3600
MOST_BYTES = 4e9
MOST_ON_A_GRID = 3  # reservoirs
MOST_POINTS = 101  # for one reservoir; more would not show
FINEST_POINTS, FINER_SECONDS = 801, 120  # where a grid proves too coarse
MOST_SHOWN = 4096  # points on which cuts are read
RL_SWEEPS, RL_YEARS, EXACT_YEARS = 3.5, 10, 5  # that training usually takes


def cheaply_guided(study: Study) -> list[str]:
    """The plants that may well gain by leaving their guide: its Penalty is under what the water can earn."""
    guides = [(n, each) for n, each in enumerate(study.soft_limits) if each.kind is GUIDE]
    guides = [(n, each) for n, each in guides if each.owner in guided_plants(study)]
    if not guides:
        return []
    figures = step_figures(study, study.steps)
    dearest = max(np.append(f.price, f.thermal_cost).max(initial=0) for f in figures)
    penalties = np.min([np.where(np.isinf(f.limit), np.inf, f.penalty) for f in figures], axis=0)
    cheap = [each.owner_name for n, each in guides if penalties[n] < 24 * dearest * study.full_cascade_hk[each.owner]]
    return list(dict.fromkeys(cheap))


def method_for(study: Study, options: Options) -> str:
    if options.method == "auto":
        if len(study.carried) > MOST_ON_A_GRID or cheaply_guided(study):
            return "sddp"
        return "sdp" if study.settings.risk_weight else "rl"
    if options.method in ("rl", "qtable") and study.settings.risk_weight:
        message = f"{options.method} learns only a mean, so it cannot weigh risk. Use sdp or sddp, or clear this."
        raise refusal(study.settings.place("Risk weight"), message)
    return options.method


def estimated_seconds(problem: TrainingProblem, method: str, points: int) -> float:
    """On one core, with the compiled solver. From counts alone, so that every machine chooses the same grid."""
    study = problem.study
    levels = len(problem.study.forward_levels)
    blocks = len(study.blocks.names)
    power = study.power
    rows = len(study.plants) + blocks * (len(power.areas) + len(power.markets)) + len(study.carried)
    rows += sum(len(limit_blocks(study, limit)) for limit in study.soft_limits)
    # Fitted to studies of two and three reservoirs, on grids from 90 to 1,700 points.
    reservoirs = len(study.carried)
    pivot_seconds = 1e-6 * (0.3 + 0.0003 * rows**2 + 0.0005 * points * (reservoirs + 1))
    new_outcome, new_level = 3 + reservoirs**2, 1.3  # in pivots
    pivots = 0.0
    every_level = new_outcome + new_level * (levels - 1)
    for stage in problem.stages:
        outcomes = len(stage.outcomes.regime)
        regimes = len(stage.outcomes.transition)
        if method == "rl":
            sampled = min(outcomes / regimes, STAND_INS)
            batch = sampled / (1 if stage.outcomes.leaning.any() else batch_count(sampled, stage.normal))
            per_sweep = regimes * (every_level + batch * (new_outcome + new_level * (levels > 1)))
            pivots += per_sweep * (RL_YEARS if stage.normal else RL_SWEEPS)
        else:
            pivots += outcomes * every_level * (EXACT_YEARS if stage.normal else 1)
    return points * pivots * pivot_seconds


def _estimated_bytes(problem: TrainingProblem, method: str, points: int) -> float:
    levels = len(problem.study.forward_levels)
    regimes = len(problem.regimes.names)
    outcomes = max(len(stage.outcomes.regime) for stage in problem.stages)
    table = outcomes * levels * (1 + len(problem.study.carried)) if method == "qtable" else 0
    return 8.0 * points * (len(problem.stages) * (regimes * (6 * levels + 10) + table) + 8 * outcomes * levels + 500)


def grid_points(study: Study) -> list[int | None]:
    """As typed, for each carried stock."""
    return [study.plants[k].grid_points if k < len(study.plants) else None for k in study.carried]


def grid_for(problem: TrainingProblem, method: str, options: Options) -> Grid:
    study = problem.study
    given = options.grid or grid_points(study)
    if len(given) != len(study.carried):
        names = ", ".join(study.carried_names) or "this study has none"
        raise refusal("grid", f"Give one number of points for each storage reservoir: {names}.")
    shape = [count or 2 for count in given]

    def fits(points: int) -> bool:
        if method == "sddp":
            return points <= MOST_SHOWN
        return (
            estimated_seconds(problem, method, points)
            <= AIMED_SECONDS * ACCURACIES["standard"] / ACCURACIES[options.accuracy]
            and _estimated_bytes(problem, method, points) < 4e8
        )

    # Points go where the spacing holds most energy, tempered so that a small lake still gets some.
    empty = Grid.of(study, shape)
    energy = np.sqrt((empty.full - empty.empty) * np.maximum(study.stock_mwh[study.carried], 1e-9))
    most = 21 if method == "sddp" else MOST_POINTS
    while free := [r for r, count in enumerate(given) if count is None and shape[r] < most]:
        r = max(free, key=lambda r: np.inf if shape[r] < 4 else energy[r] / (shape[r] - 1))
        if shape[r] >= 3 and not fits(math.prod(shape) // shape[r] * (shape[r] + 1)):
            break
        shape[r] += 1
    grid = Grid.of(study, shape)
    if method != "sddp":
        _refuse_if_too_large(problem, method, grid)
    return grid


def finer_options(problem: TrainingProblem, method: str, grid: Grid, options: Options) -> Options | None:
    """How to train again when a grid has proved too coarse. None if it is the user's, or none is in reach."""
    if options.grid or any(grid_points(problem.study)) or method not in ("rl", "sdp"):
        return None
    shape = tuple(2 * count - 1 for count in grid.shape)
    if max(shape) <= FINEST_POINTS and estimated_seconds(problem, method, math.prod(shape)) <= FINER_SECONDS:
        return replace(options, method=method, grid=shape)
    return replace(options, method="sddp") if options.method == "auto" else None


def _refuse_if_too_large(problem: TrainingProblem, method: str, grid: Grid) -> None:
    points = math.prod(grid.shape)
    seconds = estimated_seconds(problem, method, points)
    size = _estimated_bytes(problem, method, points)
    if seconds > MOST_SECONDS or size > MOST_BYTES:
        raise refusal(
            "grid",
            f"A grid of {grid} has {points:,} points: {method} would need about {seconds / 3600:,.3g} hours of one "
            f"core and {size / 1e9:,.3g} GB. Use fewer Grid points, or the method sddp, which needs no grid.",
        )
