"""The best schedule for a known future: one LP over the horizon, repeated until the heads settle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.conditions import FREE_FORWARD, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.value_to_go import Nothing, ValueToGo
from hydrodss.lp.highs import heeding
from hydrodss.lp.program import SolveFailed
from hydrodss.planning.schedule import Schedule
from hydrodss.progress import Monitor
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.calendar import Step

MOST_ROUNDS = 15
MOST_SURFACES = 4
SETTLED = 1e-6  # a round's gain, as a share of the money that changes hands
STRIDES = (1, 0.4, 0.1)  # shares of the way to a round's schedule, tried in turn
NUDGE = 1e-4  # of a storage range


@dataclass(frozen=True, eq=False)
class Foresight:
    dispatcher: Dispatcher
    figures: Sequence[Figures]
    outcomes: Sequence[Outcome]
    to_go: ValueToGo
    steps: Sequence[Step] = ()  # these two are the study's, unless given
    storage: Floats | None = None
    surfaces_at: Floats | None = None  # storages [step, plant] at which evaporation is made linear
    smooth: bool = True  # not needed where no blocks or duals are shown

    def best(self, monitor: Monitor, starts: Floats | None = None, rounds: int = MOST_ROUNDS) -> Schedule:
        """`starts` are the start storages [step, plant] of a schedule to improve on.

        The LP takes each lake's surface as a straight line through a trial storage. So where the surface bends, all is
        repeated from the storages that were reached, until the evaporation is theirs. `surfaces_at` settles them.
        """
        trial = replace(self, surfaces_at=self._today if starts is None else starts)
        with heeding(lambda: monitor.stopping):
            if self.surfaces_at is not None:
                return self._with_heads(monitor, starts, rounds)
            best = trial._with_heads(monitor, starts, rounds)
            for _ in range(MOST_SURFACES):
                if self._evaporates_truly(best):
                    break
                trial = replace(self, surfaces_at=best.starts)
                best = trial._with_heads(monitor, trial._solve(best.starts).starts, rounds)
        return best

    @property
    def _today(self) -> Floats:
        storage = self.dispatcher.study.start_stocks if self.storage is None else self.storage
        return np.tile(storage, (len(self.figures), 1))

    def _evaporates_truly(self, schedule: Schedule) -> bool:
        study = self.dispatcher.study
        if not any(plant.surface and plant.surface.varies for plant in study.plants):
            return True
        gap = total = 0.0
        for ledger in schedule.ledgers:
            d = ledger.dispatch
            start = Start.at(study, d.figures, d.start_stocks[:, 0])
            for own, piece in zip(start.cut, d.cut, strict=True):
                true = own.evaporation_intercept + own.evaporation_slope * piece.start[:, 0]
                gap += np.abs(true - piece.evaporated[:, 0]).sum()
                total += np.abs(true).sum()
        return gap <= SETTLED * total

    def _with_heads(self, monitor: Monitor, starts: Floats | None, rounds: int) -> Schedule:
        """Head makes the problem non-linear.

        Each round credits storage with what its head would earn, solves, and moves toward that schedule as far as the
        true value rises. Every schedule kept generates at its own heads.
        """
        study, today = self.dispatcher.study, self._today
        if len(today) == 1 or not any(plant.curve.depends_on_head for plant in study.plants):
            return self._solve(today, smooth=self.smooth)
        if starts is None:
            starts = self._solve(today).starts
        try:
            best = self._solve(starts, held=True)
        except SolveFailed:
            if not study.spillways:
                raise
            best = self._solve(self._reachable(starts), held=True)
        aim = best
        for n in range(rounds):
            monitor.advance("Optimizing", n / rounds)
            aim = self._solve(best.starts, head_worth=np.array([self._head_worth(best, t) for t in range(len(today))]))
            better = self._toward(best, aim)
            if better is None:
                break
            best = better
        if self.smooth and len(study.blocks.names) > 1:
            best = self._solve(best.starts, held=True, smooth=True)
        return replace(best, shadows=aim.shadows)  # held storages would leave the water's duals meaningless

    def _reachable(self, heads: Floats) -> Floats:
        """Start storages near those that can be reached at their own heads, found one step after another.

        Below its crest a lake has only its turbines, and they may pass less at the true head than at the one assumed.
        """
        heads = heads.copy()
        for t in range(len(heads) - 1):
            first, _ = solve_steps(self.dispatcher, self._givens(heads)[t:], smooth=False)[0]
            heads[t + 1] = first.end_stocks[:, 0]
        return heads

    def _toward(self, best: Schedule, aim: Schedule) -> Schedule | None:
        """The schedule furthest along the way to `aim` that is worth more than `best`, if one is."""
        turnover = sum(float(np.abs(list(ledger.money.values())).sum()) for ledger in best.ledgers)
        for share in STRIDES:
            try:
                tried = self._solve(best.starts + share * (aim.starts - best.starts), held=True)
            except SolveFailed:
                if not self.dispatcher.study.spillways:
                    raise
                continue  # a blend of two schedules may need spill from below a crest
            if tried.worth.value[0] > best.worth.value[0] + SETTLED * turnover:
                return tried
        return None

    def _solve(
        self, heads: Floats, held: bool = False, head_worth: Floats | None = None, smooth: bool = False
    ) -> Schedule:
        """`heads` are storages [step, plant]. If `held`, plants whose curves depend on head begin each step there."""
        study = self.dispatcher.study
        pinned = np.array([plant.curve.depends_on_head for plant in study.plants]) if held else None
        givens = self._givens(heads)
        solved = solve_steps(self.dispatcher, givens, pinned, head_worth, smooth, exact_duals=self.smooth)
        steps = self.steps or study.steps
        ledgers = [Ledger(study, step, d).audited() for step, (d, _) in zip(steps, solved, strict=True)]
        return Schedule(self.dispatcher, givens, ledgers, [shadows for _, shadows in solved])

    def _givens(self, heads: Floats) -> list[Given]:
        study = self.dispatcher.study
        givens = []
        for t, f in enumerate(self.figures):
            start = Start.at(study, f, heads[t], surfaces=None if self.surfaces_at is None else self.surfaces_at[t])
            to_go = self.to_go if t == len(self.figures) - 1 else Nothing()
            givens.append(Given(f, start, self.outcomes[t], FREE_FORWARD, to_go))
        return givens

    def _head_worth(self, schedule: Schedule, t: int) -> Floats:
        """What one more cms-d at each plant's start would add to the worth of the step's generation.

        It is Σ_b H[b] × marginal cost[b] × ∂generation[b]/∂start at the same turbine flow, by a finite difference.
        """
        study = self.dispatcher.study
        d = schedule.ledgers[t].dispatch
        empty, full = np.array([[plant.min_storage, plant.max_storage] for plant in study.plants]).T
        nudge = np.where(d.start[:, 0] < (empty + full) / 2, NUDGE, -NUDGE) * (full - empty)
        moved = Start.at(study, d.figures, d.start[:, 0] + nudge)
        worth = np.zeros(len(nudge))
        for p, plant in enumerate(study.plants):
            if plant.curve.depends_on_head and nudge[p]:
                flow = moved.segment_flow[p]
                segments = np.clip(d.turbine[p] - (flow.cumsum() - flow), 0, flow)  # [block, segment]
                more_generation = segments @ moved.segment_hk[p] - d.generation[p, :, 0]
                price = np.nan_to_num(schedule.shadows[t].energy[study.power.area_of(plant.area)])
                worth[p] = (price * more_generation) @ d.figures.hours / nudge[p]
        return worth
