"""The open project, its undoable edits, and the background work on it."""

from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from hydrodss.cells.problems import InputError, Problem
from hydrodss.files.disk import FileBusy
from hydrodss.gui import dialogs
from hydrodss.gui.checking import Standing, standing_of
from hydrodss.gui.jobs import Job, Lane, Work
from hydrodss.gui.task import Task
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Monitor, Progress
from hydrodss.project.project import Project
from hydrodss.reports.display import Display
from hydrodss.scenarios.generate import ScenarioSet
from hydrodss.study.model.study import Study

if TYPE_CHECKING:
    from hydrodss.series.sources.reading import Outcome

CHECK_DELAY = 150  # ms after the last edit

Done = Callable[[Any], None]
Failed = Callable[[Exception], None]
Change = Callable[[Project], dict[str, Any]]  # gives the parts to replace


class Session(QObject):
    """Callbacks never outlive the project that they were for: `start` abandons all work but writes."""

    started = Signal()  # another project is open
    changed = Signal()
    checked = Signal()  # `standing`, `study`, `display` and `problems` are new
    reviewed = Signal()  # the slower check, of the scenarios, has ended too
    tasks_changed = Signal()
    progressed = Signal(object)  # a Task
    said = Signal(str)  # news for the status bar
    show_place = Signal(object)
    edit_case = Signal(str)  # to open its changes in Inputs
    wanted = Signal(str, str)  # a topic to show, and the method of its panel to call
    checkpointed = Signal(object, object)  # the monitor of a training run, and its project so far; from any thread

    def __init__(self, window: QWidget | None = None) -> None:
        super().__init__(window)
        self.window = window
        self.project: Project | None = None
        self.path: Path | None = None
        self.undo_stack = QUndoStack(self)
        self.standing, self.display = Standing(), Display()
        self.problems: list[Problem] = []
        self.tasks: list[Task] = []
        self.is_reviewing = False
        self.accuracy = Options.accuracy
        self.advanced: Callable[[], Options] = Options  # the rest of the training's settings. Raises InputError
        self.outcomes: tuple[Outcome, ...] = ()  # of the last Refresh
        self._reviewed: list[object] = []  # what the slower check last ran on
        self._saved: Project | None = None
        self._jobs: set[Job] = set()
        self._check_job: Job | None = None
        self._trial_scenarios: ScenarioSet | None = None
        self._delay = QTimer(self, singleShot=True, interval=CHECK_DELAY)
        self._delay.timeout.connect(self._check)

    @property
    def study(self) -> Study | None:
        """As last checked. None if the inputs had errors."""
        return self.standing.study

    @property
    def is_checked(self) -> bool:
        """False from a change until `standing` has caught up with it."""
        return self.standing.project is self.project

    @property
    def modified(self) -> bool:
        if self.project is None or self._saved is None:
            return self.project is not None
        parts = ((getattr(self.project, part.name), getattr(self._saved, part.name)) for part in fields(Project))
        return any(now != saved if isinstance(now, str | tuple) else now is not saved for now, saved in parts)

    @property
    def running(self) -> Task | None:
        """The work that changes the water values or the plan. There is at most one."""
        return next((task for task in self.tasks if task.job.lane is Lane.MAIN), None)

    @property
    def at_work(self) -> Task | None:
        """That, or else the first job that the user set running beside it."""
        return self.running or next((task for task in self.tasks if task.topic and task.asked), None)

    def tasks_of(self, topic: str) -> list[Task]:
        return [task for task in self.tasks if task.topic == topic]

    def options(self) -> Options | None:
        """How to train. None, with a message to the user, if the settings are refused."""
        try:
            return replace(self.advanced(), accuracy=self.accuracy)
        except InputError as refused:
            dialogs.show_fault(self.window, "Training", refused)
            return None

    def with_known_scenarios(self) -> Project:
        """The project with the scenarios that checking made, which saves generating the same ones again."""
        assert self.project
        return self.project.changed(scenarios=self._trial_scenarios or self.project.scenarios)

    def start(self, project: Project | None, path: Path | None = None, modified: bool = False) -> None:
        for job in self._jobs:
            job.abandon()
        self.tasks = [task for task in self.tasks if task.job not in self._jobs]
        self._jobs.clear()
        self.project, self.path, self._saved = project, path, None if modified else project
        self.standing, self.display, self.problems, self._trial_scenarios = Standing(), Display(), [], None
        self.accuracy = project.training.accuracy if project and project.training else Options.accuracy
        self._reviewed, self.outcomes = [], ()
        self.undo_stack.clear()
        self.started.emit()
        self.changed.emit()
        self.tasks_changed.emit()
        self._check()

    def edit(self, label: str, **parts: Any) -> None:
        """An undoable change of some of the project's parts, such as `inputs` or `forecast`."""
        if self.project and any(getattr(self.project, name) is not part for name, part in parts.items()):
            before = {name: getattr(self.project, name) for name in parts}
            self.edit_by(label, lambda _: parts, lambda _: before)

    def edit_by(self, label: str, do: Change, undo: Change) -> None:
        """As `edit`, for a change within a part that also gains results, such as one of the cases."""
        self.undo_stack.push(_Edit(self, label, do, undo))

    def attach(self, **parts: Any) -> None:
        """Results carry their inputs' fingerprints, so those of inputs since edited show as out of date."""
        assert self.project
        if any(parts.get(name, now := getattr(self.project, name)) is not now for name in ("inputs", "forecast")):
            for task in self.tasks:
                if not task.asked:
                    task.job.monitor.stop()  # its answer would be out of date
        self.project = self.project.changed(**parts)
        self._trial_scenarios = parts.get("scenarios", self._trial_scenarios)
        self.changed.emit()
        self._delay.start(CHECK_DELAY if {"inputs", "forecast"} & parts.keys() else 0)

    def keep(self, result: object, made_from: Project, unasked: bool = False, name: str = "") -> None:
        """Merely looking at a page leaves nothing to save."""
        assert self.project
        results = self.project.keeping(result, name, made_from).results
        if unasked and self._saved and self._saved.results == self.project.results:
            self._saved = self._saved.changed(results=results)
        self.attach(results=results)

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path = project, path
        self.changed.emit()

    def run(
        self,
        label: str,
        work: Work,
        done: Done,
        *,
        topic: str = "",
        beside: bool = False,
        failed: Failed | None = None,
        **how: Any,
    ) -> Task | None:
        """Calls `work(monitor)` in the background and then `done(result)` here. A topic's work may be stopped.

        One of those runs at a time, and a second is refused. Work `beside` it waits for none and holds none up.
        """
        lane = Lane.BESIDE if beside else Lane.MAIN if topic else Lane.FILES
        if lane is Lane.MAIN and self.running:
            self.said.emit(f"{self.running.label} is still running. Wait for it, or stop it.")
            return None

        def explain(fault: Exception) -> None:
            if isinstance(fault, Cancelled):
                self.said.emit(f"{label}: stopped. Nothing was changed.")
            dialogs.show_fault(self.window, label, fault)

        task = self._task(label, lane, topic, work, done, failed or explain, **how)
        self._jobs.add(task.job)
        return task

    def unasked(self, label: str, work: Work, done: Done, failed: Failed, topic: str) -> Task:
        """Work that brings a page up to date. It can be stopped, but closing does not ask about it."""
        task = self.run(label, work, done, topic=topic, beside=True, failed=failed, asked=False)
        assert task
        return task

    def write(self, label: str, path: Path, work: Work, done: Done | None = None, failed: Failed | None = None) -> None:
        """As `run`, for `work(monitor)` that writes `path`. It is never abandoned, and offers a Retry if busy."""

        def written(result: Any) -> None:
            self.said.emit(f"Saved {path}")
            if done:
                done(result)

        def offer_retry(fault: Exception) -> None:
            retry = (lambda: self.write(label, path, work, done)) if isinstance(fault, FileBusy) else None
            dialogs.show_fault(self.window, label, fault, retry)

        self._task(label, Lane.FILES, "", work, written, failed or offer_retry)

    def quietly(self, work: Work, done: Done, failed: Failed, lane: Lane = Lane.VIEWS) -> Job:
        """Background work that the user did not ask for, such as building what a panel shows."""

        def ended(result: Any, fault: Exception | None) -> None:
            self._jobs.discard(job)
            if isValid(self):
                failed(fault) if fault else done(result)

        job = Job(lane, work, ended)
        self._jobs.add(job)
        return job

    def abandon(self, job: Job | None) -> None:
        if job:
            job.abandon()
            self._jobs.discard(job)
            if any(task.job is job for task in self.tasks):
                self.tasks = [task for task in self.tasks if task.job is not job]
                QTimer.singleShot(0, self, self.tasks_changed.emit)

    def abandon_unasked(self, topic: str) -> None:
        """For work whose figures have changed under it."""
        for task in self.tasks_of(topic):
            if not task.asked:
                self.abandon(task.job)

    def stop(self) -> None:
        """Stop the main work. With none, stop all that runs beside."""
        for task in [self.running] if self.running else self.tasks:
            if task.topic:
                task.job.monitor.stop()
        self.tasks_changed.emit()

    def _task(self, label: str, lane: Lane, topic: str, work: Work, done: Done, failed: Failed, **how: Any) -> Task:
        def heard(progress: Progress) -> None:
            task.hear(progress)
            if isValid(self):
                self.progressed.emit(task)

        def ended(result: Any, fault: Exception | None) -> None:
            self._jobs.discard(task.job)
            self.tasks.remove(task)
            if isValid(self):
                try:
                    failed(fault) if fault else done(result)
                finally:
                    self.tasks_changed.emit()

        task = Task(label, Job(lane, work, ended, heard), topic, **how)
        self.tasks.append(task)
        self.tasks_changed.emit()
        return task

    def _check(self) -> None:
        self._delay.stop()
        self.abandon(self._check_job)
        if project := self.project:
            self._check_job = self.quietly(lambda _: standing_of(project), self._stand, self._check_failed, Lane.CHECKS)
        else:
            self.checked.emit()

    def _stand(self, standing: Standing) -> None:
        if standing.project is not self.project:
            return  # edited meanwhile; another check follows
        # What the slower check found stays listed until that has run again, or the list would flicker.
        slow = [each for each in self.problems if each not in self.standing.problems] if standing.study else []
        if _reviewed_parts(standing.project) != self._reviewed:
            self.problems, self._reviewed = [*standing.problems, *(p for p in slow if p.severity == "warning")], []
        self.standing = standing
        self.display = standing.display or self.display
        self.is_reviewing = standing.study is not None and _reviewed_parts(standing.project) != self._reviewed
        if standing.project and self.is_reviewing:
            self._check_scenarios(standing.project)
        self.checked.emit()

    def _check_scenarios(self, project: Project) -> None:
        """Some problems show only in the scenarios, which may take a while, so they follow the others."""
        trial = self.with_known_scenarios()

        def work(monitor: Monitor) -> tuple[ScenarioSet | None, list[Problem]]:
            from hydrodss.planning.review import all_problems

            try:
                ready = trial.with_scenarios(monitor)
            except InputError:
                ready = trial  # the full check says why
            return ready.scenarios, all_problems(ready, monitor)

        def done(found: tuple[ScenarioSet | None, list[Problem]]) -> None:
            self._trial_scenarios, problems = found
            self._reviewed = _reviewed_parts(project) if project is self.project else []
            if project is self.project and problems != self.problems:
                self.problems = problems
                self.checked.emit()
            self.is_reviewing = False
            self.reviewed.emit()

        self._check_job = self.quietly(work, done, self._check_failed, Lane.CHECKS)

    def _check_failed(self, fault: Exception) -> None:
        self.is_reviewing = False
        if not self.is_checked:
            self.standing = Standing(self.project, policy="out of date", plan="out of date")
            self.checked.emit()
        dialogs.show_fault(self.window, "Checking the study", fault)


def _reviewed_parts(project: Project | None) -> list[object]:
    return [getattr(project, name) for name in ("inputs", "forecast", "actuals", "scenarios", "policy", "plans")]


class _Edit(QUndoCommand):
    """Changes only some parts of the project, so that undoing it leaves later results alone."""

    def __init__(self, session: Session, label: str, do: Change, undo: Change) -> None:
        super().__init__(label)
        self._session, self._do, self._undo = session, do, undo

    def redo(self) -> None:
        assert self._session.project
        self._session.attach(**self._do(self._session.project))

    def undo(self) -> None:
        assert self._session.project
        self._session.attach(**self._undo(self._session.project))
