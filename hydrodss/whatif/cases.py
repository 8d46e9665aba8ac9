"""Making, running and adopting cases. Only adopting one ever touches the base."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import hypot

from hydrodss.cells.book import Book
from hydrodss.cells.problems import InputError, Place, Problem, fold, refusal
from hydrodss.inputs.actuals import with_forecast_actuals
from hydrodss.inputs.assets import with_new_assets
from hydrodss.inputs.overlay.book import DECLARED, laid_over
from hydrodss.inputs.quick_changes import checked, read_quick_change, rows_of
from hydrodss.inputs.rates import at_rates_of, project_at_rates_of
from hydrodss.inputs.resizing import resized
from hydrodss.planning.gain import Estimate
from hydrodss.planning.plan import TRAINING, with_plan
from hydrodss.policy.policy import Options
from hydrodss.progress import Failure, Monitor
from hydrodss.project.case import SCALED, Case, CaseResult, Gain, QuickChange
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.model.study import Study
from hydrodss.study.reading.inflows import NO_WATER
from hydrodss.subtasks import part_of
from hydrodss.whatif.alternatives import Base, check_base, retrained
from hydrodss.whatif.lasting import may_last, yearly_gain
from hydrodss.whatif.late_outages import (
    back_in_service,
    differing_outages,
    has_no_end,
    lengthened,
    with_later_outages_of,
)

BASE = "Base"
LONGEST_NAME = 60
ADAPTING, LATE = "Planning for it", "Outage after the horizon"
MOST_CAUSES = 6
CAUSES = {"inflows": "Inflow", "scenarios": "Inflow", "traces": "Inflow", "prices": "Price", "start": "Start storage"}


def new_case(project: Project, name: str, changes: Book | None, quick: Iterable[str | QuickChange] = ()) -> Case:
    name, study = " ".join(name.split()), project.study
    if not name or len(name) > LONGEST_NAME or name.casefold() == BASE.casefold():
        raise refusal("Cases", f"Give the case a name of up to {LONGEST_NAME} characters, other than {BASE}.")
    read = (read_quick_change(each, study) if isinstance(each, str) else checked(each, study) for each in quick)
    return Case(name, changes or Book(name), tuple(read))


def without_case(project: Project, name: str) -> Project:
    case = project.case_named(name)
    return project.changed(cases=tuple(each for each in project.cases if each is not case))


@dataclass(frozen=True, eq=False)
class Changed:
    """The base's study, scenarios and water values under a case's forecast, with the warnings that are the case's."""

    project: Project
    warnings: tuple[Problem, ...]


def case_project(project: Project, case: Case) -> Project:
    """Raises InputError. A problem's place is a cell of the case's changes, where it has one."""
    return changed_by(project, case.changes, case.quick).project


def changed_by(project: Project, changes: Book, quick: Sequence[QuickChange] = ()) -> Changed:
    base = project.study
    changed = Changed(Project(project.inputs, project.forecast, project.scenarios, project.policy).with_study(base), ())
    changed, changes = _with_assets(changed, changes)
    if any(changes.sheets.values()):
        changed = _under(changed, changes)
    changed = replace(changed, project=_resized(changed.project, quick))
    quick = [change for change in quick if change.what in SCALED]
    unscaled = changed.project.study.inflows
    for change in quick:
        rows = rows_of(change, changed.project.study)
        if rows.sheets:
            # Its rows are not the user's, and nor are any doubts of their size.
            changed = replace(changed, project=_under(changed, rows).project)
        else:
            passed = Problem("warning", Place("Quick change"), f"The days of '{change}' have passed.")
            changed = replace(changed, warnings=(*changed.warnings, passed))
    if quick:  # they scale what today's regime leads to, where a forecast's figure would take its place
        vars(changed.project)["study"] = replace(changed.project.study, unscaled_inflows=unscaled)
    if changed.project.study.steps != base.steps:
        raise refusal(
            Place(sheets.STUDY.name, in_forecast=True), "A case keeps the base's Start and Horizon. Remove them."
        )
    return changed


def _with_assets(before: Changed, changes: Book) -> tuple[Changed, Book]:
    """With the new assets in its study; and the changes that are left."""
    added = with_new_assets(before.project.study, changes)
    if not added.names:
        return before, changes
    project = before.project.changed(inputs=added.inputs)
    own = _new_warnings(project, before.project.study, added.traced)
    if added.changes.title_of(sheets.PLANTS.name):  # another plant may yet be led into a new one
        own = [warning for warning in own if not warning.message.startswith(NO_WATER)]
    return Changed(project, (*before.warnings, *added.doubts, *own)), added.changes


