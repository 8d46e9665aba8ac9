"""The plots that stand beside a study's sheets."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import Problems, fold
from hydrodss.cells.when import Period
from hydrodss.planning.stored_energy import energy_when_full
from hydrodss.reports.display import ENERGY_PRICE, FLOW, GWH, LEVEL, MW, PLAIN, SHARE, STORAGE, WATER_PRICE, Display
from hydrodss.reports.inputs.plotter import Plotter, runs
from hydrodss.reports.model import GREY, PALETTE, Chart, Field, Trace
from hydrodss.study import sheets
from hydrodss.study.catalogue import EQUIPMENT
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.limits import rule_in_words
from hydrodss.study.model.listed import PRICE_FACTORS
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study
from hydrodss.study.model.uncertainty import plants_of
from hydrodss.study.parts import wind
from hydrodss.study.parts.equipment import Equipment
from hydrodss.study.schema.limit_kinds import Measure

MOST_SCENARIOS = 50  # drawn one by one; more would hide one another
MOST_RECORDS = 3_000  # drawn one by one; more would be slow to draw, and no clearer
MOST_DAYS = 3 * 366  # of listed scenarios


def sheet_charts(study: Study, sheet: str, in_forecast: bool, display: Display) -> list[Chart]:
    """None for a sheet with nothing to plot. A title names its subject before a colon."""
    plots = _Plots(study, in_forecast, display)
    make = next((make for name, make in _BY_SHEET.items() if fold(name) == fold(sheet)), None)
    return [chart for chart in make(plots) if chart.traces] if make else []


def chart_about(charts: Sequence[Chart], subjects: Sequence[str]) -> int | None:
    """The chart whose subject is among those names and whose title has the most of them."""
    names = {fold(name) for name in subjects}
    scores = [
        1 + sum(name in fold(chart.title) for name in names) if fold(chart.title.rpartition(":")[0]) in names else 0
        for chart in charts
    ]
    return scores.index(max(scores)) if any(scores) else None


def _monthly_extremes(days: Sequence[date], figures: Floats) -> list[Trace]:
    """Extremes and not means, so that one mistyped record still stands out."""
    firsts = np.flatnonzero(np.diff([day.month for day in days], prepend=0))
    months = [days[n] for n in firsts.tolist()]
    return [
        Trace("Each month's highest", months, np.fmax.reduceat(figures, firsts), "thin", 0),
        Trace("Lowest", months, np.fmin.reduceat(figures, firsts), "thin", 1),
    ]


class _Plots(Plotter):
    def hours(self) -> Iterator[Chart]:
        blocks, steps = self.study.blocks, self.study.settings.steps[:104]
        shares = np.array([blocks.shares_between(step.start, step.end) for step in steps])
        edges = [steps[0].start, *(step.end for step in steps)]
        bars = (
            Trace(name, edges, self.display.convert(shares[:, b], SHARE), "bars", b)
            for b, name in enumerate(blocks.names)
        )
        yield self.chart("", "Share of the hours", SHARE, bars)

    def curves(self) -> Iterator[Chart]:
        show = self.display
        for plant in [plant for plant in self.study.plants if plant.max_generation > 0]:
            curve, traces = plant.curve, []
            for n, storage in enumerate(show.convert(curve.storages, STORAGE)):
                name = f"At {storage:,.6g} {show.unit(STORAGE)}" if len(curve.storages) > 1 else "At every head"
                traces.append(Trace(name, show.convert(curve.flows[n], FLOW), curve.generations[n], "line", n))
            yield self.chart(plant.name, "Generation", MW, traces, show.label("Turbine flow", FLOW))

    def levels(self) -> Iterator[Chart]:
        show = self.display
        for plant in self.study.plants:
            if plant.levels:
                x, y = show.convert(plant.levels.storages, STORAGE), show.convert(plant.levels.levels, LEVEL)
                traces = [Trace("Level", x, y), Trace("Listed points", x, y, "points", 1)]
                yield self.chart(plant.name, "Level", LEVEL, traces, show.label("Storage", STORAGE))

    def limits(self) -> Iterator[Chart]:
        groups: dict[tuple[str, Measure], list[Trace]] = defaultdict(list)
        for limit in {id(limit.series): limit for limit in self.study.limits if not limit.terms}.values():
            traces, unit = groups[limit.owner_name, limit.kind.measure], limit.kind.measure.quantity.value
            traces += self.columns(limit.series, unit, {0: limit.name}, len(traces))
        for (plant, measure), traces in groups.items():
            yield self.chart(plant, f"{measure.value.capitalize()} limits", measure.quantity.value, traces)

    def rules(self) -> Iterator[Chart]:
        for rule in self.study.rules:
            unit = rule.kind.measure.quantity.value
            traces = self.columns(rule.series, unit, {0: rule_in_words(rule)})
            yield self.chart(rule.owner_name, rule.name, unit, traces)

    def spillways(self) -> Iterator[Chart]:
        show = self.display
        for p, spillway in self.study.spillways.items():
            trace = Trace("Max spill", show.convert(spillway.storages, STORAGE), show.convert(spillway.flows, FLOW))
            yield self.chart(self.study.plants[p].name, "Max spill", FLOW, [trace], show.label("Storage", STORAGE))

    def evaporation(self) -> Iterator[Chart]:
        lakes = {p: plant.name for p, plant in enumerate(self.study.plants) if plant.surface}
        if lakes:
            yield self.chart("", "Evaporation", "mm/day", self.columns(self.study.evaporation, "mm/day", lakes))

    def outages(self) -> Iterator[Chart]:
        out: dict[str, Floats] = defaultdict(lambda: np.zeros(len(self.days)))
        for outage in self.study.named_outages:
            if self.in_forecast or not outage.place.in_forecast:
                out[outage.name][self.days.covered(outage.when)] += outage.mw
        traces = [trace for n, (name, mw) in enumerate(out.items()) for trace in self.steps(name, mw, MW, n)]
        yield self.chart("", "Capacity out", MW, traces)

    def inflows(self) -> Iterator[Chart]:
        plants, inflows = self.study.plants, self.study.inflows
        daily, before = inflows.daily(self.days, self.view), inflows.daily(self.days, View.STUDY)

        def against_study(now: Floats, was: Floats) -> list[Trace]:
            earlier = self.steps("Without the forecast", was, FLOW, GREY) if self.in_forecast else []
            return earlier + self.steps("Forecast" if self.in_forecast else "Expected", now, FLOW, 0)

        if 1 < len(plants) <= len(PALETTE) and not self.in_forecast:
            traces = [trace for p, each in enumerate(plants) for trace in self.steps(each.name, daily[:, p], FLOW, p)]
            yield self.chart("All plants", "Local inflow", FLOW, traces)
        elif len(plants) > 1:
            yield self.chart("All plants", "Total inflow", FLOW, against_study(daily.sum(axis=1), before.sum(axis=1)))
        for p, plant in enumerate(plants):
            yield self.chart(plant.name, "Local inflow", FLOW, against_study(daily[:, p], before[:, p]))

    def history(self) -> Iterator[Chart]:
        if history := self.study.history:
            for p in history.plants:
                edges, figures = runs(history.start, self.display.convert(history.flows[:, p], FLOW))
                traces = [Trace("Recorded", edges, figures, "steps")]
                if len(figures) > MOST_RECORDS:
                    traces = _monthly_extremes(edges[:-1], figures)
                yield self.chart(self.study.plants[p].name, "Local inflow", FLOW, traces)

    def indicators(self) -> Iterator[Chart]:
        for each in self.study.indicators:
            days = [date.fromordinal(day) for day in each.days.tolist()]
            traces = [Trace("Readings", days, each.readings, "thin")]
            if len(days) > MOST_RECORDS:
                traces = _monthly_extremes(days, each.readings)
            yield Chart(f"{each.name}: readings", "Date", Field(each.name, each.unit).header, tuple(traces))

    def load(self) -> Iterator[Chart]:
        for area in self.study.power.areas:
            yield self.chart(area.name, "Load", MW, self.columns(area.load, MW))

    def other_supply(self) -> Iterator[Chart]:
        for area in self.study.power.areas:
            yield self.chart(area.name, "Other supply", MW, self.columns(area.other_supply, MW))

    def farms(self) -> Iterator[Chart]:
        for farm in self.study.farms:
            assert farm.available
            yield self.chart(farm.name, "Available", MW, self.columns(farm.available, MW))

    def price_records(self) -> Iterator[Chart]:
        level = self.study.power.price_level
        if record := level and level.record:
            for m in record.plants:
                traces = self.steps("", record.flows[:, m], ENERGY_PRICE, 0, record.start)
                yield self.chart(self.study.power.markets[m].name, "Recorded price", ENERGY_PRICE, traces)

    def farm_records(self) -> Iterator[Chart]:
        for farm in self.study.farms:
            if record := farm.record:
                yield self.chart(farm.name, "Record", MW, self.steps("", record.flows[:, 0], MW, 0, record.start))

    def thermal(self) -> Iterator[Chart]:
        for each in self.study.power.thermals:
            yield self.chart(each.name, "Generation", MW, self.columns(each.series, MW, {1: "Max", 0: "Min"}))
            yield self.chart(each.name, "Cost", ENERGY_PRICE, self.columns(each.series, ENERGY_PRICE, {2: "Cost"}))

    def lines(self) -> Iterator[Chart]:
        by_source: dict[str, list[Trace]] = defaultdict(list)
        for n, line in enumerate(self.study.power.lines):
            by_source[line.source] += self.columns(line.series, MW, {0: line.given_name or f"To {line.target}"}, n)
        for source, traces in by_source.items():
            yield self.chart(source, "Most that can be sent", MW, traces)

    def prices(self) -> Iterator[Chart]:
        for market in self.study.power.markets:
            yield self.chart(market.name, "Price", ENERGY_PRICE, self.columns(market.price, ENERGY_PRICE))

    def ties(self) -> Iterator[Chart]:
        for market in self.study.power.markets:
            yield self.chart(market.name, "Import limit", MW, self.columns(market.import_limit, MW))
            yield self.chart(market.name, "Export limit", MW, self.columns(market.export_limit, MW))

    def forward(self) -> Iterator[Chart]:
        for market in self.study.power.markets:
            yield self.chart(market.name, "Min forward sale", MW, self.columns(market.forward_min, MW))
            yield self.chart(market.name, "Max forward sale", MW, self.columns(market.forward_max, MW))

    def statistics(self) -> Iterator[Chart]:
        groups = defaultdict(list)
        for target in sorted(self.study.uncertainty.targets, key=lambda target: target.variable.when.first):
            if target.variable.when.period is not Period.ALWAYS:
                groups[target.variable.name].append(target)
        for name, targets in groups.items():
            what, unit = ("Inflow", FLOW) if plants_of(name, self.study.plants) else ("Value", PLAIN)
            x = [float(target.variable.when.first) for target in targets]
            mean, sd = self.display.convert([(target.mean, target.sd) for target in targets], unit).T
            traces = [
                Trace("Mean ± SD", x, mean - sd, "band", 4, mean + sd),
                Trace("Mean", x, mean, "line" if len(x) > 1 else "points"),
            ]
            yield self.chart(name, what, unit, traces, f"{targets[0].variable.when.period.value.title()} of the year")

    def price_link(self) -> Iterator[Chart]:
        for link in self.study.uncertainty.price_links:
            unit, blocks = FLOW if plants_of(link.variable, self.study.plants) else PLAIN, self.study.blocks.names
            x = self.display.convert(link.values, unit)
            traces = [Trace(block, x, link.factors[:, b], "line", b) for b, block in enumerate(blocks)]
            yield self.chart(link.variable, "Price factor", PLAIN, traces, self.display.label(link.variable, unit))

    def scenarios(self) -> Iterator[Chart]:
        listed = self.study.listed.ensemble if self.in_forecast else self.study.listed.scenarios
        start = self.study.steps[0].start
        days = Days(start, min(self.days.end, date.fromordinal(start.toordinal() + MOST_DAYS)))
        drawn = [series.daily(days, self.view) for series in listed[:MOST_SCENARIOS]]
        name = f"First {len(drawn)} of {len(listed)}" if len(drawn) < len(listed) else "Each scenario"
        first = PRICE_FACTORS + len(self.study.blocks.names)
        for p, plant in enumerate(self.study.plants):
            traces: list[Trace] = []
            for daily in [daily[:, first + p] for daily in drawn if not np.isnan(daily[:, first + p]).all()]:
                edges, figures = runs(start, self.display.convert(daily, FLOW))
                x = [edge for run in pairwise(edges) for edge in run]
                traces.append(Trace("" if traces else name, x, figures.repeat(2), "thin", 4))
            if traces:
                traces += self.steps("Expected", self.study.inflows.daily(days, self.view)[:, p], FLOW, 3, start)
            yield self.chart(plant.name, "Local inflow", FLOW, traces)

    def regimes(self) -> Iterator[Chart]:
        names, by_source = self.study.listed.regimes, defaultdict[int, list[Trace]](list)
        for (source, target), series in self.study.listed.transitions.items():
            by_source[source] += self.columns(series, SHARE, {0: f"To {names[target]}"}, target)
        for source, traces in by_source.items():
            yield self.chart(names[source], "Chance of the next regime", SHARE, traces)

    def waterways(self) -> Iterator[Chart]:
        for waterway in self.study.waterways:
            most = self.columns(waterway.capacity, FLOW, {0: "Max"})
            least = self.columns(waterway.minimum.series, FLOW, {0: "Min"}, 1)
            yield self.chart(waterway.name, "Flow", FLOW, most + least)

    def equipment(self, kind: Equipment[Any]) -> Iterator[Chart]:
        span = Span(self.study.settings.steps, self.view, Problems())
        for machine in kind.machines(self.study):
            for (what, unit), daily in zip(
                machine.figure_names, machine.daily(span, np.zeros(len(self.days))).T, strict=True
            ):
                yield self.chart(
                    machine.name, what.capitalize(), unit, self.steps("", daily, unit, 0) if daily.any() else []
                )

    def shortage(self) -> Iterator[Chart]:
        groups = defaultdict(list)
        for tranche in sorted(self.study.power.tranches, key=lambda tranche: tranche.cost):
            groups[tranche.area or ""].append(tranche)
        for area, tranches in groups.items():
            edges = self.display.convert(np.cumsum([0, *(tranche.share for tranche in tranches)]), SHARE)
            trace = Trace("Tranches", edges, np.array([tranche.cost for tranche in tranches]), "steps")
            yield self.chart(area, "Cost of shedding", ENERGY_PRICE, [trace], self.display.label("Load shed", SHARE))

    def end_values(self) -> Iterator[Chart]:
        show = self.display
        for plant in self.study.plants:
            if end := plant.end_value:
                edges = show.convert([*end.storages, max(plant.max_storage, end.storages[-1])], STORAGE)
                trace = Trace("End value", edges, show.convert(end.marginals, WATER_PRICE), "steps")
                yield self.chart(plant.name, "End value", WATER_PRICE, [trace], show.label("Storage", STORAGE))

    def end_energy(self) -> Iterator[Chart]:
        if end := self.study.end_energy:
            full = energy_when_full(self.study)[self.study.reservoirs].sum()
            edges = np.append(end.storages / 1000, max(full, end.storages[-1] / 1000))
            trace = Trace("End value", edges, end.marginals, "steps")
            yield self.chart("", "End value", ENERGY_PRICE, [trace], self.display.label("Stored energy", GWH))


_BY_SHEET: dict[str, Callable[[_Plots], Iterator[Chart]]] = {
    sheets.HOURS.name: _Plots.hours,
    sheets.CALENDAR.name: _Plots.hours,
    sheets.CURVES.name: _Plots.curves,
    sheets.LEVELS.name: _Plots.levels,
    sheets.LIMITS.name: _Plots.limits,
    sheets.RULES.name: _Plots.rules,
    sheets.RULE_TERMS.name: _Plots.rules,
    sheets.SPILLWAYS.name: _Plots.spillways,
    sheets.EVAPORATION.name: _Plots.evaporation,
    sheets.END_ENERGY.name: _Plots.end_energy,
    sheets.OUTAGES.name: _Plots.outages,
    sheets.INFLOWS.name: _Plots.inflows,
    sheets.VOLUME_FORECASTS.name: _Plots.inflows,
    sheets.HISTORY.name: _Plots.history,
    sheets.INDICATORS.name: _Plots.indicators,
    sheets.LOAD.name: _Plots.load,
    sheets.OTHER_SUPPLY.name: _Plots.other_supply,
    sheets.THERMAL.name: _Plots.thermal,
    sheets.LINES.name: _Plots.lines,
    sheets.PRICES.name: _Plots.prices,
    sheets.PRICE_HISTORY.name: _Plots.price_records,
    sheets.TIES.name: _Plots.ties,
    sheets.FORWARD.name: _Plots.forward,
    sheets.STATISTICS.name: _Plots.statistics,
    sheets.CORRELATIONS.name: _Plots.statistics,
    sheets.PRICE_LINK.name: _Plots.price_link,
    sheets.SCENARIOS.name: _Plots.scenarios,
    sheets.TRACES.name: _Plots.scenarios,
    sheets.REGIMES.name: _Plots.regimes,
    sheets.WATERWAYS.name: _Plots.waterways,
    sheets.SHORTAGE.name: _Plots.shortage,
    sheets.END_VALUES.name: _Plots.end_values,
    **{sheet.name: partial(_Plots.equipment, kind=each) for each in EQUIPMENT for sheet in each.more_sheets},
    wind.SHEET.name: _Plots.farms,
    wind.RECORD.name: _Plots.farm_records,
}


def has_charts(sheet: str) -> bool:
    """The other sheets describe what the schematic shows."""
    return fold(sheet) in map(fold, _BY_SHEET)
