"""The commands `train` and `verify`."""

from argparse import Namespace
from typing import Any

from hydrodss import api
from hydrodss.cli.common import (
    SEED,
    destination_of,
    display_of,
    keep_time_limit,
    opened,
    options_of,
)
from hydrodss.cli.console import Console
from hydrodss.drawing.text import table_text
from hydrodss.files.destination import Destination
from hydrodss.planning.learn import train_project, verify_project
from hydrodss.planning.review import review_scenarios
from hydrodss.policy.cluster import LOST
from hydrodss.policy.train import FAILED
from hydrodss.progress import Failure
from hydrodss.project.project import Project
from hydrodss.reports.training.report import training_table, verdict_table


def trained(
    project: Project, arguments: Namespace, console: Console, destination: Destination, spared: float = 0.0
) -> Project:
    """Trains and saves. `spared` seconds of the time limit are left for what follows."""
    project = project.with_scenarios(console.monitor)
    console.warn(review_scenarios(project).warnings)
    options = options_of(arguments).less(spared)
    project = train_project(project, options, console.monitor, getattr(arguments, "resume", False))
    destination.save(project)
    console.has_unsaved = False
    fail_if_broken_off(project, destination)
    return project


def fail_if_broken_off(project: Project, destination: Destination) -> None:
    cause, _, details = project.trained_policy().training.stopped.partition(". ")
    if cause in (FAILED, LOST):
        raise Failure(f"{details} What was learned before is saved in {destination.path}.")


def train(arguments: Namespace, console: Console) -> None:
    destination = destination_of(arguments, console)
    keep_time_limit(arguments, console)
    path = destination.path
    project = opened(arguments, console, SEED)
    if path.exists() and not project.policy and arguments.resume:
        saved = api.load(path)
        project = saved.changed(
            inputs=project.inputs, forecast=project.forecast, workbook=project.workbook, units=project.units
        )
    project = trained(project, arguments, console, destination)
    policy = project.trained_policy()
    console.wrote(path)
    keys = (
        "method",
        "value",
        "bound",
        "iterations",
        "lp_solves",
        "seconds",
        "stopped",
        "converged",
        "simulated",
        "simulated_error",
        "verdict",
        "sound",
    )
    console.result(
        lambda: {key: getattr(policy.training, key) for key in keys} | {"grid": policy.values.grid.shape},
        lambda: f"{table_text(training_table(policy, display_of(project)))}\n\n{policy.training.verdict}",
    )


def verify(arguments: Namespace, console: Console) -> None:
    keep_time_limit(arguments, console)
    project = opened(arguments, console)
    verdict = verify_project(project, options_of(arguments), console.monitor)

    def as_json() -> dict[str, Any]:
        figures: dict[str, Any] = {"note": verdict.note, "verdict": verdict.words, "sound": verdict.sound}
        for line in verdict.lines:
            key, _, reservoir = line.key.partition(":")
            figures[key] = figures.get(key, {}) | {reservoir: line.figure} if reservoir else line.figure
        return figures

    console.result(as_json, lambda: table_text(verdict_table(verdict, display_of(project))))
