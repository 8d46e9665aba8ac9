"""Measures speed and memory, each figure beside its yardstick in the same run. Run it on an idle machine.

python benchmarks/run.py [--cobre PYTHON] [NAME ...]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import against_cobre
import files
import numpy as np
from plain_loop import plain_loop
from validate import CASES, errors_between

import hydrodss
from hydrodss.files.export import export_workbook
from hydrodss.study.editing.settings import with_setting

REFERENCE = CASES / "peace-columbia-reference.xlsx"
SCRATCH = tempfile.TemporaryDirectory()
OUT = Path(SCRATCH.name)
REPEATS = 3

PLAN_LIBRARIES = "import numpy, pandas, pyomo.core, highspy, numba, clarabel, scipy.spatial"
WINDOW_LIBRARIES = "import numpy, PySide6.QtWidgets, PySide6.QtSvg, pyqtgraph"
FIRST_PAINT = """
import os
from hydrodss.cli.main import main
from hydrodss.gui.window import MainWindow
from PySide6.QtCore import QStandardPaths, QTimer
QStandardPaths.setTestModeEnabled(True)
MainWindow.paintEvent = lambda *_: QTimer.singleShot(0, lambda: os._exit(0))
main([])
"""


def python(*words, repeats: int = REPEATS) -> tuple[float, float]:
    """The least wall seconds of a whole process, and its peak memory in MB (NaN where the system does not say)."""
    runs, environment = [], {"QT_QPA_PLATFORM": "offscreen"} | os.environ
    for _ in range(repeats):
        began, megabytes = time.perf_counter(), float("nan")
        process = subprocess.Popen(
            [sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment
        )
        while process.poll() is None:
            megabytes = files.peak_megabytes(process.pid, megabytes)
            time.sleep(0.005)
        if process.returncode:
            raise SystemExit(f"This failed: {words}")
        runs.append((time.perf_counter() - began, megabytes))
    return min(runs)


def train(study, *options, workers: int = 1, repeats: int = REPEATS) -> tuple[float, float]:
    return python(
        "-m",
        "hydrodss",
        "train",
        study,
        "-o",
        OUT / "trained.hydrodss",
        "--workers",
        workers,
        *options,
        repeats=repeats,
    )


@cache
def variant(horizon: str = "36 months", count: int = 30) -> Path:
    """The sample with the reference case's End values, so that its horizon is all of the work."""
    book = hydrodss.load(hydrodss.sample()).inputs.with_cell("Plants", 1, 7, 1960.0).with_cell("Plants", 3, 7, 2945.0)
    book = with_setting(book, "Regime count", 1.0)
    path = OUT / f"{horizon} {count}.xlsx"
    export_workbook(with_setting(with_setting(book, "Horizon", horizon), "Scenario count", float(count)), path)
    return path


def kernel(_):
    """The commands run between the plain loop's steps, so that a machine whose speed drifts treats both alike."""
    plain, count, commands = 0.0, 0, {"sdp": [], "rl": []}
    for t, (seconds, dispatches) in enumerate(plain_loop(REFERENCE)):
        plain, count = plain + seconds, count + dispatches
        for method, times in commands.items() if t % 7 == 3 else ():
            times.append(train(REFERENCE, "--method", method, repeats=1)[0])
    yield f"The plain highspy loop over {count:,} dispatches", f"{plain:.1f} s, {1e6 * plain / count:.0f} µs each"
    for method, times in commands.items():
        seconds = statistics.median(times)
        yield f"`train --method {method}`, the whole command", f"{seconds:.2f} s: {plain / seconds:.1f} times faster"


def scenarios(_):
    seconds = {}
    for count in (30, 300):
        seconds[count] = train(variant(count=count), "--method", "rl")[0]
        value, slope = errors_between(OUT / "trained.hydrodss", hydrodss.train(variant(count=count), method="sdp"))
        yield f"rl with {count} scenarios", f"{seconds[count]:.2f} s; errors {value:.3%} and {slope:.2%}"
    yield "rl, 300 scenarios against 30", f"{seconds[300] / seconds[30]:.2f} times the time"


def workers(_):
    for method in ("sdp", "rl"):
        runs = [[_on_fine_grid(method, count) for count in (1, 2)] for _ in range(REPEATS)]
        (one, training_one), (two, training_two) = np.median(runs, axis=0)
        yield (
            f"{method} on 24 × 18, one worker and two",
            f"{one:.1f} s and {two:.1f} s: {one / two:.2f} times ({training_one / training_two:.2f} in training)",
        )


def _on_fine_grid(method: str, workers: int) -> tuple[float, float]:
    """The whole command's seconds, and those that it reports for training."""
    seconds = train(REFERENCE, "--method", method, "--grid", "24x18", workers=workers, repeats=1)[0]
    return seconds, hydrodss.load(OUT / "trained.hydrodss").training.seconds


def growth(_):
    for method in ("sdp", "rl"):
        seconds, memory = train(variant(), "--method", method)
        for label, study in (("steps", variant("360 months")), ("scenarios", variant(count=300))):
            more_seconds, more_memory = train(study, "--method", method, repeats=1)
            yield (
                f"{method}, ten times the {label}",
                f"{more_seconds / seconds:.1f} times the time, {more_memory / memory:.1f} the memory",
            )


def whole_job(_):
    seconds, memory = python("-m", "hydrodss", "run", "-o", OUT / "run", repeats=1)
    yield "The sample's run", f"{seconds:.1f} s, {memory:.0f} MB"
    plan = ("-m", "hydrodss", "plan", OUT / "run" / "peace-columbia.hydrodss")
    for label, words, libraries in (
        ("plan from a saved project", plan, PLAN_LIBRARIES),
        ("The window's first paint", ("-c", FIRST_PAINT), WINDOW_LIBRARIES),
    ):
        seconds, floor = python(*words, repeats=5)[0], python("-c", libraries, repeats=5)[0]
        yield label, f"{seconds:.2f} s against {floor:.2f} s of imports: {seconds / floor:.2f} times"


def blank_grid(_):
    book = hydrodss.load(hydrodss.sample()).inputs.with_cell("Plants", 1, 8, None).with_cell("Plants", 3, 8, None)
    project = hydrodss.train(hydrodss.Project(book), workers=1)
    yield (
        "The sample with Grid points blank, one core",
        f"{project.policy.values.grid} in {project.training.seconds:.0f} s",
    )


def cobre(arguments):
    return against_cobre.measure(arguments.cobre) if arguments.cobre else [("Cobre", "skipped: give --cobre PYTHON")]


def reading(_):
    return files.measure()


MEASURES = {each.__name__: each for each in (kernel, scenarios, workers, growth, whole_job, blank_grid, cobre, reading)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(MEASURES))
    parser.add_argument("--cobre", metavar="PYTHON", help="an interpreter that has cobre-python and pyarrow")
    arguments = parser.parse_args()
    train(CASES / "hydro-thermal.xlsx", repeats=1)  # so that no figure includes compiling
    for name in arguments.names or MEASURES:
        for label, figure in MEASURES[name](arguments):
            print(f"| {label} | {figure} |", flush=True)
