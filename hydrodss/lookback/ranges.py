"""How good the model of the future is on the record: its ranges for the inflow, against what came."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.lookback.record import Stretch
from hydrodss.scenarios.draws import energy_inflow
from hydrodss.scenarios.paths import drawn_paths, with_judged_regimes
from hydrodss.whatif.normal_year import Steady

MONTHS_AHEAD = (1, 3, 12)
FUTURES = 400
COLUMNS = "start", "months", "inflow_gwh", "p10", "p90"


def ranges_met(steady: Steady, stretch: Stretch) -> Iterator[tuple[date, int, float, float, float]]:
    """From the start of each month but the first, in the regime that the record so far shows. Rows of COLUMNS."""
    study, steps, per_year = steady.study, stretch.steps, len(steady.study.steps)
    outcomes = [each.crossed.outcomes if each.crossed else each for each in steady.outcomes_over(steps)]
    middle = len(outcomes[0].weights) // 2
    regime = with_judged_regimes(stretch.paths(study), replace(study, steps=steps), outcomes, middle).regime[0]
    came = energy_inflow(study, stretch.inflow, steps)

    @cache
    def futures(t: int, after: int) -> Floats:
        year = [outcomes[(t + n) % per_year] for n in range(per_year)]
        return drawn_paths(year, after, FUTURES, study.settings.seed).inflow @ study.full_cascade_hk

    for t in (t for t in range(1, len(steps)) if steps[t].middle.month != steps[t - 1].middle.month):
        for months in MONTHS_AHEAD:
            if t + (count := round(months * per_year / 12)) <= len(steps) >= per_year:
                hours = [24 * step.days for step in steps[t : t + count]]
                low, high = np.quantile(futures(t % per_year, regime[t - 1])[:, :count] @ hours / 1000, [0.1, 0.9])
                yield steps[t].start, months, float(came[t : t + count].sum()), float(low), float(high)
