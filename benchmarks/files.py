"""How the time and the memory of reading and writing files grow with their size.

python benchmarks/files.py
"""

import json
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from hydrodss.cells.book import Book
from hydrodss.files.export import export_workbook
from hydrodss.files.project_file import open_project, save_project
from hydrodss.files.workbook import read_workbook
from hydrodss.project.project import Project

PLANTS = 50
YEARS = (10, 100)


def daily_record(years: int, plants: int = PLANTS) -> Book:
    """An invented study whose Inflow history has a row for every day."""
    names, first = [f"Plant {n + 1}" for n in range(plants)], date(2026 - years, 1, 1)
    flows = np.random.default_rng(1).uniform(10, 90, ((date(2026, 1, 1) - first).days, plants)).round(2)
    columns = ("Plant", "Min storage", "Max storage", "Start storage", "Max turbine flow", "HK")
    records = ((first + timedelta(day), *row) for day, row in enumerate(flows.tolist()))
    sheets = {
        "Study": (("Setting", "Value"), ("Start", date(2026, 10, 1)), ("Horizon", "12 months")),
        "Plants": (columns, *((name, 0.0, 9000.0, 6000.0, 100.0, 1.0) for name in names)),
        "Inflow history": (("Date", *names), *records),
    }
    return Book("daily.xlsx", sheets)


def peak_megabytes(process: int | str = "self", otherwise: float = float("nan")) -> float:
    """`otherwise` where the system does not say."""
    try:
        lines = Path(f"/proc/{process}/status").read_text().splitlines()
    except OSError:
        return otherwise
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), otherwise)


def _timed(path: Path) -> dict[str, float]:
    """CPU seconds, and the memory beyond that of the libraries. It runs in a process of its own."""
    import openpyxl  # noqa: F401  (so that importing it is not counted)

    idle, marks = peak_megabytes(), [time.process_time()]
    project = Project(read_workbook(path))
    assert project.study.history
    marks.append(time.process_time())
    memory = peak_megabytes() - idle
    save_project(project, path.with_suffix(".hydrodss"))
    marks.append(time.process_time())
    open_project(path.with_suffix(".hydrodss"))
    load, save, reopen = np.diff([*marks, time.process_time()])
    return {"load": load, "memory": memory, "save": save, "open": reopen}


def measure() -> list[tuple[str, str]]:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for years in YEARS:
            book, path = daily_record(years), Path(folder) / f"{years}.xlsx"
            began = time.process_time()
            export_workbook(book, path)
            export = time.process_time() - began
            done = subprocess.run([sys.executable, __file__, path], capture_output=True, check=True)
            runs.append(json.loads(done.stdout) | {"export": export})
    small, large = runs
    labels = {
        "load": ("Read and check a workbook", "s"),
        "memory": ("Memory to read it", "MB"),
        "save": ("Save its project", "s"),
        "open": ("Open its project", "s"),
        "export": ("Export it", "s"),
    }
    return [
        (
            f"{label}: {YEARS[0]} and {YEARS[1]} years of daily flows for {PLANTS} plants",
            f"{small[key]:.3g} {unit} and {large[key]:.3g} {unit}: {large[key] / small[key]:.1f} times",
        )
        for key, (label, unit) in labels.items()
    ]


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(_timed(Path(sys.argv[1]))))
    else:
        print(*(f"{label}: {figure}" for label, figure in measure()), sep="\n")
