"""From an alert to the case that cuts its chance: how low the lakes must stand on a day before it, or how high.

The water values after that day do not depend on the limit, so the base's serve to search for it. The case is then
trained, to see the limit coming, and its chance is measured anew.
"""

from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Place, Problem, fold, refusal, suggestion
from hydrodss.planning.gain import NORMAL_95
from hydrodss.planning.schedule_tables import level_of
from hydrodss.policy.policy import Options
from hydrodss.portfolio.holding import Holding, Tried
from hydrodss.portfolio.sample import effective_count, enough_futures
from hydrodss.progress import Failure, Monitor
from hydrodss.project.case import Case, Gain
from hydrodss.project.project import Project
from hydrodss.project.risks import Drawdown
from hydrodss.study.model.calendar import Days, step_of
from hydrodss.study.model.plants import downstream
from hydrodss.study.model.portfolio import Alert
from hydrodss.study.model.study import Study
from hydrodss.subtasks import part_of
from hydrodss.whatif.alternatives import Base
from hydrodss.whatif.cases import LONGEST_NAME, run_case

DRAWDOWN = Place("Drawdown")
HALVINGS, MOST_TRAININGS = 7, 3
RUNS = 6  # as `enough_futures` counts them
SAME = 1e-9


def drawdown_for(
    project: Project,
    alert: str,
    target: float | None,
    by: date | None,
    reservoir: str | None,
    options: Options,
    monitor: Monitor,
) -> Drawdown:
    """With no `target`, the chance is halved."""
    if target is not None and not 0 <= target < 1:
        raise refusal(DRAWDOWN, "Give a chance of 0 or more, and below 100%.")
    study, today = project.study, project.study.steps[0].start
    asked, days = _alert_named(study, alert)
    lakes, base = _lakes(study, asked, reservoir), Base.of(project, options, monitor)
    by = _checked_day(base, asked, days, by)
    holding = Holding(base, asked, days, lakes, by, enough_futures(study, days[1], RUNS), options)
    usual = holding.tried(None, today, part_of(monitor, "Its chance now"))
    target = usual.chance / 2 if target is None else target
    if usual.chance <= target + SAME:
        raise refusal(DRAWDOWN, f"The chance of {asked.name} is only {usual.chance:.1%}, so there is nothing to cut.")
    ending = f" cut to {round(100 * target, 0 if target >= 0.02 else 1):g}%"
    name = asked.name[: LONGEST_NAME - len(ending)] + ending
    later = usual if by <= days[0] else holding.tried(None, by, part_of(monitor, "Its chance now"))
    chances = {0.0: usual.chance}

    def chance_at(share: float) -> float:
        """What may happen before the day is taken to stay as likely as it is."""
        if share not in chances:
            task = part_of(monitor, "Finding the level", min(len(chances) - 1, HALVINGS), HALVINGS + 1)
            tried = holding.tried(holding.case(name, holding.storages(usual, share)), by, task)
            chances[share] = min(tried.chance + usual.chance - later.chance, 1.0)
        return chances[share]

    def trained(share: float) -> tuple[Case, Tried]:
        case = run_case(base, holding.case(name, holding.storages(usual, share)), options, monitor)
        if case.result is None:
            raise Failure(f"{name} could not be run. {case.failure}")
        return case, holding.tried(case, today, part_of(monitor, "Its chance then"))

    count = effective_count(usual.probability)
    within = NORMAL_95 * np.sqrt(target * (1 - target) / count) if count > 100 else 0.0
    share, case, reached = _best(chance_at, trained, target, within)
    assert case.result
    excused = holding.own_penalties(case, monitor) if reached.own_penalties else 0.0
    tables = {
        "limits": _limits(holding, holding.storages(usual, share), usual, reached),
        "curve": pd.concat(
            _limits(holding, holding.storages(usual, s), usual).assign(chance=chances[s]) for s in sorted(chances)
        ).reset_index(drop=True),
    }
    warnings = (*_shortfalls(holding, target + within, reached), *case.result.warnings)
    gain = Gain(case.result.gain.mean + excused, case.result.gain.error)
    answer = asked.name, by, target, usual.chance, reached.chance, gain, case
    return Drawdown(study, reached.source, count, tables, warnings, *answer)


