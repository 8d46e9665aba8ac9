"""Progress of work that is made of several long pieces, each of which reports as if it were the whole."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from hydrodss.progress import Cancelled, Monitor, Progress

POLL_SECONDS = 0.1

Result = TypeVar("Result")


class _Part(Monitor):
    def __init__(self, whole: Monitor, listener: Callable[[Progress], None] | None) -> None:
        super().__init__(listener)
        self._whole = whole

    @property
    def stopping(self) -> bool:
        return self._whole.stopping


def part_of(monitor: Monitor, task: str, number: int = 0, count: int = 1) -> Monitor:
    """It stops with the whole, and keeps no checkpoints: what a piece learns is not the project's."""
    return _Part(monitor, lambda each: monitor.tell(Progress(task, (number + each.share) / count)))


def silent(monitor: Monitor) -> Monitor:
    """It stops with the whole, and tells it nothing."""
    return _Part(monitor, None)


@contextmanager
def meanwhile(work: Callable[[Monitor], Result], monitor: Monitor) -> Iterator[Callable[[], Result]]:
    """Does the work on another thread, and gives a function that waits for it. Leaving the block stops it."""
    latest: deque[Progress] = deque(maxlen=1)
    own = Monitor(latest.append)

    def result() -> Result:
        is_done = False
        while not is_done:
            is_done = bool(wait([future], POLL_SECONDS).done)
            if latest:
                monitor.tell(latest.pop())
            if monitor.stopping:
                raise Cancelled
        return future.result()

    with ThreadPoolExecutor(1, "hydrodss-meanwhile") as pool:
        future = pool.submit(work, own)
        try:
            yield result
        finally:
            own.stop()
