"""Where `sddp` makes its next cuts."""

import numpy as np

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.planes import Planes
from hydrodss.policy import rollout
from hydrodss.policy.cuts import CutSet
from hydrodss.policy.nearness import distance_to_nearest
from hydrodss.policy.passes import Passes
from hydrodss.policy.stepping import Position

FEW_RESERVOIRS = 3  # so few that the whole surface can be looked at
SCATTER = 0.02, 0.16  # the least and the most, about a trial point, as a share of each storage's range
TOGETHER = 0.7  # a scatter that all storages share, against each one's own
ROAMING_DAYS = 90  # that a roaming path lasts, on average


class Trials:
    def __init__(self, passes: Passes) -> None:
        self.passes = passes
        self.state = passes.state
        study = passes.learner.study
        self.regime_count = passes.learner.regime_count
        self.reservoirs = len(study.carried)
        self.covers_surface = self.reservoirs <= FEW_RESERVOIRS
        self.energy = (self.state.most - self.state.least)[:-1] * study.stock_mwh[self.state.stocks]

    def linear_guess(self) -> CutSet:
        """A surface to start from."""
        slopes = np.zeros((1, len(self.state)))
        empty = self.state.least[None]
        slopes[0, : self.reservoirs] = self.passes.learner.linear_guess()
        return CutSet.at(Planes.through(empty, np.zeros(1), slopes), empty)

    def chosen(
        self, n: int, paths: Position, from_today: int, cuts: list[CutSet], count: int, random: np.random.Generator
    ) -> Position:
        """About `count` trial points. The first `from_today` of the paths started today, and the others roam."""
        is_roaming = np.arange(len(paths)) >= from_today
        points = self.furthest(paths[~is_roaming], cuts, count).joined(paths[is_roaming])
        if self.covers_surface:
            points = points.joined(self.anywhere(n, count // 2, random))
        return points.distinct()[0]

    def trajectories(self, from_today: int, roaming: int, random: np.random.Generator) -> list[Position]:
        """The roaming ones start anywhere, and again now and then, so that the cuts serve other levels too."""

        def roam(t: int, paths: Position) -> Position:
            if t == 0:
                return paths.joined(self.anywhere(0, roaming, random))
            return self.scattered(t, paths, from_today, random)

        steps = rollout.trajectories(self.passes, self.passes.learner.steering(), from_today, random, roam)
        return [position for position, _, _ in steps]

    def scattered(self, n: int, paths: Position, from_today: int, random: np.random.Generator) -> Position:
        """Some of the roaming paths start anywhere again, so that every step is tried from all levels."""
        chance = max(self.passes.stages[n].figures.days / ROAMING_DAYS, 0.08)
        moved = (np.arange(len(paths)) >= from_today) & (random.random(len(paths)) < chance)
        return paths[~moved].joined(self.anywhere(n, int(moved.sum()), random))

    def tried(self, n: int, cuts: list[CutSet]) -> Position:
        """The points at which a step's cuts were made, lake by lake."""
        cuts = [each.close for each in cuts]
        regime = np.repeat(np.arange(len(cuts)), [len(each) for each in cuts])
        if self.passes.shares_points(n):
            regime[:] = 0
        points = np.vstack([each.trial_points for each in cuts]).clip(self.state.least, self.state.most)
        return Position(points, regime).distinct()[0]

    def again(self, n: int, cuts: list[CutSet], most: int, random: np.random.Generator) -> Position:
        """Where to make a step's cuts afresh: where those that count were, and at empty and full in every regime."""
        counting = self.tried(n, [each.pruned(0) for each in cuts])
        return self._at_most(n, counting, most, random).joined(self.spread(n, 2, random))

    def unlike(self, n: int, cuts: list[CutSet], count: int) -> Position:
        """For each regime, the points of `count` cuts whose slopes differ most, so that no steep side is left out."""
        picked = []
        for each in (each.close for each in cuts):
            if not len(each):
                picked.append(each)
                continue
            rises = each.planes.slopes * (self.state.most - self.state.least)
            kinds = np.arcsinh(rises / (np.median(np.abs(rises).sum(axis=1)) / len(self.state) or 1.0))
            distance = np.full(len(each), np.inf)
            chosen = [len(each) - 1]
            for _ in range(count - 1):
                distance = np.minimum(distance, ((kinds - kinds[chosen[-1]]) ** 2).sum(axis=1))
                chosen.append(int(distance.argmax()))
            picked.append(CutSet.at(each.planes[np.array(chosen)], each.points[chosen]))
        return self.tried(n, picked)

    def served(self, n: int, cuts: list[CutSet], most: int, random: np.random.Generator) -> Position:
        """The points of a step's cuts that count, whether or not dispatches were solved there."""
        kept = [each.pruned(0).close for each in cuts]
        return self._at_most(n, self.tried(n, [CutSet.at(each.planes, each.points) for each in kept]), most, random)

    def _at_most(self, n: int, points: Position, most: int, random: np.random.Generator) -> Position:
        """So many for each surface, or each update would be larger than the last."""
        return points[
            random.permutation(len(points))[: most * (1 if self.passes.shares_points(n) else self.regime_count)]
        ]

    def around(self, centres: Position, count: int, random: np.random.Generator) -> Position:
        """`count` points scattered about those, the storages partly together."""
        centres = centres[random.permutation(max(count, len(centres)))[:count] % len(centres)]
        moves = random.standard_normal(centres.points.shape) + TOGETHER * random.standard_normal((count, 1))
        moves *= random.uniform(*SCATTER, (count, 1))
        moves[:, -1] *= self.passes.chooses_forward
        points = centres.points + moves * (self.state.most - self.state.least)
        return Position(points.clip(self.state.least, self.state.most), centres.regime)

    def nearest(self, position: Position, among: Position) -> Floats:
        """For each point, the nearest of those others that serves its regime."""
        places = self._placed(among.points)
        apart = (places**2).sum(axis=1) - 2 * self._placed(position.points) @ places.T
        # No two places are more than 1 apart.
        return among.points[(apart + 2 * (position.regime[:, None] != among.regime)).argmin(axis=1)]

    def spread(self, n: int, count: int, random: np.random.Generator) -> Position:
        """For every regime, `count` points from all empty to all full, the reservoirs roughly together."""
        along = np.tile(np.linspace(0, 1, count), self.regime_count)
        return self._at(n, self._about(along, random), np.repeat(np.arange(self.regime_count), count), random)

    def level(self, n: int, count: int, random: np.random.Generator) -> Position:
        """For every surface, `count` points with the reservoirs equally full, closer together toward empty."""
        regimes = np.arange(1 if self.passes.shares_points(n) else self.regime_count)
        fill = np.tile(np.linspace(0, 1, count)[:, None] ** 1.3, (len(regimes), self.reservoirs))
        return self._at(n, fill, np.repeat(regimes, count), random)

    def anywhere(self, n: int, count: int, random: np.random.Generator) -> Position:
        """Points over the whole range, and more of them near its edges, where the surface bends most."""
        along = np.clip(1.1 * ((np.arange(count) + random.random(count)) / max(count, 1)) ** 1.3 - 0.04, 0, 1)
        fill = self._about(random.permutation(along), random)
        if self.covers_surface and self.reservoirs > 1:
            fill = np.clip(1.06 * random.beta(0.8, 0.9, fill.shape) - 0.03, 0, 1)
        return self._at(n, fill, (np.arange(count) + random.integers(self.regime_count)) % self.regime_count, random)

    def _about(self, along: Floats, random: np.random.Generator) -> Floats:
        apart = random.uniform(-1, 1, (len(along), self.reservoirs))
        return along[:, None] + (along * (1 - along))[:, None] * apart

    def _at(self, n: int, fill: Floats, regime: Ints, random: np.random.Generator) -> Position:
        """Guided plants start on their guide. Those that gain by leaving it are found doing so on trajectories."""
        forward = random.random(len(fill)) if self.passes.chooses_forward else np.full(len(fill), 0.5)
        points = self.state.points(np.tile(self.passes.stages[n].guided, (len(fill), 1)), forward)
        least = self.state.least[: self.reservoirs]
        most = self.state.most[: self.reservoirs]
        points[:, : self.reservoirs] = least + fill * (most - least)
        return Position(points.clip(self.state.least, self.state.most), regime)

    def furthest(self, position: Position, cuts: list[CutSet], count: int) -> Position:
        """At most `count` distinct points, each in turn the furthest from where its regime has been tried."""
        distinct = position.distinct()[0]
        if len(distinct) <= count:
            return distinct
        places = self._placed(distinct.points)
        distance = np.zeros(len(distinct))
        for regime in np.unique(distinct.regime):
            tried = self._placed(cuts[regime].points)
            distance[distinct.regime == regime] = distance_to_nearest(places[distinct.regime == regime], tried)
        chosen = np.zeros(count, np.int64)
        for k in range(count):
            chosen[k] = distance.argmax()
            apart = np.sqrt(((places - places[chosen[k]]) ** 2).sum(axis=1))
            distance = np.where(distinct.regime == distinct.regime[chosen[k]], np.minimum(distance, apart), distance)
            distance[chosen[k]] = -1
        return distinct[chosen]

    def _placed(self, points: Floats) -> Floats:
        """Each storage counts by the energy that it holds, and the forward level like a middling one."""
        weights = np.append(self.energy, self.energy.mean() if len(self.energy) else 1.0) + 1e-300
        return (points - self.state.least) / (self.state.most - self.state.least) * np.sqrt(weights / weights.sum())
