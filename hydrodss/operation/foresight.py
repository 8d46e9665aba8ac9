"""The best schedule for a known future: one LP over the horizon, repeated until the heads settle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import FREE_FORWARD, Outcome, Start
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.given import Given
from hydrodss.dispatch.schedule import solve_steps
from hydrodss.dispatch.value_to_go import Nothing, ValueToGo
from hydrodss.operation.ledger import Ledger
from hydrodss.operation.schedule import Schedule
from hydrodss.progress import Monitor
from hydrodss.study.figures import Figures

MOST_ROUNDS = 15
SETTLED = 1e-6  # a round's gain, as a share of the money that changes hands


@dataclass(frozen=True, eq=False)
class Foresight:
    dispatcher: Dispatcher
    figures: Sequence[Figures]
    outcomes: Sequence[Outcome]
    to_go: ValueToGo

    def best(self, monitor: Monitor, starts: Floats | None = None, rounds: int = MOST_ROUNDS) -> Schedule:
        """`starts` are the start storages [step, plant] of a schedule to improve on.

        Head makes the problem non-linear. Each round credits storage with what its head would earn, solves, and moves
        toward that schedule as far as the true value rises. Every schedule kept generates at its own heads.
        """
        study = self.dispatcher.study
        today = np.tile(study.start_storage, (len(self.figures), 1))
        if not any(plant.curve.depends_on_head for plant in study.plants):
            return self._solve(today)
        best = aim = self._solve(self._solve(today).starts if starts is None else starts, held=True)
        for n in range(rounds):
            monitor.advance("Optimizing", n / rounds)
            aim = self._solve(best.starts, head_worth=np.array([self._head_worth(best, t) for t in range(len(today))]))
            tries = (
                self._solve(best.starts + share * (aim.starts - best.starts), held=True) for share in (1, 0.4, 0.1)
            )
            turnover = sum(float(np.abs(list(ledger.money.values())).sum()) for ledger in best.ledgers)
            better = next(
                (each for each in tries if each.worth.value[0] > best.worth.value[0] + SETTLED * turnover), None
            )
            if better is None:
                break
            best = better
        return Schedule(best.ledgers, aim.shadows)  # held storages would leave the water's duals meaningless

    def _solve(self, heads: Floats, held: bool = False, head_worth: Floats | None = None) -> Schedule:
        study, to_go_by_step = self.dispatcher.study, [*[Nothing()] * (len(self.figures) - 1), self.to_go]
        steps = zip(self.figures, heads, self.outcomes, to_go_by_step, strict=True)
        givens = [Given(f, Start.at(study, f, head), outcome, FREE_FORWARD, after) for f, head, outcome, after in steps]
        pinned = np.array([held and plant.curve.depends_on_head for plant in study.plants])
        dispatches, shadows = zip(*solve_steps(self.dispatcher, givens, pinned, head_worth), strict=True)
        ledgers = [Ledger(study, step, d).audited() for step, d in zip(study.steps, dispatches, strict=True)]
        return Schedule(ledgers, list(shadows))

    def _head_worth(self, schedule: Schedule, t: int) -> Floats:
        """What one more cms-d at each plant's start would add to the worth of the step's generation."""
        study, d = self.dispatcher.study, schedule.ledgers[t].dispatch
        low, high = np.array([[plant.min_storage, plant.max_storage] for plant in study.plants]).T
        nudge = np.where(d.start[:, 0] < (low + high) / 2, 1e-4, -1e-4) * np.maximum(high - low, 1e-300)
        moved = Start.at(study, d.figures, d.start[:, 0] + nudge)
        flow, hk = moved.segment_flow[:, None], moved.segment_hk[:, None]
        generation = (np.clip(d.turbine - (flow.cumsum(axis=2) - flow), 0, flow) * hk).sum(axis=2)
        with_head = [p for p, plant in enumerate(study.plants) if plant.curve.depends_on_head and low[p] < high[p]]
        price = np.nan_to_num(
            schedule.shadows[t].energy[[study.power.area_of(study.plants[p].area) for p in with_head]]
        )
        worth = np.zeros(len(nudge))
        worth[with_head] = (price * (generation - d.generation[..., 0])[with_head]) @ d.figures.hours / nudge[with_head]
        return worth
