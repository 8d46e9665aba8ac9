"""The chances of each fitted regime before the first step: as typed, or judged from the latest inflows."""

import re

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import fold, refusal
from hydrodss.cells.when import Period
from hydrodss.scenarios.draws import energy_inflow
from hydrodss.scenarios.wetness import Chain, Wetness
from hydrodss.study.model.calendar import Days, add_years, run_of_steps, step_means
from hydrodss.study.model.foretold import seen_inflows
from hydrodss.study.model.study import Study

WORDS = {"dry": "1 of 3", "normal": "2 of 3", "wet": "3 of 3"}


def typed_start(study: Study, count: int) -> int | None:
    """`2 of 5` and the words mean the same wetness with any count. Under Auto, a number past the last is the last."""
    settings = study.settings
    if settings.start_regime is None:
        return None
    typed = fold(settings.start_regime)
    if match := re.fullmatch(r"([1-9][0-9]?)(?: of ([1-9][0-9]?))?", WORDS.get(typed, typed)):
        number = int(match[1])
        among = int(match[2] or (max(count, number) if settings.regimes_auto else count))
        if number <= among:
            return int((number - 0.5) / among * count)
    raise refusal(
        settings.place("Start regime"),
        f"'{settings.start_regime}' is not a regime. Enter Dry, Normal or Wet, or a number from 1, the driest, "
        f"to {count}.",
    )


def judged_start(study: Study, wetness: Wetness, chain: Chain) -> Floats:
    """What is known of the last twelve months is set beside the same rivers and months of each scenario.

    A regression on that gives the running mean, and its errors give the chances. So an old or a partial record tells
    only as much as it does in the scenarios, and with none each regime has its usual chance.
    """
    months = run_of_steps(add_years(study.steps[0].start.replace(day=1), -1), 12, Period.MONTH)
    seen = step_means(seen_inflows(study, Days.of(months)), months)
    known = ~np.isnan(seen)
    age = np.flatnonzero(known.any(axis=1)).max(initial=0) - np.arange(12)
    inflows = np.where(known, np.concatenate([seen[None], wetness.inflow]), 0)
    score = energy_inflow(study, inflows, months) @ chain.memory ** np.abs(age)
    ahead = score[0] - score[1:]
    running, classes, weight = chain.running[:, -1], chain.classes[:, -1], wetness.weight[:, -1]
    count = len(chain.entry)
    if np.ptp(ahead[weight > 0]) > 0:
        (variance, covariance), _ = np.cov(score[1:], running, aweights=weight, ddof=0)
        ranges = [running[(classes == r) & (weight > 0)] for r in range(count)]
        edges = [(ranges[r].max() + ranges[r + 1].min()) / 2 for r in range(count - 1)]
        classes = np.searchsorted(edges, running + covariance / variance * ahead)
    chances = np.bincount(classes, weight, count).astype(float)
    first = study.steps[0]
    return chances if first.middle.month == first.start.month else chances @ chain.entry
