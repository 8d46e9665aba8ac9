"""Questions to the user, and news of what went wrong. All text is shown as it is, never as markup."""

import logging
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QToolButton, QWidget

from hydrodss.cells.problems import InputError, Problem
from hydrodss.files.workbook import WORKBOOK_PATTERNS
from hydrodss.gui.icons import icon
from hydrodss.progress import Cancelled, Failure
from hydrodss.version import VERSION

WORKBOOKS = f"Workbooks ({WORKBOOK_PATTERNS})"
XLSX = "Excel workbooks (*.xlsx)"  # the kind that is written
PROJECTS = "hydrodss projects (*.hydrodss)"
MOST_LISTED = 6  # problems in a message; the rest are under its details
ARROWS = {"backButton": "back", "forwardButton": "forward", "toParentButton": "up"}

log = logging.getLogger("hydrodss")
_shown: list[QMessageBox] = []
_folder = ""  # the last one used


def ask_open(parent: QWidget | None, title: str, filter: str) -> Path | None:
    dialog = QFileDialog(parent, title, _folder, filter)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def ask_save(parent: QWidget | None, title: str, filter: str, suggested: str | Path) -> Path | None:
    """A name typed without an ending gets that of the chosen kind of file."""
    dialog = QFileDialog(parent, title, str(Path(_folder) / suggested), filter)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(suggested).suffix)
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.rpartition("*.")[2].rstrip(")")))
    return _chosen(dialog)


def _chosen(dialog: QFileDialog) -> Path | None:
    global _folder
    # Where the system has no dialog of its own, Qt's has black arrows, which a dark theme would hide.
    for tool in dialog.findChildren(QToolButton):
        if tool.objectName() in ARROWS:
            tool.setIcon(icon(ARROWS[tool.objectName()]))
    name = dialog.selectedFiles()[0] if dialog.exec() else ""
    dialog.deleteLater()
    if name:
        _folder = str(Path(name).parent)
    return Path(name) if name else None


def choose(parent: QWidget | None, title: str, question: str, answers: Sequence[str]) -> str | None:
    """One of the answers, of which the first is the default, or None for Cancel."""
    box = _box(parent, QMessageBox.Icon.Question, title, question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.setDefaultButton(buttons[0])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, button in zip(answers, buttons, strict=True) if button is clicked), None)


def show_fault(
    parent: QWidget | None, label: str, fault: BaseException, retry: Callable[[], None] | None = None
) -> None:
    """Returns at once. `label` names the work that failed."""
    if isinstance(fault, Cancelled):
        return
    message, details = explain(fault)
    if any(box.text() == message for box in open_messages()):
        return  # a fault in painting would otherwise come back for ever
    box = _box(parent, QMessageBox.Icon.Warning, label, message)
    box.setDetailedText(details)
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Close))
    if retry:
        box.addButton(QMessageBox.StandardButton.Retry).clicked.connect(retry)
    if details:
        copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
    box.finished.connect(box.deleteLater)
    box.destroyed.connect(lambda: _shown.remove(box))
    _shown.append(box)
    box.open()


def show_warnings(parent: QWidget | None, label: str, warnings: Sequence[Problem]) -> None:
    if warnings:
        show_fault(parent, label, Failure("\n\n".join(each.message for each in warnings[:MOST_LISTED])))


def open_messages() -> list[QMessageBox]:
    return [box for box in _shown if box.isVisible()]


def explain(fault: BaseException) -> tuple[str, str]:
    """A plain message, and any details. An unexpected fault is also written to the log."""
    if isinstance(fault, InputError):
        lines = [problem_line(problem) for problem in fault.problems if problem.severity == "error"]
        if len(lines) <= MOST_LISTED:
            return "\n\n".join(lines), ""
        return "\n\n".join([*lines[:MOST_LISTED], f"… and {len(lines) - MOST_LISTED:,} more."]), "\n".join(lines)
    if isinstance(fault, Failure):
        return str(fault), ""
    if isinstance(fault, MemoryError):
        return "There is not enough memory. Use fewer grid points, scenarios or steps.", ""
    log.error("Unexpected error", exc_info=fault)
    message = (
        "Something went wrong inside hydrodss. Your project is still open, and can be saved.\n\n"
        "Please report it with the details, which are also in the log (Help menu)."
    )
    return message, f"hydrodss {VERSION}\n{''.join(traceback.format_exception(fault))}"


def problem_line(problem: Problem, case: str = "") -> str:
    """In a case, the cells that lie over the study are the case's own."""
    book = f"{case or 'Forecast'}, " if problem.place.in_forecast else ""
    return f"{book}{problem.where}: {problem.message}"


def _box(parent: QWidget | None, kind: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(kind, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box
