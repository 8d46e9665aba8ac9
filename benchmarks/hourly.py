"""The hourly schedule's time and memory. Each run has a process of its own, so its time includes loading the solver.

python benchmarks/hourly.py [PROJECT ...]

With no project, the sample is trained on a small grid, with its units and without them.
A project with several blocks and no Calendar is given one.
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from files import peak_megabytes

import hydrodss

WEEK = 7
FEW_DAYS = 6  # and ten times as many
TIMED = "--timed"


def with_calendar(project: hydrodss.Project) -> hydrodss.Project:
    """An invented one: the first block from 08:00 to 20:00, and each later one an hour further out."""
    blocks = project.study.blocks
    if blocks.clock is not None or len(blocks.names) == 1:
        return project
    *peaks, last = blocks.names
    rows = [(name, float(8 - n), float(min(20 + n, 24))) for n, name in enumerate(peaks)]
    calendar = (("Block", "From hour", "To hour"), *rows, (last, 0.0, 24.0))
    return project.changed(inputs=replace(project.inputs, sheets={**project.inputs.sheets, "Calendar": calendar}))


def _timed(path: str, days: int) -> dict[str, float]:
    """CPU seconds on top of opening the project, and the whole process's memory. With no days, of a day's bids."""
    project = with_calendar(hydrodss.load(path))
    _ = project.study
    began = time.process_time()
    import_module("hydrodss.hours.schedule")

    loaded = time.process_time()
    if not days:
        hydrodss.bids(project)
        return {"seconds": time.process_time() - began}
    schedule = hydrodss.hourly(project, days=days)
    ended = time.process_time()
    periods = len(schedule.tables["periods"])
    figures = {"seconds": ended - began, "solving": ended - loaded, "memory": peak_megabytes()}
    return figures | {"periods": periods, "gap": schedule.gap_share}


def measure(path: Path) -> list[tuple[str, str]]:
    def run(days: int) -> dict[str, float]:
        done = subprocess.run([sys.executable, __file__, TIMED, path, str(days)], capture_output=True, check=True)
        return dict(json.loads(done.stdout))

    if units := hydrodss.load(path).study.units:
        week = run(WEEK)
        return [
            (
                f"{path.stem}, {len(units)} units for {week['periods']} hours",
                f"{week['seconds']:.3g} s, {week['memory']:.0f} MB, within {week['gap']:.3%} of the best",
            ),
            (f"{path.stem}, a day's bids", f"{run(0)['seconds']:.3g} s"),
        ]
    week, few, many = map(run, (WEEK, FEW_DAYS, 10 * FEW_DAYS))
    return [
        (f"{path.stem}, {WEEK} days by the hour", f"{week['seconds']:.3g} s, {week['memory']:.0f} MB"),
        (
            f"{path.stem}, {few['periods']} and {many['periods']} periods, without loading the solver",
            f"{few['solving']:.3g} s and {many['solving']:.3g} s: {many['solving'] / few['solving']:.1f} times",
        ),
    ]


def main(paths: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if not paths:
            paths = [Path(folder) / f"{name}.hydrodss" for name in ("sample", "sample without units")]
            book = hydrodss.load(hydrodss.sample()).inputs
            bare = {title: grid for title, grid in book.sheets.items() if title not in ("Units", "Reserves")}
            for path, each in zip(paths, (book, replace(book, sheets=bare)), strict=True):
                hydrodss.save(hydrodss.train(hydrodss.Project(each), grid=(6, 5)), path)
        for path in paths:
            print(*(f"{label}: {figure}" for label, figure in measure(path)), sep="\n")


if __name__ == "__main__":
    if sys.argv[1:2] == [TIMED]:
        print(json.dumps(_timed(sys.argv[2], int(sys.argv[3]))))
    else:
        main([Path(each) for each in sys.argv[1:]])
