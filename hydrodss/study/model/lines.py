"""One-way lines between areas."""

from dataclasses import dataclass

from hydrodss.study.model.series import Series

MAX, COST, LOSS = range(3)  # the columns of a line's series


@dataclass(frozen=True, eq=False)
class Line:
    given_name: str | None  # both directions of a line may share it
    source: str
    target: str
    series: Series  # Max, Cost, Loss

    @property
    def name(self) -> str:
        return self.given_name or f"{self.source} to {self.target}"
