"""A simulation's ranges as fans. With a what-if, the base case lies behind each in grey."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.planning.stored_energy import by_stored_energy, stored_energy
from hydrodss.project.results import Plan, Simulation
from hydrodss.reports.display import ENERGY_PRICE, GWH, MW, Display
from hydrodss.reports.model import GREY, PALETTE, Chart, Trace
from hydrodss.reports.plan.charts import edges_of, height_of
from hydrodss.reports.values.marks import range_in_use

BAND, MEDIAN, MEAN, PLANNED = 4, 0, 1, 3  # colours


@dataclass(frozen=True, eq=False)
class Fans:
    simulation: Simulation
    display: Display
    plan: Plan | None = None  # for the same inputs, to draw among the levels

    @property
    def _edges(self) -> list[date]:
        return edges_of(self.simulation.study)

    @property
    def _middles(self) -> list[date]:
        return [step.middle for step in self.simulation.study.steps]

    @property
    def _hours(self) -> Floats:
        """Charts show energy as mean power, so that steps of different lengths compare."""
        return np.array([24.0 * step.days for step in self.simulation.study.steps])

    def _rows(self, quantity: str, item: str, table: str = "ranges") -> pd.DataFrame:
        ranges = self.simulation.tables[table]
        return ranges[(ranges["quantity"] == quantity) & (ranges["plant"] == item)]

    def _items(self, quantity: str) -> list[str]:
        ranges = self.simulation.tables["ranges"]
        return ranges.loc[ranges["quantity"] == quantity, "plant"].unique().tolist()

    def _fan(self, quantity: str, item: str, scale: Floats | float = 1.0, start: float | None = None) -> list[Trace]:
        """A figure of each step's end begins at `start`; a figure of the whole step lies at its middle."""
        x = self._middles if start is None else self._edges

        def line(table: str, name: str) -> Floats:
            figures = self._rows(quantity, item, table)[name].to_numpy(float)
            return scale * (figures if start is None else np.append(start, figures))

        traces = [
            Trace("P10 to P90", x, line("ranges", "p10"), "band", BAND, line("ranges", "p90")),
            Trace("P50", x, line("ranges", "p50"), "line", MEDIAN),
        ]
        if "base_ranges" in self.simulation.tables:
            base = Trace(
                "Base case, P10 to P90", x, line("base_ranges", "p10"), "band", GREY, line("base_ranges", "p90")
            )
            return [base, Trace("Base case, P50", x, line("base_ranges", "p50"), "dashed", GREY), *traces]
        if start is None:  # rare shortages pull these means far from the median
            traces.append(Trace("Mean", x, line("ranges", "mean"), "dashed", MEAN))
        return traces

    def levels(self) -> list[Chart]:
        study, display = self.simulation.study, self.display
        charts = self._stored_energy()
        for plant in (study.plants[p] for p in by_stored_energy(study)):
            kind, name, unit = height_of(plant)
            heights = np.array([plant.start_storage, plant.min_storage, plant.max_storage])
            if plant.levels and kind == "level":
                heights = plant.levels.level(heights)
            start, empty, full = heights
            traces = self._fan(f"end_{kind}", plant.name, float(display.convert(1, unit)), start)
            ends = [self._edges[0], self._edges[-1]]
            traces.append(Trace("Empty and full", ends, display.convert([empty, empty], unit), "thin", GREY))
            traces.append(Trace("", ends, display.convert([full, full], unit), "thin", GREY))
            if self.plan and not self.simulation.what_if:
                rows = self.plan.tables["plants"]
                planned = display.convert([start, *rows.loc[rows["plant"] == plant.name, f"end_{kind}"]], unit)
                traces.append(Trace("Plan", self._edges, planned, "line", PLANNED))
            charts.append(Chart(f"{plant.name}: {name.lower()}", "Date", display.label(name, unit), tuple(traces)))
        return charts

    def stocks(self) -> list[Chart]:
        """Of equipment."""
        charts, display = [], self.display
        for stock in self.simulation.study.other_stocks.values():
            fans = [("Drawn in a day", f"{stock.unit}/day", self._fan("stock_drawn", stock.name, 24 / self._hours))]
            if stock.carried:
                held = self._fan("end_stock", stock.name, start=stock.start)
                fans = [
                    ("Stock", stock.unit, held),
                    ("Value", stock.price_unit, self._fan("stock_value", stock.name)),
                    *fans,
                ]
            for what, unit, traces in fans:
                charts.append(Chart(f"{stock.name}: {what.lower()}", "Date", display.label(what, unit), tuple(traces)))
        return charts

    def _stored_energy(self) -> list[Chart]:
        study = self.simulation.study
        if len(study.reservoirs) < 2:
            return []
        start = float(stored_energy(study, study.start_storage)[study.reservoirs].sum())
        traces = self._fan("stored_gwh", "", start=start)
        return [Chart("Total stored energy", "Date", self.display.label("Stored energy", GWH), tuple(traces))]

    def _price_chart(self, title: str, name: str, traces: Sequence[Trace]) -> Chart:
        chart = Chart(title, "Date", self.display.label(name, ENERGY_PRICE), tuple(traces))
        medians = np.concatenate([trace.y for trace in traces if trace.name.endswith("P50")])
        every = np.concatenate([trace.y if trace.top is None else trace.top for trace in traces])
        # The medians stay in view, however high they rise: only the tails are cut off.
        if y_range := range_in_use(np.concatenate([every, *(trace.y for trace in traces)]), np.abs(medians).max()):
            return replace(chart, title=f"{title} (extremes cut off)", y_range=y_range)
        return chart

    def water_values(self) -> list[Chart]:
        study = self.simulation.study
        names = [study.plants[p].name for p in by_stored_energy(study)]
        return [
            self._price_chart(f"{name}: water value", "Marginal value", self._fan("energy_value", name))
            for name in names
            if self._rows("energy_value", name)["mean"].notna().any()
        ]

    def prices(self) -> list[Chart]:
        return [
            self._price_chart(
                f"{area}: price" if area else "Price", "Marginal cost, mean over hours", self._fan("area_price", area)
            )
            for area in self._items("area_price")
        ]

    def _power(self, title: str, quantity: str) -> list[Chart]:
        """None for what stays at zero."""
        if not self._rows(quantity, "")["mean"].abs().max() > 1e-9:
            return []
        traces = self._fan(quantity, "", 1000 / self._hours)
        return [Chart(title, "Date", self.display.label("Mean power", MW), tuple(traces))]

    def thermal(self) -> list[Chart]:
        if not (charts := self._power("Thermal output", "thermal_gwh")):
            return []
        gwh = {name: self._rows("thermal_gwh", name)["mean"].to_numpy(float) for name in self._items("thermal_gwh")}
        total = gwh.pop("")
        running = sorted((name for name in gwh if gwh[name].any()), key=lambda name: -gwh[name].sum())
        shown = {name: gwh[name] for name in running[: len(PALETTE) - 1]}
        if len(running) > len(shown):
            shown["Other plants"] = total - sum(shown.values())
        bars = (
            Trace(name, self._edges, 1000 * figures / self._hours, "bars", n)
            for n, (name, figures) in enumerate(shown.items())
        )
        label = self.display.label("Mean power", MW)
        return [*charts, Chart("Expected output of each thermal plant", "Date", label, tuple(bars))]

    def lines(self) -> list[Chart]:
        label = self.display.label("Mean power sent", MW)
        return [
            Chart(f"Line {name}", "Date", label, tuple(self._fan("line_mw", name))) for name in self._items("line_mw")
        ]

    def energy(self) -> list[Chart]:
        return [
            *self._power("Energy in the inflow", "inflow_gwh"),
            *self._power("Hydro generation", "generation_gwh"),
            *self._power("Net sales", "trade_gwh"),
            *self._power("Load not served", "unserved_gwh"),
        ]

    def cash(self) -> Chart:
        days = self._hours / 24
        scale, unit = self.display.money_scale(self._rows("revenue", "")[["p10", "p90"]].to_numpy(float).T / days)
        return Chart("Cash", "Date", f"A day's cash [{unit}]", tuple(self._fan("revenue", "", 1 / (scale * days))))
