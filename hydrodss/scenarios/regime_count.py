"""Regime count Auto: the count whose policy earns most on the record or, with no record, on the scenarios.

Training the whole system once for each count would take too long, so they are tried on the system as one lake of
energy (`one_lake.py`). Counts under which droughts do not last are passed over, and of counts that earn about the
same the smallest is taken, since it trains fastest and each of its regimes rests on more scenarios.
"""

from functools import lru_cache

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError, Problems
from hydrodss.cells.when import Period
from hydrodss.scenarios.draws import draws_of
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.one_lake import OneLake
from hydrodss.scenarios.outcomes import outcomes_of
from hydrodss.scenarios.paths import judged_regimes
from hydrodss.scenarios.regime_kinds import energy_inflow, fitted, regime_year
from hydrodss.scenarios.spread import spreads_under
from hydrodss.study.figures import step_figures
from hydrodss.study.series import Span, View
from hydrodss.study.study import Study

COUNTS = (1, 2, 3, 4, 5, 7)
FEWEST_MEMBERS = 4  # scenarios to a regime
FEWEST_RECORD_YEARS = 10
TRIAL_YEARS = 5  # that each run lasts
# Earnings count as the same within a share of what regimes gain at all, or of what the inflow is worth.
SAME_GAIN, SAME_WORTH = 0.03, 0.001


@lru_cache(maxsize=4)
def best_count(study: Study, scenarios: ScenarioSet) -> int:
    span = Span(regime_year(study), View.NORMAL, Problems())
    draws = draws_of(study, scenarios, span)
    energy = energy_inflow(study, draws.inflow, span.steps)
    counts = [count for count in COUNTS if count * FEWEST_MEMBERS <= (draws.probability > 0).sum(axis=0).min()]
    if len(counts) < 2 or not study.reservoirs or np.isnan(energy).any() or not np.ptp(energy, axis=0).any():
        return 1
    try:
        lake = OneLake.of(study, step_figures(study, span.steps, View.NORMAL))
    except InputError:
        return 1  # the study does not cover a year, so no drought can outlast it
    seen, chance = _trial_runs(study, span, energy, scenarios.probabilities)
    earned = {}
    regimes = {}
    end_worth = np.zeros(0)
    for count in reversed(counts):
        regimes[count] = fitted(study, scenarios, draws, count)
        outcomes = outcomes_of(study, draws, regimes[count], span)
        energies = [each.energy(study, step) for each, step in zip(outcomes, span.steps, strict=True)]
        values = lake.steady_values(outcomes, energies)
        if count == counts[-1]:
            end_worth = values[0].mean(axis=0)  # all counts leave their water at the same worth
        regime = judged_regimes(seen, outcomes * TRIAL_YEARS, energies * TRIAL_YEARS, count // 2)
        earned[count] = float(chance @ lake.earnings(values, seen, regime, end_worth))
    spreads = spreads_under(study, scenarios, [regimes[count] for count in counts])
    candidates = [count for count, spread in zip(counts, spreads, strict=True) if spread.lasts] or counts
    best = max(earned[count] for count in candidates)
    usual_price = np.median(np.diff(end_worth) / np.diff(lake.storages))
    margin = max(SAME_GAIN * (best - earned[1]), SAME_WORTH * usual_price * (chance @ seen.sum(axis=1)))
    return min(count for count in candidates if earned[count] >= best - margin)


def _trial_runs(study: Study, span: Span, energy: Floats, chance: Floats) -> tuple[Floats, Floats]:
    """Energy inflows [run, month] and the runs' chances. A run starts in each year and goes on through the next."""
    if study.history:
        recorded = study.history.years(span.steps[0].start.month, Period.MONTH)[2]
        recorded = recorded[~np.isnan(recorded[..., study.history.plants]).any(axis=(1, 2))]
        if len(recorded) >= FEWEST_RECORD_YEARS:
            expected = span.mean(span.daily(study.inflows))
            energy = energy_inflow(study, np.where(np.isnan(recorded), expected, recorded), span.steps)
            chance = np.ones(len(energy))
    years = (np.arange(len(energy))[:, None] + np.arange(TRIAL_YEARS)) % len(energy)
    weights = chance[years].prod(axis=1) + 1e-300
    return energy[years].reshape(len(energy), -1), weights / weights.sum()
