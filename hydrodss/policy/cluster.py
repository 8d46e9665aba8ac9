"""Running the workers' tasks on a Dask cluster."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from hydrodss.cells.problems import refusal
from hydrodss.progress import Cancelled, Failure

CONNECT_SECONDS = 10
LOST = "the cluster was lost"
SAME_VERSION = "Install this computer's version on every worker, and restart them."
POLL_SECONDS = 0.5
MOST_TASKS = 50  # in a message, so that a lost worker loses little
PATIENCE_SECONDS = 20  # for a worker to be restarted

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class ClusterLost(Failure):
    """The work cannot go on there. What was learned so far is as good as it was."""


@cache
def edition() -> str:
    """A digest of this copy's code, since copies that bear one version number may still solve differently."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        if path.relative_to(package).parts[0] not in ("docs", "samples", "resources"):  # only a wheel has these here
            digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()


def _solved_alike(solver: Callable[[Task], Answer], wanted: str, tasks: Sequence[Task]) -> list[Answer]:
    """For a worker that joins after the others were asked."""
    if edition() != wanted:
        raise ClusterLost(f"{LOST}. A worker with another version of hydrodss has joined it. {SAME_VERSION}")
    return list(map(solver, tasks))


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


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
        self._address, self._must_stop = address, must_stop
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            self._client.close()
            raise refusal("--cluster", f"The scheduler has no workers. Start one: dask worker {address}") from None
        # A worker that lacks hydrodss, or this function, answers with its error.
        others = [worker for worker, own in self._client.run(edition, on_error="return").items() if own != edition()]
        if others:
            self._client.close()
            wrong = f"These workers have another version of hydrodss, or none: {', '.join(others)}."
            raise refusal("--cluster", f"{wrong} {SAME_VERSION}")
        self._threads = max(sum(self._client.nthreads().values()), 1)
        self._quiet = partial(_has_no_traceback)  # its own, since a plan has two clusters open at once

    def __enter__(self) -> "Cluster":
        # Dask would log a lost scheduler as a traceback, where ClusterLost says it in words.
        logging.getLogger("distributed.client").addFilter(self._quiet)
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=CONNECT_SECONDS)
        logging.getLogger("distributed.client").removeFilter(self._quiet)

    def map(self, solver: Callable[[Task], Answer], tasks: Sequence[Task]) -> Iterator[Answer]:
        """Raises ClusterLost if the scheduler or all the workers are gone.

        A message costs about as much as a task does, so each of the cluster's threads gets its share in one.
        """
        size = min(-(-len(tasks) // self._threads), MOST_TASKS)
        shares = [tasks[first : first + size] for first in range(0, len(tasks), size)]
        try:
            futures = self._client.map(partial(_solved_alike, solver, edition()), shares, pure=False)
        except Exception as fault:
            if self._has_workers():
                raise
            raise self._lost("No scheduler answers") from fault
        return (answer for future in futures for answer in self._result(future))

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        heard = time.monotonic()  # when there last was a worker
        while not self._must_stop():
            try:
                return future.result(timeout=POLL_SECONDS)
            except TimeoutError:
                pass
            except KilledWorker as fault:
                raise self._lost("Workers keep dying, perhaps for lack of memory") from fault
            except (CancelledError, OSError) as fault:
                raise self._lost("No scheduler answers") from fault
            if self._has_workers():
                heard = time.monotonic()
            elif time.monotonic() - heard > PATIENCE_SECONDS:
                raise self._lost(f"No worker has answered for {PATIENCE_SECONDS} s")
        raise Cancelled

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads(callback_timeout=POLL_SECONDS * 4))
        except Exception:  # Dask has many ways to say that the scheduler does not answer
            return False

    def _lost(self, what: str) -> ClusterLost:
        return ClusterLost(f"{LOST}. {what} at {self._address}. Mend the cluster, or go on without it.")
