"""What outages cost if the lakes are not made ready for them. It needs no training, and is the most that they cost.

The futures reach an outage's first step as the base's do. From then on, each step is dispatched from the same storages
with the outage and without it, and the second's objective less the first's is what that step loses. The base's water
values count what is left, so the losses add up to the whole cost. Less capacity cannot earn, so none is below zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.result import Dispatch
from hydrodss.dispatch.state import State
from hydrodss.lp.program import Submit
from hydrodss.planning.gain import Estimate
from hydrodss.planning.simulate import dispatch_paths
from hydrodss.planning.trial import Trial
from hydrodss.policy.stepping import Position, take_step, today
from hydrodss.study.figures.figures import Figures
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.outages import NamedOutage
from hydrodss.study.model.study import Study, with_outages


@dataclass(eq=False)
class Surprise:
    trial: Trial
    submit: Submit

    def __post_init__(self) -> None:
        self._study, course = self.trial.dispatcher.study, self.trial.course
        self._state = State.of(self._study)
        self._positions = [today(self._state, course, [course.regime] * len(self.trial.paths.names))]
        self._discounts = np.cumprod([each.discount for each in self.trial.figures])

    def cost(self, added: Sequence[NamedOutage], dropped: Sequence[NamedOutage] = ()) -> Estimate:
        """`dropped` are among the study's own."""
        # Both sides have all the outages, some at 0 MW, so that their steps are cut alike.
        kept = [replace(each, mw=0) if each in dropped else each for each in self._study.named_outages]
        after = self._with([*kept, *added])
        before = self._with([*self._study.named_outages, *(replace(each, mw=0) for each in added)])
        concerned = [
            t
            for t, step in enumerate(self._study.steps)
            if any(
                o.when.first < step.end.toordinal() and step.start.toordinal() <= o.when.last
                for o in (*added, *dropped)
            )
        ]
        lost: Floats = np.zeros(len(self.trial.paths.names))
        for run in np.split(np.array(concerned), np.flatnonzero(np.diff(concerned) > 1) + 1) if concerned else ():
            steps, position = self._study.steps[run[0] : run[-1] + 1], self._position(run[0])
            for t, was, now in zip(run.tolist(), step_figures(before, steps), step_figures(after, steps), strict=True):
                _, without = self._step(t, position, was)
                position, result = self._step(t, position, now)
                lost += self._discounts[t] * (without.objective - result.objective)
        return Estimate.of(lost, self.trial.paths.probability)

    def _with(self, outages: Sequence[NamedOutage]) -> Study:
        return with_outages(replace(self._study, outages=(), other_outages=()), outages)

    def _position(self, t: int) -> Position:
        """Where the base's futures stand when step t begins."""
        while (last := len(self._positions) - 1) < t:
            self._positions.append(self._step(last, self._positions[last], self.trial.figures[last])[0])
        return self._positions[t]

    def _step(self, t: int, position: Position, figures: Figures) -> tuple[Position, Dispatch]:
        trial = self.trial
        outcome, dispatch = (
            Outcome.among(trial.paths, np.s_[:, t]),
            partial(dispatch_paths, trial.dispatcher, figures, self.submit),
        )
        return take_step(self._state, trial.course, t, position, outcome, trial.paths.regime[:, t], dispatch)
