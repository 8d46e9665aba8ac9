"""What a policy really earns on the model's own outcomes, against what its values promise.

The sum of a path's rewards is too noisy to show a gap of 1%. But with V the learned values and x a path's states,

    earned = V_0(x_0) - E[ sum_t D_t (V_t(x_t) - g E[reward + V_t+1 | x_t]) ]

since the V telescope. D_t discounts to the first day. Each bracket is a step's shortfall against its own promise,
over all its outcomes, so a path's luck is gone. Brackets cost a dispatch for each outcome, so they are worked out at
a sample of the states, and each counts 1 / its chance of being in the sample (Horvitz and Thompson).
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.policy.course import Learning
from hydrodss.policy.droughts import LEAST_STAKE, branched, steepness
from hydrodss.policy.passes import Passes
from hydrodss.policy.stepping import Position, today
from hydrodss.policy.stopping import Simulated
from hydrodss.policy.values import CutValues, GridValues

DISPATCHES_PER_STEP, MOST_PATHS = 12, 1000  # of a simulation: for each path, and in all

Roam = Callable[[int, Position], Position]


def from_today(passes: Passes, steering: Learning, count: int) -> Position:
    return today(passes.state, steering, [passes.learner.problem.regimes.start] * count)


def trajectories(
    passes: Passes, steering: Learning, count: int, random: np.random.Generator, roam: Roam = lambda _, paths: paths
) -> Iterator[tuple[Position, Floats, Ints]]:
    """At each step's start: paths from today, the share of the futures that each stands for, and which it began as.

    `roam` may add other paths after those, and move them. They stand for nothing.
    """
    position, shares, roots = roam(0, from_today(passes, steering, count)), np.ones(count), np.arange(count)
    values, steps = steering.values, len(passes.learner.problem.horizon)
    yield position, shares, roots
    for t in range(steps - 1):
        passes.learner.tell("Following the policy", (t + 1) / steps)
        if passes.branches and isinstance(values, CutValues):
            going_on, shares = branched(steepness(passes.state, values.cuts[t], position)[:count], shares, random)
            position, roots = position[np.append(going_on, np.arange(count, len(position)))], roots[going_on]
        position = roam(t + 1, passes.forward(t, position, steering, random))
        yield position, shares, roots


def path_count(dispatches: float, steps: int, fewest: int) -> int:
    """Paths are cheap beside the states that are checked, and a few would miss the rare drought."""
    return round(np.clip(dispatches / steps / DISPATCHES_PER_STEP, fewest, MOST_PATHS))


def simulate(
    passes: Passes, steering: Learning, count: int, dispatches: float, random: np.random.Generator
) -> Simulated:
    """From `count` trajectories that start today, with about that many dispatches."""
    learner, values = passes.learner, steering.values
    positions, shares, roots = zip(*trajectories(passes, steering, count, random), strict=True)
    distinct = [position.distinct() for position in positions]
    discounts = np.cumprod([1.0, *(stage.figures.discount for stage in learner.problem.horizon[:-1])])
    weights = [discounts[t] * np.bincount(same, shares[t]) for t, (_, same) in enumerate(distinct)]
    if isinstance(values, CutValues):
        steep = [steepness(passes.state, values.cuts[t], position) for t, (position, _) in enumerate(distinct)]
        usual = np.average(np.concatenate(steep), weights=np.concatenate(weights)) or 1.0
        weights = [each * (own / usual + LEAST_STAKE) for each, own in zip(weights, steep, strict=True)]
    costs = [passes.outcomes_solved(t) for t in range(len(positions))]
    chances = _sampling_chances(weights, costs, dispatches)
    shortfalls = np.zeros((2, count))  # plain, and adjusted for risk
    for t, (position, same) in enumerate(distinct):
        learner.tell("Checking the policy", t / len(positions))
        chosen = np.diff(np.floor(np.cumsum(chances[t]) + (offset := random.random())), prepend=np.floor(offset)) > 0
        if chosen.any():
            tried = position[chosen]
            expected = np.array(passes.expected(t, tried, steering.following(t)))
            each = np.zeros((2, len(position)))
            each[:, chosen] = (values.promised(t, tried.regime, tried.points) - expected) / chances[t][chosen]
            mean = each[:, same] @ shares[t][:, None] / count
            # Branches of one path are not independent, so each counts toward the path that it began as.
            np.add.at(shortfalls.T, roots[t], (discounts[t] * shares[t] * (each[:, same] - mean)).T)
            shortfalls += discounts[t] * mean
    promised = float(values.promised(0, positions[0].regime[:1], positions[0].points[:1])[0])
    plain, adjusted = shortfalls.mean(axis=1).tolist()
    errors = (2 * shortfalls.std(axis=1, ddof=1) / np.sqrt(count)).tolist()
    off_guide = _off_guide(passes, positions) if isinstance(values, GridValues) else ()
    return Simulated(promised, promised - plain, errors[0], adjusted, errors[1], off_guide, count)


def _sampling_chances(weights: list[Floats], costs: list[float], dispatches: float) -> list[Floats]:
    """In proportion to weight / sqrt(cost), which gives the least variance for the dispatches, and at most 1."""
    cost = np.repeat(costs, [len(each) for each in weights])
    share = np.concatenate(weights) / np.sqrt(cost)
    certain = np.zeros(len(cost), bool)
    chance = np.ones(len(cost))
    while not certain.all():
        left = max(dispatches - cost[certain].sum(), 0.1 * dispatches)
        chance = np.where(certain, 1.0, share * left / (share * cost)[~certain].sum())
        if chance.max() <= 1:
            break
        certain |= chance >= 1
    return np.split(chance.clip(max=1), np.cumsum([len(each) for each in weights])[:-1])


def _off_guide(passes: Passes, positions: Sequence[Position]) -> tuple[str, ...]:
    """The guided plants that start a step, on average, more than 2% of their range from their guide."""
    state = passes.state
    reservoirs = len(passes.learner.study.carried)
    assumed = np.array([stage.guided[state.stocks] for stage in passes.learner.problem.horizon])
    storages = np.array([position.points[:, : len(state.stocks)] for position in positions])
    apart = np.abs(storages - assumed[:, None]).mean(axis=(0, 1)) / (state.most - state.least)[: len(state.stocks)]
    return tuple(state.coordinates[c].name for c in range(reservoirs, len(state.stocks)) if apart[c] > 0.02)
