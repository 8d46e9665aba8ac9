"""What a command says: results to standard output; progress, warnings and errors to standard error."""

import _thread
import errno
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from hydrodss.cells.problems import Problem
from hydrodss.progress import Cancelled, Monitor, Progress, Sweep

GRACE_SECONDS = 1.0  # for work to notice a Ctrl-C


def problems_json(problems: Iterable[Problem]) -> list[dict[str, str]]:
    return [
        {
            "severity": each.severity,
            "where": each.where,
            "message": each.message,
            "file": "forecast" if each.place.in_forecast else "study",
        }
        for each in problems
    ]


class Console:
    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self.monitor = Monitor(self._show)
        self._warnings: dict[Problem, None] = {}
        self._bar: Any = None
        self._task = ""
        self._logged: set[str] = set()
        self._alarm: threading.Timer | None = None
        self._is_late = False
        self.written: list[Path] = []
        self.has_unsaved = False  # learning, which only a second Ctrl-C may throw away

    def __enter__(self) -> "Console":
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                # Windows would give a file or a pipe its old code page, which may lack a plant's letters.
                redirected = not stream.isatty() and not os.environ.get("PYTHONIOENCODING")
                stream.reconfigure(encoding="utf-8" if redirected else None, errors="replace")
        return self

    def __exit__(self, *_: object) -> None:
        self._end_bar()

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C asks the work to stop and keep what it has; a second one does not wait."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.monitor.stop()
            grace.start()

        def insist() -> None:
            if not (self.monitor.heeded or self.has_unsaved):  # reading, compiling and drawing do not look
                _thread.interrupt_main()

        grace = threading.Timer(GRACE_SECONDS, insist)
        before = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            grace.cancel()
            if self._alarm:
                self._alarm.cancel()
            signal.signal(signal.SIGINT, before)

    def stop_after(self, seconds: float) -> None:
        """As by a first Ctrl-C. Call it while `catching_interrupts`."""
        first = signal.getsignal(signal.SIGINT)

        def ring() -> None:
            if signal.getsignal(signal.SIGINT) is first:
                self._is_late = True
                _thread.interrupt_main()

        if threading.current_thread() is threading.main_thread():
            self._alarm = threading.Timer(min(seconds, threading.TIMEOUT_MAX), ring)
            self._alarm.start()

    def _show(self, progress: Progress) -> None:
        if progress.sweep:
            self.has_unsaved = True
        if sys.stderr is None:
            return
        if sys.stderr.isatty():
            self._show_bar(progress)
        elif progress.sweep:  # a log gets a line for each task and iteration
            self.note(f"{progress.task}: {_standing(progress.sweep)}")
        elif progress.task not in self._logged and not progress.task.startswith(("Sweep", "Year")):
            self._logged.add(progress.task)
            self.note(progress.task)
        self._task = progress.task

    def _show_bar(self, progress: Progress) -> None:
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(
                total=100,
                desc=progress.task,
                leave=False,
                bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}",
            )
        if progress.sweep:
            self._bar.set_postfix_str(_standing(progress.sweep), refresh=False)
        if progress.task != self._task:
            self._bar.set_description_str(progress.task)
        self._bar.update(100 * progress.share - self._bar.n)

    def _end_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def note(self, text: str) -> None:
        self._end_bar()
        with suppress(BrokenPipeError):  # the work goes on, though nobody is listening
            _say(text, sys.stderr)

    def wrote(self, path: Path) -> None:
        self.written.append(path)
        self.note(f"Wrote {path}")

    def warn(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            if problem not in self._warnings:
                self._warnings[problem] = None
                self.note(str(problem))

    def result(self, as_json: Callable[[], dict[str, Any]], as_text: Callable[[], str]) -> None:
        """Only the form that is wanted gets made. Work that had to be stopped after the time limit has none."""
        if self._is_late and self.monitor.heeded:
            raise Cancelled
        text = (
            json.dumps({"problems": problems_json(self._warnings)} | as_json(), allow_nan=False)
            if self.as_json
            else as_text()
        )
        self._end_bar()
        _say(text, sys.stdout)

    def refuse(self, problems: list[Problem]) -> None:
        self.warn(problems)
        if self.as_json:
            with suppress(BrokenPipeError):
                _say(json.dumps({"problems": problems_json(problems)}), sys.stdout)

    def fail(self, message: str) -> None:
        if self._is_late:
            message = f"The time limit ran out. {message}"
        self.note(f"error: {message}")
        if self.as_json:
            with suppress(BrokenPipeError):
                _say(json.dumps({"error": message}), sys.stdout)


def _standing(sweep: Sweep) -> str:
    return "settling the worth of water after the horizon" if sweep.rough else f"value {sweep.value:,.0f}"


def _say(text: str, stream: TextIO) -> None:
    """Raises BrokenPipeError if the reader, such as `head`, has had enough. Windows calls that an invalid argument."""
    try:
        print(text, file=stream, flush=True)
    except OSError as fault:
        if fault.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python tries again as it exits
        raise BrokenPipeError from None
