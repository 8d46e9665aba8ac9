"""Copies of unsaved work, to offer back after a crash.

Each running program holds a lock on a file beside its copy. The system frees the lock however the program ends,
so a copy whose lock is free has been abandoned.
"""

import os
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from filelock import BaseFileLock, FileLock

from hydrodss.cells.problems import refusal
from hydrodss.files.disk import write_atomically
from hydrodss.files.project_file import SUFFIX, open_project, save_project
from hydrodss.project.project import Project

LOCK, ORIGIN = ".lock", ".origin"


class Recovery:
    """One program's copy. `keep` and `discard` may be called from any thread."""

    def __init__(self, folder: Path) -> None:
        self._copy = folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock_of(self._copy)
        self._turn = threading.Lock()

    def keep(self, project: Project, path: Path | None) -> None:
        """Replace the copy. `path` is the project's own file, if it has one. Raises InputError."""
        with self._turn:
            if not self._lock.is_locked:
                try:
                    self._copy.parent.mkdir(parents=True, exist_ok=True)
                    self._lock.acquire()
                except OSError as fault:
                    message = f"No copy of unsaved work can be kept here ({fault.strerror}). Save often."
                    raise refusal(str(self._copy.parent), message) from None
            save_project(project, self._copy)
            write_atomically(self._copy.with_suffix(ORIGIN), os.fsencode(path.absolute()) if path else b"")

    def discard(self) -> None:
        """After a save, or when the user gives the work up."""
        with self._turn:
            _remove(self._copy, SUFFIX, ORIGIN)
            self._lock.release()
            _remove(self._copy, LOCK)


@dataclass(frozen=True)
class Abandoned:
    """Work that a program left when it crashed."""

    copy: Path
    path: Path | None  # the project's own file, if it had one
    kept: datetime

    def open(self) -> Project:
        return open_project(self.copy)

    def discard(self) -> None:
        _remove(self.copy, SUFFIX, ORIGIN, LOCK)


def abandoned(folder: Path) -> list[Abandoned]:
    """Newest first. Copies of programs that are still running are left out."""
    found = []
    for copy in folder.glob(f"*{SUFFIX}"):
        with suppress(OSError), _lock_of(copy):  # its program may hold the lock, or have just discarded the copy
            origin = copy.with_suffix(ORIGIN)
            path = os.fsdecode(origin.read_bytes()) if origin.exists() else ""
            found.append(Abandoned(copy, Path(path) if path else None, datetime.fromtimestamp(copy.stat().st_mtime)))
    return sorted(found, key=lambda work: work.kept, reverse=True)


def _lock_of(copy: Path) -> BaseFileLock:
    """Raises an OSError, and does not wait, if another holds it."""
    return FileLock(copy.with_suffix(LOCK), blocking=False, thread_local=False)


def _remove(copy: Path, *endings: str) -> None:
    for ending in endings:
        with suppress(OSError):
            copy.with_suffix(ending).unlink()
