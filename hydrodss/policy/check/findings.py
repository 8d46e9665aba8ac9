"""What the check of a trained policy found."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Line:
    key: str
    name: str
    figure: float
    unit: str  # in the program's terms


@dataclass(frozen=True)
class Verdict:
    lines: list[Line] = field(default_factory=list)
    note: str = ""
    sound: bool = False
    words: str = ""  # as training gives them, but from a more careful simulation. The note begins with them
