"""The public functions of the day's and the night's work. docs/routine.md shows them at work."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from hydrodss.api import Listener, PathLike, load, monitor_of
from hydrodss.files.workbook import read_workbook
from hydrodss.project import signing
from hydrodss.project.project import Project

if TYPE_CHECKING:
    from hydrodss.planning.today import Today
    from hydrodss.refreshing import Refreshed


def readings(project: PathLike | Project, workbook: PathLike) -> Project:
    """The project with the day's readings, from which `hourly` then starts. Doubts about them are Python warnings."""
    from hydrodss.inputs.readings import with_readings

    read, doubts = with_readings(load(project), read_workbook(Path(workbook)))
    for doubt in doubts:
        warnings.warn(f"{doubt.where}: {doubt.message}", stacklevel=2)
    return read


def today(project: PathLike | Project, *, progress: Listener = None) -> "Today":
    """Each lake against its plan at the latest readings, with its water value, and whether a new plan is `due`."""
    from hydrodss.planning.today import today_of

    return today_of(load(project), monitor_of(progress))


def prepare(project: PathLike | Project, by: str, comment: str = "") -> Project:
    """The project with its last plan handed to the reviewer, as `project.signoffs[-1]`."""
    return signing.prepared(load(project), by, comment)


def review(project: PathLike | Project, by: str, comment: str = "", *, send_back: bool = False) -> Project:
    """The project with its last plan checked, or sent back with the comment."""
    return (signing.sent_back if send_back else signing.checked)(load(project), by, comment)


def refresh(
    project: PathLike | Project,
    folder: PathLike | None = None,
    *,
    accept: bool = False,
    template: PathLike | None = None,
    progress: Listener = None,
) -> "Refreshed":
    """Read the sources, make what is due, and write it to the folder. The result has the `project` and `faults`."""
    from hydrodss import refreshing

    into, own = (None if each is None else Path(each) for each in (folder, template))
    return refreshing.refresh(load(project), monitor_of(progress), into, accept, own)
