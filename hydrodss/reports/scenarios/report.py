"""Scenarios as a report: fans against the history, and how well they meet their statistics."""

from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.cells.when import Period
from hydrodss.planning.inflow_outlook import inflow_outlook
from hydrodss.planning.review import ScenarioReview
from hydrodss.planning.simulate import percentiles
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import COUNT, ENERGY_PRICE, FLOW, GWH, MIXED, MW, PLAIN, SHARE, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Field, Item, Map, Report, Section, Table, Trace
from hydrodss.reports.scenarios.outlook import outlook_section
from hydrodss.scenarios.draws import Draws, draws_of
from hydrodss.scenarios.fit import Fit
from hydrodss.scenarios.spread import scenario_year
from hydrodss.study.figures.steps import span_figures
from hydrodss.study.model.basins import rivers_of
from hydrodss.study.model.calendar import add_years, run_of_steps
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import Variable, plants_of

MOST_DRAWN = 40  # scenarios in a fan


def scenarios_report(review: ScenarioReview, display: Display) -> Report:
    scenarios = review.scenarios
    sections = [
        outlook_section(inflow_outlook(review), display),
        Section("Fans", tuple(_fans(review, display))),
        Section("Summary", (_summary(review, display),)),
    ]
    if review.fit:
        sections += [
            Section("Moments", (_moments(review, review.fit, display),)),
            Section("Correlations", _correlations(review.fit, display)),
        ]
    units = [_unit(review, variable) for variable in scenarios.variables]
    columns: list[Column] = [("Scenario", TEXT, scenarios.names), ("Probability", PLAIN, scenarios.probabilities)]
    columns += [
        (str(variable), unit, values)
        for variable, unit, values in zip(scenarios.variables, units, scenarios.values.T, strict=True)
    ]
    sections.append(Section("Scenarios", (display.table("Scenarios", columns),), printed=False))
    return Report(
        f"{review.study.settings.name}: scenarios",
        f"{len(scenarios.names)} scenarios: {scenarios.source}",
        tuple(section for section in sections if section.items),
        tuple(warning.message for warning in review.warnings if warning not in review.study.warnings),
        footer=footer(review.study, None),
    )


def _unit(review: ScenarioReview, variable: Variable) -> str:
    return FLOW if plants_of(variable.name, review.study.plants) else PLAIN


def _summary(review: ScenarioReview, display: Display) -> Table:
    spread, fit, regimes = review.spread, review.fit, review.regimes
    rows: list[tuple[str, str | float, str]] = [
        ("Scenarios", float(len(review.scenarios.names)), review.scenarios.source)
    ]
    if review.study.settings.regimes_auto:
        rows.append(("Regime count", f"Auto ({regimes.classes})", ""))
    if len(names := regimes.class_names) > 1:
        rows += [("Regimes", ", ".join(names), ""), ("Start regime", names[regimes.start_class], "")]
    if regimes.prices and (level := review.study.power.price_level):
        rows.append(("Price levels", float(len(regimes.prices.names)), ""))
        rows.append(("Half-life of the price level", round(level.half_life, 0), "days"))
        for m, market in enumerate(review.study.power.markets):
            source = "%, from Price history" if m in level.fitted else "%"
            rows.append((f"Price SD, {market.name}", round(100 * float(level.sd[m]), 1), source))
            if link := float(regimes.prices.by_wetness[m]):
                rows.append((f"{market.name}'s price when it is one SD wetter", round(100 * np.expm1(link), 1), "%"))
    if fit:
        rows += [
            ("Variables", float(len(fit.variables)), ""),
            ("Worst miss of a moment", round(100 * float(fit.moment_misses.max()), 3), "%"),
        ]
        rows.append(("Worst miss of a correlation", round(fit.correlation_miss, 4), ""))
    rows += [
        ("SD of a year's energy inflow, in the scenarios", spread.data, GWH),
        ("The same, as training sees it", spread.model, GWH),
    ]
    if spread.data > 0:
        rows.append(("Training's share of the spread", round(100 * spread.model / spread.data, 1), display.unit(SHARE)))
    return Table("Summary", (Field("Figure"), Field("Value"), Field("")), rows)


def _moments(review: ScenarioReview, fit: Fit, display: Display) -> Table:
    units = [_unit(review, variable) for variable in fit.variables]
    columns: list[Column] = [
        ("Variable", TEXT, list(map(str, fit.variables))),
        ("Unit", TEXT, list(map(display.unit, units))),
    ]
    for n, name in enumerate(("Mean", "SD", "Skewness", "Kurtosis")):
        for label, figures in ((f"{name}, target", fit.wanted[n]), (name, fit.achieved[n])):
            columns.append((label, MIXED, display.by_row(figures, units)) if n < 2 else (label, PLAIN, figures))
    return display.table("Target and achieved moments", columns)


