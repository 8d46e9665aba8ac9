"""What a result rests on: settings and defaults, outages, and what the forecast replaced."""

from datetime import timedelta

import numpy as np

from hydrodss.cells.problems import Problem
from hydrodss.policy.policy import Training
from hydrodss.reports.display import ENERGY_PRICE, FLOW, GWH, MW, STORAGE, TEXT, WATER_PRICE, Column, Display
from hydrodss.reports.model import Field, Table, Value
from hydrodss.reports.training.methods import method_name
from hydrodss.study import sheets
from hydrodss.study.figures.limits import most_water_is_worth
from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.changes import Change
from hydrodss.study.model.clock import from_and_to
from hydrodss.study.model.foretold import sources_used
from hydrodss.study.model.limits import rule_in_words
from hydrodss.study.model.settings import AUTO
from hydrodss.study.model.study import Study
from hydrodss.study.schema.limit_kinds import CEILING, GUIDE, WATERWAY_MIN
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
        # What a blank meant for these two depends on the release that trained.
        if study.listed.scenarios or "Scenario count" in settings.places:
            used["Scenario count"] = str(len(study.listed.scenarios) or settings.scenario_count)
        used["Seed"] = str(settings.seed)
        used |= {"History use": settings.history_use} if "History use" in settings.places else {}
        used["Regime count"] = str(len(study.listed.regimes) or settings.regime_count)
        if settings.regimes_auto and not study.listed.regimes:
            used["Regime count"] = f"{AUTO} ({training.regime_count or 1})"
        tail = f" on the worst {100 * settings.risk_tail:g}%" if settings.risk_weight else ""
        used["Risk weight"] = f"{100 * settings.risk_weight:g}%{tail}"
    sources = {name: "Forecast" if place.in_forecast else "Study" for name, place in settings.places.items()}
    sources |= {"Scenario count": "Scenarios"} if study.listed.scenarios else {}
    sources |= {"Regime count": "Regimes"} if study.listed.regimes else {}
    if study.forecast and study.forecast.title_of(sheets.START.name):
        sources["Start"] = "Forecast"
    rows: list[tuple[Value, ...]] = [(name, value, sources.get(name, "default")) for name, value in used.items()]
    rows += [("Inflow outlook", source, "") for source in sources_used(study)]
    if level := study.power.price_level:
        spreads = (f"{market.name} {sd:.0%}" for market, sd in zip(study.power.markets, level.sd, strict=True) if sd)
        figures = f"SD {', '.join(spreads)}; half-life {level.half_life:,.0f} days"
        rows.append(("Price level", figures, "Price history" if level.fitted else "Markets"))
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
        iterations = "1 iteration" if training.iterations == 1 else f"{training.iterations} iterations"
        rows.append(("Training", f"{method_name(training.method)}, {iterations}: {training.stopped}", ""))
    note = "Steps count no travel time or ramps, hold head fixed, and take prices not to react to trade."
    return Table("Settings and defaults", (Field("Setting"), Field("Used"), Field("From")), rows, note)


def outages_table(study: Study, display: Display) -> Table:
    first, end = study.steps[0].start.toordinal(), study.steps[-1].end.toordinal()
    outages = sorted(
        (each for each in study.named_outages if each.when.last >= first and each.when.first < end),
        key=lambda each: each.when.first,
    )
    columns: list[Column] = [
        ("Plant", TEXT, [each.name for each in outages]),
        ("From", TEXT, [from_and_to(each.when)[0] for each in outages]),
        ("To", TEXT, [from_and_to(each.when)[1] for each in outages]),
        ("Out", MW, [each.mw for each in outages]),
        ("Reason", TEXT, [each.reason for each in outages]),
    ]
    return display.table("Outages", columns, empty="No outages.")


