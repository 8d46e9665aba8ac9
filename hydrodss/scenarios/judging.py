"""Which regime a path from outside is in, from what has been seen so far: never from what is to come."""

from collections.abc import Sequence

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.scenarios.step import Outcomes

CERTAIN = 1e4  # a log likelihood that outweighs any chance


def judged_wetness(seen: Floats, outcomes: Sequence[Outcomes], energies: Sequence[Floats], start: int) -> Ints:
    """[path, step], from the energy inflows `seen` [path, step] and those of each step's outcomes.

    Where no signal settles it, an inflow is taken as normal about its regime's mean.
    """
    count = len(outcomes[0].transition)
    if count == 1:
        return np.zeros(seen.shape, np.int64)
    fits, running = [], np.zeros(len(seen))
    for t, (each, energy) in enumerate(zip(outcomes, energies, strict=True)):
        if signal := each.signal:
            running = signal.keep * running + seen[:, t] - signal.mean
            fits.append(-CERTAIN * np.abs(np.arange(count) - signal.regimes[signal.edges.searchsorted(running), None]))
            continue
        mean = np.bincount(each.regime, each.chance * energy, count)
        within = (each.chance * (energy - mean[each.regime]) ** 2).sum() / len(np.unique(each.regime))
        variance = max(within, 1e-3 * energy.var(), 1e-30)
        fits.append(-((seen[:, t, None] - mean) ** 2) / (2 * variance))
    return likeliest(fits, [each.transition for each in outcomes], start)


def likeliest(fits: Sequence[Floats], transitions: Sequence[Floats], start: int) -> Ints:
    """[path, step], by a hidden Markov filter. `fits` are each step's log likelihoods [path, regime]."""
    belief = np.eye(len(transitions[0]))[np.full(len(fits[0]), start)]
    regimes = []
    for fit, transition in zip(fits, transitions, strict=True):
        prior = belief @ transition
        score = np.where(prior > 0, np.log(prior + 1e-300) + fit, -np.inf)
        belief = np.exp(score - score.max(axis=1, keepdims=True))
        belief /= belief.sum(axis=1, keepdims=True)
        regimes.append(belief.argmax(axis=1))
    return np.column_stack(regimes)
