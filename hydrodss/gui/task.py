"""A job that the user is told of, with how far it has come."""

import time
from dataclasses import dataclass, field

from hydrodss.gui.jobs import Job
from hydrodss.progress import Progress, Sweep


@dataclass(eq=False)
class Task:
    label: str
    job: Job
    topic: str = ""  # the panel whose work it is, if it can be stopped
    asked: bool = True  # or else it only brings a page up to date
    trains: bool = False
    earlier: tuple[Sweep, ...] = ()  # of the training that it resumes
    progress: Progress | None = None
    sweeps: list[Sweep] = field(default_factory=list)  # of any training in it
    began: float = field(default_factory=time.monotonic)
    passes: list[tuple[float, float]] = field(default_factory=list)  # seconds, and the sum of its parts' shares by then
    _swept: float = 0.0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def since_sweep(self) -> float:
        return self.elapsed - self._swept

    def hear(self, progress: Progress) -> None:
        if progress.sweep:
            self.sweeps.append(progress.sweep)
            self._swept = self.elapsed
        elif not self.sweeps:
            last = self.progress
            goes_on = last is not None and last.task == progress.task and last.share <= progress.share
            gained = progress.share - last.share if last and goes_on else progress.share
            self.passes.append((self.elapsed, gained + (self.passes[-1][1] if self.passes else 0)))
        self.progress = progress
