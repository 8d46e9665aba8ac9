"""The fields that say which file to read, and how."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import (
    QLineEdit,
    QWidget,
)

from hydrodss.cells.problems import refusal
from hydrodss.cells.reading import as_number
from hydrodss.gui import dialogs
from hydrodss.gui.widgets.basics import button, choice, offer, tip
from hydrodss.series.request import Kind, Question, Request
from hydrodss.series.units import OFFERED

FILES = "Series (*.csv *.txt *.tsv *.rdb *.dat *.esp *.xlsx *.xlsm);;All files (*)"
FROM_FILE = "As the file says"


class FileFields:
    """One file, how to read it, and the answers given to its questions."""

    def __init__(self, dialog: QWidget, changed: Callable[[], None], title: str, prefix: str = "--") -> None:
        self._dialog, self._changed, self._title, self.prefix = dialog, changed, title, prefix
        self.answers: list[tuple[str, str]] = []
        self.path, self.scale = QLineEdit(), QLineEdit("1")
        self.column, self.unit = choice([FROM_FILE]), choice([FROM_FILE, *OFFERED["flow"]])
        self.unit.setEditable(True)
        self.stamps, self.time_zone = choice([FROM_FILE, "start", "end"]), QLineEdit(placeholderText=FROM_FILE)
        self.stamps.setToolTip(tip("Whether a record's time is the start of its hour or week, or the end."))
        self.time_zone.setToolTip(tip("Moves times in UTC to this clock, such as America/Vancouver or UTC-8."))
        self.stamps.currentIndexChanged.connect(changed)
        self.time_zone.textChanged.connect(changed)
        self.browse = button("Browse…", self._browse, f"Choose the {title.lower()}.")
        self.browse.setAutoDefault(False)
        self.path.setAccessibleName(title)
        self.unit.setToolTip(tip("The unit of the file's figures. Type another, such as 1000 m3, if it is not listed."))
        self.scale.setToolTip(tip("Multiplies every figure: the plant's drainage area over the gauge's, for example."))
        self.path.textChanged.connect(self.forget)
        for signal in (self.scale.textChanged, self.column.currentIndexChanged, self.unit.currentTextChanged):
            signal.connect(changed)

    def _browse(self) -> None:
        if path := dialogs.ask_open(self._dialog, self._title, FILES):
            self.path.setText(str(path))

    def forget(self) -> None:
        """What was true of one file must not be applied to the next."""
        self.answers.clear()
        offer(self.column, [FROM_FILE])
        self.unit.setCurrentText(FROM_FILE)
        self.stamps.setCurrentIndex(0)
        self._changed()

    def answer(self, question: Question, answer: str) -> None:
        if question.option == "column":
            offer(self.column, [FROM_FILE, *question.choices])
            self.column.setCurrentText(answer)
        elif question.option in ("unit", "stamps"):
            (self.unit if question.option == "unit" else self.stamps).setCurrentText(answer)
        elif question.option == "time_zone" and self.time_zone.isVisible():
            self.time_zone.setText(answer)
        else:
            self.answers.append((question.option, answer))

    def request(self, kind: Kind) -> Request | None:
        if not self.path.text().strip():
            return None
        try:
            scale = as_number(self.scale.text().replace("%", "?"))
        except ValueError:
            raise refusal("Scale", f"'{self.scale.text()}' is not a factor. Enter one such as 0.85.") from None
        name, unit, stamps = (box.currentText().replace(FROM_FILE, "") for box in (self.column, self.unit, self.stamps))
        path = Path(self.path.text().strip().strip('"'))
        request = Request(path, kind, column=name, unit=unit, scale=scale, prefix=self.prefix)
        request = replace(request, stamps=stamps, time_zone=self.time_zone.text().strip())
        for option, answer in self.answers:
            request = request.answered(option, answer)
        return request
