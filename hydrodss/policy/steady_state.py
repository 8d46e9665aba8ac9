"""How far the end surface still is from the normal year's steady state."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.policy.stopping import negligible_slope


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The error that is left in the end surface, from how its slopes moved in each yearly sweep.

    If each sweep moves them by r times what the last did, a move of m leaves m r / (1 - r) to come. With years of
    inflow in store r is near 1, so a small move is no sign of a small error. r is read from the last moves, and
    taken to lie between `least_rate` and `most_rate`.
    """

    least_rate: float
    most_rate: float
    typical: Floats  # a marginal value for each reservoir
    weights: Floats  # 1 for a reservoir of at least the mean size; a smaller one's value follows its neighbours'

    def fading_by(self, rate: float) -> "SteadyState":
        """Once r has been measured."""
        rate = min(max(rate, self.least_rate), self.most_rate)
        return replace(self, least_rate=rate, most_rate=rate)

    def move(self, before: Floats, after: Floats) -> float:
        """Of slopes [reservoir, place]. Each counts against its own size, or those near empty would hide the rest."""
        size = np.abs(after)
        floor = np.maximum(0.1 * size.mean(axis=1, keepdims=True), negligible_slope(self.typical))
        moves = (np.abs(after - before) / np.maximum(size, floor)).mean(axis=1)
        return float((moves * self.weights).max(initial=0))

    def rate(self, slopes: Floats, known: float) -> float:
        """`known` is the rate of a like system, or NaN. It serves until two moves have been seen."""
        moves = [self.move(before, after) for before, after in pairwise(slopes[-4:])]
        if len(moves) < 2:
            seen = self.most_rate if np.isnan(known) else known
        else:
            # Over one sweep and over two, since a sampling method's moves are uneven.
            seen = max((moves[-1] / max(moves[-1 - k], 1e-300)) ** (1 / k) for k in range(1, len(moves)))
        return min(max(seen, self.least_rate), self.most_rate)

    def error(self, slopes: Floats, known_rate: float = np.nan) -> float:
        """`slopes` are [sweep, reservoir, place], from before the first sweep on."""
        if len(slopes) < 2:
            return np.inf
        rate = self.rate(slopes, known_rate)
        last = self.move(slopes[-2], slopes[-1])
        estimates = [last * rate / (1 - rate)]
        # Slopes that only jitter never shrink their moves. What is left is then the jitter, and any drift under it.
        for years in range(2, len(slopes)):
            drift = self.move(slopes[-1 - years], slopes[-1]) / years
            estimates.append(last + drift * self.most_rate / (1 - self.most_rate))
        return min(estimates)


@dataclass
class YearProgress:
    """The sweeps of the normal year so far."""

    steady: SteadyState
    slopes: list[Floats] = field(default_factory=list)  # before the first sweep that counts, and after each
    sweeps: int = 0
    rate: float = np.nan
    error: float = np.inf
    blur: float = np.nan  # of cuts: how far the slopes have moved since their last trial points were added
    refined_here: bool = False  # and not in a policy that this one started from
    settled: bool = False

    def record(self, slopes: Floats, refined: bool = False, fading: float | None = None) -> float:
        """Takes the slopes after one more sweep, and returns how far they moved.

        If the sweep had `refined` the surface, the moves before it say nothing of those to come, apart from the rate.
        `fading` is that rate, where it has been measured.
        """
        steady = self.steady if fading is None else self.steady.fading_by(fading)
        if refined:
            self.slopes = self.slopes[-1:]
            self.refined_here = True
        self.slopes.append(slopes)
        self.sweeps += 1
        history = np.array(self.slopes)
        self.error = steady.error(history, self.rate)
        if len(history) > 2 or fading is not None:
            self.rate = steady.rate(history, self.rate)
        if self.refined_here:
            self.blur = self.steady.move(history[0], slopes)
        return self.steady.move(history[-2], slopes)

    def memory(self) -> dict[str, Floats]:
        standing = np.array([self.sweeps, self.rate, self.error, self.blur, self.refined_here, self.settled])
        return {"year_slopes": np.array(self.slopes), "year_standing": standing}

    def resume(self, memory: dict[str, Floats]) -> None:
        self.slopes = list(memory["year_slopes"])
        sweeps, self.rate, self.error, self.blur, refined_here, settled = memory["year_standing"].tolist()
        self.sweeps = int(sweeps)
        self.refined_here = bool(refined_here)
        self.settled = bool(settled)

    def take_over(self, memory: dict[str, Floats]) -> None:
        """From the policy of a like system."""
        earlier = YearProgress(self.steady)
        earlier.resume(memory)
        self.rate = earlier.rate
        self.blur = earlier.blur
