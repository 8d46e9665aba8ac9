"""Saving a command's project, where there is nobody to ask before a file is replaced."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from hydrodss.cells.problems import InputError
from hydrodss.files.disk import check_writable, read_bytes, write_atomically
from hydrodss.files.project_file import ChangedOnDisk, open_project, save_project, stamp_of
from hydrodss.operation.project import Project
from hydrodss.progress import Failure


class Destination:
    """Make it before the work: it checks that the folder can be written, and notes how the file stands."""

    def __init__(self, path: Path, tell: Callable[[str], None] | None = None) -> None:
        check_writable(path)
        self.path, self._tell, self._stamp, self._saved = path, tell, stamp_of(path), False

    def save(self, project: Project) -> None:
        if self._stamp and not self._saved:
            self._keep_history(project)
        try:
            self._stamp, self._saved = save_project(project, self.path, self._stamp), True
        except ChangedOnDisk:
            save_project(project, aside := self._beside("copy"))
            raise Failure(f"Someone else changed {self.path} meanwhile, so this was saved as {aside}.") from None

    def _keep_history(self, project: Project) -> None:
        """A single plan can be made again from its workbook. Months of them cannot."""
        try:
            plans = [(plan.made, plan.value) for plan in open_project(self.path).plans]
        except InputError:
            return
        if len(plans) > 1 and not set(plans) <= {(plan.made, plan.value) for plan in project.plans}:
            write_atomically(aside := self._beside("earlier"), read_bytes(self.path))
            if self._tell:
                self._tell(f"{self.path} held {len(plans)} plans, which are kept in {aside}.")

    def _beside(self, word: str) -> Path:
        paths = (self.path.with_stem(f"{self.path.stem} ({word} {number})") for number in count(1))
        return next(path for path in paths if not path.exists())
