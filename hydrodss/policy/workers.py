"""Solving batches of dispatches on every core, or on a cluster.

A batch is cut into tasks by its size alone, and each task starts from the same basis, so the answers do not depend
on the number of workers. Both solvers release Python's lock, so the workers are threads: they share one copy of
the study, start at once, and cannot outlive the program.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from hydrodss.lp.program import Answers, Basis, Batch, Pending, Variants
from hydrodss.lp.routes import LARGE_LP
from hydrodss.policy.compiling import compile_solver
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Monitor

# In nominal microseconds. A task must repay its cold start, and be short enough for a stop to be heard.
SMALLEST_TASK, LARGEST_TASK = 2000, 40_000
USUAL_TASKS = 16
COLD_START = 15  # dispatches' worth
MOST_COLD_SHARE = 0.08

Result = TypeVar("Result")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def dispatch_microseconds(rows: int, cuts: int) -> float:
    """A dispatch's nominal time. It comes from counts alone, so that every machine makes the same choices."""
    return 1.5 + 0.15 * rows + (2 + 0.001 * cuts if cuts else 0)


def microseconds(batch: Batch) -> float:
    """With cuts, a new start takes about three times the pivots of a new outcome."""
    if not batch.cuts:
        return len(batch.cases) * dispatch_microseconds(batch.lp.height, 0)
    new_starts = np.count_nonzero(np.diff(batch.cases[:, 0]))
    return (len(batch.cases) + 2 * new_starts) * dispatch_microseconds(batch.lp.height, len(batch.cuts.upper))


def tasks_of(batch: Batch) -> list[Batch]:
    effort = microseconds(batch)
    repaying = min(effort // SMALLEST_TASK, len(batch.cases) * MOST_COLD_SHARE // COLD_START, USUAL_TASKS)
    count = int(max(-(-effort // LARGEST_TASK), repaying, 2 if effort > SMALLEST_TASK else 1))
    count = min(count + count % 2 if count > 1 else 1, len(batch.cases))
    if count == 1:
        return [batch]
    tasks = []
    for cases in np.array_split(batch.cases, count):
        # A task carries only the span of starts that it uses.
        first = cases[:, 0].min()
        starts = batch.variants[0]
        own = Variants(starts.index, starts.values[first : cases[:, 0].max() + 1])
        tasks.append(replace(batch, variants=(own, *batch.variants[1:]), cases=cases - np.array([first, 0, 0])))
    return tasks


class Workers(ExitStack):
    """Use in a `with` block, which ends them."""

    def __init__(self, options: Options, monitor: Monitor) -> None:
        super().__init__()
        self.monitor = monitor
        self.solved = 0
        self.work = 0  # pivots, and one for each dispatch
        self.bases: dict[tuple[int, int], Basis | None] = {}  # the last answers', by the LP's width and height
        self.must_stop: Callable[[], bool] = lambda: monitor.stopping
        self.solver = _solver(options, monitor)
        self._pool: Any = None
        self.enter_context(threadpool_limits(1))  # or NumPy's own threads would compete with the workers
        count = options.workers or core_count()
        if options.cluster:
            from hydrodss.policy.cluster import Cluster

            self._pool = self.enter_context(Cluster(options.cluster, lambda: self.must_stop()))
        elif count > 1:
            self._pool = ThreadPoolExecutor(count, "hydrodss-worker")
            self.callback(self._pool.shutdown, cancel_futures=True)

    def solve(self, batch: Batch) -> Answers:
        return self.submit(batch)()

    def submit(self, batch: Batch) -> Pending:
        """The wait raises Cancelled between tasks once `must_stop` says so."""
        shape = batch.lp.width, batch.lp.height
        if batch.cuts and batch.lp.height >= LARGE_LP:  # neighbouring steps are alike
            batch = replace(batch, basis=self.bases.get(shape))
        is_shared = self._pool is not None and microseconds(batch) > SMALLEST_TASK / 4
        results = (self._pool.map if is_shared else map)(self.solver, tasks_of(batch))

        def wait() -> Answers:
            answers = Answers.joined([self._counted(each) for each in results])
            self.bases[shape] = answers.basis
            return answers

        return wait

    def run_all(self, function: Callable[..., Result], calls: Sequence[tuple[Any, ...]]) -> list[Result]:
        """For short work on large arrays, which stays on this machine."""
        spread = self._pool.map if isinstance(self._pool, ThreadPoolExecutor) and len(calls) > 1 else map
        return list(spread(lambda arguments: function(*arguments), calls))

    def _counted(self, answers: Answers) -> Answers:
        if self.must_stop():
            raise Cancelled
        self.solved += len(answers.objective)
        self.work += answers.pivots + len(answers.objective)
        return answers


def _solver(options: Options, monitor: Monitor) -> Callable[[Batch], Answers]:
    if options.solver == "highs":
        from hydrodss.lp.choosing import solve_choosing

        return solve_choosing
    from hydrodss.lp.kernel import solve_with_kernel

    compile_solver(options, monitor)
    return solve_with_kernel
