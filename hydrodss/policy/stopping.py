"""When training has done enough. Each rule gives its own reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np

from hydrodss.arrays import Floats

SOUND_GAP = 0.01  # the widest gap between promise and simulation that passes
CHEAP_WORK = 5e6  # pivots
ROUNDING = 1e-9


@dataclass(frozen=True)
class Stop:
    reason: str
    converged: bool = True
    final: bool = False  # more iterations would not help


@dataclass(frozen=True)
class Simulated:
    promised: float
    earned: float  # the mean, even under risk
    error: float  # half its 95% confidence interval
    gap: float  # the promise less what is earned, both adjusted for risk
    gap_error: float
    off_guide: tuple[str, ...] = ()  # plants that left the guide on which these values take them to start
    paths: int = 1

    def pooled(self, other: "Simulated") -> "Simulated":
        """With an independent simulation of the same values."""
        paths = self.paths + other.paths
        own, others = self.paths / paths, other.paths / paths
        return Simulated(
            self.promised,
            own * self.earned + others * other.earned,
            hypot(own * self.error, others * other.error),
            own * self.gap + others * other.gap,
            hypot(own * self.gap_error, others * other.gap_error),
            other.off_guide,
            paths,
        )


@dataclass(frozen=True)
class Standing:
    """Where `sddp` stood after an iteration."""

    work: float  # in pivots: counted and not timed, so that a busy machine stops at the same point
    value: float
    scale: float  # the money that the next two are shares of
    gap: float  # promise less simulated value
    error: float  # half the gap's 95% confidence interval
    earlier_work: float = 0.0  # on a policy that gave it a head start, which shows how costly the study is

    @property
    def doubt(self) -> float:
        """The most money that the gap may be."""
        return (abs(self.gap) + self.error) * self.scale


@dataclass(frozen=True)
class GapClosed:
    """The gap is within `aim` by a standard error. While work is cheap it must be narrower still.

    The verdict's own sample then decides, and can send training on.
    """

    aim: float

    def allowed(self, work: float) -> float:
        return max(self.aim * min(work / CHEAP_WORK, 1) ** 2.5, ROUNDING)

    def stop(self, history: Sequence[Standing]) -> Stop | None:
        now = history[-1]
        apart = abs(now.gap) + now.error / 2
        if apart <= ROUNDING:
            return Stop("the simulated value equals the promised one")
        if apart <= self.allowed(now.work + now.earlier_work):
            return Stop("the gap to the simulated value has closed")
        return None

    def next_check(self, last: Standing) -> float:
        """The work after which this may first be met, since a gap narrows about in proportion to the work.

        It is never more than double, so that a stall is seen and progress is shown.
        """
        gap = abs(last.gap) - last.error / 2  # a check too early costs less than one too late
        times = (each for each in (1.2, 1.4, 1.7) if gap / each <= self.allowed(each * last.work + last.earlier_work))
        return next(times, 2.0) * last.work


@dataclass(frozen=True)
class Stalled:
    """Since a fifth of the work, the value has moved by a small share of the gap, and the gap has not narrowed.

    Cuts cannot close a gap that comes from a value which is not concave. They have then done all that they can.
    """

    concave: bool
    moved: float = 0.2
    narrowed: float = 0.75
    fewest_checks: int = 4

    def stop(self, history: Sequence[Standing]) -> Stop | None:
        now = history[-1]
        earlier = [n for n, each in enumerate(history) if each.work <= now.work / 5]
        since = history[earlier[-1] :] if earlier else []
        if len(since) < self.fewest_checks:
            return None
        first, last = (np.mean([abs(each.gap) for each in part]) for part in (since[:2], since[-2:]))
        if np.ptp([each.value for each in since]) > self.moved * last * now.scale or last < self.narrowed * first:
            return None
        if abs(now.gap) + now.error <= SOUND_GAP or not self.concave:
            return Stop("the value has stalled", final=True)
        return Stop("the value has stalled with the gap to the simulated value still open", converged=False, final=True)


@dataclass(frozen=True)
class ValuesSettled:
    """A sweep of a grid method has moved the values, and the marginal values, by less than these shares."""

    values: float
    slopes: float
    reason: str

    def stop(self, before: Floats, after: Floats, slope_change: float) -> Stop | None:
        value_change = np.abs(after - before).mean() / (np.abs(after).mean() or 1.0)
        if value_change < self.values and slope_change < self.slopes:
            return Stop(self.reason)
        return None


def slope_change(before: Sequence[Floats], after: Sequence[Floats], typical: Floats) -> float:
    """Mean move over mean size, for the reservoir that moved most. Next to `typical`, tiny slopes count as zero."""
    floor = negligible_slope(typical)
    pairs = zip(before, after, strict=True)
    return max((float(np.abs(new - old).mean() / max(np.abs(new).mean(), floor)) for old, new in pairs), default=0.0)


def negligible_slope(typical: Floats) -> float:
    return 1e-3 * float(typical.max(initial=0)) or 1e-300
