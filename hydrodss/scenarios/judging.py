"""Which regime a path from outside is in, from what has been seen so far: never from what is to come.

A signal seldom lies just on a class or a price level. Its place is then a fraction, and the two nearest share it.
"""

from collections.abc import Sequence

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.scenarios.step import Crossed, Outcomes

PARTS = 8  # of the way from one regime to the next. Paths that agree so far are dispatched together


def wetness_places(
    seen: Floats, outcomes: Sequence[Outcomes], energies: Sequence[Floats], start: int, ends: Ints | None = None
) -> Floats:
    """[path, step], from the energy inflows `seen` [path, step] and those of each step's outcomes.

    Paths from the record have its readings: `ends` [path, step] are the days on which their steps end there.
    Where no signal settles it, a hidden Markov filter gives the likeliest regime: belief(r) is proportional to
    sum(belief before x transition to r) x N(seen; mean of r, v), where v is the variance within the regimes.
    """
    count = len(outcomes[0].transition)
    places, running = np.zeros(seen.shape), np.zeros((len(seen), 1))
    if count == 1:
        return places
    belief = np.eye(count)[np.full(len(seen), start)]
    for t, (each, energy) in enumerate(zip(outcomes, energies, strict=True)):
        if not (signal := each.signal) or len(signal.keep) != running.shape[1]:
            running = np.zeros((len(seen), len(signal.keep) if signal else 1))
        if signal and (ends is not None or not signal.by_readings):
            running = signal.keep * running + signal.gain * (seen[:, t, None] - signal.mean)
            read = signal.by_readings(ends[:, t]) if signal.by_readings and ends is not None else 0
            places[:, t] = np.interp(running @ signal.slopes + read, signal.centres, signal.regimes)
            belief = shared(places[:, t], count)
            continue
        mean = np.bincount(each.regime, each.chance * energy, count)
        within = (each.chance * (energy - mean[each.regime]) ** 2).sum() / len(np.unique(each.regime))
        variance = max(within, 1e-3 * energy.var(), 1e-30)
        prior = belief @ each.transition
        score = np.where(prior > 0, np.log(prior + 1e-300) - (seen[:, t, None] - mean) ** 2 / (2 * variance), -np.inf)
        belief = np.exp(score - score.max(axis=1, keepdims=True))
        belief /= belief.sum(axis=1, keepdims=True)
        places[:, t] = belief.argmax(axis=1)
    return places


def level_places(seen: Floats, steps: Sequence[Crossed]) -> Floats:
    """[path, step], from the factors on prices `seen` [path, step].

    Some of a factor may be the step's own, and pass. A Kalman filter takes that out.
    """
    middle, places = len(steps[0].moves) // 2, []
    level, variance = np.zeros(len(seen)), 0.0  # in the spaces between levels, from the middle one
    for t, each in enumerate(steps):
        logs = np.log(each.factors)
        moving = np.abs(logs[middle + 1] - logs[middle]) > 0
        levels, own = logs @ moving / max(moving.sum(), 1), _logarithm(each.outcomes.price.mean(axis=1))
        space, most = levels[middle + 1] - levels[middle], each.levels // 2
        level, variance = each.kept * level, each.kept**2 * variance + (1 - each.kept**2) * most / 2
        gain = variance * space / (variance * space**2 + own.var() + 1e-12)
        level = level + gain * (_logarithm(seen[:, t]) - own.mean() - levels[middle] - space * level)
        variance *= 1 - gain * space
        places.append(middle + level.clip(-most, most))
    return np.column_stack(places)


def shared(places: Floats, count: int) -> Floats:
    """[..., regime]: each one's share of those places."""
    return (1 - np.abs((PARTS * places).round()[..., None] / PARTS - np.arange(count))).clip(0)


def _logarithm(factor: Floats) -> Floats:
    return np.log(np.maximum(factor, 0.01))
