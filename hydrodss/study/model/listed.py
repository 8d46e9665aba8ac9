"""Scenarios that are listed: the study's own with their Regimes, and a forecast's ensemble."""

from dataclasses import dataclass

from hydrodss.study.model.series import Series

# A listed scenario's columns. Price factors run over the blocks, and are followed by the plants' inflows.
PROBABILITY, REGIME, LOAD_FACTOR, PRICE_FACTORS = range(4)


@dataclass(frozen=True, eq=False)
class Listed:
    """Each scenario is a series, named by its `about`."""

    scenarios: tuple[Series, ...]
    weighted: bool  # whether their probabilities were typed
    regimes: tuple[str, ...]
    transitions: dict[tuple[int, int], Series]
    ensemble: tuple[Series, ...]

    @property
    def traces(self) -> tuple[Series, ...]:
        """The ensemble, if it has a spread to tell of. A lone trace is only a forecast of the mean."""
        return self.ensemble if len(self.ensemble) > 1 else ()
