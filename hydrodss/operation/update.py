"""The monthly routine: roll to a new forecast, retrain from the last values, and plan."""

from dataclasses import replace

from hydrodss.cells.book import Book
from hydrodss.cells.problems import Place, Problem
from hydrodss.operation.learn import train_project
from hydrodss.operation.plan import with_plan
from hydrodss.operation.project import Project
from hydrodss.operation.roll import rolled, shifted_rows
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor


def update_project(project: Project, forecast: Book, options: Options, monitor: Monitor) -> Project:
    """Earlier plans stay. A refused forecast, or a stop, raises and so leaves the project as it was."""
    moved = rolled(project, forecast)
    trained = train_project(moved, _retraining_options(moved, options), monitor, warm=True)
    planned = with_plan(trained, monitor, options=options)
    plan = planned.plans[-1]
    return planned.changed(
        plans=(
            *project.plans,
            plan.changed(warnings=(*plan.warnings, *_dropped_outages(project, moved), *shifted_rows(project, moved))),
        )
    )


def _retraining_options(project: Project, options: Options) -> Options:
    """The last training's method and, where Grid points are blank, its grid: values must not move for those reasons."""
    policy, study = project.policy, project.study
    if (
        policy is None
        or policy.reservoirs != study.reservoir_names
        or options.method not in ("auto", policy.training.method)
    ):
        return options
    if study.settings.risk_weight and policy.training.method in ("rl", "qtable"):
        return options
    grid = tuple(
        study.plants[p].grid_points or count
        for p, count in zip(study.reservoirs, policy.values.grid.shape, strict=True)
    )
    return replace(options, method=policy.training.method, grid=options.grid or grid)


def _dropped_outages(before: Project, after: Project) -> list[Problem]:
    """A new forecast replaces the last, so an outage typed only there would end unnoticed."""
    if not before.forecast or not before.plans:
        return []
    old, study = before.plans[-1].study, after.study
    kept = [(study.plants[outage.plant].name, outage.when) for outage in study.outages]
    return [
        Problem(
            "warning",
            Place("Outages", in_forecast=True),
            f"The last forecast had {old.plants[outage.plant].name} out {outage.when}; this one does not. "
            "Add the outage if it still stands.",
        )
        for outage in old.outages
        if outage.place.in_forecast
        and outage.when.last >= study.steps[0].start.toordinal()
        and not any(
            name == old.plants[outage.plant].name and w.first <= outage.when.last and outage.when.first <= w.last
            for name, w in kept
        )
    ]
