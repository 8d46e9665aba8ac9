"""Plants that run for a cost."""

from dataclasses import dataclass

from hydrodss.study.model.limits import Limit
from hydrodss.study.model.series import Series

MIN, MAX, COST = range(3)  # the columns of a thermal plant's series


@dataclass(frozen=True, eq=False)
class Thermal:
    name: str
    area: str | None
    series: Series  # Min, Max, Cost
    minimum: Limit | None = None  # its Min as a soft limit, where its fuel can run out
