"""Thermal plants' ranges and costs, step by step."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures.outages import mw_out
from hydrodss.study.figures.step_means import stacked
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study
from hydrodss.study.model.thermal import COST, MAX, MIN


def thermal_figures(study: Study, span: Span) -> dict[str, Floats]:
    """An outage lowers Max, and Min too where less than that is left."""
    units = study.power.thermals
    out = mw_out(study, span, "thermal plant", len(units))
    means = []
    for n, unit in enumerate(units):
        daily = span.covering(unit.series)
        days = out[:, n] > 0
        daily[days, MAX] = np.maximum(daily[days, MAX] - out[days, n], 0)
        daily[days, MIN] = np.minimum(daily[days, MIN], daily[days, MAX])
        means.append(span.mean(daily))
    table = stacked(means, span, 3)
    return {"thermal_min": table[..., MIN], "thermal_max": table[..., MAX], "thermal_cost": table[..., COST]}
