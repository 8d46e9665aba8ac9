"""The monthly routine: roll to a new forecast, retrain from the last values, and plan."""

from dataclasses import replace
from datetime import date

from hydrodss.operation.learn import train_project
from hydrodss.operation.plan import with_plan
from hydrodss.operation.project import Project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.study.assemble import forecast_start, read_study
from hydrodss.study.book import Book
from hydrodss.study.problems import Place, Problem, refusal
from hydrodss.study.settings import with_setting
from hydrodss.study.units import Basis


def update_project(project: Project, forecast: Book, options: Options, monitor: Monitor) -> Project:
    """Earlier plans stay. A refused forecast, or a stop, raises and so leaves the project as it was."""
    moved = rolled(project, forecast)
    trained = train_project(moved, _retraining_options(moved, options), monitor, warm=True)
    planned = with_plan(trained, monitor, options=options)
    plan = planned.plans[-1]
    return planned.changed(
        plans=(*project.plans, plan.changed(warnings=(*plan.warnings, *_dropped_outages(project, moved))))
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


def rolled(project: Project, forecast: Book) -> Project:
    """The project under a new forecast, moved to its Start with the same Horizon. Raises InputError."""
    start, inputs = forecast_start(project.inputs, forecast), project.inputs
    if start:
        day, place, began = start
        if began and day < began:
            raise refusal(place, f"{day} is before the study's Start, {began}. Is this an old forecast?")
        inputs = _with_start_storages(with_setting(inputs, "Start", day), forecast, day, began)
    moved = project.changed(inputs=inputs, forecast=forecast)
    _ = moved.study
    return moved


def _with_start_storages(inputs: Book, forecast: Book, day: date, began: date | None) -> Book:
    """Today's storages go into Plants too, so that the study stays true under any later forecast."""
    own = read_study(inputs, forecast, moved_from=began if began != day else None)
    for plant in own.plants:
        source = plant.row.sources.get("Start storage")
        if (
            source
            and not source.place.in_forecast
            and plant.row.start.row is not None
            and plant.min_storage < plant.max_storage
        ):
            level = (
                plant.levels.level(plant.start_storage) if plant.levels and source.unit.basis is Basis.LEVEL else None
            )
            figure = float(plant.start_storage if level is None else level) / source.unit.factor
            inputs = inputs.with_cell(source.place.sheet, plant.row.start.row, source.place.column or 0, figure)
    return inputs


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
