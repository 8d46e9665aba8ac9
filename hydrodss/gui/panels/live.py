"""A panel that shows the progress plot while water values are learned, and the one choice of how well."""

from dataclasses import replace

from PySide6.QtCore import QTimer

from hydrodss.gui.panels.panel import Panel
from hydrodss.gui.printing import Reporter
from hydrodss.gui.session import Session
from hydrodss.gui.task import Task
from hydrodss.gui.widgets.basics import choice, tip
from hydrodss.policy.policy import ACCURACIES
from hydrodss.reports.training.report import live_report

REDRAWS = 2  # each second


class LivePanel(Panel):
    needs_values = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.accuracy = choice([f"{name.capitalize()}: within {100 * gap:g}%" for name, gap in ACCURACIES.items()])
        self.accuracy.setAccessibleName("Accuracy")
        self.accuracy.setToolTip(tip("How near the best policy's earnings the water values aim to come."))
        self.accuracy.activated.connect(self._choose_accuracy)
        self._ticks = QTimer(self, interval=400)
        self._ticks.timeout.connect(self.tick)
        self._ticks.start()

    def _choose_accuracy(self, index: int) -> None:
        self.session.accuracy = list(ACCURACIES)[index]
        self.refresh()

    def update_form(self) -> None:
        self.accuracy.setCurrentIndex(list(ACCURACIES).index(self.session.accuracy))
        self.accuracy.setEnabled(not self.is_live)

    @property
    def live_task(self) -> Task | None:
        task = self.session.running
        return task if task and task.trains else None

    @property
    def is_live(self) -> bool:
        return self.live_task is not None

    def tick(self) -> None:
        if self.is_live and self._job is None:
            self.refresh()

    def live_key(self) -> object:
        task = self.live_task
        return task and (len(task.sweeps), int(task.elapsed * REDRAWS))

    def live_reporter(self) -> Reporter | None:
        if (task := self.live_task) is None:
            return None
        display, sweeps, passes = self.session.display, (*task.earlier, *task.sweeps), tuple(task.passes)
        # A sweep's clock starts after the scenarios are made, and goes on from the run that it resumes.
        now = sweeps[-1].seconds + task.since_sweep if sweeps else task.elapsed
        doing = task.progress.task if task.progress else "Preparing"
        return lambda _: replace(live_report(sweeps, passes, doing, now, display), title=f"{task.label}…")
