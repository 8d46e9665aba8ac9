"""Reports on paper. Preview, printer and PDF are one drawing."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from hydrodss.progress import Failure
from hydrodss.reports.model import Report

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter


def pdf_bytes(report: Report, warn: Callable[[str], object] = lambda _: None) -> bytes:
    """On A4 or Letter, by the locale. Needs no display, and may be called from any thread.

    `warn` is told of letters that no font can draw.
    """
    try:
        from hydrodss.drawing.paper import apart, devices
    except ImportError as fault:
        raise Failure(
            f"A PDF needs Qt's system libraries, and one is missing ({fault}). On Debian or Ubuntu: "
            "sudo apt-get install libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon0"
        ) from fault
    pdf, warnings = (devices if devices.may_draw_here() else apart).pdf_and_warnings(report)
    for warning in warnings:
        warn(warning)
    return pdf


def print_report(report: Report, printer: QPrinter) -> None:
    """On the printer's paper, and only the pages that it asks for."""
    from hydrodss.drawing.paper import devices

    devices.print_report(report, printer)


def font_warnings(report: Report) -> list[str]:
    """A warning if some of its text would print as boxes."""
    from hydrodss.drawing.paper import devices

    return devices.font_warnings(report)
