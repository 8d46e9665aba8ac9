"""Water that runs other than through a station or over a spillway."""

from dataclasses import dataclass

from hydrodss.cells.problems import Place
from hydrodss.study.model.limits import Limit
from hydrodss.study.model.series import Series


@dataclass(frozen=True, eq=False)
class Waterway:
    name: str
    source: int
    target: int | None
    capacity: Series
    minimum: Limit
    place: Place
    travel_hours: float
