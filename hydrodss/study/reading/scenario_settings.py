"""What a blank History use, Scenario count and Regime count mean. That depends on the study's data."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrodss.cells.when import Period
from hydrodss.study.model.history import History
from hydrodss.study.model.listed import Listed
from hydrodss.study.model.settings import Settings
from hydrodss.study.model.uncertainty import Target, Uncertainty
from hydrodss.study.schema.settings import FROM_YEARS

ENOUGH_YEARS = 20  # to serve as the scenarios themselves
MOST_UNASKED = 500  # scenarios


def with_blanks_filled(settings: Settings, history: History | None, listed: Listed, drawn: Uncertainty) -> Settings:
    targets = (drawn.usual or drawn).targets
    if listed.scenarios or not (history or targets):
        return settings
    typed, years, needed = settings.places, _whole_years(history, settings), count_needed(targets)
    if not {"History use", "Scenario count"} & typed.keys() and years >= max(ENOUGH_YEARS, needed):
        settings = replace(settings, history_use=FROM_YEARS)
    if "Scenario count" not in typed and targets:
        # A record's correlations take as many scenarios as it has years, and would crowd out the typed ones.
        count = min(needed + (years if drawn.correlations else 0), MOST_UNASKED)
        settings = replace(settings, scenario_count=max(settings.scenario_count, count))
    return settings if "Regime count" in typed else replace(settings, regimes_auto=True)


def count_needed(targets: Sequence[Target]) -> int:
    """Correlations take more scenarios than variables, and n scenarios have a kurtosis under n."""
    varying = [target for target in targets if target.sd > 0]
    kurtosis = max((target.kurtosis for target in varying if math.isfinite(target.kurtosis)), default=0)
    return math.ceil(max(1.1 * len(varying) + 1, 2 * kurtosis))


def _whole_years(history: History | None, settings: Settings) -> int:
    if history is None or not history.plants or not settings.steps:
        return 0
    means = history.years(settings.steps[0].start.month, Period.MONTH)[2]
    return int((~np.isnan(means[..., history.plants]).any(axis=(1, 2))).sum())
