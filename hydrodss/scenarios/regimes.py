"""Which regimes a study has: those that it lists, or as many fitted ones as Regime count asks for."""

from hydrodss.cells.problems import Problems, fold, refusal, suggestion
from hydrodss.scenarios.draws import draws_of
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.scenarios.regime_count import best_count
from hydrodss.scenarios.regime_kinds import ListedRegimes, Regimes, energy_inflow, fitted, numbered, regime_year
from hydrodss.study.series import Span, View
from hydrodss.study.study import Study

__all__ = ["Regimes", "energy_inflow", "regimes_of"]


def regimes_of(study: Study, scenarios: ScenarioSet, trained: int | None = None) -> Regimes:
    """`trained` is the count that some water values were learned with. Auto keeps it, so that they stay usable."""
    settings = study.settings
    listed = study.listed.regimes
    if listed:
        if settings.regime_count not in (1, len(listed)):
            message = "Scenarios lists its own regimes, so none are fitted. Clear this."
            raise refusal(settings.place("Regime count"), message)
        if len(listed) > 1 and settings.start_regime is None:
            raise refusal(settings.place("Start regime"), f"Add the setting Start regime: one of {', '.join(listed)}.")
        return ListedRegimes(study, listed, _start_among(listed, study) or 0)
    count = settings.regime_count
    if settings.regimes_auto:
        if settings.start_regime is not None:
            message = "With Regime count Auto, a regime's number has no fixed meaning. Clear this, or give a count."
            raise refusal(settings.place("Start regime"), message)
        count = trained or best_count(study, scenarios)
    start = _start_among(numbered(count), study)
    if count == 1:
        return ListedRegimes(study, numbered(1), 0)
    draws = draws_of(study, scenarios, Span(regime_year(study), View.NORMAL, Problems()))
    return fitted(study, scenarios, draws, count, start)


def _start_among(names: tuple[str, ...], study: Study) -> int | None:
    typed = study.settings.start_regime
    if typed is None:
        return None
    folded = [fold(name) for name in names]
    if fold(typed) not in folded:
        raise refusal(study.settings.place("Start regime"), f"'{typed}' is not a regime. {suggestion(typed, names)}")
    return folded.index(fold(typed))