def _best(
    chance_at: Callable[[float], float], trained: Callable[[float], tuple[Case, Tried]], target: float, within: float
) -> tuple[float, Case, Tried]:
    """Where the trained case misses the target by more than the futures can tell, the search aims off by as much."""
    aim, runs = target, dict[float, tuple[Case, Tried]]()
    while len(runs) < MOST_TRAININGS and (share := _least_share(chance_at, aim)) not in runs:
        runs[share] = trained(share)
        excess = runs[share][1].chance - target
        if abs(excess) <= within + SAME:
            break
        aim = chance_at(share) - excess
    share = min(runs, key=lambda each: (max(runs[each][1].chance - target - within - SAME, 0), each))
    return share, *runs[share]


def _least_share(chance_at: Callable[[float], float], aim: float) -> float:
    """That meets the aim or, if none does, that does as much as any can."""
    low, high, aim = 0.0, 1.0, max(aim, chance_at(1.0)) + SAME
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if chance_at(middle) <= aim else (middle, high)
    return high


def _alert_named(study: Study, name: str) -> tuple[Alert, tuple[date, date]]:
    """With its coming days."""
    alert = next((each for each in study.alerts if fold(each.name) == fold(name)), None)
    if alert is None:
        advice = suggestion(name, [each.name for each in study.alerts]) if study.alerts else "Add it to Alerts."
        raise refusal(DRAWDOWN, f"There is no alert '{name}'. {advice}")
    if np.isfinite([alert.above, alert.below]).all():
        raise refusal(DRAWDOWN, f"{alert.name} has both Above and Below, which pull apart. Make it two alerts.")
    days = alert.coming(Days.of(study.steps))
    if days is None:
        raise refusal(DRAWDOWN, f"{alert.name} has no day within the horizon. Correct its dates.")
    return alert, days


def _lakes(study: Study, alert: Alert, named: str | None) -> list[int]:
    above = [p for p in study.reservoirs if alert.plant in downstream(study.plants, p)]
    plant = study.plants[alert.plant].name
    if not above:
        raise refusal(DRAWDOWN, f"No storage reservoir lies at or above {plant}, so no level can change this alert.")
    if named is None:
        return above
    if (p := study.plant_named(named, DRAWDOWN.sheet)) not in above:
        choices = ", ".join(study.plants[each].name for each in above)
        raise refusal(DRAWDOWN, f"{named} is not a storage reservoir at or above {plant}. Choose from {choices}.")
    return [p]


def _checked_day(base: Base, alert: Alert, days: tuple[date, date], by: date | None) -> date:
    """By default the alert's first day or, if that has come, the first of the step in which it usually happens."""
    steps = base.project.study.steps
    if by is None:
        usual_day = base.plan.tables["alerts"].set_index("name")["usual_day"][alert.name]
        step = step_of(usual_day, steps) if isinstance(usual_day, date) else None
        by = days[0] if days[0] > steps[0].start or step is None else step.start
    if not steps[0].start < by < days[1]:
        message = f"Name a day by which the lakes should be ready: after {steps[0].start}, and before {days[1]}."
        raise refusal(DRAWDOWN, message)
    return by


def _limits(holding: Holding, limits: Floats, usual: Tried, reached: Tried | None = None) -> pd.DataFrame:
    """Each lake's limit, beside its mean on that day in the base and in the case."""
    plants = [holding.base.project.study.plants[p] for p in holding.lakes]
    storages = {"limit": limits, "base": usual.storages @ usual.probability}
    storages |= {"case": reached.storages @ reached.probability} if reached else {}
    columns: dict[str, object] = {"plant": [plant.name for plant in plants]}
    for name, figures in storages.items():
        levels = [float(level_of(plant, each)) for plant, each in zip(plants, figures, strict=True)]
        columns |= {f"{name}_storage": figures, f"{name}_level": levels}
    return pd.DataFrame(columns)


def _shortfalls(holding: Holding, most: float, reached: Tried) -> list[Problem]:
    messages = []
    if reached.chance > most + SAME:
        messages.append(f"No level on {holding.by} cuts the chance that far. This case does as much as any can.")
    if reached.own_penalties:
        messages.append(
            "Some futures cannot reach these levels. The case's gain counts a penalty for that; the cost here does not."
        )
    return [Problem("warning", DRAWDOWN, message) for message in messages]
