"""Work off the interface thread, in lanes of long-lived threads."""

import gc
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from enum import Enum
from functools import cache
from queue import SimpleQueue
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from hydrodss.progress import Cancelled, Monitor, Progress

Work = Callable[[Monitor], Any]
TELL_SECONDS = 0.1  # between reports of progress
MOST_BESIDE = 4  # jobs at once; each holds a study's LPs in memory


class Lane(Enum):
    """Jobs of one lane run in turn, so that a save never waits for training and two saves never cross."""

    MAIN = "main"
    BESIDE = "beside"  # but these run several at a time
    FILES = "files"
    CHECKS = "checks"
    VIEWS = "views"


class Job:
    """Starts at once. `ended(result, fault)` and `heard` are called on the interface thread."""

    def __init__(
        self,
        lane: Lane,
        work: Work,
        ended: Callable[[Any, Exception | None], None],
        heard: Callable[[Progress], None] | None = None,
    ) -> None:
        self.lane, self.monitor = lane, Monitor(self._tell)
        self.has_begun = False
        self._work: Work | None = work
        self._ended: Callable[[Any, Exception | None], None] | None = ended
        self._heard, self._told, self._post = heard, 0.0, _post()
        self._post.open_jobs.add(self)
        _queue(lane).put(self)

    def abandon(self) -> None:
        """Stop, and call nobody back."""
        self.monitor.stop()
        self._ended = self._heard = None

    def _tell(self, progress: Progress) -> None:
        if progress.sweep or time.monotonic() - self._told > TELL_SECONDS:
            self._told = time.monotonic()
            self._post.send(lambda: self._heard(progress) if self._heard else None)

    def perform(self) -> None:
        result, fault = None, None
        self.has_begun = True
        try:
            if self.monitor.stopping or self._work is None:
                raise Cancelled
            result = self._work(self.monitor)
        except Exception as caught:
            fault = caught
        self._post.send(lambda: self._end(result, fault))

    def _end(self, result: Any, fault: Exception | None) -> None:
        # The callbacks may hold widgets, which must be let go of on this thread.
        ended, self._ended, self._heard, self._work = self._ended, None, None, None
        self._post.open_jobs.discard(self)
        if ended:
            ended(result, fault)


def is_busy(*lanes: Lane) -> bool:
    """Whether a job of those lanes, or of any, has yet to end."""
    return any(not lanes or job.lane in lanes for job in _post().open_jobs)


def collect_garbage_here(owner: QObject) -> None:
    """Python collects on whichever thread happens to be running, and a plot destroyed by a worker crashes Qt."""

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            gc.collect(2 if old > 20 else 1 if middle > 10 else 0)

    gc.disable()
    timer = QTimer(owner, interval=500)
    timer.timeout.connect(collect)
    timer.start()


class _Post(QObject):
    """Carries calls to the interface thread."""

    _arrived = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.open_jobs: set[Job] = set()
        self._calls: deque[Callable[[], None]] = deque()
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def send(self, call: Callable[[], None]) -> None:
        self._calls.append(call)
        self._arrived.emit()

    def _deliver(self) -> None:
        self._calls.popleft()()


@cache
def _post() -> _Post:
    return _Post()


@cache
def _queue(lane: Lane) -> SimpleQueue[Job]:
    queue: SimpleQueue[Job] = SimpleQueue()

    def serve() -> None:
        while True:
            queue.get().perform()

    threads = min(max((os.cpu_count() or 1) // 2, 2), MOST_BESIDE) if lane is Lane.BESIDE else 1
    for _ in range(threads):
        threading.Thread(target=serve, name=f"hydrodss-{lane.value}", daemon=True).start()
    return queue
