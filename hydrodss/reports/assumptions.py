"""What a result rests on: settings and defaults, outages, and what the forecast replaced."""

from datetime import date, timedelta

import numpy as np

from hydrodss.cells.problems import Problem
from hydrodss.policy.policy import Training
from hydrodss.reports.display import ENERGY_PRICE, MW, STORAGE, TEXT, WATER_PRICE, Column, Display
from hydrodss.reports.model import Field, Table, Value
from hydrodss.study import sheets
from hydrodss.study.changes import Change
from hydrodss.study.figures import step_figures
from hydrodss.study.parts.limit_figures import most_water_is_worth
from hydrodss.study.parts.limit_kinds import CEILING, GUIDE, WATERWAY_MIN, Measure
from hydrodss.study.study import Study
from hydrodss.version import VERSION


def footer(study: Study, training: Training | None) -> str:
    parts = [study.settings.name, f"Forecast: {study.forecast.name or 'typed in'}" if study.forecast else "No forecast"]
    if training:
        parts.append(
            f"Trained {training.finished:%Y-%m-%d %H:%M}, {'converged' if training.converged else 'NOT CONVERGED'}"
        )
    return " · ".join([*parts, f"hydrodss {VERSION}"])


def settings_table(study: Study, training: Training | None, display: Display) -> Table:
    settings, text = study.settings, Field("").text
    used = {
        "Start": str(study.steps[0].start),
        "Horizon": f"{len(study.steps)} steps, the last day being {study.steps[-1].end - timedelta(1)}",
        "Discount rate": f"{100 * settings.discount_rate:g}% a year",
        "Reserve": f"{100 * settings.reserve:g}%",
        "Imbalance cost": f"{study.imbalance_cost:,.10g} {display.unit('$/MWh')}",
    }
    if training:
        used |= {"Forward levels": str(settings.forward_levels)} if study.power.trades_forward else {}
        used |= {
            "Scenario count": str(len(study.listed.scenarios) or settings.scenario_count),
            "Seed": str(settings.seed),
        }
        used |= {"History use": settings.history_use} if study.history else {}
        used["Regime count"] = str(len(study.listed.regimes) or settings.regime_count)
        tail = f" on the worst {100 * settings.risk_tail:g}%" * bool(settings.risk_weight)
        used["Risk weight"] = f"{100 * settings.risk_weight:g}%{tail}"
    sources = {name: "Forecast" if place.in_forecast else "Study" for name, place in settings.places.items()}
    sources |= {"Scenario count": "Scenarios"} if study.listed.scenarios else {}
    sources |= {"Regime count": "Regimes"} if study.listed.regimes else {}
    if study.forecast and study.forecast.title_of(sheets.START.name):
        sources["Start"] = "Forecast"
    rows: list[tuple[Value, ...]] = [(name, value, sources.get(name, "default")) for name, value in used.items()]
    if settings.history_use == sheets.FROM_YEARS and not study.listed.scenarios:
        rows = [row for row in rows if row[0] != "Scenario count"]
    blank = "learned from a normal year that repeats" if training else "each reservoir ends at or above its start"
    rows.append(
        ("End values", "as given" if study.has_end_values else blank, "Study" if study.has_end_values else "default")
    )
    if any(entry.values[1] == float("inf") for limit in study.soft_limits for entry in limit.series.entries):
        penalty = text(float(display.convert(2 * most_water_is_worth(study), "$/cms-d")))
        rows.append(
            ("Blank penalties", f"rank above the load: {penalty} {display.unit('$/cms-d')} for water", "default")
        )
    if training:
        rows.append(("Training", f"{training.method}, {training.iterations} iterations: {training.stopped}", ""))
    note = "The model has no travel time, holds head fixed within a step, lets water move between a step's blocks, "
    note += "and takes prices not to react to trade."
    return Table("Settings and defaults", (Field("Setting"), Field("Used"), Field("From")), rows, note)


