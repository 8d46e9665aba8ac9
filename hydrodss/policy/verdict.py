"""Whether water values can be relied on: checks that could fail, each put in a sentence."""

import numpy as np

from hydrodss.dispatch.state import State, guided_plants
from hydrodss.policy import rollout
from hydrodss.policy.as_planned import AsPlanned, plans_differ_from_training
from hydrodss.policy.learner import Learner
from hydrodss.policy.passes import Passes
from hydrodss.policy.sizing import cheaply_guided
from hydrodss.policy.stopping import SOUND_GAP, Simulated, Stop
from hydrodss.policy.sweeps import GridLearner
from hydrodss.policy.values import CutValues, WaterValues

PATHS = 48
STATES_PER_STEP = 3  # at which every outcome is solved
FEWEST_DISPATCHES = 3000
USE_CUTS = "A grid starts every step on the guide. Train with the method sddp, which carries the true storage."
SOUND_END_ERROR = 0.05  # of today's marginal values


def simulated(learner: Learner, values: WaterValues, care: int = 1) -> Simulated:
    """What those values earn. Guided plants have their true storages, unless the values are cuts that left them out."""
    study = learner.study
    guided = values.guided if isinstance(values, CutValues) else [study.plants[p].name for p in guided_plants(study)]
    kind = AsPlanned if plans_differ_from_training(study) else Passes
    passes = kind(learner, State.of(study, guided))
    random = learner.random(9, care)
    paths = rollout.trajectories(passes, values, rollout.today(passes, values, PATHS * care), random)
    dispatches = max(STATES_PER_STEP * sum(map(passes.outcomes_solved, range(len(paths)))), FEWEST_DISPATCHES)
    return rollout.simulate(passes, values, paths, care * dispatches, random)


def judged(learner: Learner, stop: Stop) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The doubts, and the checks that passed."""
    findings = []
    if isinstance(learner, GridLearner) and (cheap := cheaply_guided(learner.study)):
        names = " and ".join(cheap)
        findings.append((False, f"The guide of {names} has so low a Penalty that leaving it may pay. {USE_CUTS}"))
    if learner.simulated:
        findings.append(_promise_kept(learner, learner.simulated))
    if learner.problem.normal_year and learner.study.reservoirs:
        findings.append(_end_surface_settled(learner))
    doubts = [sentence for passed, sentence in findings if not passed]
    if not stop.converged and not (doubts and stop.final):
        doubts.insert(
            0, f"Training did not converge: {stop.reason.rstrip('.')}. Resume it before relying on these figures."
        )
    return tuple(doubts), tuple(sentence for passed, sentence in findings if passed)


def _promise_kept(learner: Learner, check: Simulated) -> tuple[bool, str]:
    scale = learner.scale(check.promised)
    gap = check.gap / scale
    error = check.gap_error / scale
    if abs(gap) < 0.00005 and error < 0.00005:
        finding = "Simulated, the policy earns what it promises"
    else:
        side = "less" if gap > 0 else "more"
        finding = f"Simulated, the policy earns {abs(gap):.2%} {side} than it promises, give or take {error:.2%}"
    if check.off_guide:
        return False, f"{finding}, but {' and '.join(check.off_guide)} left the guide. {USE_CUTS}"
    if abs(gap) <= SOUND_GAP:
        return True, f"{finding}."
    return False, f"{finding}. {_remedy(learner, gap)}"


def _remedy(learner: Learner, gap: float) -> str:
    by_cuts = isinstance(learner.values(), CutValues)
    bent = any(learner.study.plants[p].depends_on_start for p in learner.study.reservoirs)
    if gap < 0 and not by_cuts:
        return "The grid is too coarse for this study. Raise Grid points, or train with the method sddp."
    if plans_differ_from_training(learner.study):
        return (
            "Training only comes near what a spillway or the cost of spill allows, while plans keep to it exactly. "
            "Take the simulated value for the promise, and compare the plan with Optimize."
        )
    if bent:
        return (
            "Head makes the value of water rise with the level in places, which water values cannot "
            "follow. Take the simulated value for the promise, and compare the plan with Optimize."
        )
    return "Resume the training." if by_cuts else "Train with the method sdp."


def _end_surface_settled(learner: Learner) -> tuple[bool, str]:
    year = learner.year
    if year.settled:
        error = float(np.fmax(year.error, year.blur))
        # An error fades on its way back through the horizon, as the stored water turns over.
        years = sum(stage.figures.days for stage in learner.problem.horizon) / 365
        today = error * year.steady.least_rate**years
        if error <= SOUND_END_ERROR:
            return True, f"The worth of water after the horizon has settled, to about {_share(error)}."
        if today <= SOUND_END_ERROR:
            return True, (
                f"The worth of water after the horizon may be {_share(error)} out. That moves today's values by only "
                f"about {_share(today)}, but take the plan's last months as a rough guide."
            )
        return False, (
            f"The worth of water after the horizon is known only to about {_share(error)}, and the horizon is too "
            "short to hide that from today's values. Lengthen the Horizon, or give End values."
        )
    if not year.slopes:
        return False, "It is not known whether the worth of water after the horizon had settled. Resume the training."
    if year.sweeps < 2:
        return False, "The worth of water after the horizon is still a first estimate."
    return False, f"The worth of water after the horizon is still moving, and may be {_share(year.error)} out."


def _share(error: float) -> str:
    return f"{max(error, 0.001):.1%}" if error < 0.01 else f"{min(error, 1):.0%}"
