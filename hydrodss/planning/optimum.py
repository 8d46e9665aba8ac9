"""`optimize`: the best schedule with perfect foresight of the expected outcome."""

from dataclasses import replace

from hydrodss.cells.problems import Problems
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.value_to_go import EndValues
from hydrodss.planning.foresight import Foresight
from hydrodss.planning.money import optimum_money
from hydrodss.planning.schedule import expected_outcomes
from hydrodss.progress import Monitor
from hydrodss.project.results import Plan
from hydrodss.study.figures.checks import check_bounded
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.limits import NO_OWNER, Limit, Term, in_one_step
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import FLOOR, REFILL, RESTOCK
from hydrodss.study.schema.terms import STORED


def optimize(study: Study, monitor: Monitor) -> Plan:
    closed = study if study.has_end_values else _ending_as_found(study)
    figures = step_figures(closed, study.steps)
    outcomes = expected_outcomes(study, figures)
    problems = Problems()
    check_bounded(study, figures, [outcome.price[None] for outcome in outcomes], problems)
    problems.raise_errors()
    plan = Foresight(Dispatcher(closed, figures), figures, outcomes, EndValues()).best(monitor).as_plan(study)
    return plan.changed(tables=plan.tables | {"money": optimum_money(plan)})


def _ending_as_found(study: Study) -> Study:
    """Each stock that has no End value must end at or above its start."""
    last = study.steps[-1]
    for p in study.reservoirs:
        study = study.with_limit(REFILL, p, last, study.plants[p].start_storage)
    restocked = []
    for stock in study.other_stocks.values():
        if stock.carried and stock.end_value is None:
            item = next(item for item in study.items if (item.kind, item.name) == (stock.kind, stock.name))
            series = in_one_step(stock.row, stock.name, last, stock.start * stock.mwh)
            restocked.append(Limit(RESTOCK, NO_OWNER, stock.name, FLOOR, series, terms=(Term(item, STORED, 1.0),)))
    return replace(study, limits=(*study.limits, *restocked))
