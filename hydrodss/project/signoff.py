"""What the preparer and the reviewer have said of a plan."""

from dataclasses import dataclass, field
from datetime import datetime

from hydrodss.project.results import Plan

PREPARED, CHECKED, SENT_BACK = "prepared", "checked", "sent back"


@dataclass(frozen=True, eq=False)
class Signoff:
    plan: Plan = field(repr=False)
    step: str  # PREPARED, CHECKED or SENT_BACK
    by: str
    when: datetime
    comment: str = ""

    def __str__(self) -> str:
        said = f": {self.comment}" if self.comment else ""
        return f"{self.step.capitalize()} by {self.by} on {self.when:%Y-%m-%d %H:%M}{said}"
