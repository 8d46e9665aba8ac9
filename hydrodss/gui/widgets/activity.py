"""The status bar's account of the work in hand."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, row


class Activity(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.text, self.bar = label(wrap=False), QProgressBar(textVisible=False)
        self.stop = button("Stop", session.stop, "Stop the work in hand. Training keeps what it has learned.", "stop")
        self.bar.setFixedSize(150, 10)
        self.setLayout(row(None, self.text, self.bar, self.stop, gap=10))
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.stop.sizeHint().height())
        session.tasks_changed.connect(self._show)
        session.progressed.connect(self._show)
        self._show()

    def _show(self) -> None:
        tasks, running = self._session.tasks, self._session.running
        self.bar.setVisible(bool(tasks))
        self.stop.setVisible(any(task.topic for task in tasks))
        if not tasks:
            self.text.clear()
            return
        task = tasks[-1] if running is None or not tasks[-1].topic else running
        doing = "stopping…" if task.job.monitor.stopping else task.progress.task if task.progress else ""
        others = f" (and {len(tasks) - 1} more)" if len(tasks) > 1 else ""
        self.text.setText((f"{task.label}: {doing}" if doing else f"{task.label}…") + others)
        self.bar.setRange(0, 100 if task.progress else 0)
        self.bar.setValue(round(100 * task.progress.share) if task.progress else 0)
