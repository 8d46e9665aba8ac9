"""Progress of work that is made of several long pieces, each of which reports as if it were the whole."""

from hydrodss.progress import Monitor, Progress


class _Part(Monitor):
    def __init__(self, whole: Monitor, task: str, number: int, count: int) -> None:
        super().__init__(lambda each: whole.tell(Progress(task, (number + each.share) / count)))
        self._whole = whole

    @property
    def stopping(self) -> bool:
        return self._whole.stopping


def part_of(monitor: Monitor, task: str, number: int = 0, count: int = 1) -> Monitor:
    """It stops with the whole, and keeps no checkpoints: what a piece learns is not the project's."""
    return _Part(monitor, task, number, count)
