"""Keeping a copy of unsaved work and of long training, and offering it back after a crash."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from hydrodss.files.recovery import Abandoned, Recovery, abandoned
from hydrodss.gui import dialogs
from hydrodss.gui.jobs import Job, Lane, Work
from hydrodss.gui.session import Session
from hydrodss.progress import Monitor
from hydrodss.project.project import Project

KEEP_DELAY = 5000  # ms after a change
RECOVER, DISCARD = "Recover", "Discard"


class Safekeeping(QObject):
    recovered = Signal()

    def __init__(self, session: Session, folder: Path) -> None:
        super().__init__(session)
        self._session, self._folder, self._recovery = session, folder, Recovery(folder)
        self._learned: tuple[Monitor, Project] | None = None  # the last checkpoint, and whose it is
        self._began_with: Project | None = None  # the project as the work in hand found it
        self._running: object = None
        self._delay = QTimer(self, singleShot=True, interval=KEEP_DELAY)
        self._delay.timeout.connect(self.keep)
        session.changed.connect(self._changed)
        session.checkpointed.connect(self._checkpoint)
        session.tasks_changed.connect(self._note_work)

    def _note_work(self) -> None:
        if self._session.running is not self._running:
            self._running, self._began_with = self._session.running, self._session.project

    def _with_learned(self, project: Project, so_far: Project) -> Project:
        """An update moves the inputs too. Those are taken unless the user has edited meanwhile."""
        began = self._began_with
        if began and began.inputs is project.inputs and began.forecast is project.forecast:
            project = project.changed(inputs=so_far.inputs, forecast=so_far.forecast, actuals=so_far.actuals)
        return project.changed(scenarios=so_far.scenarios, policy=so_far.policy, outgoing=so_far.outgoing)

    def _changed(self) -> None:
        if not self._session.modified:
            self.keep()
        elif not self._delay.isActive():
            self._delay.start()

    def _checkpoint(self, monitor: Monitor, so_far: Project) -> None:
        self._learned = monitor, so_far
        self.keep()

    def keep(self) -> None:
        """Bring the copy up to date, or remove it if nothing is unsaved."""
        self._delay.stop()
        session, project, path = self._session, self._session.project, self._session.path
        if self._learned and not (session.running and session.running.job.monitor is self._learned[0]):
            self._learned = None
        if project and self._learned:
            project = self._with_learned(project, self._learned[1])
        if project and (session.modified or self._learned):
            self._do(lambda _: self._recovery.keep(project, path))
        else:
            self._do(lambda _: self._recovery.discard())

    def _do(self, work: Work) -> None:
        def ended(_: Any, fault: Exception | None) -> None:
            if fault:
                self._session.said.emit(f"No copy of unsaved work could be kept. {dialogs.explain(fault)[0]}")

        Job(Lane.FILES, work, ended)

    def offer_back(self) -> None:
        def listed(found: list[Abandoned] | None, _: Exception | None) -> None:
            self._offer(found or [])

        Job(Lane.FILES, lambda _: abandoned(self._folder), listed)

    def _offer(self, found: list[Abandoned]) -> None:
        """Cancel leaves the copy for next time."""
        session = self._session
        for work in found:
            name = work.path.name if work.path else "a project that was never saved"
            question = f"hydrodss ended with unsaved work on {name}, last kept {work.kept:%Y-%m-%d %H:%M}."
            answer = dialogs.choose(session.window, "Unsaved work was found", question, (RECOVER, DISCARD))
            if answer == RECOVER:
                self._recover(work)
                return
            if answer:
                self._do(lambda _, work=work: work.discard())  # type: ignore[misc]

    def _recover(self, work: Abandoned) -> None:
        def take_over(_: Monitor) -> Project:
            project = work.open()
            self._recovery.keep(project, work.path)
            work.discard()
            return project

        def done(project: Project) -> None:
            self._session.start(project, work.path, modified=True)
            self.keep()
            self.recovered.emit()

        self._session.run("Recovering", take_over, done)
