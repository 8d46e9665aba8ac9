"""Learning the water values, watching them settle, and checking them."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QTimer

from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs, timing
from hydrodss.gui.jobs import Job
from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.panels.training_form import TrainingForm
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.task import Task
from hydrodss.gui.widgets.basics import button, label, row, say
from hydrodss.gui.widgets.remedy import RemedyButton
from hydrodss.policy.check.findings import Verdict
from hydrodss.policy.policy import Options, Policy, Training
from hydrodss.progress import Cancelled, Monitor, Sweep
from hydrodss.project.project import Project
from hydrodss.reports.training.report import live_report, training_report

UPDATE = "Update"  # the label of its task
REDRAWS = 2  # each second, while training runs


@dataclass
class _Run:
    options: Options
    before: Training | None  # what it resumes
    expected: float | None = None  # seconds
    began: float = field(default_factory=time.monotonic)
    sweeps: list[Sweep] = field(default_factory=list)
    pausing: bool = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def rest(self) -> Options:
        """Its options, with what is left of its limits."""
        iterations, seconds = self.options.iterations, self.options.time_limit
        return replace(
            self.options,
            iterations=iterations and max(iterations - len(self.sweeps), 1),
            time_limit=seconds and max(seconds - self.elapsed, 1),
        )


class TrainingPanel(Panel):
    name = "Training"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = TrainingForm()
        self.estimate, self.clock = label(role="quiet"), label()
        self.train_button = button("Train", self.train, "Learn the water values afresh.", "run", primary=True)
        self.pause_button = button(
            "Pause", self.pause, "Free the computer. Resume goes on to the same limits.", "pause"
        )
        self.stop_button = button("Stop", session.stop, "End the run, and keep what it has learned.", "stop")
        self.resume_button = button("Resume", self.resume, "Go on from where the last training ended.", "run")
        self.check_button = button(
            "Check the water values", self.check, "Set them beside a simulation and the exact method.", "done"
        )
        self.form.heading("Training")
        self.form.add(self.settings, self.estimate, self.train_button, row(self.pause_button, self.stop_button))
        self.form.add(self.resume_button, self.clock)
        self.form.heading("Can they be trusted?")
        self.form.add(self.check_button, RemedyButton(session))
        self._run: _Run | None = None
        self._paused: tuple[Options, Policy | None] | None = None  # how to go on, and from what
        self._estimated: object = None
        self._estimate_job: Job | None = None
        self._ticks = QTimer(self, interval=400)
        self._ticks.timeout.connect(self._tick)
        self.settings.edited.connect(self.refresh)
        self._ticks.start()
        session.reviewed.connect(self.refresh)

    def forget(self) -> None:
        self._run = None
        self._paused = self._estimated = None
        self.settings.grid.clear()

    @property
    def is_live(self) -> bool:
        return self._training_task() is not None

    @property
    def is_paused(self) -> bool:
        project = self.session.project
        return self._paused is not None and project is not None and self._paused[1] in (None, project.policy)

    def update_form(self) -> None:
        standing = self.session.standing
        current = standing.policy == "done" and standing.knows_forecast
        unfinished = standing.project and standing.project.training and not standing.project.training.converged
        afresh = self._paused is not None and self._paused[1] is None
        self.settings.setEnabled(self._run is None)
        self.train_button.setEnabled(self.can_run)
        self.pause_button.setEnabled(self._run is not None)
        self.stop_button.setEnabled(self.is_working)
        self.resume_button.setEnabled(self.can_run and (afresh or bool(current and unfinished)))
        self.check_button.setEnabled(self.can_run and current)
        self.light({"train": self.train_button, "resume": self.resume_button}.get(standing.next_step))
        if self._run is None:
            say(self.clock, "Paused." if self.is_paused else "")
            self._ask_estimate()

    def _ask_estimate(self) -> None:
        session = self.session
        try:
            options = self.settings.options()
        except InputError as refused:
            self._estimated = None
            session.abandon(self._estimate_job)
            say(self.estimate, dialogs.explain(refused)[0])
            return
        if self._estimated == (session.study, options):
            return
        session.abandon(self._estimate_job)
        say(self.estimate, "Estimating the time…" if session.study else "")
        self._estimated = None
        if session.study and not session.is_reviewing:  # which makes the scenarios that the estimate needs
            self._estimated, project = (session.study, options), session.with_known_scenarios()
            self._estimate_job = session.quietly(
                lambda monitor: timing.estimate(project, options, monitor),
                lambda found: say(self.estimate, found.words),
                lambda fault: say(self.estimate, dialogs.explain(fault)[0]),
            )

    def train(self, then: Callable[[], None] | None = None) -> None:
        """`then` follows unless the run is stopped."""
        if options := self.options():
            self._begin(options, False, then)

    def resume(self) -> None:
        if self._paused and self.is_paused:
            self._begin(self._paused[0], self._paused[1] is not None)
        elif options := self.options():
            self._begin(replace(options, method="auto", grid=None), True)

    def pause(self) -> None:
        if self._run:
            self._run.pausing = True
            self.session.stop()

    def options(self) -> Options | None:
        """None, with a message to the user, if the settings are refused."""
        try:
            return self.settings.options()
        except InputError as refused:
            dialogs.show_fault(self, "Training", refused)
            return None

    def _begin(self, options: Options, resume: bool, then: Callable[[], None] | None = None) -> None:
        session = self.session
        if session.running:
            return
        project = session.with_known_scenarios()
        run = self._run = _Run(options, project.training if resume else None)
        self._paused, same = None, project.policy if resume else None

        def work(monitor: Monitor) -> tuple[Project, bool]:
            from hydrodss.planning.learn import train_project

            ready = project.with_scenarios(monitor)
            sized = replace(options, method=same.training.method, grid=same.values.grid.shape) if same else options
            run.expected = timing.estimate(ready, sized, monitor).seconds
            monitor.keeper = lambda so_far: session.checkpointed.emit(monitor, so_far)
            return train_project(ready, options, monitor, resume), monitor.stopping

        def done(result: tuple[Project, bool]) -> None:
            trained, stopped = result
            assert trained.training
            self._run = None
            self._paused = (run.rest(), trained.policy) if run.pausing and not trained.training.converged else None
            session.attach(scenarios=trained.scenarios, policy=trained.policy)
            session.said.emit(f"Training ended: {trained.training.stopped}.")
            if then and not stopped:
                then()

        def failed(fault: Exception) -> None:
            self._run = None
            if isinstance(fault, Cancelled):
                self._paused = (run.rest(), same) if run.pausing else None
                session.said.emit("Training stopped before it had learned anything new.")
            dialogs.show_fault(self, "Training", fault)

        if task := session.run("Training", work, done, stage=self.name, failed=failed):
            run.sweeps = task.sweeps

    def _tick(self) -> None:
        if run := self._run:
            earlier = run.before.seconds if run.before else 0
            say(self.clock, timing.time_left(run.elapsed, earlier, run.sweeps, run.options, run.expected))
        if self._training_task() and self._job is None:
            self.refresh()

    def _training_task(self) -> Task | None:
        """This panel's own run, or the training within an Update."""
        task = self.session.running
        return task if task and (self._run or task.label == UPDATE) else None

    def check(self) -> None:
        project = self.session.with_known_scenarios()

        def work(monitor: Monitor) -> Verdict:
            from hydrodss.planning.learn import verify_project

            return verify_project(project, Options(), monitor)

        def done(verdict: Verdict) -> None:
            assert self.session.project
            self.session.attach(results=self.session.project.keeping(verdict, made_from=project).results)

        self.session.run("Checking the water values", work, done, stage=self.name)

    def choices(self) -> object:
        task = self._training_task()
        return task and (len(task.sweeps), int(task.elapsed * REDRAWS))

    def reporter(self) -> Reporter | None:
        project, display = self.session.project, self.session.display
        if task := self._training_task():
            before = self._run.before if self._run else None
            sweeps, passes = (*(before.sweeps if before else ()), *task.sweeps), tuple(task.passes)
            # A sweep's clock starts after the scenarios are made, and goes on from the run that it resumes.
            now = sweeps[-1].seconds + task.since_sweep if sweeps else task.elapsed
            doing = task.progress.task if task.progress else "Preparing"
            return lambda _: live_report(sweeps, passes, doing, now, display)
        if project is None or project.policy is None:
            return None
        return lambda _: training_report(project, display)

    def advise(self) -> None:
        advice = "Training learns what stored water is worth in each month. The settings at the left suit most studies."
        self.view.show_advice("Not trained yet", advice, ("Train", self.train))