def _correlations(fit: Fit, display: Display) -> tuple[Item, ...]:
    pairs = np.argwhere(np.triu((np.abs(fit.wanted_correlation) > 0) | (np.abs(fit.achieved_correlation) > 0.005), 1))
    at, numbers = tuple(pairs.T), np.arange(1.0, len(fit.variables) + 1)
    columns: list[Column] = [
        ("Variable", TEXT, [str(fit.variables[a]) for a, _ in pairs]),
        ("Other", TEXT, [str(fit.variables[b]) for _, b in pairs]),
        ("Target", MIXED, fit.wanted_correlation[at].round(3)),
        ("Achieved", MIXED, fit.achieved_correlation[at].round(3)),
    ]
    table = display.table("Target and achieved correlations", columns, note="Pairs not shown are 0.", keys=2)
    axis = "Variable, in the order of Moments"
    return (
        (
            table,
            Map(
                "Achieved correlations",
                axis,
                axis,
                "Correlation",
                numbers,
                numbers,
                fit.achieved_correlation,
                smooth=False,
            ),
        )
        if len(numbers) > 1
        else ()
    )


def _fans(review: ScenarioReview, display: Display) -> list[Chart]:
    study, year = review.study, scenario_year(review.study, review.scenarios)
    draws, expected = draws_of(study, review.scenarios, year), year.mean(year.daily(study.inflows))
    shift = study.steps[0].start.year - year.steps[0].start.year
    x = [add_years(step.middle, shift) for step in year.steps]
    rivers = rivers_of(study.plants, np.flatnonzero(np.abs(draws.inflow).max(axis=(0, 1)) > 0))
    charts = []
    for name, members in rivers.items():
        flows = display.convert(draws.inflow[:, :, members].sum(axis=2), FLOW)
        traces = _history(review, members, display)
        traces += [Trace("" if k else "Scenarios", x, flow, "thin", 0) for k, flow in enumerate(flows[:MOST_DRAWN])]
        traces.append(Trace("Expected", x, display.convert(expected[:, members].sum(axis=1), FLOW), "line", 3))
        charts.append(Chart(f"{name}: inflow", "Date", display.label("Local inflow", FLOW), tuple(traces)))
    return charts + _load_and_prices(study, year, draws, x, display)


def _load_and_prices(study: Study, year: Span, draws: Draws, x: list[date], display: Display) -> list[Chart]:
    """In MW and money. The factors on them often last all year, and would only be so many level lines."""
    figures = span_figures(study, year)
    shares = np.array([f.hours / f.hours.sum() for f in figures])  # [step, block]
    charts = []
    load = (np.array([f.load.sum(axis=0) for f in figures]) * shares).sum(axis=1)
    if np.ptp(draws.load) > 0 and load.any():
        traces = _bands(x, draws.load * load, draws.probability)
        charts.append(Chart("Load", "Date", display.label("Mean load", MW), traces))
    if np.ptp(draws.price) > 0:
        for m, market in enumerate(study.power.markets):
            price = (draws.price * np.array([f.price[m] for f in figures]) * shares).sum(axis=2)
            label = display.label("Mean price", ENERGY_PRICE)
            charts.append(Chart(f"{market.name}: price", "Date", label, _bands(x, price, draws.probability)))
    return charts


def _bands(x: list[date], figures: Floats, probability: Floats) -> tuple[Trace, ...]:
    """From arrays over [scenario, step]. In a step for which no scenario has a row, all are alike."""
    weights = np.where(probability.any(axis=0), probability, 1.0)
    weights /= weights.sum(axis=0)
    mean, p10, _, p90 = np.hstack([percentiles(figures.T[[t]], weights[:, t]) for t in range(len(x))])
    possible = np.where(weights > 0, figures, np.nan)
    return (
        Trace("Lowest to highest", x, np.nanmin(possible, axis=0), "band", GREY, np.nanmax(possible, axis=0)),
        Trace("P10 to P90", x, p10, "band", 4, p90),
        Trace("Expected", x, mean, "line", 3),
    )


def _history(review: ScenarioReview, members: list[int], display: Display) -> list[Trace]:
    history, first = review.study.history, review.study.steps[0].start.replace(day=1)
    if history is None or not (recorded := [p for p in members if p in history.plants]):
        return []
    flows = history.years(first.month, Period.MONTH)[2][:, :, recorded].sum(axis=2)
    flows = display.convert(flows[~np.isnan(flows).any(axis=1)], FLOW)
    if not len(flows):
        return []
    x = [step.middle for step in run_of_steps(first, 12, Period.MONTH)]
    median = percentiles(flows.T, np.full(len(flows), 1 / len(flows)))[2]
    return [
        Trace("History by month, lowest to highest", x, flows.min(axis=0), "band", GREY, flows.max(axis=0)),
        Trace("History, median", x, median, "dashed", 1),
    ]


def count_section(errors: pd.DataFrame, display: Display) -> Section:
    """From `operation.review.errors_by_count`."""
    counts = errors["count"].to_numpy(float)
    traces = (
        Trace("Worst moment", counts, 100 * errors["moment"].to_numpy(), "line", 0),
        Trace("Worst correlation × 100", counts, 100 * errors["correlation"].to_numpy(), "dashed", 1),
    )
    columns = [
        ("Scenarios", COUNT, counts),
        ("Worst moment", SHARE, errors["moment"]),
        ("Worst correlation", MIXED, errors["correlation"].round(3)),
    ]
    title = "Error against scenario count"
    return Section(title, (Chart(title, "Scenario count", "Miss [%]", traces), display.table(title, columns)))
