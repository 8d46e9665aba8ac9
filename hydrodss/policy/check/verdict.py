"""Whether water values can be relied on: checks that could fail, each put in a sentence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.state import State
from hydrodss.policy import rollout
from hydrodss.policy.check.earned import Beside, earned_slopes, on_the_record, on_the_traces
from hydrodss.policy.course import Learning
from hydrodss.policy.grid.sweeps import GridLearner
from hydrodss.policy.learner import Learner
from hydrodss.policy.passes import Passes
from hydrodss.policy.sddp.sddp import Sddp
from hydrodss.policy.sizing import cheaply_guided
from hydrodss.policy.stopping import SOUND_GAP, Simulated, Stop
from hydrodss.policy.values import CutValues, WaterValues

PATHS = 64
STATES_PER_STEP = 3  # at which every outcome is solved
FEWEST_DISPATCHES = 3000
CUTS_SHARE = 0.04  # of the dispatches that made the cuts
DOUBLINGS = 4
USE_CUTS = "A grid starts every step on the guide. Train with the method sddp, which carries the true storage."
SOUND_END_ERROR = 0.05  # of today's marginal values


@dataclass(frozen=True, eq=False)
class Evidence:
    """From simulations that training did not stop on."""

    simulated: Simulated
    record: Beside | None = None
    traces: Beside | None = None
    slopes: Floats | None = None  # what the policy earns from more water, where its cuts promise too much

    @property
    def value(self) -> float:
        """Today's, as it is reported."""
        return self.simulated.promised - (0 if self.slopes is None else self.simulated.gap)

    def memory(self) -> dict[str, Floats]:
        check = self.simulated
        sample = np.array([check.promised, check.earned, check.error, check.gap, check.gap_error, check.paths])
        return {"simulated": sample} | ({} if self.slopes is None else {"earned_slopes": self.slopes})


def passes_for(learner: Learner, values: WaterValues) -> Passes:
    """Guided plants have their true storages, unless the values are cuts that left them out."""
    if isinstance(learner, Sddp) and isinstance(values, CutValues) and values.guided == learner.guided:
        return learner.passes
    return Passes(learner, State.of(learner.study, values.guided if isinstance(values, CutValues) else None))


def simulations(passes: Passes, values: WaterValues, key: int) -> Iterator[Simulated]:
    """What those values earn, on a sample that doubles each time."""
    learner = passes.learner
    steering = Learning(values, learner.regime_count)
    steps = range(len(learner.problem.horizon))
    dispatches = max(STATES_PER_STEP * sum(map(passes.outcomes_solved, steps)), FEWEST_DISPATCHES)
    if isinstance(values, CutValues):
        dispatches = max(dispatches, CUTS_SHARE * learner.workers.solved)
    paths = rollout.path_count(dispatches, len(steps), PATHS)
    check = rollout.simulate(passes, steering, paths, dispatches, learner.random(key, 0, learner.iterations))
    yield check
    for n in range(DOUBLINGS):
        random = learner.random(key, n + 1, learner.iterations)
        check = check.pooled(rollout.simulate(passes, steering, paths * 2**n, dispatches * 2**n, random))
        yield check


def simulated(passes: Passes, values: WaterValues) -> Simulated:
    """The sample grows while its error leaves the verdict open."""
    for check in simulations(passes, values, key=9):
        if not is_open(passes.learner, check):
            break
    return check


def is_open(learner: Learner, check: Simulated) -> bool:
    allowed = SOUND_GAP * learner.scale(check.promised)
    return abs(check.gap) - check.gap_error / 2 < allowed < abs(check.gap) + check.gap_error


def is_kept(learner: Learner, check: Simulated) -> bool:
    return abs(check.gap) + check.gap_error <= SOUND_GAP * learner.scale(check.promised)


def evidence_of(passes: Passes, values: WaterValues, check: Simulated, stop: Stop, outside: bool) -> Evidence:
    """With `outside`, the policy also meets the record and any ensemble."""
    learner = passes.learner
    steering = Learning(values, learner.regime_count)
    evidence = Evidence(check)
    if isinstance(values, CutValues) and stop.final and not learner.is_concave and not is_kept(learner, check):
        evidence = Evidence(check, slopes=earned_slopes(passes, steering))
    if not outside:
        return evidence
    return replace(
        evidence, record=on_the_record(passes, steering), traces=on_the_traces(passes, steering, check.earned)
    )


