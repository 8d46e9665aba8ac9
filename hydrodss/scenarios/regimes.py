"""Which regimes a study has: those that it lists, or as many fitted ones as Regime count asks for."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from hydrodss.cells.problems import fold, refusal, suggestion
from hydrodss.scenarios.draws import energy_inflow
from hydrodss.scenarios.generate import ScenarioSet, as_usual
from hydrodss.scenarios.outlook_regimes import OutlookRegimes, likest_years
from hydrodss.scenarios.prices import price_levels
from hydrodss.scenarios.regime_kinds import FittedRegimes, ListedRegimes, Regimes
from hydrodss.scenarios.shaping import MOST_CLASSES, classes_for
from hydrodss.scenarios.start_regime import judged_start, typed_start
from hydrodss.scenarios.wetness import Wetness, wetness_of
from hydrodss.study.model.study import Study

__all__ = ["Regimes", "energy_inflow", "regimes_of"]

MOST_WITH_PRICES, MANY_RESERVOIRS = 4, 3  # classes, with more reservoirs than that: each regime has cuts of its own


def regimes_of(study: Study, scenarios: ScenarioSet, trained: int | None = None) -> Regimes:
    """`trained` is the count of classes that some water values were learned with. It is kept, so that they serve."""
    settings = study.settings
    if study.listed.regimes:
        classes = len(study.listed.regimes)
        return Regimes(_listed(study), classes, price_levels(study, classes, is_fitted=False))
    count = classes = settings.regime_count
    most = MOST_WITH_PRICES if study.power.price_level and len(study.carried) > MANY_RESERVOIRS else MOST_CLASSES
    needed = most if study.volumes else min(classes_for(len(study.listed.traces)), most)
    if settings.regimes_auto:
        count = classes = trained or 0
        if classes in (0, needed) and classes != 1:
            best = max(each.best_count() for each in _wetness(study, scenarios))
            if study.outlook:
                best = classes_for(min(each.most_regimes for each in _wetness(study, scenarios)))
            classes = trained or max(min(best, most), needed)
            count = min(best, classes)
    elif "Regime count" not in settings.places:
        classes = trained or needed
    usual = _fitted(study, scenarios, count)
    return Regimes(usual, classes, price_levels(study, classes, is_fitted=len(usual.names) > 1))


def independent(study: Study) -> Regimes:
    return Regimes(ListedRegimes(study, ("1",), 0), 1)


def _fitted(study: Study, scenarios: ScenarioSet, count: int) -> FittedRegimes | ListedRegimes | OutlookRegimes:
    start = typed_start(study, count)
    if count == 1:
        return independent(study).usual
    usual, coming = _wetness(study, scenarios)
    if min(usual.most_regimes, coming.most_regimes) < count:
        if study.settings.regimes_auto:  # the count was an ensemble's
            return _fitted(study, scenarios, min(usual.best_count(), coming.best_count()))
        message = f"Fitting {count} regimes needs that many scenarios in every month. Lower it, or add some."
        raise refusal(study.settings.place("Regime count"), message)
    if study.outlook and usual.weight.all():
        years = likest_years(study, as_usual(study, scenarios)[1], usual), likest_years(study, scenarios, coming)
        return OutlookRegimes(study, study.outlook, count, start, *years)
    chances = judged_start(study, usual, usual.chain(count)) if start is None else np.eye(count)[start]
    return FittedRegimes(study.steps[0].start.month, chances, usual.chain(count), coming.chain(count))


@lru_cache(maxsize=4)
def _wetness(study: Study, scenarios: ScenarioSet) -> tuple[Wetness, Wetness]:
    """In any year, and under the forecast's Statistics."""
    usual = wetness_of(study, scenarios)
    if study.uncertainty.usual is None:
        return usual, usual
    return usual, wetness_of(replace(study, uncertainty=replace(study.uncertainty, usual=None)), scenarios)


def _listed(study: Study) -> ListedRegimes:
    settings, names = study.settings, study.listed.regimes
    typed, place = settings.start_regime, settings.place("Start regime")
    if settings.regime_count not in (1, len(names)):
        message = "Scenarios lists its own regimes, so none are fitted. Clear this."
        raise refusal(settings.place("Regime count"), message)
    if typed is None and len(names) > 1:
        raise refusal(place, f"Add the setting Start regime: one of {', '.join(names)}.")
    folded = [fold(name) for name in names]
    if typed is not None and fold(typed) not in folded:
        raise refusal(place, f"'{typed}' is not a regime. {suggestion(typed, names)}")
    return ListedRegimes(study, names, folded.index(fold(typed)) if typed else 0)
