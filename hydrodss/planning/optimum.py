"""`optimize`: the best schedule with perfect foresight of the expected outcome."""

from hydrodss.cells.problems import Problems
from hydrodss.dispatch.dispatcher import Dispatcher
from hydrodss.dispatch.value_to_go import EndValues, Nothing
from hydrodss.planning.foresight import Foresight
from hydrodss.planning.money import optimum_money
from hydrodss.planning.schedule import expected_outcomes
from hydrodss.progress import Monitor
from hydrodss.project.results import Plan
from hydrodss.study.figures.checks import check_bounded
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import REFILL


def optimize(study: Study, monitor: Monitor) -> Plan:
    closed = study
    if not study.has_end_values:
        for p in study.reservoirs:
            closed = closed.with_limit(REFILL, p, study.steps[-1], study.plants[p].start_storage)
    figures = step_figures(closed, study.steps)
    outcomes = expected_outcomes(study, figures)
    problems = Problems()
    check_bounded(study, figures, [outcome.price[None] for outcome in outcomes], problems)
    problems.raise_errors()
    to_go = EndValues() if study.has_end_values else Nothing()
    plan = Foresight(Dispatcher(closed, figures), figures, outcomes, to_go).best(monitor).as_plan(study)
    return plan.changed(tables=plan.tables | {"money": optimum_money(plan)})