def judged(learner: Learner, stop: Stop, evidence: Evidence | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The doubts, and the checks that passed."""
    findings = []
    if isinstance(learner, GridLearner) and (cheap := cheaply_guided(learner.study)):
        names = " and ".join(cheap)
        findings.append((False, f"The guide of {names} has so low a Penalty that leaving it may pay. {USE_CUTS}"))
    if evidence:
        findings.append(_promise_kept(learner, evidence))
        if evidence.traces:
            findings.append(_holds_on_traces(learner, evidence.traces))
        if evidence.record:
            findings.append(_in_keeping(learner, evidence.record))
    if learner.problem.normal_year and learner.study.carried:
        findings.append(_end_surface_settled(learner))
    doubts = [sentence for passed, sentence in findings if not passed]
    if not stop.converged and not (doubts and stop.final):
        doubts.insert(
            0, f"Training did not converge: {stop.reason.rstrip('.')}. Resume it before relying on these figures."
        )
    return tuple(doubts), tuple(sentence for passed, sentence in findings if passed)


def _promise_kept(learner: Learner, evidence: Evidence) -> tuple[bool, str]:
    check = evidence.simulated
    scale = learner.scale(check.promised)
    gap = check.gap / scale
    error = check.gap_error / scale
    if evidence.slopes is not None:
        finding = (
            f"The value and today's water values are what the policy earns in simulation, give or take {error:.2%}"
        )
        return (
            error <= SOUND_GAP,
            f"{finding}. Its cuts alone would promise {abs(gap):.1%} {'more' if gap > 0 else 'less'}.",
        )
    if abs(gap) < 0.00005 and error < 0.00005:
        finding = "Simulated, the policy earns what it promises"
    else:
        side = "less" if gap > 0 else "more"
        finding = f"Simulated, the policy earns {abs(gap):.2%} {side} than it promises, give or take {error:.2%}"
        if scale > 1.5 * abs(check.promised):
            finding += f" (that is {_money(learner, check.gap)}, as a share of {_money(learner, scale)})"
    if check.off_guide:
        return False, f"{finding}, but {' and '.join(check.off_guide)} left the guide. {USE_CUTS}"
    if is_kept(learner, check):
        return True, f"{finding}."
    if isinstance(learner, GridLearner):
        return (
            False,
            f"{finding}. The grid is too coarse for this study. Raise Grid points, or train with the method sddp.",
        )
    return (
        False,
        f"{finding}. Resume the training{' at Standard accuracy' if learner.options.accuracy == 'quick' else ''}.",
    )


def _within(learner: Learner, beside: Beside) -> bool:
    allowed = SOUND_GAP * learner.scale(beside.model)
    return beside.least - allowed <= beside.outside <= beside.most + allowed


def _apart(learner: Learner, beside: Beside) -> str:
    gap = beside.outside - beside.model
    return f"{_money(learner, gap)} {'more' if gap > 0 else 'less'}"


def _money(learner: Learner, amount: float) -> str:
    return f"{float(f'{abs(amount):.2g}'):,.15g} {learner.study.settings.currency}"


def _holds_on_traces(learner: Learner, traces: Beside) -> tuple[bool, str]:
    if _within(learner, traces):
        return True, "The promise holds on the forecast's traces."
    return False, f"On the forecast's traces the policy earns {_apart(learner, traces)} than it promises."


def _in_keeping(learner: Learner, record: Beside) -> tuple[bool, str]:
    if _within(learner, record):
        return True, "It is in keeping with the record."
    return False, (
        f"On the record's years the policy earns {_apart(learner, record)} than on the scenarios, which chance does "
        "not explain. Compare the scenarios with the record before relying on these figures."
    )


def _end_surface_settled(learner: Learner) -> tuple[bool, str]:
    year = learner.year
    if year.settled:
        error = float(np.fmax(year.error, year.blur))
        # An error fades on its way back through the horizon, as the stored water turns over.
        years = sum(stage.figures.days for stage in learner.problem.horizon) / 365
        today = error * (year.steady.most_rate if np.isnan(year.rate) else year.rate) ** years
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
