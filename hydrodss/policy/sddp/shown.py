"""Where reports read cuts, which is not only where the policy goes from today."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import Outcome, pick
from hydrodss.policy.course import Learning
from hydrodss.policy.passes import Passes
from hydrodss.policy.stepping import Position, standing, today

FILLS = np.linspace(0, 1, 17) ** 1.5  # closer together toward empty, where values bend most
FOLLOWED_DAYS = 90  # from a shown point, on average
FOLLOWERS = 3 * len(FILLS)


def shown_stocks(passes: Passes) -> Floats:
    """[point, carried stock]: all equally full, as the tables have them, and then as they are today."""
    state = passes.state
    least, most = state.least[: state.carried], state.most[: state.carried]
    return np.vstack([least + FILLS[:, None] * (most - least), passes.learner.problem.today])


def shown_at(passes: Passes, steering: Learning, n: int) -> Position:
    """After the start regime, but today's stocks after every regime."""
    learner = passes.learner
    shown = shown_stocks(passes)
    carried = np.vstack([shown[:-1], np.tile(shown[-1], (learner.regime_count, 1))])
    regimes = np.append(np.full(len(FILLS), learner.problem.regimes.start), np.arange(learner.regime_count))
    return standing(passes.state, steering, n, learner.problem.storages(passes.stages[n], carried), regimes)


def shown_points(passes: Passes, steering: Learning, random: np.random.Generator) -> list[tuple[Position, Position]]:
    """For each step: the points that are shown, with those of the plan's expected path; and where earlier ones lead.

    A cut is only as good as the next steps' cuts are where it leads.
    """
    learner = passes.learner
    regimes = np.arange(learner.regime_count)
    expected = today(passes.state, steering, regimes)
    followers = expected[regimes[:0]]
    points = []
    for t, stage in enumerate(learner.problem.horizon):
        learner.tell("Training over what is shown", t / len(learner.problem.horizon))
        shown = shown_at(passes, steering, t)
        points.append((shown.joined(expected).distinct()[0], followers))
        fresh = round(FOLLOWERS * min(stage.figures.days / FOLLOWED_DAYS, 1)) + 1
        kept = followers[random.permutation(len(followers))[: max(FOLLOWERS - fresh, 0)]]
        followers = kept.joined(shown[np.resize(random.permutation(len(shown)), FOLLOWERS - len(kept))])
        followers = passes.forward(t, followers, steering, random)
        usual = pick(Outcome.expected(stage.figures), None)
        expected, _ = passes.meet(t, expected, steering, pick(usual, 0 * regimes), regimes)
    return points
