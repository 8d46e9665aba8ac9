"""Exporting, previewing and printing a report. It is built afresh each time, so its out-of-date marks are true."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QWidget

from hydrodss.drawing.output import write_report
from hydrodss.drawing.paper import font_warnings, print_report
from hydrodss.gui import dialogs
from hydrodss.gui.session import Session
from hydrodss.progress import Failure, Monitor
from hydrodss.reports.model import Report

Reporter = Callable[[Monitor], Report]
KINDS = {".xlsx": dialogs.XLSX, ".pdf": "PDF documents (*.pdf)"}


def ask_target(parent: QWidget, session: Session, name: str) -> Path | None:
    suggested = session.path.with_name(name) if session.path else name
    return dialogs.ask_save(parent, "Export", KINDS[Path(name).suffix], suggested)


def export(parent: QWidget, session: Session, reporter: Reporter, name: str) -> None:
    if path := ask_target(parent, session, name):
        warnings: list[str] = []
        session.write(
            "Export",
            path,
            lambda monitor: write_report(reporter(monitor), path, warnings.append),
            lambda _: _warn(parent, warnings),
        )


def fill_own(parent: QWidget, session: Session, reporter: Reporter) -> None:
    from hydrodss.drawing.template import fill_template

    template = dialogs.ask_open(parent, "Your workbook, with names such as {{Title}} in its cells", dialogs.XLSX)
    if template and (
        path := dialogs.ask_save(
            parent, "Save the filled copy", dialogs.XLSX, template.with_stem(f"{template.stem} filled")
        )
    ):
        told = partial(dialogs.show_warnings, parent, "Your own report")
        session.write("Export", path, lambda monitor: fill_template(reporter(monitor), template, path), told)


def _warn(parent: QWidget, warnings: list[str]) -> None:
    if warnings:
        dialogs.show_fault(parent, "Letters are missing", Failure(" ".join(warnings)))


def has_printer() -> bool:
    return bool(QPrinterInfo.availablePrinterNames())


def ask_printer(parent: QWidget) -> QPrinter | None:
    printer = _printer()
    dialog = QPrintDialog(printer, parent)
    accepted = dialog.exec()
    dialog.deleteLater()
    return printer if accepted else None


def send_to_printer(parent: QWidget, session: Session, reporter: Reporter) -> None:
    # Linux's dialog can print to a file. Windows' own does not open at all without a printer.
    if sys.platform != "linux" and not has_printer():
        if dialogs.choose(parent, "Print", "No printer is installed on this computer.", ("Save as PDF…",)):
            export(parent, session, reporter, "report.pdf")
    elif printer := ask_printer(parent):

        def work(monitor: Monitor) -> list[str]:
            report = reporter(monitor)
            print_report(report, printer)
            return font_warnings(report)

        def done(warnings: list[str]) -> None:
            session.said.emit("Sent to the printer.")
            _warn(parent, warnings)

        session.run("Printing", work, done)


def _printer() -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageOrientation(QPageLayout.Orientation.Portrait)
    return printer
