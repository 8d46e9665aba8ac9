"""How long work reports its progress and hears that it should stop."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

CHECKPOINT_SECONDS = 60.0
COMPILER_THREAD = "hydrodss-compiler"  # the only work that goes on after a stop


class Cancelled(Exception):
    """The work was stopped before it had anything to keep."""


class Failure(RuntimeError):
    """The work could not be done, through no fault that `check` finds. Its message is written for the user."""


@dataclass(frozen=True)
class Sweep:
    """Where training stood after one pass over the horizon."""

    number: int
    seconds: float
    value: float
    slope_change: float | None  # share by which marginal values moved; None on the first pass
    rough: bool = False  # the pass was over the normal year alone, so the value is still a first estimate


@dataclass(frozen=True)
class Progress:
    task: str
    share: float  # of the task, 0 to 1
    sweep: Sweep | None = None


class Monitor:
    """Handed to long work. `stop` may be called from any thread."""

    def __init__(self, listener: Callable[[Progress], None] | None = None) -> None:
        self._listener = listener
        self.keeper: Callable[[Any], None] | None = None  # takes the checkpoints of long work
        self._kept = time.monotonic()
        self._stop = threading.Event()
        self.heeded = False  # whether the work has seen that it should stop

    def stop(self) -> None:
        self._stop.set()

    @property
    def stopping(self) -> bool:
        if self._stop.is_set():
            self.heeded = True
        return self.heeded

    def tell(self, progress: Progress) -> None:
        if self._listener:
            self._listener(progress)

    def checkpoint(self, result_so_far: Callable[[], Any]) -> None:
        if self.keeper and time.monotonic() - self._kept >= CHECKPOINT_SECONDS:
            self.keeper(result_so_far())
            self._kept = time.monotonic()

    def advance(self, task: str, share: float) -> None:
        """Report progress, and give up here if asked to stop."""
        if self.stopping:
            raise Cancelled
        self.tell(Progress(task, share))
