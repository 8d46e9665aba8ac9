"""What `sddp` can take from a policy that was trained on other inputs: last month's, or a case's base.

A step's cuts hold as they are if that step and all after it are unchanged. Other steps borrow the cuts of the same
days, or of the same season: those steer the first trajectories and say where cuts are needed, and are then replaced.
"""

from dataclasses import dataclass

import numpy as np

from hydrodss.policy.cuts import CutSet
from hydrodss.policy.learner import Learner
from hydrodss.policy.policy import Policy
from hydrodss.policy.values import CutValues
from hydrodss.study.model.calendar import Step


@dataclass(frozen=True, eq=False)
class HeadStart:
    horizon: list[list[CutSet]]
    borrowed: int  # so many first steps
    normal: list[list[CutSet]]  # turned to begin where the new horizon ends; none if there was no normal year
    work: float  # that the last training afresh took
    dispatches: float


def of(learner: Learner, earlier: Policy, values: CutValues) -> HeadStart:
    """Also tells the learner how far its normal year has settled."""
    problem = learner.problem
    old_year = values.cuts[values.steps :]
    same_day = learner.normal_step_in(earlier, len(old_year))
    count = len(problem.normal_year)
    normal = []
    same_end = not old_year and not count
    if same_day is not None:
        normal = [old_year[(same_day + n * len(old_year) // count) % len(old_year)] for n in range(count)]
        learner.year.take_over(earlier.memory)
        if learner.same_normal_year(earlier, same_day):
            learner.year.resume(earlier.memory)
            same_end = same_day == 0
    horizon = [values.cuts[_like(stage.step, earlier, len(old_year))] for stage in problem.horizon]
    kept = _unchanged_steps(learner, earlier) if same_end else 0
    (_, work, first_work), (dispatches, first_dispatches) = earlier.memory["progress"], earlier.memory["dispatches"]
    return HeadStart(
        horizon, len(horizon) - kept, normal, float(first_work or work), float(first_dispatches or dispatches)
    )


def _like(step: Step, earlier: Policy, year_steps: int) -> int:
    """The earlier policy's stage for that step's days."""
    ends = [each.end for each in earlier.steps]
    if step.middle < ends[-1] or not year_steps:
        return min(sum(end <= step.middle for end in ends), len(ends) - 1)
    return len(ends) + int((step.middle - ends[-1]).days / 365.25 * year_steps) % year_steps


def _unchanged_steps(learner: Learner, earlier: Policy) -> int:
    """How many last steps are the same in both, and had cuts of their own."""
    if earlier.steps[-1].end != learner.study.steps[-1].end:
        return 0
    old = earlier.memory["digests"][int(earlier.memory["progress"][0]) : len(earlier.steps)]
    new = learner.digests[: len(learner.problem.horizon)]
    count = min(len(old), len(new))
    return int(np.cumprod(old[::-1][:count] == new[::-1][:count]).sum())