def outages_table(study: Study, display: Display) -> Table:
    first, end = study.steps[0].start.toordinal(), study.steps[-1].end.toordinal()
    outages = sorted(
        (each for each in study.outages if each.when.last >= first and each.when.first < end),
        key=lambda each: each.when.first,
    )
    columns: list[Column] = [
        ("Plant", TEXT, [study.plants[each.plant].name for each in outages]),
        ("From", TEXT, [date.fromordinal(each.when.first) for each in outages]),
        ("To", TEXT, [date.fromordinal(each.when.last) for each in outages]),
        ("Out", MW, [each.mw for each in outages]),
        ("Reason", TEXT, [each.reason for each in outages]),
    ]
    return display.table("Outages", columns, empty="No outages.")


def limits_table(study: Study, display: Display) -> Table:
    """The soft limits that apply in the horizon, whether or not they bind."""
    figures, rows = step_figures(study, study.steps), []
    values, penalties = (np.array([getattr(step, name) for step in figures]).T for name in ("limit", "penalty"))
    for limit, value, penalty in zip(study.soft_limits, values, penalties, strict=True):
        applies, measure = np.isfinite(value), limit.kind.measure
        idle = (limit.kind is GUIDE and limit.side == CEILING) or (
            limit.kind is WATERWAY_MIN and not value[applies].any()
        )
        if applies.any() and not idle:
            unit, per = measure.quantity.value, ENERGY_PRICE if measure is Measure.GENERATION else WATER_PRICE
            low, high = display.convert([value[applies].min(), value[applies].max()], unit).tolist()
            cost = float(display.convert(penalty[applies].max(), per))
            name = limit.owner_name, limit.kind.name
            rows.append((*name, float(applies.sum()), low, high, display.unit(unit), cost, display.unit(per)))
    fields = tuple(map(Field, ("Where", "Limit", "Steps", "Lowest", "Highest", "Unit", "Highest penalty", "In")))
    note = "Over the steps in which each applies. A least flow that covers part of a step counts by its days."
    return Table("Operating limits", fields, rows, note, keys=2)


def end_values_table(study: Study, display: Display) -> Table:
    curves = [(study.plants[p].name, curve) for p in study.reservoirs if (curve := study.plants[p].end_value)]
    columns: list[Column] = [
        ("Plant", TEXT, [name for name, curve in curves for _ in curve.storages]),
        ("From storage", STORAGE, [storage for _, curve in curves for storage in curve.storages]),
        ("Value", WATER_PRICE, [value for _, curve in curves for value in curve.marginals]),
    ]
    return display.table("End values", columns, optional=["From storage"])


def changes_table(study: Study, display: Display) -> Table:
    """Figures that the forecast repeats unchanged are left out."""

    def shown(figure: float | str | None, change: Change) -> Value:
        return float(display.convert(figure, change.unit)) if isinstance(figure, float) else figure

    rows = [
        (
            str(change.place),
            change.about,
            change.when,
            shown(change.was, change),
            shown(change.now, change),
            display.unit(change.unit),
        )
        for change in study.changes
        if change.differs
    ]
    fields = tuple(map(Field, ("Cell", "What", "When", "Study", "Forecast", "Unit")))
    return Table("What the forecast replaced", fields, rows, empty="Nothing.", keys=3)


def changes_summary(study: Study) -> str:
    sheets_changed = [change.place.sheet for change in study.changes if change.differs]
    counts = ", ".join(f"{sheets_changed.count(sheet):,} in {sheet}" for sheet in dict.fromkeys(sheets_changed))
    return f"Figures replaced by the forecast: {counts or 'none'}."


def problems_table(problems: tuple[Problem, ...] | list[Problem], title: str = "Warnings") -> Table:
    rows = [(("Forecast, " if each.place.in_forecast else "") + each.where, each.message) for each in problems]
    return Table(title, (Field("Where"), Field("Message")), rows)
