"""The public functions for what follows a plan. docs/python.md shows them at work."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from hydrodss.api import Listener, PathLike, load, load_for_today, monitor_of
from hydrodss.files.workbook import read_workbook
from hydrodss.policy.policy import Options
from hydrodss.project.answers import Backtest, OutageCosts, OutagePlan, Review, WantedOutage
from hydrodss.project.hourly import BidRules, Bids, HourlyFix, HourlySchedule
from hydrodss.project.project import Project
from hydrodss.project.risks import OnFutures


def approve(project: PathLike | Project, by: str, comment: str | None = None) -> Project:
    """The project with its last plan frozen, as `project.approvals[-1]`."""
    from hydrodss.project.approve import approved

    return approved(load(project), by, comment)


def hourly(
    project: PathLike | Project,
    forecast: PathLike | None = None,
    *,
    days: int = 7,
    period: int = 1,
    fixes: Iterable[HourlyFix] = (),
    progress: Listener = None,
) -> HourlySchedule:
    """The coming days in periods of that many hours, ending on the water values as they are."""
    from hydrodss.hours.schedule import make_hourly

    return make_hourly(load_for_today(project, forecast)[0], monitor_of(progress), days, period, tuple(fixes))


def bids(
    project: PathLike | Project,
    forecast: PathLike | None = None,
    *,
    day: date | None = None,
    rules: BidRules | None = None,
    progress: Listener = None,
) -> Bids:
    """For each market and hour of that day, or of the first whole one ahead, the MW to offer at each price."""
    from hydrodss.hours.bids import make_bids

    return make_bids(load_for_today(project, forecast)[0], monitor_of(progress), day, rules)


def case(
    project: PathLike | Project,
    name: str,
    changes: PathLike | None = None,
    *,
    quick: str | Iterable[str] = (),
    progress: Listener = None,
) -> Project:
    """The project with that case added or replaced, and run. `changes` is a workbook like a forecast."""
    from hydrodss.whatif.cases import new_case, with_case_run

    opened, book = load(project), None if changes is None else read_workbook(Path(changes))
    made = new_case(opened, name, book, [quick] if isinstance(quick, str) else quick)
    return with_case_run(opened, made, Options(), monitor_of(progress))


def cases(project: PathLike | Project, *, progress: Listener = None) -> Project:
    """The project with every case up to date. Each of `project.cases` has a `result`, or a `failure` that says why."""
    from hydrodss.whatif.cases import with_cases_run

    return with_cases_run(load(project), Options(), monitor_of(progress))


def adopt_case(project: PathLike | Project, name: str, *, progress: Listener = None) -> Project:
    """The project with the case's changes in its forecast, and with its water values and plan."""
    from hydrodss.whatif.cases import adopted

    return adopted(load(project), name, Options(), monitor_of(progress))


def remove_case(project: PathLike | Project, name: str) -> Project:
    """The project without that case."""
    from hydrodss.whatif.cases import without_case

    return without_case(load(project), name)


def outage(
    project: PathLike | Project,
    plant: str,
    mw: float,
    days: int,
    first: date,
    last: date,
    *,
    moves: str = "",
    train_all: bool = False,
    progress: Listener = None,
) -> OutageCosts:
    """The cost of that outage, or of moving a planned one, for each step and week from `first` to `last`."""
    from hydrodss.whatif.outages import outage_costs

    wanted = WantedOutage(plant, mw, days, first, last, moves=moves)
    return outage_costs(load(project), wanted, Options(), monitor_of(progress), train_all)


def outages(
    project: PathLike | Project, wanted: Iterable[WantedOutage], *, train_all: bool = False, progress: Listener = None
) -> OutagePlan:
    """The starts at which those outages cost least in all. No two of one crew overlap."""
    from hydrodss.whatif.outage_plan import plan_outages

    return plan_outages(load(project), list(wanted), Options(), monitor_of(progress), train_all)


def add_actuals(project: PathLike | Project, workbook: PathLike) -> Project:
    """The project with the figures of a workbook's Actuals sheet among its own."""
    from hydrodss.inputs.actuals import actuals_in, with_actuals

    opened = load(project)
    return with_actuals(opened, actuals_in(opened, read_workbook(Path(workbook)))[0])


def actuals(project: PathLike | Project, *, month: date | None = None, progress: Listener = None) -> Review:
    """The plans of that month or week beside what happened; by default the latest that has actuals."""
    from hydrodss.lookback.review_plan import review_plan

    return review_plan(load(project), monitor_of(progress), month)


def backtest(project: PathLike | Project, *, hold_out: bool = True, progress: Listener = None) -> Backtest:
    """The whole record by the water values, beside planning on the mean, perfect foresight and the real operation."""
    from hydrodss.lookback import backtest

    return backtest.backtest(load(project), Options(), monitor_of(progress), hold_out)


def write_report(
    project: Project,
    path: PathLike,
    answer: OutageCosts | OutagePlan | Review | Backtest | HourlySchedule | Bids | OnFutures | None = None,
    *,
    template: PathLike | None = None,
) -> None:
    """Write one of the project's answers as `.xlsx` or `.pdf`; with none named, its cases side by side."""
    from hydrodss.drawing import output
    from hydrodss.reports.actuals.report import review_report
    from hydrodss.reports.backtest.report import backtest_report
    from hydrodss.reports.cases.report import cases_report
    from hydrodss.reports.hourly.bids import bids_report
    from hydrodss.reports.hourly.report import hourly_report
    from hydrodss.reports.outages.plan import outage_plan_report
    from hydrodss.reports.outages.report import outage_report
    from hydrodss.reports.risk.report import report_of

    match answer:
        case None:
            report = cases_report(project)
        case OutageCosts():
            report = outage_report(answer, project, answer.study.fingerprints != project.study.fingerprints)
        case OutagePlan():
            report = outage_plan_report(answer, project, answer.study.fingerprints != project.study.fingerprints)
        case Review():
            report = review_report(answer, project)
        case Backtest():
            report = backtest_report(answer, project, answer.study.book.fingerprint != project.inputs.fingerprint)
        case HourlySchedule():
            report = hourly_report(answer, project)
        case Bids():
            report = bids_report(answer, project)
        case OnFutures():
            report = report_of(answer, project)
        case _:
            raise TypeError(f"There is no report of a {type(answer).__name__}.")
    output.write_report(report, Path(path), template=Path(template) if template else None)
