"""The public functions. docs/python.md shows them at work."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

from hydrodss.cells.problems import InputError, Problem, refusal, suggestion
from hydrodss.files.destination import Destination
from hydrodss.files.project_file import SUFFIX, open_project, save_project
from hydrodss.files.workbook import read_workbook
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Monitor, Progress
from hydrodss.project.explanation import Explanation
from hydrodss.project.project import Project
from hydrodss.project.results import Comparison, Fix, Plan, Simulation

if TYPE_CHECKING:
    from pandas import DataFrame

PathLike = str | os.PathLike[str]
Listener = Callable[[Progress], None] | Monitor | None


def monitor_of(progress: Listener) -> Monitor:
    return progress if isinstance(progress, Monitor) else Monitor(progress)


def sample(name: str = "peace-columbia") -> Path:
    """The path of a workbook that comes with the program, such as "one-reservoir" or "template"."""
    known = {
        Path(str(each)).stem: Path(str(each))
        for each in resources.files("hydrodss.samples").iterdir()
        if each.name.endswith(".xlsx")
    }
    if name not in known:
        raise refusal("sample", f"There is no sample '{name}'. {suggestion(name, sorted(known))}")
    return known[name]


def load(study: PathLike | Project, forecast: PathLike | None = None) -> Project:
    """A project from a workbook or a `.hydrodss` file.

    A forecast with only a Start lies over the project's own. Any other takes its place, and warns of what it drops.
    """
    if isinstance(study, Project):
        project = study
    elif Path(study).suffix.lower() == SUFFIX:
        project = open_project(Path(study))
    else:
        project = Project(read_workbook(Path(study)), workbook=str(Path(study).absolute()))
    if forecast is None:
        return project
    from hydrodss.inputs.forecasts import with_forecast

    return with_forecast(project, read_workbook(Path(forecast)))[0]


def load_for_today(study: PathLike | Project, forecast: PathLike | None) -> tuple[Project, list[Problem]]:
    """For the schedule and the bids, which take a Start alone as readings. Also the readings' warnings."""
    from hydrodss.inputs.readings import with_forecast_for_today

    project = load(study)
    return (project, []) if forecast is None else with_forecast_for_today(project, read_workbook(Path(forecast)))


def save(project: Project, path: PathLike) -> None:
    """Write a `.hydrodss` file, whole or not at all."""
    if Path(path).suffix.lower() != SUFFIX:
        raise refusal(str(path), f"A project file's name must end in {SUFFIX}.")
    save_project(project, Path(path))


def check(study: PathLike | Project, forecast: PathLike | None = None, *, progress: Listener = None) -> list[Problem]:
    """Every problem in the input, errors first. Never raises InputError."""
    from hydrodss.planning.review import all_problems

    try:
        return all_problems(load(study, forecast), monitor_of(progress))
    except InputError as refused:
        return refused.problems


def optimize(study: PathLike | Project, forecast: PathLike | None = None, *, progress: Listener = None) -> Plan:
    """The best schedule with perfect foresight of the expected outcome. Needs no training."""
    from hydrodss.planning import optimum

    return optimum.optimize(load(study, forecast).study, monitor_of(progress))


def make_scenarios(
    study: PathLike | Project,
    *,
    count: int | None = None,
    regimes: int | str | None = None,
    seed: int | None = None,
    progress: Listener = None,
) -> Project:
    """The project with its scenarios. The arguments, where given, replace the Study sheet's settings."""
    project = load(study).with_settings({"Scenario count": count, "Regime count": regimes, "Seed": seed})
    return project.with_scenarios(monitor_of(progress))


def train(
    study: PathLike | Project,
    forecast: PathLike | None = None,
    *,
    method: str = "auto",
    accuracy: str = "standard",
    grid: Iterable[int] | None = None,
    seed: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    resume: bool = False,
    progress: Listener = None,
) -> Project:
    """The project with its water values. `project.training` says what they are worth and why training stopped."""
    from hydrodss.planning.learn import train_project

    options = Options(method, None if grid is None else tuple(grid), iterations, time_limit, workers, accuracy=accuracy)
    return train_project(load(study, forecast).with_settings({"Seed": seed}), options, monitor_of(progress), resume)


