"""The study's settings."""

from dataclasses import dataclass
from datetime import tzinfo

from hydrodss.cells.problems import Place
from hydrodss.cells.when import When
from hydrodss.study.model.calendar import Step
from hydrodss.study.schema.settings import STUDY

AUTO = "Auto"
MOST_REGIMES = 20
USUAL_COUNT = 30  # of scenarios


@dataclass(frozen=True)
class Settings:
    name: str
    currency: str
    horizon: str
    steps: tuple[Step, ...]  # empty if Start or Horizon could not be read
    discount_rate: float  # rates and weights are shares here, not percent
    reserve: float
    imbalance_cost: float | None
    forward_levels: int
    scenario_count: int  # for this and the next few, see `with_blanks_filled` too
    seed: int
    history_use: str
    regime_count: int  # 1 where it is Auto
    regimes_auto: bool
    start_regime: str | None
    risk_weight: float
    risk_tail: float
    fiscal_year: When | None  # its first month, as typed
    places: dict[str, Place]  # of the settings that were typed
    zone: tzinfo | None = None

    def place(self, setting: str) -> Place:
        return self.places.get(setting, Place(STUDY.name))
