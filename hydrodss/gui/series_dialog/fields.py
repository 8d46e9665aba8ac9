"""The fields that say which file to read, and how."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import (
    QLineEdit,
    QWidget,
)

from hydrodss.cells.problems import refusal
from hydrodss.cells.reading import as_number
from hydrodss.files.workbook import WORKBOOK_PATTERNS
from hydrodss.gui import dialogs
from hydrodss.gui.jobs import Job, Lane, Work
from hydrodss.gui.series_dialog.pointing import PointingDialog
from hydrodss.gui.widgets.basics import button, choice, offer, tip
from hydrodss.progress import Failure
from hydrodss.series.containers.opening import ENCODINGS, first_rows
from hydrodss.series.layout.text import Row
from hydrodss.series.remembered import SHOWN_ROWS, Answers, Layouts
from hydrodss.series.request import Kind, Request
from hydrodss.series.units import OFFERED

_PATTERNS = "*.csv *.txt *.tsv *.rdb *.dat *.esp *.xml *.json *.html *.htm *.gz *.zip"
FILES = f"Series ({_PATTERNS} {WORKBOOK_PATTERNS});;All files (*)"
FROM_FILE = "As the file says"


def layouts() -> Layouts:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Layouts(Path(folder, "series-layouts.json"))


class FileFields:
    """One file, how to read it, and the answers given to its questions."""

    def __init__(self, dialog: QWidget, changed: Callable[[], None], title: str, prefix: str = "--") -> None:
        self._dialog, self._changed, self._title, self.prefix = dialog, changed, title, prefix
        self.answers: Answers = []
        self.recalled = False  # whether the answers are those given for an earlier file
        self.pointing: PointingDialog | None = None
        self._asked: Request | None = None
        self._job: Job | None = None
        self.path, self.scale = QLineEdit(), QLineEdit("1")
        self.column, self.unit = choice([FROM_FILE]), choice([FROM_FILE, *OFFERED["flow"]])
        self.encoding = choice([FROM_FILE, *ENCODINGS])
        self.encoding.setToolTip(tip("For text that is neither Unicode nor Western, such as Japanese in shift_jis."))
        for box in (self.unit, self.encoding):
            box.setEditable(True)
            box.currentTextChanged.connect(changed)
        self.stamps, self.time_zone = choice([FROM_FILE, "start", "end"]), QLineEdit(placeholderText=FROM_FILE)
        self.stamps.setToolTip(tip("Whether a record's time is the start of its hour or week, or the end."))
        self.time_zone.setToolTip(tip("Moves times in UTC to this clock, such as America/Vancouver or UTC-8."))
        self.stamps.currentIndexChanged.connect(changed)
        self.time_zone.textChanged.connect(changed)
        self.browse = button("Browse…", self._browse, f"Choose the {title.lower()}.")
        self.point = button("Point out the records…", self._point, "For a layout that is not understood by itself.")
        self.point.setEnabled(False)
        for each in (self.browse, self.point):
            each.setAutoDefault(False)
        self.path.setAccessibleName(title)
        self.unit.setToolTip(tip("The unit of the file's figures. Type another, such as 1000 m3, if it is not listed."))
        self.scale.setToolTip(tip("Multiplies every figure: the plant's drainage area over the gauge's, for example."))
        self.path.textChanged.connect(self.forget)
        for signal in (self.scale.textChanged, self.column.currentIndexChanged):
            signal.connect(changed)

    def _browse(self) -> None:
        if path := dialogs.ask_open(self._dialog, self._title, FILES):
            self.path.setText(str(path))

    def forget(self) -> None:
        """What was true of one file must not be applied to the next."""
        self.stop()
        self.answers.clear()
        self.recalled = False
        offer(self.column, [FROM_FILE])
        self.unit.setCurrentText(FROM_FILE)
        self.encoding.setCurrentText(FROM_FILE)
        self.stamps.setCurrentIndex(0)
        self._changed()

    def answer(self, option: str, answer: Any, choices: Sequence[str] = ()) -> None:
        if option == "column":
            offer(self.column, [FROM_FILE, *(choices or [answer])])
            self.column.setCurrentText(answer)
        elif box := {"unit": self.unit, "stamps": self.stamps, "encoding": self.encoding}.get(option):
            box.setCurrentText(answer)
        elif option == "time_zone" and self.time_zone.isVisible():
            self.time_zone.setText(answer)
        else:
            self.answers.append((option, answer))

    def _point(self) -> None:
        request = self._asked
        if request is None:
            return

        def read(rows: list[Row] | None, fault: Exception | None) -> None:
            if fault:
                dialogs.show_fault(self._dialog, self._title, fault)
            elif rows:
                self.pointing = pointing = PointingDialog(rows, request.first_line, request.roles, self._dialog)
                pointing.accepted.connect(lambda: self._pointed(pointing.first_line, pointing.roles))
                pointing.finished.connect(pointing.deleteLater)
                pointing.open()
            else:
                dialogs.show_fault(
                    self._dialog, self._title, Failure("This file has no lines and columns to point at.")
                )

        self._begin(lambda _: first_rows(request, SHOWN_ROWS), read)

    def _pointed(self, first_line: int, roles: str) -> None:
        self.answers = [
            *(each for each in self.answers if each[0] == "sheet"),
            ("first_line", first_line),
            ("roles", roles),
        ]
        self.recalled = False
        offer(self.column, [FROM_FILE])
        self._changed()

    def _recall(self, request: Request) -> None:
        def found(answers: Answers | None, _: Exception | None) -> None:
            if answers:
                for option, answer in answers:
                    self.answer(option, answer)
                self.recalled = True
                self._changed()

        self._begin(lambda _: layouts().recall(request), found)

    def _begin(self, work: Work, ended: Callable[[Any, Exception | None], None]) -> None:
        self.stop()
        self._job = Job(Lane.VIEWS, work, ended)

    def stop(self) -> None:
        if self._job:
            self._job.abandon()

    def remember(self) -> None:
        """The layout, if the user pointed it out."""
        if (request := self._asked) and request.first_line:
            Job(Lane.FILES, lambda _: layouts().remember(request), lambda *_: None)

    def forget_for_good(self) -> None:
        if (request := self._asked) and self.recalled:
            Job(Lane.FILES, lambda _: layouts().forget(request), lambda *_: None)
        self.forget()

    def request(self, kind: Kind) -> Request | None:
        self.point.setEnabled(bool(self.path.text().strip()))
        if not self.path.text().strip():
            self._asked = None
            return None
        try:
            scale = as_number(self.scale.text().replace("%", "?"))
        except ValueError:
            raise refusal("Scale", f"'{self.scale.text()}' is not a factor. Enter one such as 0.85.") from None
        boxes = (self.column, self.unit, self.stamps, self.encoding)
        name, unit, stamps, encoding = (box.currentText().replace(FROM_FILE, "") for box in boxes)
        path = Path(self.path.text().strip().strip('"'))
        request = Request(path, kind, column=name, unit=unit, scale=scale, prefix=self.prefix)
        request = replace(request, stamps=stamps, encoding=encoding, time_zone=self.time_zone.text().strip())
        for option, answer in self.answers:
            request = request.answered(option, answer)
        before, self._asked = self._asked, request
        if before is None or (before.path, before.kind) != (path, kind):
            self._recall(request)
        return request
