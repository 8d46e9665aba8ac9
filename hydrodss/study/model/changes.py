"""What a forecast replaced or added."""

from dataclasses import dataclass

from hydrodss.cells.problems import Place


@dataclass(frozen=True)
class Change:
    """A figure that the forecast replaced or added, in the program's units."""

    place: Place
    about: str
    when: str
    was: float | str | None
    now: float | str | None
    unit: str = ""

    @property
    def differs(self) -> bool:
        if isinstance(self.was, float) and isinstance(self.now, float):
            return abs(self.was - self.now) > 1e-9 * abs(self.now)
        return self.was != self.now
