"""What all import dialogs do: read off the interface thread, ask what the file leaves open, and preview."""

import re
from abc import abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QPlainTextEdit,
    QWidget,
)

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs
from hydrodss.gui.intake import Intake, from_source, take_in
from hydrodss.gui.jobs import Job, Lane
from hydrodss.gui.series_dialog.fields import FROM_FILE, FileFields
from hydrodss.gui.series_dialog.preview import Preview
from hydrodss.gui.session import Session
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import button, choice, column, label, offer, row, say
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.project.project import Project
from hydrodss.project.source import Source
from hydrodss.reports.display import Display
from hydrodss.series.request import Question

T = TypeVar("T")
WAIT_MS = 200  # for typing to pause

# The reader's messages name the command's options.
_FIELDS = {
    "--as": "For",
    "--by": "Average over",
    "--encoding": "Encoding",
    "--every-year": "'Each month's mean, for every year'",
    "--first-line and --roles": "'Point out the records'",
    "--first-line": "'Point out the records'",
    "--roles": "'Point out the records'",
    "--least-cover": "Least cover",
    "--scale": "Scale",
    "--stamps": "Times mark",
    "--time-zone": "Time zone",
    "--unit": "Unit",
    "--year": "First year",
}


def _in_fields_words(text: str) -> str:
    return re.sub("--[a-z-]+(?: and --roles)?", lambda option: _FIELDS.get(option[0], option[0]), text)


class ImportDialog(QDialog):
    """Reads again after each change, and can be accepted only with the book that its preview shows."""

    def __init__(self, title: str, project: Project, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.project, self.display = project, Display()
        self.result_book: Book | None = None
        self.preview: Preview | None = None
        self._book: Book | None = None
        self._job: Job | None = None
        self._naming: Job | None = None
        self._asked: Question | None = None
        self._pause = QTimer(self, singleShot=True, interval=WAIT_MS)
        self._pause.timeout.connect(self._read)
        self.file = FileFields(self, self.changed, "File")
        self.files = [self.file]
        self.target = choice()
        self.target.currentIndexChanged.connect(self.changed)
        self.form = QFormLayout()
        self.form.addRow("File", row(self.file.path, self.file.browse))
        self.form.addRow("", self.file.point)
        self.form.addRow("&Encoding", self.file.encoding)
        self.status, self.answers = label(role="heading"), choice()
        self.answer = button("Answer", self._answer, "Read the file again with this answer.")
        self.again = button("Forget my answers", self._forget, "Read the file as it is, and be asked again.")
        self.chart, self.table, self.report = ItemView(), ItemView(), QPlainTextEdit(readOnly=True)
        self.report.setAccessibleName("Coverage report")
        self.report.setPlaceholderText("Once the file is read: which months it covers, and how it was understood.")
        self.report.setTabChangesFocus(True)
        self.answers.setPlaceholderText("Choose…")
        self.answers.setAccessibleName("Answer")
        self.remember = QCheckBox("Remember it, so that Refresh reads each newer file like it")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.add = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        fields = QWidget()
        fields.setLayout(
            column(self.form, self.status, self.answers, row(self.answer, self.again, None), None, gap=GAP)
        )
        fields.setFixedWidth(24 * self.fontMetrics().height())
        views, lower = column(self.chart), row(self.table, self.report)
        views.addLayout(lower, 1)
        for layout, part in ((views, 0), (lower, 0), (lower, 1)):
            layout.setStretch(part, 1)
        self.setLayout(column(row(fields, views, gap=GAP), row(self.remember, buttons), margin=GAP))
        self.resize(1120, 640)
        self._show(None, "Choose a file.")

    @abstractmethod
    def work(self) -> Callable[[], Preview] | None:
        """What to do off the interface thread, with the fields as they are now. None until a file is chosen."""

    @abstractmethod
    def intake(self) -> Intake:
        """What puts the file into a project, with the fields as they are now."""

    def _from(self, source: Source, path: Path, year: int | None = None) -> Intake:
        return from_source(source, path, self.remember.isChecked(), self.preview.warnings if self.preview else (), year)

    def ask(self, session: Session, then: Callable[[], object] = lambda: None) -> None:
        """Run the dialog, and import the file into the project as it is by then."""
        self.display = session.display
        if self.exec():
            take_in(session, self.windowTitle(), self.intake(), then)
        self.deleteLater()

    def find_names(self, find: Callable[[], T], found: Callable[[T], None]) -> None:
        """A fault in the study is not shown here: it is met again when the file is added."""
        self._naming = Job(Lane.VIEWS, lambda _: find(), lambda names, fault: None if fault else found(names))

    def offer_targets(self, names: list[str]) -> None:
        """None is chosen for the user, unless there is only one."""
        with QSignalBlocker(self.target):
            self.target.clear()
            self.target.addItems(names)
            self.target.setCurrentIndex(0 if len(names) == 1 else -1)
        self.changed()

    def changed(self) -> None:
        self._stop()
        self._pause.start()

    def _stop(self) -> None:
        self._pause.stop()
        self._book = None
        self.add.setEnabled(False)
        if self._job:
            self._job.abandon()

    def _read(self) -> None:
        try:
            work = self.work()
        except InputError as fault:
            self._ended(None, fault)
            return
        self._show(None, "Reading…" if work else "Choose a file.")
        if work:
            self._job = Job(Lane.VIEWS, lambda _: work(), self._ended)

    def _ended(self, preview: Preview | None, fault: Exception | None) -> None:
        fault = preview.fault if preview else fault
        if isinstance(fault, Question):
            self._show(None, f"{fault.place}: {fault.doubt}", fault)
        elif fault:
            self._show(preview, dialogs.explain(fault)[0])
        elif preview:
            news = ["Read as you pointed out for an earlier file of this form."] if self.file.recalled else []
            if preview.warnings:
                news.append("Read the warnings in the report before you import.")
            self._show(preview, " ".join(news))

    def _show(self, preview: Preview | None, status: str, question: Question | None = None) -> None:
        self._book, self._asked = preview.book if preview else None, question
        self.preview = preview
        self.add.setEnabled(self._book is not None)
        say(self.status, _in_fields_words(status))
        self.answers.setEditable(
            question is not None and (not question.choices or question.option in ("unit", "encoding"))
        )
        offer(self.answers, question.choices if question else [])
        self.answers.setCurrentIndex(-1)  # so that no answer is given by default
        for widget in (self.answers, self.answer):
            widget.setVisible(question is not None)
        self.again.setVisible(any(fields.answers for fields in self.files))
        self.chart.show_item(preview.chart if preview else None)
        self.table.show_item(preview.table if preview else None)
        warnings = [f"Warning: {each.where}: {each.message}" for each in preview.warnings] if preview else []
        self.report.setPlainText(_in_fields_words("\n\n".join([*warnings, *(preview.report if preview else [])])))
        if preview and preview.columns:
            offer(self.file.column, [FROM_FILE, *preview.columns])

    def _answer(self) -> None:
        if self._asked and (answer := self.answers.currentText().strip()):
            asked, self._asked = self._asked, None
            next(fields for fields in self.files if fields.prefix == asked.request.prefix).answer(
                asked.option, answer, asked.choices
            )
            self.changed()

    def _forget(self) -> None:
        for fields in self.files:
            fields.forget_for_good()

    def accept(self) -> None:
        if self._book is not None:
            self.result_book = self._book
            self.file.remember()
            super().accept()

    def done(self, result: int) -> None:
        self._stop()
        for fields in self.files:
            fields.stop()
        if self._naming:
            self._naming.abandon()
        super().done(result)
