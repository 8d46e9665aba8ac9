"""Saving the result of long work, where there is nobody to ask before a file is replaced."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from hydrodss.cells.problems import InputError
from hydrodss.files.disk import check_writable, read_bytes, write_atomically
from hydrodss.files.project_file import ChangedOnDisk, open_project, save_project, stamp_of
from hydrodss.operation.project import Project
from hydrodss.progress import Failure

Tell = Callable[[str], None]


class Destination:
    """Make it before the project is read: it checks that the file can be written, and notes how it stands."""

    def __init__(self, path: Path, tell: Tell | None = None) -> None:
        check_writable(path)
        self.path, self.tell = path, tell
        self._stamp, self._saved = stamp_of(path), False
        self._aside: Path | None = None  # where the work goes once `path` has failed
        self._why_aside = ""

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
        if self._aside:
            with suppress(InputError):
                save_project(project, self._aside)
                return
        try:
            if self._stamp and not self._saved and (kept := keep_earlier(self.path, project)):
                self._say(kept)
            self._stamp, self._saved, self._aside = save_project(project, self.path, self._stamp), True, None
        except InputError as fault:
            changed = isinstance(fault, ChangedOnDisk)
            self._why_aside = f"Someone else changed {self.path} meanwhile." if changed else _reason(fault)
            self._aside = _written_elsewhere(self.path, lambda path: save_project(project, path), fault)
            self._say(f"warning: {self.path} cannot take the work, which goes to {self._aside}.")

    def _say(self, text: str) -> None:
        if self.tell:
            self.tell(text)


def write_somewhere(path: Path, write: Callable[[Path], object]) -> None:
    """Calls `write(path)`. If that file cannot be written, another is, and Failure says which."""
    try:
        write(path)
    except InputError as fault:
        raise Failure(f"{_reason(fault)} The result is saved as {_written_elsewhere(path, write, fault)}.") from None


def keep_earlier(path: Path, project: Project) -> str:
    """Before `project` replaces a file, copies what could not be made again. Returns a sentence if it did."""
    if not path.is_file() or not path.stat().st_size:
        return ""
    try:
        loss = _loss(open_project(path), project)
    except InputError:
        loss = "could not be opened"  # it may be a newer release's, or may yet be mended
    if not loss:
        return ""
    write_atomically(aside := _free_name(path, "earlier"), read_bytes(path))
    return f"{path} {loss}, so it is kept as {aside}."


def _loss(earlier: Project, project: Project) -> str:
    """A single plan can be made again from its workbook. Months of them cannot, and nor can an approval."""

    def plans(of: Project) -> set[object]:
        return {(plan.made, plan.value) for plan in of.plans}

    def approved(of: Project) -> set[object]:
        return {(each.plan.made, each.plan.value) for each in of.approvals}

    if len(earlier.plans) > 1 and not plans(earlier) <= plans(project):
        return f"held {len(earlier.plans)} plans"
    if earlier.actuals and not project.actuals:
        return "held actuals"
    if earlier.cases and not project.cases and not plans(earlier) & plans(project):
        return "held cases"
    return "" if approved(earlier) <= approved(project) else "held an approved plan"


def _reason(fault: InputError) -> str:
    return f"{fault.problems[0].where}: {fault.problems[0].message}"


def _written_elsewhere(path: Path, write: Callable[[Path], object], fault: InputError) -> Path:
    for folder in _other_folders(path):
        with suppress(InputError, OSError):
            write(aside := _free_name(folder / path.name, "copy"))
            return aside
    raise fault


def _other_folders(path: Path) -> Iterator[Path]:
    yield path.parent
    with suppress(RuntimeError):  # a service may have no home
        yield Path.home()
    yield Path(tempfile.gettempdir())


def _free_name(path: Path, word: str) -> Path:
    paths = (path.with_stem(f"{path.stem} ({word} {number})") for number in count(1))
    return next(path for path in paths if not path.exists())
