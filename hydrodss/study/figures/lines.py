"""Lines' capacities, costs and losses, step by step."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures.outages import mw_out
from hydrodss.study.figures.step_means import stacked
from hydrodss.study.model.lines import COST, LOSS, MAX
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study


def line_figures(study: Study, span: Span) -> dict[str, Floats]:
    lines = study.power.lines
    out = mw_out(study, span, "line", len(lines))
    means = []
    for n, line in enumerate(lines):
        daily = span.covering(line.series)
        daily[:, MAX] = np.maximum(daily[:, MAX] - out[:, n], 0)
        means.append(span.mean(daily))
    table = stacked(means, span, 3)
    return {"line_max": table[..., MAX], "line_cost": table[..., COST], "line_loss": table[..., LOSS] / 100}
