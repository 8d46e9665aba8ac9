"""A gain with training's noise taken out.

Each side has water values of its own, and each falls short of the best by a little. For a small change, that is more
than the gain. So both sides are also run by the same water values, whose noise then cancels:

- By the base's, the change comes as a surprise, and gains at most what it truly does.
- By the other's, the base is the surprise, and the change gains at least what it truly does.

The truth lies between those two, and within training's gap of what each side earns by its own.
"""

from collections.abc import Callable
from dataclasses import replace
from math import hypot

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError
from hydrodss.planning.gain import Estimate
from hydrodss.policy.policy import Policy
from hydrodss.study.model.study import Study

Gains = Callable[[Policy, Policy], Floats]  # on each future, with the base run by the first and the other by the second


def paired_gain(gains: Gains, base: Policy, other: Policy, probability: Floats, is_averse: bool) -> Estimate:
    own = gains(base, other)
    direct = Estimate.of(own, probability)
    if other is base:
        return direct
    noise = max(base.gap, other.gap)
    unpaired = replace(direct, error=hypot(direct.error, noise if np.isfinite(noise) else 0))
    if is_averse:  # neither seeks the best mean, so a surprise may raise it
        return replace(
            direct, error=hypot(direct.error, *(each.training.simulated_error or 0 for each in (base, other)))
        )
    try:
        low, high = sorted((gains(each, each) for each in (base, other)), key=lambda each: probability @ each)
    except InputError:  # one's water values cannot steer the other's lakes
        return unpaired
    least, most = probability @ low, probability @ high
    mean, lower, upper = np.clip([direct.mean, direct.mean - noise, direct.mean + noise], least, most).tolist()
    estimate = direct if mean == direct.mean else Estimate.of(low if mean == least else high, probability)
    if abs(mean - direct.mean) > noise + 2 * direct.error + estimate.error:
        return unpaired  # as where the sides value the water that is left differently, so the ends are no bounds
    return replace(estimate, error=hypot(estimate.error, max(mean - lower, upper - mean)))


def cut_like(study: Study, other: Study) -> Study:
    """With its steps also cut where the other's outages begin and end, so that the finer steps are no gain."""
    own = {outage.when for outage in study.named_outages}
    names = {(item.kind, item.name) for item in study.items}
    for outage in other.named_outages:
        if outage.when not in own and (outage.kind, outage.name) in names:
            study = study.with_outage(outage.name, outage.when, 0, "", "Outages")
    return study
