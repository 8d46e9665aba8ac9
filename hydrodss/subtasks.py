"""Progress of work that is made of several long pieces, each of which reports as if it were the whole."""

from collections.abc import Callable

from hydrodss.progress import Monitor, Progress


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
