"""What both executables of the frozen application run. It imports nothing that could fail before it can say so."""

import ctypes
import faulthandler
import os
import sys
import traceback
from pathlib import Path
from typing import TextIO

ERROR_ICON = 0x10


def start_log() -> TextIO:
    """Beside the window's own log, which begins only once the window exists."""
    try:
        folder = Path(os.environ["LOCALAPPDATA"], "hydrodss")
        folder.mkdir(parents=True, exist_ok=True)
        return (folder / "start.log").open("w+", encoding="utf-8", buffering=1)
    except (KeyError, OSError):
        return open(os.devnull, "w+", encoding="utf-8")


def run() -> int:
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = "solver_cache.ForBothPrograms,InTreeCacheLocator"
    from hydrodss.cli.main import main

    return main()


def run_without_console() -> int:
    """What would have gone to a terminal goes to a log, and a failure is shown in a box that needs no Qt."""
    sys.stdout = sys.stderr = log = start_log()
    faulthandler.enable(log)
    try:
        status = run()
    except Exception:
        traceback.print_exc()
        status = 1
    if status:
        log.seek(0)
        last = log.read().strip().rpartition("\n")[2]
        message = f"hydrodss could not start.\n\n{last}\n\nThe details are in {log.name}"
        ctypes.windll.user32.MessageBoxW(None, message, "hydrodss could not start", ERROR_ICON)
    return status


if __name__ == "__main__":
    sys.exit(run_without_console() if sys.platform == "win32" and sys.stderr is None else run())
