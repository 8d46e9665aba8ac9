"""The yardstick for training speed: highspy, warm, one dispatch at a time, with the outcomes as they are listed."""

import time
from collections.abc import Iterator

import numpy as np

import hydrodss
from hydrodss.lp.highs import solve_with_highs
from hydrodss.policy.grid.sdp import Sdp
from hydrodss.policy.policy import Options
from hydrodss.policy.problem import training_problem
from hydrodss.policy.workers import Workers
from hydrodss.progress import Monitor


def plain_loop(path) -> Iterator[tuple[float, int]]:
    """For each step, the seconds that its dispatches take, and their number.

    Only the solves and the changes between them count. Reading the study and building the LPs do not.
    """
    project = hydrodss.train(path, method="sdp")
    problem, values = training_problem(project.study, project.scenarios), project.policy.values
    with Workers(Options(workers=1), Monitor()) as workers:
        learner = Sdp(problem, values.grid, Options(), workers)
        learner.resume(project.policy)
        for t, stage in enumerate(problem.horizon):
            # The program keeps outcomes sorted; a seeded shuffle stands for the order of a scenario list.
            listed = np.random.default_rng(t).permutation(len(stage.outcomes.regime))
            points, levels = range(len(values.grid)), range(len(values.levels))
            cases = np.array([(point, k, level) for point in points for level in levels for k in listed])
            batch = learner.regime_family(t, learner.following(t), 0).batch(cases)
            began = time.perf_counter()
            solve_with_highs(batch)
            yield time.perf_counter() - began, len(cases)