def limits_table(study: Study, display: Display) -> Table:
    """The soft limits that apply in the horizon, whether or not they bind."""
    figures, rows = step_figures(study, study.steps), []
    owners = np.array([t for t, step in enumerate(figures) for _ in step.cut])
    values = np.array([piece.limit for step in figures for piece in step.cut])
    penalties = np.array([piece.penalty for step in figures for piece in step.cut])
    for n, limit in enumerate(study.soft_limits):
        holds = np.isfinite(values[:, n])
        applies = np.isin(np.arange(len(figures)), owners[holds])
        asked = values[holds, n]
        idle = (limit.kind is GUIDE and limit.side == CEILING) or (limit.kind is WATERWAY_MIN and not asked.any())
        if applies.any() and not idle:
            unit = limit.kind.measure.quantity.value
            per = limit.kind.measure.penalty_quantity.value
            low, high = display.convert([asked.min(), asked.max()], unit).tolist()
            cost = float(display.convert(penalties[holds, n].max(), per))
            name = limit.owner_name, limit.name
            rows.append((*name, float(applies.sum()), low, high, display.unit(unit), cost, display.unit(per)))
    fields = tuple(map(Field, ("Where", "Limit", "Steps", "Lowest", "Highest", "Unit", "Highest penalty", "In")))
    note = "Over the steps in which each applies. A least flow that covers part of a step counts by its days."
    return Table("Operating limits", fields, rows, note, keys=2)


def rules_table(study: Study) -> Table:
    rows: list[tuple[Value, ...]] = []
    for rule in study.rules:
        measure = rule.kind.measure
        holds = (
            "In each block" if measure.by_block else "As the step's mean" if measure.as_mean else "At the step's end"
        )
        rows.append((rule.owner_name, "At most" if rule.side == CEILING else "At least", rule_in_words(rule), holds))
    fields = tuple(map(Field, ("Rule", "Bound", "Sum", "Holds")))
    return Table("Rules", fields, rows, "Their figures are among the operating limits.")


def lakes_table(study: Study, display: Display) -> Table:
    """The plants that have a Pond of their own, a spillway or evaporation."""
    evaporation = study.evaporation.daily(Days.of(study.steps)).mean(axis=0)
    shown = [
        (plant, evaporation[p])
        for p, plant in enumerate(study.plants)
        if plant.row["Pond"] is not None or plant.spillway or plant.surface
    ]
    plants = [plant for plant, _ in shown]
    columns: list[Column] = [
        ("Plant", TEXT, [plant.name for plant in plants]),
        ("Pond", STORAGE, [np.nan if plant.row["Pond"] is None else plant.pond for plant in plants]),
        ("Spills from", STORAGE, [plant.spillway.crest if plant.spillway else np.nan for plant in plants]),
        ("Spillway when full", FLOW, [plant.spillway.flows[-1] if plant.spillway else np.nan for plant in plants]),
        ("Largest surface", "km²", [plant.surface.areas.max() if plant.surface else np.nan for plant in plants]),
        ("Mean evaporation", "mm/day", [rate if plant.surface else np.nan for plant, rate in shown]),
    ]
    return display.table("Ponds, spillways and evaporation", columns, optional=[title for title, _, _ in columns[1:]])


def stocks_table(study: Study, display: Display) -> Table:
    rows: list[tuple[Value, ...]] = []
    for k, stock in study.other_stocks.items():
        end_value = study.stock_end_values.get(k, "As for the water" if stock.carried else None)
        rows.append((stock.name, stock.kind.capitalize(), display.unit(stock.unit), stock.most, stock.start, end_value))
    titles = "Name", "Kind", "Unit", "Capacity", "Start", f"End value [{display.currency} per unit]"
    return Table("Stocks", tuple(map(Field, titles)), rows)


def premises(study: Study, display: Display) -> list[Table]:
    """What the river is taken to be. Tables with no rows are left out."""
    tables = (
        limits_table(study, display),
        rules_table(study),
        lakes_table(study, display),
        stocks_table(study, display),
        end_values_table(study, display),
    )
    return [table for table in tables if table.rows]


def end_values_table(study: Study, display: Display) -> Table:
    if energy := study.end_energy:
        steps: list[Column] = [("From stored", GWH, energy.storages / 1000), ("Value", ENERGY_PRICE, energy.marginals)]
        return display.table("End values", steps, note="Of the energy stored in all storage reservoirs together.")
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
