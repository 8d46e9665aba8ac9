"""How long work reports its progress and hears that it should stop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass


class Cancelled(Exception):
    """The work was stopped before it had anything to keep."""


@dataclass(frozen=True)
class Sweep:
    """Where training stood after one pass over the horizon."""

    number: int
    seconds: float
    value: float
    slope_change: float | None  # share by which marginal values moved; None on the first pass


@dataclass(frozen=True)
class Progress:
    task: str
    share: float  # of the task, 0 to 1
    sweep: Sweep | None = None


class Monitor:
    """Handed to long work. `stop` may be called from any thread."""

    def __init__(self, listener: Callable[[Progress], None] | None = None) -> None:
        self._listener = listener
        self._stop = threading.Event()

    def stop(self) -> None:
        self._stop.set()

    @property
    def stopping(self) -> bool:
        return self._stop.is_set()

    def tell(self, progress: Progress) -> None:
        if self._listener:
            self._listener(progress)

    def advance(self, task: str, share: float) -> None:
        """Report progress, and give up here if asked to stop."""
        if self.stopping:
            raise Cancelled
        self.tell(Progress(task, share))
