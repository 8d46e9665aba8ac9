"""Saving the result of long work, where there is nobody to ask before a file is replaced."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from hydrodss.cells.problems import InputError, refusal
from hydrodss.files.disk import check_writable, read_bytes, write_atomically
from hydrodss.files.losses import loss_of
from hydrodss.files.project_file import (
    SUFFIX,
    ChangedOnDisk,
    open_project,
    project_bytes,
    save_bytes,
    stamp_for,
    stamp_of,
)
from hydrodss.files.replacing import share_like, unlimited
from hydrodss.progress import Failure
from hydrodss.project.project import Project

Tell = Callable[[str], None]


class Destination:
    """Make it before the project is read: it checks that the file can be written, and notes how it stands."""

    def __init__(self, path: Path, tell: Tell | None = None, source: Path | None = None) -> None:
        """`source` is the file that the work will be read from."""
        check_writable(path)
        self.path, self.tell = path, tell
        self._stamp = stamp_of(path)
        self._from_workbook = source is None or source.suffix.lower() != SUFFIX
        # Work that began from this very file drops only what it was asked to.
        self._may_replace = bool(source and self._stamp and source.exists() and source.samefile(path))
        self._ours: set[str] = set()  # stamps, noted before the writing so that an interrupt cannot hide one
        self._aside: Path | None = None  # where the work goes once `path` has failed
        self._why_aside = ""

    @property
    def kept_in(self) -> Path | None:
        """The file that holds this work, as far as it was saved."""
        with suppress(InputError):
            return next((path for path in (self._aside, self.path) if path and stamp_of(path) in self._ours), None)
        return None

    def save(self, project: Project) -> None:
        """If the file cannot take the project, it is saved elsewhere, and Failure says where."""
        self._write(project)
        if self._aside:
            raise Failure(f"{self._why_aside} The result is saved as {self._aside}.")

    def checkpoint(self, project: Project) -> None:
        """As `save`, for `Monitor.keeper`: whatever goes wrong, the work goes on."""
        try:
            self._write(project)
        except InputError as fault:
            self._say(f"warning: No checkpoint could be saved. {_reason(fault)}")

    def _write(self, project: Project) -> None:
        content = project_bytes(project)
        self._ours.add(stamp_for(content))
        if self._aside:
            with suppress(InputError):
                save_bytes(content, self._aside)
                return
        try:
            if (
                self._stamp
                and not self._may_replace
                and (kept := keep_earlier(self.path, project, self._from_workbook))
            ):
                self._say(kept)
            self._stamp, self._may_replace, self._aside = save_bytes(content, self.path, self._stamp), True, None
        except InputError as fault:
            changed = isinstance(fault, ChangedOnDisk)
            self._why_aside = f"Someone else changed {self.path} meanwhile." if changed else _reason(fault)
            self._aside = _written_elsewhere(self.path, lambda path: save_bytes(content, path), fault)
            self._say(f"warning: {self.path} cannot take the work, which goes to {self._aside}.")

    def _say(self, text: str) -> None:
        if self.tell:
            self.tell(text)


def write_somewhere(path: Path, write: Callable[[Path], object]) -> None:
    """Calls `write(path)`. If that file cannot be written, another is, and Failure says which."""
    try:
        write(path)
    except InputError as fault:
        if fault.problems[0].place.row is not None:  # a cell is at fault, and not the file
            raise
        raise Failure(f"{_reason(fault)} The result is saved as {_written_elsewhere(path, write, fault)}.") from None


def keep_earlier(path: Path, project: Project, from_workbook: bool = False) -> str:
    """Before `project` replaces a file, copies what could not be made again. Returns a sentence if it did."""
    if not path.is_file() or not path.stat().st_size:
        return ""
    try:
        loss = loss_of(open_project(path), project, from_workbook)
    except InputError:
        loss = "could not be opened"  # it may be a newer release's, or may yet be mended
    if not loss:
        return ""
    try:
        with _free_name(path, "earlier") as aside:
            write_atomically(aside, read_bytes(path))
            share_like(path, aside)
    except OSError as fault:
        raise refusal(str(path), f"It {loss}, and no copy of it can be kept ({fault.strerror}).") from None
    return f"{path} {loss}, so it is kept as {aside}."


def _reason(fault: InputError) -> str:
    return f"{fault.problems[0].where}: {fault.problems[0].message}"


def _written_elsewhere(path: Path, write: Callable[[Path], object], fault: InputError) -> Path:
    for folder in _other_folders(path):
        with suppress(InputError, OSError), _free_name(folder / path.name, "copy") as aside:
            write(aside)
            return aside
    raise fault


def _other_folders(path: Path) -> Iterator[Path]:
    yield path.parent
    with suppress(RuntimeError):  # a service may have no home
        yield Path.home()
    yield Path(tempfile.gettempdir())


@contextmanager
def _free_name(path: Path, word: str) -> Iterator[Path]:
    """Taken at once, since commands that have lost the same race come here together."""
    for number in count(1):
        free = path.with_stem(f"{path.stem} ({word} {number})")
        with suppress(FileExistsError):
            unlimited(free).touch(exist_ok=False)
            break
    try:
        yield free
    finally:
        with suppress(OSError):
            if not unlimited(free).stat().st_size:
                unlimited(free).unlink()
