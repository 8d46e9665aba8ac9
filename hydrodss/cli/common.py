"""What the commands share: opening their input, and checking and writing their output."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path

from hydrodss import api
from hydrodss.cells.problems import refusal
from hydrodss.cli.console import Console
from hydrodss.files.destination import Destination
from hydrodss.files.project_file import SUFFIX
from hydrodss.operation.project import Project
from hydrodss.policy.policy import Options
from hydrodss.reports.assumptions import changes_summary
from hydrodss.reports.display import Display
from hydrodss.reports.model import Report

REPORTS = (".xlsx", ".pdf")


def opened(arguments: Namespace, console: Console, settings: dict[str, int | None] | None = None) -> Project:
    """The project, read and checked, with its warnings shown."""
    project = api.load(arguments.study, getattr(arguments, "forecast", None)).with_settings(settings or {})
    return announced(project, arguments, console)


def announced(project: Project, arguments: Namespace, console: Console) -> Project:
    project = project.changed(units=arguments.units or project.units)
    console.warn(project.study.warnings)
    display_of(project)
    if project.forecast:
        console.note(changes_summary(project.study))
    return project


def display_of(project: Project) -> Display:
    return Display.of(project.study, project.units)


def options_of(arguments: Namespace) -> Options:
    return Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})


def check_output(arguments: Namespace, *endings: str) -> None:
    """Before the work and not after it. No command may write over a workbook that it reads."""
    output: Path | None = arguments.output
    if output is None:
        return
    if output.suffix.lower() not in endings:
        raise refusal(str(output), f"The output's name must end in {' or '.join(endings)}.")
    if output.is_dir():
        raise refusal(str(output), "This is a folder. Name a file.")
    if output.suffix.lower() != SUFFIX:
        refuse_overwriting(arguments, output)


def refuse_overwriting(arguments: Namespace, output: Path) -> None:
    sources = [path for name, path in vars(arguments).items() if isinstance(path, Path) and name != "output"]
    if output.exists() and any(source.exists() and source.samefile(output) for source in sources):
        raise refusal(str(output), "The output would overwrite an input. Choose another name.")


def write_output(arguments: Namespace, console: Console, project: Project, report: Callable[[], Report]) -> None:
    from hydrodss.drawing.output import write_report

    if arguments.output:
        if arguments.output.suffix.lower() == SUFFIX:
            Destination(arguments.output, console.note).save(project)
        else:
            write_report(report(), arguments.output)
        console.note(f"Wrote {arguments.output}")
