"""The CPU time of one dispatch in a backward pass of `sddp`: the compiled simplex against warm HiGHS.

python benchmarks/one_lp.py PROJECT

PROJECT was trained by `sddp`. The batches are those that its next iteration would solve at a few steps.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import hydrodss
from hydrodss.lp.highs import solve_with_highs
from hydrodss.lp.kernel import solve_with_kernel
from hydrodss.lp.program import Batch, Pending, Solve
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import training_problem
from hydrodss.policy.sddp.sddp import Sddp
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor

PLACES = 0.1, 0.45, 0.8  # of the steps, along the horizon
REPEATS = 3
AGREEMENT = 1e-6  # of the objectives, as a share of the largest in their batch


class Recorder(Workers):
    batches: list[Batch]

    def submit(self, batch: Batch) -> Pending:
        self.batches.append(replace(batch, basis=self.bases.get((batch.lp.width, batch.lp.height))))
        return super().submit(batch)


def backward_batches(path: str) -> Iterator[Batch]:
    """Without the slack that training allows the cuts, which only the compiled simplex would use."""
    project, options = hydrodss.load(path), Options(workers=1)
    problem = training_problem(project.study, project.scenarios, project.training.regime_count)
    with Recorder(options, Monitor()) as workers:
        learner = Sddp(problem, project.policy.values.grid, options, workers)
        learner.resume(project.policy)
        size, random = learner.effort.sweep(learner.dispatches), np.random.default_rng(1)
        workers.batches = []
        paths = learner.trials.trajectories(size.from_today, size.roaming, random)
        for t in (int(place * learner.steps) for place in PLACES):
            workers.batches = []
            learner._new_cuts(t, paths[t], size, random)
            yield from (replace(batch, cuts=replace(batch.cuts, slack=0.0)) for batch in workers.batches)


def with_cuts_as_rows(batch: Batch) -> Batch:
    lp, cuts = batch.lp, batch.cuts
    # The rows move the LP's numbers, which the variants name by place. Numbering them shows where each goes.
    blank = replace(cuts, coefficients=np.full(cuts.coefficients.shape, -1.0), upper=np.full(len(cuts.upper), -1.0))
    numbered = replace(lp, data=np.arange(len(lp.data), dtype=float)).with_rows(blank).data
    places = np.argsort(numbered)[-len(lp.data) :]
    variants = tuple(replace(each, index=places[each.index]) for each in batch.variants)
    return replace(batch, lp=lp.with_rows(cuts), variants=variants, cuts=None)


def warm(solve: Solve, batch: Batch) -> tuple[float, int, np.ndarray]:
    """CPU seconds, pivots and objectives. Loading the LP and solving its first case are timed apart, and taken off."""
    began = time.process_time()
    first = solve(replace(batch, cases=batch.cases[:1]))
    between = time.process_time()
    every = solve(batch)
    return time.process_time() - between - (between - began), every.pivots - first.pivots, every.objective


def measure(path: str) -> Iterator[tuple[str, str]]:
    batches = list(backward_batches(path))
    solvers = {
        "The compiled simplex": (solve_with_kernel, batches),
        "HiGHS, with every cut as a row": (solve_with_highs, [with_cuts_as_rows(batch) for batch in batches]),
        "HiGHS, with cuts added as they are violated": (solve_with_highs, batches),
    }
    seconds, pivots, apart = np.zeros((REPEATS, len(solvers))), np.zeros(len(solvers)), 0.0
    for repeat, n in np.ndindex(REPEATS, len(batches)):
        # The solvers take turns, so that a machine whose speed drifts treats all alike.
        times, counts, objectives = zip(*(warm(solve, own[n]) for solve, own in solvers.values()), strict=True)
        seconds[repeat] += times
        pivots += np.divide(counts, REPEATS)
        apart = max(apart, np.ptp(objectives, axis=0).max() / np.abs(objectives).max())
    if apart > AGREEMENT:
        raise SystemExit(f"The objectives differ by {apart:.1e}.")
    count, lp = sum(len(batch.cases) - 1 for batch in batches), batches[0].lp
    cuts = np.mean([len(batch.cuts.upper) for batch in batches])
    yield f"{count:,} dispatches in {len(batches)} batches", f"{lp.height:,} × {lp.width:,}, with {cuts:.0f} cuts"
    yield "The objectives differ by at most", f"{apart:.0e}"
    for name, own, steps in zip(solvers, seconds.T, pivots, strict=True):
        ratio = np.median(own / seconds[:, 0])
        yield name, f"{1e3 * np.median(own) / count:.2f} ms and {steps / count:.0f} pivots each: {ratio:.1f} times"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for label, figure in measure(sys.argv[1]):
        print(f"| {label} | {figure} |", flush=True)
