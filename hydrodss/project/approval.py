"""A plan that has been signed."""

from dataclasses import dataclass, field
from datetime import datetime

from hydrodss.project.results import Plan


@dataclass(frozen=True, eq=False)
class Approval:
    """A frozen plan, with who approved it and when, and all else that its pages showed then."""

    plan: Plan = field(repr=False)
    by: str
    when: datetime
    comment: str
    revision: int  # 0 for the first approval of its month or week
    previous: Plan | None = field(default=None, repr=False)
    units: tuple[str, ...] = ()
    logo: bytes | None = field(default=None, repr=False)

    def __str__(self) -> str:
        revision = f", revision {self.revision}" if self.revision else ""
        return f"Approved by {self.by} on {self.when:%Y-%m-%d %H:%M}{revision}"
