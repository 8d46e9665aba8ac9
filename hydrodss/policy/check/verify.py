"""Checking a trained policy: against its simulated value and, for a grid, the exact recursion and a finer grid."""

import time
from dataclasses import replace
from math import isclose

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.cells.problems import refusal
from hydrodss.policy.check.findings import Line, Verdict
from hydrodss.policy.check.verdict import evidence_of, is_open, judged, passes_for, simulations
from hydrodss.policy.compiling import compile_solver
from hydrodss.policy.grid.sdp import Sdp
from hydrodss.policy.learner import Learner, solving
from hydrodss.policy.passes import Passes
from hydrodss.policy.policy import Options, Policy
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.sddp.sddp import Sddp
from hydrodss.policy.sizing import estimated_seconds
from hydrodss.policy.stopping import Simulated, Stop
from hydrodss.policy.storage_grid import Grid
from hydrodss.policy.train import train
from hydrodss.policy.values import CutValues, GridValues
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor
from hydrodss.study.steering import steering_fingerprints

AFFORDED_SECONDS = 120  # estimated, for the exact recursion and again for the finer grid
SAMPLED_POINTS = 24
TRAINING_SHARE, CHEAP_DISPATCHES = 0.04, 25_000  # the simulation doubles until it has passed both


def verify(problem: TrainingProblem, policy: Policy, options: Options, monitor: Monitor) -> Verdict:
    if (policy.inputs, policy.forecast) != steering_fingerprints(problem.study.book, problem.study.forecast):
        raise refusal(
            "Training", "The inputs have changed since training, so there is nothing to check against. Train again."
        )
    values = policy.values
    training = policy.training
    compile_solver(options, monitor)
    began = time.monotonic()
    with Workers(options, monitor) as workers:
        learner = (Sdp if isinstance(values, GridValues) else Sddp)(problem, values.grid, options, workers)
        stop = Stop(training.stopped, training.converged, final="earned_slopes" in policy.memory)
        passes = passes_for(learner, values)
        passes.gap = min(passes.gap, policy.gap)
        evidence = evidence_of(passes, values, _simulated(passes, policy, options), stop, outside=True)
        parts = [_against_simulation(learner, policy, evidence.simulated)]
        if isinstance(values, GridValues):
            left = options.less(time.monotonic() - began)
            parts.insert(0, Verdict(*_against_recursion(problem, values, left, workers)))
    if isinstance(values, GridValues):
        left = options.less(time.monotonic() - began)
        parts.append(Verdict(*_against_finer_grid(problem, policy, values, left, monitor)))
    learner.year.resume(policy.memory)
    doubts, checks = judged(learner, stop, evidence)
    checked = replace(training, doubts=doubts, checks=checks)
    note = " ".join(filter(None, [checked.verdict, *(part.note for part in parts)]))
    return Verdict([line for part in parts for line in part.lines], note, checked.sound, checked.verdict)


def _simulated(passes: Passes, policy: Policy, options: Options) -> Simulated:
    """It takes at most half of a time limit, and goes on for as long as its error alone keeps the verdict open.

    Training's own sample is then counted too, since drawing as much again could take half as long as training did.
    """
    learner, began = passes.learner, time.monotonic()
    enough = max(TRAINING_SHARE * policy.training.lp_solves, CHEAP_DISPATCHES)
    for new in simulations(passes, policy.values, key=10):
        check = _with_trainings(new, policy) if is_open(learner, new) else new
        if learner.workers.solved >= enough and not is_open(learner, check):
            break
        if time.monotonic() - began > (options.time_limit or np.inf) / 4:
            break
    return check


def _with_trainings(new: Simulated, policy: Policy) -> Simulated:
    if "simulated" not in policy.memory:
        return new
    promised, earned, error, gap, gap_error, paths = policy.memory["simulated"].tolist()
    if not isclose(promised, new.promised):  # it was a sample of other values
        return new
    return Simulated(promised, earned, error, gap, gap_error, paths=int(paths)).pooled(new)


def _afforded(options: Options) -> float:
    return min(AFFORDED_SECONDS, (options.time_limit or np.inf) / 2)


