"""Alerts in words and in a table, for page one, Futures and their own report."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.cells.when import Period
from hydrodss.planning.schedule_tables import level_of
from hydrodss.project.results import Plan
from hydrodss.reports.display import FLOW, LEVEL, STORAGE, Display
from hydrodss.reports.model import Field, Table
from hydrodss.reports.plan.periods import day_text, last_day, period_text
from hydrodss.reports.rounding import chance_text
from hydrodss.study.model.calendar import step_of
from hydrodss.study.model.portfolio import Alert
from hydrodss.study.model.study import Study
from hydrodss.study.schema import terms

MATTERS = 0.02  # a smaller chance is not on page one
MOST_LISTED = 3

Tables = Mapping[str, pd.DataFrame]


def event_text(alert: Alert, study: Study, display: Display) -> str:
    """Such as "KNA's outflow is above 3,000 m³/s"."""
    plant, bounds = study.plants[alert.plant], []
    for side, bound in (("above", alert.above), ("below", alert.below)):
        if not np.isfinite(bound):
            continue
        if alert.quantity == terms.LEVEL:
            figure = display.text(float(level_of(plant, bound)), LEVEL)
        else:
            figure = display.text(bound, STORAGE if alert.quantity == terms.STORED else FLOW)
        bounds.append(f"{side} {figure}")
    return f"{plant.name}'s {alert.quantity.lower()} is {' or '.join(bounds)}"


def alert_sentences(
    study: Study, rows: pd.DataFrame, futures: int, display: Display, least: float = MATTERS
) -> list[str]:
    """Of those whose coming chance is at least `least`, the likeliest first."""
    alerts = {alert.name: alert for alert in study.alerts}
    rows = rows[rows["coming_chance"] >= least - 1e-9].sort_values("coming_chance", ascending=False, kind="stable")
    return [
        f"{row['name']}: the chance is {chance_text(row['coming_chance'], futures)} that "
        f"{event_text(alerts[row['name']], study, display)} {_days(row)}."
        for row in rows.to_dict("records")
    ]


def _days(row: Mapping[Any, Any]) -> str:
    start, end = row["start"], row["end"]
    return f"on {day_text(start)}" if (end - start).days == 1 else f"on some day from {period_text(start, end)}"


def page_one_alerts(plan: Plan, display: Display) -> list[str]:
    """A sentence for each alert that is likely enough to matter."""
    if "alerts" not in plan.tables:
        return []
    sentences = alert_sentences(plan.study, plan.tables["alerts"], len(plan.tables["ends"]), display)
    if len(sentences) > MOST_LISTED + 1:
        return [*sentences[:MOST_LISTED], f"{len(sentences) - MOST_LISTED} more alerts are under Outages and limits."]
    return sentences


def known_day(day: object, study: Study, tables: Tables) -> str | None:
    """Within a month that was not followed by the day, only the month is known."""
    step = step_of(day, study.steps) if isinstance(day, date) else None
    if step is None or not isinstance(day, date):
        return None
    is_daily = step.period is not Period.MONTH or tables["days"]["source"][study.steps.index(step)]
    return day_text(day) if is_daily else f"{day:%b %Y}"


def alerts_table(study: Study, tables: Tables, futures: int, display: Display) -> Table:
    rows = tables["alerts"]
    cells = [
        (
            alert.name,
            event_text(alert, study, display),
            period_text(row["start"], row["end"]) if isinstance(row["start"], date) else "Outside the horizon",
            chance_text(row["coming_chance"], futures),
            known_day(row["usual_day"], study, tables),
            chance_text(row["chance"], futures),
        )
        for alert, row in zip(study.alerts, rows.to_dict("records"), strict=True)
    ]
    titles = ["Alert", "On some day", "Between", "Chance", "Usually first", "Chance in any year"]
    recurs = (rows["chance"] > rows["coming_chance"] + 1e-9).any()
    width, note = len(titles) - (not recurs), f"Rounded to what {futures:,} futures can tell."
    if recurs:
        note += f" Any year is up to {day_text(last_day(study.steps[-1].end))}."
    empty = "The study has none. Add them to the Alerts sheet."
    return Table("Chance of each alert", tuple(map(Field, titles[:width])), [row[:width] for row in cells], note, empty)
