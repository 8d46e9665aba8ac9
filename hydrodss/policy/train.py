"""Running a training method until it settles or is stopped."""

import time
from dataclasses import replace
from datetime import datetime
from importlib import import_module

import numpy as np

from hydrodss.cells.problems import refusal
from hydrodss.lp.program import SolveFailed
from hydrodss.policy.check.verdict import Evidence, evidence_of, is_kept, judged, passes_for, simulated
from hydrodss.policy.compiling import compile_solver
from hydrodss.policy.learner import Learner
from hydrodss.policy.policy import ACCURACIES, Options, Policy, Training
from hydrodss.policy.problem import TrainingProblem
from hydrodss.policy.sizing import finer_options, grid_for, method_for
from hydrodss.policy.stopping import SOUND_GAP, Simulated, Stop
from hydrodss.policy.workers import Workers
from hydrodss.progress import Cancelled, Failure, Monitor, Progress, Sweep
from hydrodss.study.steering import steering_fingerprints

# The most iterations that a method takes of its own accord. Each lives in the module of its name.
MOST_ITERATIONS = {"rl": 200, "sdp": 1000, "qtable": 1400, "sddp": 1000}
FIRST_SECONDS = 2.0  # that the first estimate may take, whatever the time limit
CHECKPOINT = Stop("a checkpoint was saved during training", converged=False)
MOST_TRIES = 3  # at a verdict
FAILED = "a dispatch could not be solved"


def train(
    problem: TrainingProblem,
    options: Options,
    monitor: Monitor,
    earlier: Policy | None = None,
    resume: bool = False,
    shown: bool = False,
) -> Policy:
    """A stop, the time limit or a failed solve keeps what was learned; before any values exist, they raise.

    `earlier` is continued if `resume` is set, and otherwise only gives a head start. Values that are to be
    `shown` are also trained wherever reports read them, and tried on the record and on any ensemble.
    """
    began = time.monotonic()
    policy, check = _trained(problem, options, monitor, earlier, resume, shown)
    while check and shown and not resume:
        if check.off_guide:
            better = replace(options, method="sddp") if options.method == "auto" else None
        else:
            better = finer_options(problem, policy.training.method, policy.values.grid, options)
        if better is None:
            break
        again, check = _trained(problem, better.less(time.monotonic() - began), monitor, policy, False, shown)
        if not again.training.converged:
            break
        policy = again
    return policy


def _trained(
    problem: TrainingProblem, options: Options, monitor: Monitor, earlier: Policy | None, resume: bool, shown: bool
) -> tuple[Policy, Simulated | None]:
    """With the verdict's simulation, if that shows that a grid has not served."""
    resumed = _resumable(problem, options, earlier) if resume else None
    method = resumed.training.method if resumed else method_for(problem.study, options)
    grid = resumed.values.grid if resumed else grid_for(problem, method, options)
    kind = getattr(
        import_module(f"hydrodss.policy.{'sddp' if method == 'sddp' else 'grid'}.{method}"), method.capitalize()
    )
    compile_solver(options, monitor)
    run = _Run(method, options, monitor, resumed.training if resumed else None, shown)
    with Workers(options, monitor) as workers:
        learner: Learner = kind(problem, grid, options, workers)
        if resumed and learner.can_resume(resumed):
            learner.resume(resumed)
        else:
            run.begin(learner, earlier)
        learner.iterations = resumed.training.iterations if resumed else 0
        workers.must_stop = lambda: monitor.stopping or run.out_of_time
        policy = run.policy(learner, run.iterate(learner))
        check = run.evidence.simulated if run.evidence and method != "sddp" else None
        return policy, check if check and (check.off_guide or (grid.shape and not is_kept(learner, check))) else None


def _resumable(problem: TrainingProblem, options: Options, policy: Policy | None) -> Policy:
    study = problem.study
    if policy is None:
        raise refusal("resume", "There is no training to resume. Train afresh.")
    if (policy.inputs, policy.forecast) != steering_fingerprints(study.book, study.forecast):
        raise refusal("resume", "The inputs have changed since that training, so it cannot be resumed. Train afresh.")
    if options.method not in ("auto", policy.training.method) or options.grid not in (None, policy.values.grid.shape):
        used = f"{policy.training.method} on a grid of {policy.values.grid}"
        raise refusal("resume", f"That training used {used}. Resume with the same, or train afresh.")
    return policy