def _against_recursion(
    problem: TrainingProblem, values: GridValues, options: Options, workers: Workers
) -> tuple[list[Line], str]:
    grid = values.grid
    exact = Sdp(problem, values.grid, options, workers)
    exact.bent = values.bent
    exact.q = values.q.copy()
    exact.normal = values.normal.copy()
    learned = values.q.max(axis=3)
    if estimated_seconds(problem, "sdp", len(grid)) <= _afforded(options):
        while not exact.iterate():
            pass
        wanted = exact.q.max(axis=3)
        pairs = [(got, want) for got, want in zip(grid.slopes(learned), grid.slopes(wanted), strict=True)]
        value_error = _error(learned, wanted)
        note = "Errors are mean miss over mean size, at every grid point and step."
    else:
        corner, neighbours = _sample(grid, exact.random(0))
        points = np.unique(np.concatenate([corner, *neighbours]))
        wanted = np.empty_like(learned)
        for t in range(exact.steps):
            workers.monitor.advance("Checking against the exact recursion", t / exact.steps)
            with solving(exact.stages[t]):
                wanted[t] = exact.exact_backup(t, exact.following(t), points).max(axis=2)
        pairs = [(learned[..., n] - learned[..., corner], wanted[..., n] - wanted[..., corner]) for n in neighbours]
        # Each step's own miss is carried back through the earlier ones, as the recursion would carry it.
        carried = np.zeros(1)
        misses = np.empty_like(learned[..., points])
        for t in reversed(range(exact.steps)):
            misses[t] = (learned - wanted)[t][:, points] + exact.stages[t].figures.discount * carried
            carried = misses[t].mean(keepdims=True)[0]
        value_error = _error(learned[..., points], learned[..., points] - misses)
        note = f"To save time, each step was checked at {len(points)} points, from the next step's learned values."
    slope_error = max((_error(got, want) for got, want in pairs), default=0.0)
    return [
        Line("value_error", "Error of the values", value_error, "share"),
        Line("marginal_value_error", "Error of the marginal values", slope_error, "share"),
    ], note


def _error(got: Floats, want: Floats) -> float:
    return float(np.abs(got - want).mean() / (np.abs(want).mean() or 1.0))


def _sample(grid: Grid, random: np.random.Generator) -> tuple[Ints, list[Ints]]:
    """Some grid points and, for each reservoir, the next point up from each."""
    at = np.array([random.integers(count - 1, size=SAMPLED_POINTS) for count in grid.shape])
    steps = np.eye(len(grid.shape), dtype=np.int64)[:, :, None]
    return np.ravel_multi_index(tuple(at), grid.shape), [
        np.ravel_multi_index(tuple(at + step), grid.shape) for step in steps
    ]


def _todays_marginals(problem: TrainingProblem, policy: Policy, values: GridValues) -> Floats:
    """The first step's slopes at today's storages, each slope standing midway between its two points."""
    grid = values.grid
    today = problem.today
    marginals = []
    for r, axis in enumerate(grid.axes):
        storages = np.tile(today, (len(axis), 1))
        storages[:, r] = axis
        slopes = np.diff(values.read(0, policy.chances()[0], storages)) / np.diff(axis)
        marginals.append(np.interp(today[r], (axis[1:] + axis[:-1]) / 2, slopes))
    return np.array(marginals)


def _against_finer_grid(
    problem: TrainingProblem, policy: Policy, values: GridValues, options: Options, monitor: Monitor
) -> tuple[list[Line], str]:
    method = "sdp" if problem.study.settings.risk_weight else "rl"
    shapes = [
        tuple(max(round(factor * (count - 1)), count) + 1 for count in values.grid.shape) for factor in (2, 1.5, 1.25)
    ]
    affordable = [
        shape for shape in shapes if estimated_seconds(problem, method, int(np.prod(shape))) <= _afforded(options)
    ]
    if not values.grid.shape:
        return [], ""
    finer_options = replace(options, method=method, grid=(affordable or shapes[-1:])[0])
    finer = train(problem, finer_options, monitor, earlier=policy)
    monitor.advance("Checking a finer grid", 1)
    if not finer.training.converged:
        return [], f"A finer grid was not compared: {finer.training.stopped.rstrip('.')}."
    assert isinstance(finer.values, GridValues)
    lines = []
    for name, now, then in zip(
        policy.reservoirs,
        _todays_marginals(problem, policy, values),
        _todays_marginals(problem, finer, finer.values),
        strict=True,
    ):
        lines += [
            Line(f"marginal_value:{name}", f"{name}: today's marginal value", now, "$/cms-d"),
            Line(f"finer_marginal_value:{name}", f"{name}: the same on the finer grid", then, "$/cms-d"),
            Line(
                f"finer_grid_change:{name}",
                f"{name}: change",
                (then - now) / (max(abs(now), abs(then)) or 1.0),
                "share",
            ),
        ]
    return lines, f"The grid is {values.grid}; the finer one is {finer.values.grid}."


def _against_simulation(learner: Learner, policy: Policy, check: Simulated) -> Verdict:
    value = check.promised
    bound = policy.training.bound
    by_cuts = isinstance(policy.values, CutValues)
    scale = learner.scale(value)
    promise = "Value under the cuts" if by_cuts else "Promised value"
    lines = [
        Line("value", promise, value, "$") if bound is None else Line("bound", "Upper bound", value, "$"),
        Line("simulated", "Simulated value", check.earned, "$"),
        Line("simulated_error", "95% confidence, either side", check.error, "$"),
        Line("gap", "Gap", check.gap / scale, "share"),
        Line("gap_error", "95% confidence, either side", check.gap_error / scale, "share"),
    ]
    if learner.risk.weight:
        return Verdict(lines, "The promise and the gap are adjusted for risk, and the simulated value is not.")
    if bound is not None:
        return Verdict(lines, "No policy can expect more than the bound, and this one earns the simulated value.")
    if by_cuts:
        return Verdict(
            lines, "With head or a learned end surface, the value under the cuts is an estimate, not a bound."
        )
    return Verdict(lines)
