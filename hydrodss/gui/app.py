"""Starting the window, and ending it cleanly."""

import faulthandler
import logging
import os
import sys
import time
from contextlib import suppress
from importlib import import_module
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from hydrodss.progress import Failure
from hydrodss.version import VERSION

if TYPE_CHECKING:
    from hydrodss.gui.window import MainWindow

LOG = "hydrodss.log"
# Painting calls into Python hundreds of times, and each call waits this long for a busy worker.
SWITCH_SECONDS = 0.0005
PLOTS_DELAY = 400  # ms after the window opens
LAST_WAIT = 5.0  # seconds for stopped work to end


def open_window(file: str | None) -> int:
    """`file` is a project or a workbook. Returns the exit status once the window is closed."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise Failure("There is no display to open the window on. For the commands, which need none: hydrodss --help")
    try:
        from PySide6.QtCore import QStandardPaths, QTimer
        from PySide6.QtWidgets import QApplication

        from hydrodss.gui import jobs
        from hydrodss.gui.window import MainWindow
    except ImportError as fault:
        raise Failure(f"The window needs a library that is missing ({fault}). See docs/install.md.") from fault

    sys.setswitchinterval(SWITCH_SECONDS)
    app = QApplication(sys.argv[:1])
    app.setApplicationName("hydrodss")
    app.setApplicationVersion(VERSION)
    app.setDesktopFileName("hydrodss")
    jobs.collect_garbage_here(app)
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))
    window = MainWindow(folder)
    if handler := report_errors(window):
        faulthandler.enable(handler.stream or sys.stderr)
    app.setWindowIcon(window.windowIcon())
    app.styleHints().colorSchemeChanged.connect(lambda _: window.use_theme(window.theme))
    window.show()
    if file:
        QTimer.singleShot(0, lambda: window.files.open(Path(file)))
    QTimer.singleShot(0, window.safekeeping.offer_back)
    # While the user reads the first panel. Not on a worker: it creates Qt's types, which this thread is using.
    QTimer.singleShot(PLOTS_DELAY, lambda: import_module("hydrodss.gui.widgets.chart_view"))
    status = app.exec()
    # A file that is being written is always finished.
    deadline = time.monotonic() + LAST_WAIT
    while jobs.is_busy(jobs.Lane.FILES) or (jobs.is_busy() and time.monotonic() < deadline):
        app.processEvents()
        time.sleep(0.01)
    return status


def report_errors(window: "MainWindow") -> RotatingFileHandler | None:
    """From now on an unexpected error is logged and shown, and the window carries on. None if there can be no log."""
    from hydrodss.gui import dialogs

    def show(kind: type[BaseException], fault: BaseException, trace: TracebackType | None) -> None:
        if isinstance(fault, KeyboardInterrupt):
            window.close()
        else:
            dialogs.show_fault(window, "hydrodss", fault.with_traceback(trace))

    sys.excepthook = show
    with suppress(OSError):
        window.folder.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(window.folder / LOG, maxBytes=1_000_000, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter(f"%(asctime)s hydrodss {VERSION} %(message)s"))
        dialogs.log.addHandler(handler)
        return handler
    return None
