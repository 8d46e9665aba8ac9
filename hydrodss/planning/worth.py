"""A plan's water values: what one more unit is worth before the step's outcome is known."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import Outcome
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.state import State
from hydrodss.lp.program import Submit
from hydrodss.planning.simulate import dispatch_paths
from hydrodss.policy.check.earned import nudges
from hydrodss.policy.course import Course
from hydrodss.policy.risk import Risk
from hydrodss.policy.stepping import UNSEEN, standing, take_step
from hydrodss.policy.values import GridValues
from hydrodss.scenarios.outcomes import Outcomes
from hydrodss.study.figures.figures import Figures


def stock_values(
    dispatcher: Dispatcher,
    course: Course,
    figures: Sequence[Figures],
    outcomes: Sequence[Outcomes],
    starts: Floats,
    submit: Submit,
) -> Floats:
    """[step, stock], from the stocks `starts` [step, stock]: the mean of the balances' duals over each step's outcomes.

    Near empty a dry outcome can make water many times dearer than the expected one does, and near full a wet one makes
    it worthless.
    """
    study = dispatcher.study
    state, risk = State.of(study), Risk(study.settings.risk_weight, study.settings.risk_tail)
    values = np.zeros(starts.shape)
    for t, stocks in enumerate(starts):
        chances = course.chances[t] @ outcomes[t].weights
        k = np.flatnonzero(chances)
        outcome = Outcome.among(outcomes[t], k)
        position = standing(state, course, t, stocks[None], np.array([UNSEEN]))[np.zeros(len(k), np.int64)]
        dispatch = partial(dispatch_paths, dispatcher, figures[t], submit, break_ties=False)
        meet = partial(take_step, state, course, t, regime=outcomes[t].regime[k], dispatch=dispatch)
        _, solved = meet(position, outcome)
        weights = risk.weights(chances[k], solved.objective)
        values[t] = solved.stock_value @ weights
        if isinstance(course.policy.values, GridValues) and course.policy.values.bent:
            # Such a surface has steps, as where a lake can just be filled, which no dual sees.
            for p in study.reservoirs:
                more = nudges(study.stocks[p], stocks[p])
                flows = (outcome.inflow + each / figures[t].days * np.eye(len(study.plants))[p] for each in more)
                low, high = (meet(position, outcome.with_inflow(each))[1] for each in flows)
                values[t, p] = (high.objective - low.objective) @ weights / (more[1] - more[0])
    earned = course.policy.earned_slopes(course.first, course.regime, starts[0, study.carried])
    if earned is not None:
        slopes, errors = earned / figures[0].discount
        own = values[0, study.carried]
        values[0, study.carried] = np.where(np.abs(slopes - own) > errors, slopes, own)
    return values
