"""What the commands share: opening their input, and checking and writing their output."""

import time
from argparse import Namespace
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path

from hydrodss import api
from hydrodss.cells.book import Cell
from hydrodss.cells.headers import setting_named
from hydrodss.cells.problems import Place, Problems, refusal
from hydrodss.cells.rows import RowReader
from hydrodss.cells.units import Unit
from hydrodss.cli.console import Console
from hydrodss.files.destination import Destination, write_somewhere
from hydrodss.files.disk import check_writable
from hydrodss.files.project_file import SUFFIX
from hydrodss.policy.policy import Options
from hydrodss.project.project import Project
from hydrodss.reports.assumptions import changes_summary
from hydrodss.reports.display import Display
from hydrodss.reports.model import Report
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.model.settings import AUTO
from hydrodss.study.sheets import SETTINGS

REPORTS = (".xlsx", ".pdf")
SEED = {"Seed": "seed"}
OVERTIME = 10.0  # seconds past the time limit, in which a command may still come to a result


def opened(arguments: Namespace, console: Console, settings: Mapping[str, str] | None = None) -> Project:
    """The project, read and checked, with its warnings shown. `settings` names the options that stand in for some."""
    project = api.load(arguments.study, getattr(arguments, "forecast", None))
    for name, option in (settings or {}).items():
        if (given := getattr(arguments, option)) is not None:
            project = project.changed(inputs=with_setting(project.inputs, name, _setting(name, option, str(given))))
    return announced(project, arguments, console)


def opened_trained(arguments: Namespace, console: Console) -> Project:
    """With water values that know its forecast."""
    from hydrodss.planning.learn import knowing_forecast

    return knowing_forecast(opened(arguments, console), Options(), console.monitor)


def opened_for_today(arguments: Namespace, console: Console) -> Project:
    """As `opened_trained`, for the schedule and the bids: a forecast with only a Start is taken as readings."""
    from hydrodss.inputs.in_force import in_force
    from hydrodss.planning.learn import knowing_forecast

    project, warnings = api.load_for_today(arguments.study, arguments.forecast)
    console.warn(warnings)
    project = announced(project, arguments, console)
    return knowing_forecast(project, Options(), console.monitor) if in_force(project) is project else project


def _setting(name: str, option: str, given: str) -> Cell:
    if given == AUTO:
        return AUTO
    setting = setting_named(name, SETTINGS)
    assert setting
    try:
        value = RowReader(Problems()).value(given, setting, Unit(), Place(f"--{option}"))
    except ValueError as fault:
        raise refusal(f"--{option}", str(fault)) from None
    return float(value)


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
    """The time limit is for the whole command, so what has passed comes off it."""
    names = [field.name for field in fields(Options)]
    options = Options(**{name: value for name, value in vars(arguments).items() if name in names})
    return options.less(time.monotonic() - arguments.began)


def keep_time_limit(arguments: Namespace, console: Console) -> None:
    """Training heeds the limit by itself. Whatever else is still going on well after it is stopped."""
    from hydrodss.policy.compiling import compile_solver

    options = options_of(arguments)
    if options.time_limit is not None:
        began = time.monotonic()
        compile_solver(options, console.monitor)  # off the clock, or short runs would never see it through
        arguments.began += time.monotonic() - began
        console.stop_after(options.time_limit + OVERTIME)


def check_output(arguments: Namespace, *endings: str) -> None:
    """Before the work and not after it. No command may write over a workbook that it reads."""
    output: Path | None = arguments.output
    if template := getattr(arguments, "template", None):
        from hydrodss.drawing.template import opened_template

        if output is None:
            raise refusal("--template", "Name the workbook to write too, such as -o report.xlsx.")
        opened_template(template, output)
    if output is None:
        return
    if output.suffix.lower() not in endings:
        raise refusal(str(output), f"The output's name must end in {' or '.join(endings)}.")
    if output.is_dir():
        raise refusal(str(output), "This is a folder. Name a file.")
    if output.suffix.lower() == SUFFIX:
        arguments.destination = Destination(output, source=arguments.study)
    else:
        refuse_overwriting(arguments, output)
        check_writable(output)


def destination_of(arguments: Namespace, console: Console) -> Destination:
    """For a command that saves a project: to -o, or else in place. Call it before the project is opened.

    Long training saves there on the way, so that a crash loses little.
    """
    path: Path = arguments.output or arguments.study
    if arguments.output:
        check_output(arguments, SUFFIX)
    elif path.suffix.lower() != SUFFIX:
        raise refusal("-o", f"Name the project file to write, such as -o study{SUFFIX}.")
    return checkpointed(Destination(path, console.note, arguments.study), arguments, console)


def checkpointed(destination: Destination, arguments: Namespace, console: Console) -> Destination:
    arguments.destination = destination
    console.monitor.keeper = destination.checkpoint
    return destination


def refuse_overwriting(arguments: Namespace, output: Path) -> None:
    sources = [path for name, path in vars(arguments).items() if isinstance(path, Path) and name != "output"]
    if output.exists() and any(source.exists() and source.samefile(output) for source in sources):
        raise refusal(str(output), "The output would overwrite an input. Choose another name.")


def write_output(arguments: Namespace, console: Console, project: Project, report: Callable[[], Report]) -> None:
    """To the output that `check_output` passed: the project, or the report."""
    from hydrodss.drawing.output import write_report

    if not arguments.output:
        return
    if arguments.output.suffix.lower() == SUFFIX:
        arguments.destination.tell = console.note
        arguments.destination.save(project)
    else:
        made, template = report(), getattr(arguments, "template", None)
        write_somewhere(
            arguments.output, lambda path: write_report(made, path, lambda x: console.note(f"warning: {x}"), template)
        )
    console.wrote(arguments.output)