class _Run:
    def __init__(self, method: str, options: Options, monitor: Monitor, before: Training | None, shown: bool) -> None:
        self.shown = shown
        self.evidence: Evidence | None = None
        self.tries = 0
        self.method = method
        self.options = options
        self.monitor = monitor
        self.before = before
        self.began = time.monotonic()
        self.sweeps = list(before.sweeps) if before else []

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() - self.began > (self.options.time_limit or np.inf)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began + (self.before.seconds if self.before else 0)

    def begin(self, learner: Learner, earlier: Policy | None) -> None:
        """The time limit cuts the first estimate short. A stop on request ends it with nothing to keep."""
        workers = learner.workers
        workers.must_stop = lambda: self.monitor.stopping or (self.out_of_time and self.seconds > FIRST_SECONDS)
        try:
            learner.begin(earlier)
        except Cancelled:
            if self.monitor.stopping:
                raise

    def iterate(self, learner: Learner) -> Stop:
        try:
            for _ in range(self.options.iterations or MOST_ITERATIONS[self.method]):
                rough = learner.next_is_rough
                stop = learner.iterate()
                learner.iterations += 1
                self.sweeps.append(
                    Sweep(learner.iterations, self.seconds, learner.value(), learner.slope_change, rough)
                )
                self.monitor.tell(Progress(f"Iteration {learner.iterations}", 1, self.sweeps[-1]))
                if stop and self.borne_out(learner, stop):
                    return stop
                self.monitor.checkpoint(lambda: self.policy(learner, CHECKPOINT))
        except Cancelled:
            return Stop("the time limit was reached" if self.out_of_time else "stopped on request", False)
        except SolveFailed as fault:
            return Stop(f"{FAILED}. {fault}", False)
        except Failure as fault:
            return Stop(str(fault), False)
        return Stop("the iteration limit was reached", False)

    def borne_out(self, learner: Learner, stop: Stop) -> bool:
        """Gathers the verdict's evidence, unless its first sample says that training should go on."""
        if self.shown and not self.tries:
            learner.cover_shown()
        values = learner.values()
        passes = passes_for(learner, values)
        check = simulated(passes, values)
        self.tries += 1
        may_go_on = not stop.final and self.tries < MOST_TRIES and ACCURACIES[self.options.accuracy] <= SOUND_GAP
        if may_go_on and not is_kept(learner, check) and learner.aim_higher():
            return False
        self.evidence = evidence_of(passes, values, check, stop, self.shown)
        return True

    def policy(self, learner: Learner, stop: Stop) -> Policy:
        problem = learner.problem
        study = learner.study
        evidence = self.evidence
        check = evidence.simulated if evidence else None
        doubts, checks = judged(learner, stop, evidence)
        training = Training(
            method=self.method,
            value=evidence.value if evidence and evidence.slopes is not None else learner.value(),
            bound=learner.bound,
            iterations=learner.iterations,
            lp_solves=learner.workers.solved + (self.before.lp_solves if self.before else 0),
            seconds=self.seconds,
            stopped=stop.reason,
            converged=stop.converged,
            finished=datetime.now().replace(microsecond=0),
            sweeps=tuple(self.sweeps),
            simulated=check.earned if check else None,
            simulated_error=check.error if check else None,
            doubts=doubts,
            checks=checks,
            regime_count=problem.regimes.classes,
            accuracy=self.options.accuracy,
        )
        transitions = np.array([stage.outcomes.transition for stage in problem.horizon])
        regimes = problem.regimes
        return Policy(
            learner.values(),
            training,
            study.steps,
            study.carried_names,
            regimes.names,
            regimes.start,
            transitions,
            *steering_fingerprints(study.book, study.forecast),
            learner.memory() | (evidence.memory() if evidence else {}),
        )
