"""The monthly routine: roll to a new forecast, retrain from the last values, and plan."""

import time

from hydrodss.cells.book import Book
from hydrodss.inputs.roll import rolled, shifted_rows
from hydrodss.planning.learn import retraining_options, train_project
from hydrodss.planning.plan import with_plan
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Monitor
from hydrodss.project.project import Project


def update_project(project: Project, forecast: Book, options: Options, monitor: Monitor) -> Project:
    """Earlier plans stay. A refused forecast raises, and so leaves the project as it was.

    `monitor.keeper` is handed the moved project as training goes on. After a stop, the result is the moved project
    with what was learned, and no new plan.
    """
    began = time.monotonic()
    moved = rolled(project, forecast)
    trained = train_project(
        moved, retraining_options(moved, options).less(time.monotonic() - began), monitor, warm=True, anew=True
    )
    if monitor.keeper:
        monitor.keeper(trained)  # planning may yet fail
    try:
        planned = with_plan(trained, monitor, options=options.less(time.monotonic() - began))
    except Cancelled:
        return trained
    plan = planned.plans[-1]
    plan = plan.changed(warnings=(*plan.warnings, *shifted_rows(project, moved)))
    return planned.changed(plans=(*project.plans, plan))
