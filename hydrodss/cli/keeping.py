"""What the commands share that keep their result in the project they were given."""

from argparse import Namespace

from hydrodss import api
from hydrodss.cells.problems import InputError, refusal
from hydrodss.cli.console import Console
from hydrodss.files.destination import Destination
from hydrodss.files.project_file import SUFFIX
from hydrodss.project.project import Project
from hydrodss.reports.display import Display


class InPlace:
    """Opens the project, and saves it back. `--units` is for this command's tables, and is not saved."""

    def __init__(self, arguments: Namespace, console: Console, must_save: bool = True) -> None:
        """Without `must_save`, a read-only project still gets its answer."""
        if arguments.study.suffix.lower() != SUFFIX:
            raise refusal(str(arguments.study), f"This needs a project file ({SUFFIX}). Make one with: hydrodss train")
        self._destination: Destination | None = None
        self._unwritable = ""
        self._console, self._units = console, getattr(arguments, "units", None)
        try:
            self._destination = arguments.destination = Destination(arguments.study, console.note, arguments.study)
        except InputError as refused:
            if must_save:
                raise
            self._unwritable = refused.problems[0].message
        self.project = api.load(arguments.study)
        console.warn(each for book in (self.project.inputs, self.project.forecast) if book for each in book.warnings)
        Display.of(self.project.study, self._units or ())
        if self._destination:
            console.monitor.keeper = self._destination.checkpoint

    def save(self, project: Project) -> None:
        if project is self.project:
            return
        if self._destination:
            self._destination.save(project)
            self._console.wrote(self._destination.path)
        else:
            self._console.note(f"warning: The result is not kept in the project. {self._unwritable}")

    def shown(self, project: Project) -> Project:
        return project.changed(units=self._units or project.units)
