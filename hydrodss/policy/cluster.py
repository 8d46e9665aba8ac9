"""Running the workers' tasks on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from hydrodss.cells.problems import refusal
from hydrodss.dispatch.solvers.lp import Answers, Batch
from hydrodss.progress import Cancelled

CONNECT_SECONDS = 10


class Cluster:
    """The scheduler hands a lost worker's tasks to the others, and each task gives the same answers anywhere."""

    def __init__(self, address: str, must_stop: Callable[[], bool]) -> None:
        try:
            from distributed import Client
        except ImportError:
            advice = 'In the project\'s folder, run: pip install ".[cluster]"'
            raise refusal("--cluster", f"Dask is not installed. {advice}") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as fault:
            raise refusal("--cluster", f"No scheduler answers at {address} ({fault}). Check the address.") from None
        self._must_stop = must_stop
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            self._client.close()
            raise refusal("--cluster", f"The scheduler has no workers. Start one: dask worker {address}") from None

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def map(self, solver: Callable[[Batch], Answers], tasks: Sequence[Batch]) -> Iterator[Answers]:
        for to_go in self._client.map(solver, tasks, pure=False):
            answers = None
            while answers is None:
                if self._must_stop():
                    raise Cancelled
                with suppress(TimeoutError):
                    answers = to_go.result(timeout=0.5)
            yield answers
