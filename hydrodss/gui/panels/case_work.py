"""Adding, changing and running cases in the session. An edit finds them as they are when it is done or undone."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hydrodss.cells.problems import InputError
from hydrodss.gui import dialogs
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import literal
from hydrodss.policy.policy import Options
from hydrodss.progress import Cancelled, Monitor
from hydrodss.project.case import Case
from hydrodss.project.project import Project

TOPIC = "Cases"


def label_of(case: Case) -> str:
    return f"Case {case.name}"


def _find(project: Project, name: str) -> Case | None:
    return next((case for case in project.cases if case.name == name), None)


def _swapped(old: Case | None, new: Case | None, project: Project) -> dict[str, Any]:
    if old is None or _find(project, old.name) is None:
        return {"cases": project.with_case(new).cases if new else project.cases}
    cases = (new if case.name == old.name else case for case in project.cases)
    return {"cases": tuple(case for case in cases if case)}


def _edit(session: Session, label: str, old: Case | None, new: Case | None) -> None:
    session.edit_by(literal(label), partial(_swapped, old, new), partial(_swapped, new, old))


def add_case(session: Session, case: Case) -> None:
    assert session.project
    _edit(session, f"Add the case {case.name}", _find(session.project, case.name), case)
    _run_if_ready(session, case)


def swap_case(session: Session, old: Case, new: Case) -> None:
    _edit(session, f"Change the case {old.name}", old, new)
    _run_if_ready(session, new)


def remove_case(session: Session, case: Case) -> None:
    _stop(session, case)
    _edit(session, f"Remove the case {case.name}", case, None)


def _stop(session: Session, case: Case) -> None:
    for task in session.tasks_of(TOPIC):
        if task.label == label_of(case):
            task.job.monitor.stop()


def _run_if_ready(session: Session, case: Case) -> None:
    project = session.project
    assert project
    is_ready = project.policy_status == "done" and project.policy_knows_forecast
    if is_ready and (case.quick or case.changes.sheets) and project.case_status(case) != "done":
        _stop(session, case)
        run_in_background(session, [case])


def run_in_background(session: Session, cases: Sequence[Case], asked: bool = True) -> None:
    """Several at a time, beside whatever else the user does."""
    from hydrodss.whatif.alternatives import Base, check_base
    from hydrodss.whatif.cases import run_case

    project = session.with_known_scenarios()
    try:
        check_base(project)
    except InputError as refused:
        dialogs.show_fault(session.window, "Running the cases", refused)
        return
    options = Options(workers=1 if len(cases) > 1 else None)

    def work(case: Case, monitor: Monitor) -> Case:
        return run_case(Base.of(project, options, monitor), case, options, monitor)

    def done(ran: Case) -> None:
        assert session.project
        if now := _find(session.project, ran.name):
            merged = replace(now, result=ran.result, failure=ran.failure, ran_on=ran.ran_on)
            session.attach(cases=session.project.with_case(merged).cases)

    def failed(case: Case, fault: Exception) -> None:
        if not isinstance(fault, Cancelled):
            dialogs.show_fault(session.window, label_of(case), fault)

    for case in cases:
        session.run(
            label_of(case),
            partial(work, case),
            done,
            topic=TOPIC,
            beside=True,
            failed=partial(failed, case),
            asked=asked,
        )
