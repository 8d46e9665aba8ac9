"""Solving batches of dispatches on every core, or on a cluster.

A batch is cut into tasks by its size alone, and each task starts its solver afresh, so the answers do not depend
on the number of workers. Both solvers release Python's lock, so the workers are threads: they share one copy of
the study, start at once, and cannot outlive the program.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hydrodss.dispatch.solvers.lp import Answers, Batch, Variants
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Monitor

SMALLEST_TASK, LARGEST_TASK = 500, 4000  # dispatches of a typical small LP
USUAL_TASKS = 8


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def tasks_of(batch: Batch) -> list[Batch]:
    effort = len(batch.cases) * max(1, (batch.lp.height // 100) ** 2) * (2 if batch.cuts else 1)
    count = max(-(-effort // LARGEST_TASK), min(USUAL_TASKS, effort // SMALLEST_TASK), 1)
    count = min(count + count % 2 if count > 1 else 1, len(batch.cases))
    tasks = []
    for cases in np.array_split(batch.cases, count):
        # A task carries only the starts that it uses.
        first, starts = cases[:, 0].min(), batch.variants[0]
        own = Variants(starts.index, starts.values[first : cases[:, 0].max() + 1])
        tasks.append(replace(batch, variants=(own, *batch.variants[1:]), cases=cases - np.array([first, 0, 0])))
    return tasks


class Workers(ExitStack):
    """Use in a `with` block, which ends them."""

    def __init__(self, options: Options, monitor: Monitor) -> None:
        super().__init__()
        self.monitor, self.solved = monitor, 0
        self.must_stop: Callable[[], bool] = lambda: monitor.stopping
        self._solver = _solver(options, monitor)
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
        """Raises Cancelled between tasks once `must_stop` says so."""
        tasks = tasks_of(batch)
        results: Iterator[Answers] = (self._pool.map if self._pool and len(tasks) > 1 else map)(self._solver, tasks)
        parts = []
        for answers in results:
            if self.must_stop():
                raise Cancelled
            self.solved += len(answers.objective)
            parts.append(answers)
        return Answers(
            *(np.concatenate([getattr(part, name) for part in parts]) for name in ("objective", "primal", "dual"))
        )


def _solver(options: Options, monitor: Monitor) -> Callable[[Batch], Answers]:
    if options.solver == "highs":
        from hydrodss.dispatch.solvers.highs import solve_with_highs

        return solve_with_highs
    from hydrodss.dispatch.solvers.kernel import needs_compiling, solve_with_kernel

    if needs_compiling():
        monitor.advance("Compiling the solver (first run only)", 0)
    return solve_with_kernel