def water_values(project: PathLike | Project, *, regime: str | None = None) -> DataFrame:
    """A row for each step and grid point: its storages, the value there, and each reservoir's marginal value."""
    from hydrodss.planning.learn import knowing_forecast
    from hydrodss.planning.water_values import read_values

    return read_values(knowing_forecast(load(project), Options(), Monitor()), regime).table()


def explain(
    project: PathLike | Project, plant: str, *, count: int | None = None, progress: Listener = None
) -> Explanation:
    """Why a plant's water is worth what it is: follows one more unit of it through `count` futures."""
    from hydrodss.planning.explain import explain_water_value

    return explain_water_value(load(project), plant, monitor_of(progress), count)


def plan(
    project: PathLike | Project,
    forecast: PathLike | None = None,
    *,
    fixes: Iterable[Fix] = (),
    progress: Listener = None,
) -> Project:
    """The project with one more plan, `project.plans[-1]`. A new forecast is trained for first."""
    from hydrodss.planning.plan import with_plan

    return with_plan(load(project, forecast), monitor_of(progress), tuple(fixes))


def update(project: PathLike | Project, forecast: PathLike, *, progress: Listener = None) -> Project:
    """The monthly routine: move to the forecast's Start, retrain from the last values, and plan."""
    from hydrodss.planning.update import update_project

    opened = load(project)
    updated = update_project(opened, read_workbook(Path(forecast)), Options(), monitor_of(progress))
    if len(updated.plans) == len(opened.plans):
        raise Cancelled  # or the caller would take last month's plan for the new one
    return updated


def simulate(
    project: PathLike | Project,
    *,
    count: int | None = None,
    history: bool = False,
    paths: PathLike | None = None,
    seed: int | None = None,
    progress: Listener = None,
) -> Simulation:
    """Follow the policy through drawn futures, the history, or the paths of a workbook."""
    from hydrodss.whatif import futures

    chosen = futures.Futures(count, history, None if paths is None else read_workbook(Path(paths)), seed)
    return futures.simulate(load(project), chosen, monitor_of(progress))


def compare(
    project: PathLike | Project, later: PathLike | Project | None = None, *, progress: Listener = None
) -> Comparison:
    """A project's last plan beside its previous plan, or the last plan of each of two projects."""
    from hydrodss.whatif.compare import compare_projects

    return compare_projects(load(project), None if later is None else load(later), monitor_of(progress))


def write_plan(plan: Plan | Project, path: PathLike, *, template: PathLike | None = None) -> None:
    """Write a plan, or a project's last, as `.xlsx` or `.pdf`; or into a copy of your own workbook, the `template`."""
    from hydrodss.drawing.output import write_report
    from hydrodss.reports.plan.report import plan_report

    project = plan if isinstance(plan, Project) else Project(plan.inputs, plan.forecast, plans=(plan,))
    write_report(plan_report(project.last_plan(), project), Path(path), template=Path(template) if template else None)


def run(
    study: PathLike | Project, folder: PathLike, forecast: PathLike | None = None, *, progress: Listener = None
) -> Project:
    """The whole job: scenarios, training and plan. Writes a project file, `plan.xlsx` and `plan.pdf` in the folder."""
    project = load(study, forecast)
    _ = project.study  # bad input is refused before a folder is made
    destination = Destination(project_path(project, Path(folder)))
    project = plan(train(project, progress=progress), progress=progress)
    write_results(project, destination)
    return project


def project_path(project: Project, folder: Path) -> Path:
    return folder / (Path(project.inputs.name or "study").stem + SUFFIX)


def write_results(project: Project, destination: Destination) -> list[Path]:
    """The project, and its last plan beside it."""
    from hydrodss.drawing.output import write_report
    from hydrodss.reports.plan.report import plan_report

    destination.save(project)
    report = plan_report(project.last_plan(), project)
    paths = [destination.path.with_name(name) for name in ("plan.xlsx", "plan.pdf")]
    for path in paths:
        write_report(report, path)
    return [destination.path, *paths]
