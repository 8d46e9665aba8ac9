"""Copies of unsaved work, to offer back after a crash.

Each running program holds a lock on a file beside its copy. The system frees the lock however the program ends,
so a copy whose lock is free has been abandoned.
"""

import os
import sys
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from hydrodss.cells.problems import refusal
from hydrodss.files.disk import write_atomically
from hydrodss.files.project_file import SUFFIX, open_project, save_project
from hydrodss.operation.project import Project

LOCK, ORIGIN = ".lock", ".origin"


class Recovery:
    """One program's copy. `keep` and `discard` may be called from any thread."""

    def __init__(self, folder: Path) -> None:
        self._copy = folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock: int | None = None
        self._turn = threading.Lock()

    def keep(self, project: Project, path: Path | None) -> None:
        """Replace the copy. `path` is the project's own file, if it has one. Raises InputError."""
        with self._turn:
            if self._lock is None:
                try:
                    self._copy.parent.mkdir(parents=True, exist_ok=True)
                    self._lock = _locked(self._copy.with_suffix(LOCK))
                except OSError as fault:
                    message = f"No copy of unsaved work can be kept here ({fault.strerror}). Save often."
                    raise refusal(str(self._copy.parent), message) from None
            save_project(project, self._copy)
            write_atomically(self._copy.with_suffix(ORIGIN), os.fsencode(path.absolute()) if path else b"")

    def discard(self) -> None:
        """After a save, or when the user gives the work up."""
        with self._turn:
            _remove(self._copy, SUFFIX, ORIGIN)
            if self._lock is not None:
                os.close(self._lock)
                self._lock = None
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
        with suppress(OSError):  # its program holds the lock, or has just discarded the copy
            os.close(_locked(copy.with_suffix(LOCK)))
            origin = copy.with_suffix(ORIGIN)
            path = os.fsdecode(origin.read_bytes()) if origin.exists() else ""
            found.append(Abandoned(copy, Path(path) if path else None, datetime.fromtimestamp(copy.stat().st_mtime)))
    return sorted(found, key=lambda work: work.kept, reverse=True)


def _locked(path: Path) -> int:
    """An open descriptor that holds the file's lock, or OSError if another does."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def _remove(copy: Path, *endings: str) -> None:
    for ending in endings:
        with suppress(OSError):
            copy.with_suffix(ending).unlink()