def _resized(project: Project, quick: Iterable[QuickChange]) -> Project:
    for change in quick:
        if change.what not in SCALED:
            inputs, forecast = resized(project.study, change)
            project = project.changed(inputs=inputs, forecast=forecast)
    return project


def _under(before: Changed, changes: Book) -> Changed:
    study = before.project.study
    overlaid = laid_over(study, changes)
    project = before.project.changed(inputs=overlaid.inputs, forecast=overlaid.book if overlaid.book.sheets else None)
    return Changed(project, (*before.warnings, *overlaid.warnings, *_new_warnings(project, study, overlaid.traced)))


def _new_warnings(project: Project, before: Study, traced: Callable[[Problem], Problem]) -> list[Problem]:
    """Raises InputError. Each problem is traced to the case's own cell."""
    try:
        found = project.study.warnings
    except InputError as refused:
        raise InputError(map(traced, refused.problems)) from None
    known = {warning.message for warning in before.warnings}
    return [traced(warning) for warning in found if warning.message not in known]


def run_case(base: Base, case: Case, options: Options, monitor: Monitor) -> Case:
    """A case that cannot be read or solved comes back with the reason. A stop raises Cancelled."""
    basis = base.project.case_basis(case)
    try:
        return replace(case, result=result_of(base, case, options, monitor), failure="", ran_on=basis)
    except InputError as refused:
        errors = [f"{each.where}: {each.message}" for each in refused.problems if each.severity == "error"]
        more = f" There are {len(errors) - 3} more errors." if len(errors) > 3 else ""
        return replace(case, result=None, failure=" ".join(errors[:3]) + more, ran_on=basis)
    except Failure as failure:
        return replace(case, result=None, failure=str(failure), ran_on=basis)


def result_of(base: Base, case: Case, options: Options, monitor: Monitor) -> CaseResult:
    """Raises InputError or Failure."""
    changed = changed_by(base.project, case.changes, case.quick)
    warnings = list(changed.warnings)
    if changed.project.study.fingerprints == base.project.study.fingerprints:
        warnings.append(Problem("warning", Place("Cases"), "This case changes nothing."))
        policy = base.project.trained_policy()
        return CaseResult(base.plan, policy, base.plan, Gain(0.0, 0.0), (0.0, 0.0), {}, None, tuple(warnings))
    late = _late_gain(base, changed.project, options, part_of(monitor, LATE))
    trained = base.beside(changed.project, monitor)
    if trained.steering != base.project.steering:
        trained = retrained(trained, options, monitor, shown=True)
    planned = with_plan(trained, monitor, options=options)
    gain, plan = base.gain(planned, monitor), planned.last_plan()
    warnings += [warning for warning in plan.warnings if warning.place == TRAINING]
    warnings += _endless_outages(base.project.study, changed.project.study)
    causes = _causes(base, case, gain.mean, part_of(monitor, "Finding the causes"))
    if late:
        causes[LATE] = late.mean
        gain = Estimate(
            gain.mean + late.mean, hypot(gain.error, late.error), gain.p10 + late.mean, gain.p90 + late.mean
        )
    try:
        yearly = _yearly_gain(base.project, case, options, part_of(monitor, "A normal year"))
    except InputError as refused:
        yearly = None
        why = refused.problems[0].message
        warnings.append(Problem("warning", Place("Cases"), f"There is no gain for a normal year. {why}"))
    mean = Gain(gain.mean, gain.error)
    policy = planned.trained_policy()
    return CaseResult(plan, policy, base.plan, mean, (gain.p10, gain.p90), causes, yearly, tuple(warnings))


def _late_gain(base: Base, case: Project, options: Options, monitor: Monitor) -> Estimate | None:
    """Of the days after the horizon on which the case has other outages than the base. None if there are none."""
    study = base.project.study
    horizon_end, end = study.steps[-1].end, back_in_service(study, case.study)
    if end == horizon_end:
        return None
    whole = base.beside(lengthened(case, end, monitor), monitor)
    cut_short = whole.with_study(with_later_outages_of(whole.study, study, horizon_end))
    longer = Base.of(retrained(cut_short, options, monitor), options, monitor)
    return longer.gain(retrained(whole.changed(policy=longer.project.policy), options, monitor), monitor)


