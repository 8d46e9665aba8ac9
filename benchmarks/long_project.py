"""How long a project with 60 approved months and ten cases takes to open and save.

python benchmarks/long_project.py [PROJECT]

The months and the cases are copies of the project's last plan, made to differ as real ones do. With no PROJECT, the
main sample is trained first.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.files.forecast_template import forecast_template
from hydrodss.project.approval import Approval
from hydrodss.project.case import Case, CaseResult, Gain
from hydrodss.project.project import Project
from hydrodss.project.results import Plan

MONTHS, CASES = 60, 10


def _another(plan: Plan, forecast: Book, n: int) -> Plan:
    """Every figure of its tables and its forecast differs, and its history is longer."""
    factor = 1 + n / 997
    tables = {name: table.assign(**(table.select_dtypes(float) * factor)) for name, table in plan.tables.items()}
    scaled = {
        title: tuple(tuple(cell * factor if isinstance(cell, float) else cell for cell in row) for row in grid)
        for title, grid in forecast.sheets.items()
    }
    sheets = dict(plan.inputs.sheets)
    if history := sheets.get("Inflow history"):
        sheets["Inflow history"] = (*history, *history[1 : 1 + n])
    return replace(plan, inputs=Book(plan.inputs.name, sheets), forecast=Book("forecast", scaled), tables=tables)


def long_project(project: Project) -> Project:
    plan, forecast = project.last_plan(), forecast_template(project)
    plans = [_another(plan, forecast, n) for n in range(1, MONTHS + CASES)]
    results = [CaseResult(each, project.trained_policy(), plan, Gain(0, 0), (0, 0), {}) for each in plans[MONTHS - 1 :]]
    months = (*plans[: MONTHS - 1], plan)
    return project.changed(
        plans=months,
        approvals=tuple(Approval(each, "Operations", each.made, "", 0) for each in months),
        cases=tuple(Case(f"Case {n}", result=result) for n, result in enumerate(results)),
    )


def main() -> None:
    project = hydrodss.load(sys.argv[1]) if sys.argv[1:] else hydrodss.plan(hydrodss.train(hydrodss.sample()))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.hydrodss"
        hydrodss.save(long_project(project), path)
        began = time.process_time()
        opened = hydrodss.load(path)
        middle = time.process_time()
        hydrodss.save(opened, path)
        ended = time.process_time()
        size = path.stat().st_size / 1e6
    print(f"{size:.0f} MB; CPU seconds to open {middle - began:.2f}, to save {ended - middle:.2f}")


if __name__ == "__main__":
    main()
