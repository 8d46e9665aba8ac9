"""Running a training method until it settles or is stopped."""

import time
from datetime import datetime
from importlib import import_module

import numpy as np

from hydrodss.cells.problems import refusal
from hydrodss.dispatch.solvers.lp import SolveFailed
from hydrodss.policy.learner import Learner
from hydrodss.policy.policy import Options, Policy, Training
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.sizing import grid_for, method_for
from hydrodss.policy.workers import Workers
from hydrodss.progress import Cancelled, Monitor, Progress, Sweep

# The most iterations that a method takes of its own accord. Each lives in the module of its name.
MOST_ITERATIONS = {"rl": 200, "sdp": 300, "qtable": 400, "sddp": 5000}
FAILED = "a dispatch could not be solved"


def train(
    problem: TrainingProblem, options: Options, monitor: Monitor, earlier: Policy | None = None, resume: bool = False
) -> Policy:
    """A stop, the time limit or a failed solve keeps what was learned; before any values exist, they raise.

    `earlier` is continued if `resume` is set, and otherwise only gives the end surface a head start.
    """
    resumed = _resumable(problem, options, earlier) if resume else None
    method = resumed.training.method if resumed else method_for(problem.study, options)
    grid = resumed.values.grid if resumed else grid_for(problem, method, options)
    kind = getattr(import_module(f"hydrodss.policy.{method}"), method.capitalize())
    run = _Run(method, options, monitor, resumed.training if resumed else None)
    with Workers(options, monitor) as workers:
        learner: Learner = kind(problem, grid, options, workers)
        if resumed:
            learner.resume(resumed)
            learner.iterations = resumed.training.iterations
        else:
            learner.begin(earlier)
        workers.must_stop = lambda: monitor.stopping or run.out_of_time
        return run.policy(learner, *run.iterate(learner))


def _resumable(problem: TrainingProblem, options: Options, policy: Policy | None) -> Policy:
    study = problem.study
    if policy is None:
        raise refusal("resume", "There is no training to resume. Train afresh.")
    if (policy.inputs, policy.forecast) != study.fingerprints:
        raise refusal("resume", "The inputs have changed since that training, so it cannot be resumed. Train afresh.")
    if options.method not in ("auto", policy.training.method) or options.grid not in (None, policy.values.grid.shape):
        used = f"{policy.training.method} on a grid of {policy.values.grid}"
        raise refusal("resume", f"That training used {used}. Resume with the same, or train afresh.")
    return policy


class _Run:
    def __init__(self, method: str, options: Options, monitor: Monitor, before: Training | None) -> None:
        self.method, self.options, self.monitor, self.before = method, options, monitor, before
        self.began = time.monotonic()
        self.sweeps = list(before.sweeps) if before else []

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() - self.began > (self.options.time_limit or np.inf)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began + (self.before.seconds if self.before else 0)

    def iterate(self, learner: Learner) -> tuple[str, bool]:
        """Why it stopped, and whether it converged."""
        try:
            for _ in range(self.options.iterations or MOST_ITERATIONS[self.method]):
                settled = learner.iterate()
                learner.iterations += 1
                self.sweeps.append(Sweep(learner.iterations, self.seconds, _value(learner), learner.slope_change))
                self.monitor.tell(Progress(f"Iteration {learner.iterations}", 1, self.sweeps[-1]))
                if settled:
                    return settled, True
                self.monitor.checkpoint(lambda: self.policy(learner, "a checkpoint was saved during training", False))
        except Cancelled:
            return "stopped on request" if self.monitor.stopping else "the time limit was reached", False
        except SolveFailed as fault:
            return f"{FAILED}. {fault}", False
        return "the iteration limit was reached", False

    def policy(self, learner: Learner, stopped: str, converged: bool) -> Policy:
        problem, study = learner.problem, learner.study
        simulated, error = learner.simulated or (None, None)
        training = Training(
            method=self.method,
            value=_value(learner),
            bound=learner.bound,
            iterations=learner.iterations,
            lp_solves=learner.workers.solved + (self.before.lp_solves if self.before else 0),
            seconds=self.seconds,
            stopped=stopped,
            converged=converged,
            finished=datetime.now().replace(microsecond=0),
            sweeps=tuple(self.sweeps),
            simulated=simulated,
            simulated_error=error,
        )
        transitions = np.array([stage.outcomes.transition for stage in problem.horizon])
        regimes = problem.regimes
        return Policy(
            learner.values(),
            training,
            study.steps,
            study.reservoir_names,
            regimes.names,
            regimes.start,
            transitions,
            *study.fingerprints,
            learner.memory(),
        )


def _value(learner: Learner) -> float:
    problem = learner.problem
    return learner.values().value(0, np.eye(learner.regime_count)[problem.regimes.start], problem.today)
