"""Learning the water values, watching them settle, and checking them."""

import time
from dataclasses import dataclass, field, replace

from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs, timing
from hydrodss.gui.jobs import Job
from hydrodss.gui.panels.live import LivePanel
from hydrodss.gui.panels.training_form import TrainingForm
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, row, say
from hydrodss.gui.widgets.remedy import RemedyButton
from hydrodss.policy.check.findings import Verdict
from hydrodss.policy.policy import Options, Policy, Training
from hydrodss.progress import Cancelled, Monitor, Sweep
from hydrodss.project.project import Project
from hydrodss.reports.training.report import training_report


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


class TrainingPanel(LivePanel):
    name, ignores = "Training", ("cases", "readings", "sources")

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
        runs = row(self.train_button, self.resume_button, self.pause_button, self.stop_button)
        self.form.add(self.accuracy, self.estimate, runs, self.clock, self.check_button, RemedyButton(session))
        self.form.add(self.settings)
        session.advanced = self.settings.options
        self._run: _Run | None = None
        self._paused: tuple[Options, Policy | None] | None = None  # how to go on, and from what
        self._estimated: object = None
        self._estimate_job: Job | None = None
        self.settings.edited.connect(self.refresh)
        session.reviewed.connect(self.refresh)

    def forget(self) -> None:
        self._run = None
        self._paused = self._estimated = None
        self.settings.grid.clear()

    @property
    def is_paused(self) -> bool:
        project = self.session.project
        return self._paused is not None and project is not None and self._paused[1] in (None, project.policy)

    def update_form(self) -> None:
        super().update_form()
        standing = self.session.standing
        current = standing.has_values
        unfinished = standing.project and standing.project.training and not standing.project.training.converged
        afresh = self._paused is not None and self._paused[1] is None
        self.settings.setEnabled(self._run is None)
        self.train_button.setEnabled(self.can_run)
        self.train_button.setVisible(self._run is None)
        self.pause_button.setVisible(self._run is not None)
        self.stop_button.setVisible(self._run is not None)
        self.resume_button.setVisible(self.can_run and (afresh or bool(current and unfinished)))
        self.check_button.setEnabled(self.can_run and current)
        self.light(self.train_button if not current else self.resume_button if unfinished else None)
        if self._run is None:
            say(self.clock, "Paused." if self.is_paused else "")
            self._ask_estimate()

    def _ask_estimate(self) -> None:
        session = self.session
        try:
            options = replace(self.settings.options(), accuracy=session.accuracy)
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

    def train(self) -> None:
        if options := self.session.options():
            self._begin(options, False)

    def resume(self) -> None:
        if self._paused and self.is_paused:
            self._begin(self._paused[0], self._paused[1] is not None)
        elif options := self.session.options():
            self._begin(replace(options, method="auto", grid=None), True)

    def pause(self) -> None:
        if self._run:
            self._run.pausing = True
            self.session.stop()

    def _begin(self, options: Options, resume: bool) -> None:
        session = self.session
        if session.running:
            return
        project = session.with_known_scenarios()
        run = self._run = _Run(options, project.training if resume else None)
        self._paused, same = None, project.policy if resume else None

        def work(monitor: Monitor) -> Project:
            from hydrodss.planning.learn import train_project

            ready = project.with_scenarios(monitor)
            sized = replace(options, method=same.training.method, grid=same.values.grid.shape) if same else options
            run.expected = timing.estimate(ready, sized, monitor).seconds
            monitor.keeper = lambda so_far: session.checkpointed.emit(monitor, so_far)
            return train_project(ready, options, monitor, resume)

        def done(trained: Project) -> None:
            assert trained.training
            self._run = None
            self._paused = (run.rest(), trained.policy) if run.pausing and not trained.training.converged else None
            session.attach(scenarios=trained.scenarios, policy=trained.policy, outgoing=trained.outgoing)
            session.said.emit(f"Training ended: {trained.training.stopped}.")

        def failed(fault: Exception) -> None:
            self._run = None
            if isinstance(fault, Cancelled):
                self._paused = (run.rest(), same) if run.pausing else None
                session.said.emit("Training stopped before it had learned anything new.")
            dialogs.show_fault(self, "Training", fault)

        earlier = run.before.sweeps if run.before else ()
        if task := session.run("Training", work, done, topic=self.name, failed=failed, trains=True, earlier=earlier):
            run.sweeps = task.sweeps

    def tick(self) -> None:
        if run := self._run:
            earlier = run.before.seconds if run.before else 0
            say(self.clock, timing.time_left(run.elapsed, earlier, run.sweeps, run.options, run.expected))
        super().tick()

    def check(self) -> None:
        project = self.session.with_known_scenarios()

        def work(monitor: Monitor) -> Verdict:
            from hydrodss.planning.learn import verify_project

            return verify_project(project, Options(), monitor)

        def done(verdict: Verdict) -> None:
            self.session.keep(verdict, project)

        self.session.run("Checking the water values", work, done, topic=self.name)

    def choices(self) -> object:
        return self.live_key()

    def reporter(self) -> Reporter | None:
        project, display = self.project, self.session.display
        return self.live_reporter() or ((lambda _: training_report(project, display)) if project.policy else None)

    def advise(self) -> None:
        advice = "Training learns what stored water is worth. Making the plan does it too, whenever it is needed."
        self.view.show_advice("Not trained yet", advice)
