"""Steps dispatched after the event: by the water values, or held to what an operation is known to have done."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.audit.ledger import Ledger
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.value_to_go import ValueToGo
from hydrodss.inputs.spreading import levelled
from hydrodss.lookback.held import FLOW_ERROR, Held, Operation
from hydrodss.planning.foresight import Foresight
from hydrodss.progress import Monitor
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.study import Study
from hydrodss.subtasks import silent
from hydrodss.whatif.normal_year import from_storages


@dataclass(frozen=True, eq=False)
class Replay:
    """The sequences run over the study's steps."""

    study: Study
    outcomes: Sequence[Outcome]
    to_go: Sequence[ValueToGo | None]  # None: the step is decided together with the next
    other_figures: Sequence[Mapping[str, Any]]  # in place of the study's

    def free(self, monitor: Monitor) -> list[Ledger]:
        """By the water values, knowing nothing past the step."""
        return self._run(self.study, [each is not None for each in self.to_go], monitor)

    def held_to(self, operation: Operation, monitor: Monitor) -> tuple[list[Ledger], list[float]]:
        """The ledgers and their penalties. A total over several steps is shared among them as well as can be.

        No limit spans steps. So such a total of spill is first left out, and what then lacks is added evenly.
        """
        count, plants = len(operation.spill), range(len(self.study.plants))
        days = np.array([step.days for step in self.study.steps], float)
        totals = [(run, p) for p in plants for run in operation.totals(p) if run.stop - run.start > 1]
        least_spill = operation.spill.copy()
        for run, p in totals:
            least_spill[run, p] = 0
        ledgers, penalties = self._held(operation, least_spill, monitor)
        spill, lacks = mean_flows(ledgers[:count])[1], False
        for run, p in totals:
            known = float(np.average(operation.spill[run, p], weights=days[run]))
            if np.average(spill[run, p], weights=days[run]) < (1 - FLOW_ERROR) * known:
                least_spill[run, p], lacks = levelled(spill[run, p], known, days[run]), True
        return self._held(operation, least_spill, monitor) if lacks else (ledgers, penalties)

    def _held(self, operation: Operation, least_spill: Floats, monitor: Monitor) -> tuple[list[Ledger], list[float]]:
        held = Held.to(self.study, operation, least_spill)
        waiting = np.flatnonzero(~operation.closes[:, self.study.reservoirs].all(axis=1))
        ends = [each is not None and t not in waiting for t, each in enumerate(self.to_go)]
        ledgers = self._run(held.study, ends, monitor)
        return ledgers, [held.penalties(ledger) for ledger in ledgers]

    def _run(self, study: Study, ends: list[bool], monitor: Monitor) -> list[Ledger]:
        """`ends` mark the last of the steps that are decided together."""
        pairs = zip(step_figures(study, study.steps), self.other_figures, strict=True)
        figures = [replace(f, **other) for f, other in pairs]
        dispatcher, storage = Dispatcher(study, figures), study.start_stocks
        ledgers: list[Ledger] = []
        for a, b in pairwise([0, *(np.flatnonzero(ends) + 1).tolist()]):
            monitor.advance("Replaying", a / len(figures))
            to_go = self.to_go[b - 1]
            assert to_go is not None
            foresight = Foresight(dispatcher, figures[a:b], self.outcomes[a:b], to_go, study.steps[a:b], storage)
            ledgers += foresight.best(silent(monitor)).ledgers
            storage = end_storage(ledgers[-1])
        return ledgers

    def after(self, count: int, storage: Floats) -> "Replay":
        """The steps after that many, from those storages."""
        study = from_storages(self.study, self.study.steps[count:], storage)
        return Replay(study, self.outcomes[count:], self.to_go[count:], self.other_figures[count:])


def mean_flows(ledgers: Sequence[Ledger]) -> tuple[Floats, Floats]:
    """Turbine flow and spill, [step, plant]."""
    turbine = [each.volume(each.dispatch.turbine)[:, 0] / each.step.days for each in ledgers]
    spill = [each.volume(each.dispatch.spill)[:, 0] / each.step.days for each in ledgers]
    return np.array(turbine), np.array(spill)


def end_storage(ledger: Ledger) -> Floats:
    """Of all stocks."""
    return ledger.study.within_range(ledger.dispatch.end_stocks[:, 0])
