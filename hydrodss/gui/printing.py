"""Exporting, previewing and printing a report. It is built afresh each time, so its out-of-date marks are true."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from hydrodss.drawing.output import write_report
from hydrodss.drawing.paper import print_report
from hydrodss.gui import dialogs
from hydrodss.gui.session import Session
from hydrodss.progress import Monitor
from hydrodss.reports.model import Report

Reporter = Callable[[Monitor], Report]
KINDS = {".xlsx": dialogs.XLSX, ".pdf": "PDF documents (*.pdf)"}


def ask_target(parent: QWidget, session: Session, name: str) -> Path | None:
    suggested = session.path.with_name(name) if session.path else name
    return dialogs.ask_save(parent, "Export", KINDS[Path(name).suffix], suggested)


def export(parent: QWidget, session: Session, reporter: Reporter, name: str) -> None:
    if path := ask_target(parent, session, name):
        session.write("Export", path, lambda monitor: write_report(reporter(monitor), path))


def ask_printer(parent: QWidget) -> QPrinter | None:
    printer = _printer()
    dialog = QPrintDialog(printer, parent)
    accepted = dialog.exec()
    dialog.deleteLater()
    return printer if accepted else None


def send_to_printer(parent: QWidget, session: Session, reporter: Reporter) -> None:
    if printer := ask_printer(parent):
        session.run(
            "Printing",
            lambda monitor: print_report(reporter(monitor), printer),
            lambda _: session.said.emit("Sent to the printer."),
        )


def _printer() -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageOrientation(QPageLayout.Orientation.Portrait)
    return printer