def _endless_outages(base: Study, case: Study) -> list[Problem]:
    advice = "so its cost is that of the horizon. For its cost in a normal year, lower the plant's capacity instead."
    endless = [each for each in differing_outages(base, case) if has_no_end(each, base)]
    return [Problem("warning", Place("Outages"), f"{each.name}'s outage has no end, {advice}") for each in endless]


def _yearly_gain(project: Project, case: Case, options: Options, monitor: Monitor) -> Gain | None:
    """A normal year has no forecast, so the changes are laid over the study alone."""
    changes = may_last(case.changes)
    if not changes.sheets and all(change.what in SCALED for change in case.quick):
        return None
    alone = project.without_forecast()
    built, changes = _with_assets(Changed(alone, ()), changes)
    changed = built.project
    if changes.sheets:
        changed = changed_by(changed, changes).project if alone.forecast else changed.changed(forecast=changes)
    changed = _resized(changed, case.quick)
    return yearly_gain(alone, project_at_rates_of(changed, alone.study, monitor), options, monitor)


def _causes(base: Base, case: Case, total: float, monitor: Monitor) -> dict[str, float]:
    """The changes come one on top of another under the base's water values; last come the case's own.

    So the last cause is what it gains to see the changes coming. Those that the base's values cannot follow, such as
    a larger reservoir, share one figure with it.
    """
    turns: list[tuple[str, Book, tuple[QuickChange, ...]]] = []
    sheets_so_far = {}
    for title, grid in case.changes.sheets.items():
        if len(grid) > 1 and (sheet := DECLARED.get(fold(title))):
            sheets_so_far[title] = grid
            turns.append((CAUSES.get(sheet.name.casefold(), sheet.name), Book(case.name, dict(sheets_so_far)), ()))
    turns += [
        (each.what.capitalize() if each.what in SCALED else each.where, case.changes, case.quick[: n + 1])
        for n, each in enumerate(case.quick)
    ]
    causes: dict[str, float] = {}
    waiting: list[str] = []
    for n, (name, changes, quick) in enumerate(turns):
        waiting.append(name)
        if n < len(turns) - 1 and (turns[n + 1][0] == name or len(causes) == MOST_CAUSES - 1):
            continue
        try:
            so_far = base.gain(base.beside(changed_by(base.project, changes, quick).project, monitor), monitor).mean
        except InputError:
            continue  # it makes sense only with a later change
        label = ", ".join(dict.fromkeys(waiting))
        causes[label] = causes.get(label, 0.0) + so_far - sum(causes.values())
        waiting = []
    return causes | {", ".join(dict.fromkeys(waiting)) or ADAPTING: total - sum(causes.values())}


def with_case_run(project: Project, case: Case, options: Options, monitor: Monitor) -> Project:
    """Changes that cannot be read raise InputError, so that a slip does not replace a good case of that name."""
    check_base(project)
    changed_by(project, case.changes, case.quick)
    return project.with_case(run_case(Base.of(project, options, monitor), case, options, monitor))


def with_cases_run(project: Project, options: Options, monitor: Monitor) -> Project:
    """Runs those that are not up to date. `monitor.keeper` is handed the project after each."""
    due = [case for case in project.cases if project.case_status(case) != "done"]
    if due:
        base = Base.of(project, options, monitor)
        for n, case in enumerate(due):
            project = project.with_case(run_case(base, case, options, part_of(monitor, case.name, n, len(due))))
            if monitor.keeper:
                monitor.keeper(project)
    return project


def adopted(project: Project, name: str, options: Options, monitor: Monitor) -> Project:
    """The case's forecast, water values and plan become the base's, and the case goes.

    It was run at the base's blank rates. If its forecast has others, it is trained and planned again at those, as an
    update with that forecast would be.
    """
    case = project.case_named(name)
    if case.result is None or project.case_status(case) != "done":
        why = f" Its last run failed. {case.failure}" if case.failure else ""
        raise refusal("Cases", f"Run '{case.name}' first, so that what is adopted is what was seen.{why}")
    plan = case.result.plan
    project = without_case(with_forecast_actuals(project), name)
    moved = project.changed(inputs=plan.inputs, forecast=plan.forecast, policy=case.result.policy)
    if at_rates_of(moved.study, project.study).rates != moved.study.rates:
        return with_plan(retrained(moved, options, monitor, shown=True), monitor, options=options)
    return moved.changed(plans=project.plans if plan in project.plans else (*project.plans, plan))
