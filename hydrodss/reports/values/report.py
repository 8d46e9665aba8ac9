"""Water values as tables, curves and maps."""

from dataclasses import dataclass

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.operation.results import Plan
from hydrodss.operation.water_values import ValueReading
from hydrodss.progress import Monitor
from hydrodss.reports.assumptions import footer
from hydrodss.reports.display import ENERGY_PRICE, FLOW, GWH, MONEY, STORAGE, TEXT, WATER_PRICE, Display
from hydrodss.reports.model import GREY, Chart, Map, Report, Section, Table, Trace
from hydrodss.reports.plan.charts import height_of

MOST_LISTED = 200_000  # rows of grid points in a workbook


@dataclass(frozen=True, eq=False)
class ValueViews:
    """`t` is a step; `r` and `other` are storage reservoirs. Those not shown are at today's storage."""

    reading: ValueReading
    display: Display

    def _name(self, r: int) -> str:
        return self.reading.study.reservoir_names[r]

    def _storage_label(self, r: int) -> str:
        return self.display.label(f"{self._name(r)} storage", STORAGE)

    def _along(self, r: int, storages: Floats) -> tuple[str, Floats]:
        """A curve's x axis: the level where the reservoir has one. Maps keep storage, in which the grid is even."""
        plant = self.reading.study.plants[self.reading.study.reservoirs[r]]
        kind, _, unit = height_of(plant)
        heights = plant.levels.level(storages) if plant.levels and kind == "level" else storages
        return self.display.label(f"{plant.name} {kind}", unit), self.display.convert(heights, unit)

    def _map(self, title: str, label: str, r: int, other: int, figures: Floats) -> Map:
        x, y = (self.display.convert(self.reading.axis(each), STORAGE) for each in (r, other))
        now = self.display.convert(self.reading.today, STORAGE)
        return Map(
            title,
            self._storage_label(r),
            self._storage_label(other),
            label,
            x,
            y,
            figures.reshape(len(x), len(y)),
            (now[r], now[other]),
        )

    def surface(self, t: int, r: int, other: int | None) -> Map | Chart:
        """A curve where there is no other reservoir."""
        shown = (r,) if other is None else (r, other)
        values = self.reading.at(t, self.reading.across(shown, self.reading.today))
        scale, unit = self.display.money_scale(values)
        title = f"Value of stored water at the start of {self.reading.study.steps[t].label}"
        if other is not None:
            return self._map(title, f"Value [{unit}]", r, other, values / scale)
        label, x = self._along(r, self.reading.axis(r))
        return Chart(title, label, f"Value [{unit}]", (Trace(self._name(r), x, values / scale),))

    def _curve(self, name: str, t: int, r: int, others: Floats, colour: int, as_energy: bool) -> Trace:
        storage, water, energy = self.reading.marginals(t, r, others)
        y = energy if as_energy else self.display.convert(water, WATER_PRICE)
        return Trace(name, self._along(r, storage)[1], y, "line" if colour < 8 else "dashed", colour)

    def _marginal_chart(self, title: str, t: int, r: int, traces: list[Trace], as_energy: bool) -> Chart:
        x_label, x = self._along(r, self.reading.today[r : r + 1])
        if t == 0:
            now = self._curve("", 0, r, self.reading.today, 0, as_energy)
            traces.append(Trace("Today", x, np.interp(x, np.asarray(now.x), now.y), "points", 3))
        label = self.display.label("Marginal value", ENERGY_PRICE if as_energy else WATER_PRICE)
        return Chart(title, x_label, label, tuple(traces))

    def by_other_level(
        self, t: int, r: int, other: int | None, as_energy: bool = True, last_plan: Plan | None = None
    ) -> Chart:
        """`last_plan` adds the curve that it had for the same day."""
        reading, step = self.reading, self.reading.study.steps[t]
        as_energy = as_energy and bool(reading.study.full_cascade_hk[reading.study.reservoirs[r]])
        traces = [] if other is not None else [self._curve(self._name(r), t, r, reading.today, 0, as_energy)]
        for n, share in enumerate(np.linspace(0, 1, 5) if other is not None else ()):
            others = np.where(
                np.arange(len(reading.today)) == other,
                reading.grid.empty + share * (reading.grid.full - reading.grid.empty),
                reading.today,
            )
            traces.append(self._curve(f"{self._name(other or 0)} {share:.0%} full", t, r, others, n, as_energy))
        if last_plan and "value_curves" in last_plan.tables:
            before = [
                each.start for each in last_plan.study.steps if abs((each.end - step.start).days) <= step.days / 2 + 1
            ][:1]
            curves = last_plan.tables["value_curves"]
            rows = curves[curves["start"].isin(before) & (curves["plant"] == self._name(r))]
            y = (
                rows["energy_value"].to_numpy(float)
                if as_energy
                else self.display.convert(rows["water_value"], WATER_PRICE)
            )
            traces += [
                Trace(
                    f"Plan of {last_plan.study.steps[0].label}",
                    self._along(r, rows["storage"].to_numpy(float))[1],
                    y,
                    "dashed",
                    GREY,
                )
            ] * bool(len(rows))
        return self._marginal_chart(
            f"{self._name(r)}: marginal value at the start of {step.label}", t, r, traces, as_energy
        )

    def _monthly_steps(self) -> list[int]:
        """The first step of each of the next twelve months."""
        firsts = {
            (step.start.year, step.start.month): t for t, step in reversed(list(enumerate(self.reading.study.steps)))
        }
        return sorted(firsts.values())[:12]

    def by_month(self, r: int, as_energy: bool = True) -> Chart:
        study = self.reading.study
        as_energy = as_energy and bool(study.full_cascade_hk[study.reservoirs[r]])
        traces = [
            self._curve(study.steps[t].label, t, r, self.reading.today, n, as_energy)
            for n, t in enumerate(self._monthly_steps())
        ]
        return self._marginal_chart(f"{self._name(r)}: marginal value by month", 0, r, traces, as_energy)

    def empty_and_full(self) -> Table:
        reading, steps = self.reading, self._monthly_steps()
        columns = [("Step", TEXT, [reading.study.steps[t].label for t in steps])]
        for r in range(len(reading.today)):
            for label, others, end in (("empty", reading.grid.empty, 0), ("full", reading.grid.full, -1)):
                columns.append(
                    (
                        f"{self._name(r)}, {label}",
                        ENERGY_PRICE,
                        [reading.marginals(t, r, others)[2][end] for t in steps],
                    )
                )
        return self.display.table(
            "Marginal value of energy", columns, note="With all reservoirs empty, and with all full."
        )

    def operation(self, t: int, r: int, other: int | None, monitor: Monitor) -> list[Map | Chart]:
        """What the dispatch for the expected outcome does from each storage. This solves LPs."""
        reading, shown = self.reading, (r,) if other is None else (r, other)
        ledger = reading.dispatches(t, reading.across(shown, reading.today), monitor)
        d, p, when = ledger.dispatch, reading.study.reservoirs[r], reading.study.steps[t].label
        items: list[Map | Chart] = []
        for name, unit, figures in (
            ("Net sales", GWH, ledger.energy(d.sold - d.bought + d.forward).sum(axis=0) / 1000),
            ("Hydro generation", GWH, ledger.energy(d.generation).sum(axis=0) / 1000),
            (f"{self._name(r)} release", FLOW, ledger.volume(d.turbine[p] + d.spill[p]) / d.figures.days),
            (f"{self._name(r)} target storage", STORAGE, d.end[p]),
        ):
            title, label, y = f"{name} in {when}", self.display.label(name, unit), self.display.convert(figures, unit)
            x = self.display.convert(reading.axis(r), STORAGE)
            items.append(
                Chart(title, self._storage_label(r), label, (Trace(name, x, y),))
                if other is None
                else self._map(title, label, r, other, y)
            )
        return items

    def listing(self, monitor: Monitor) -> Table:
        reading, rows, names = self.reading, self.reading.table(), self.reading.study.reservoir_names
        steps, targets = min(len(reading.study.steps), MOST_LISTED // len(reading.listed_points) + 1), []
        for t in range(steps):
            monitor.advance("Finding target storages", t / steps)
            targets.append(reading.dispatches(t, reading.listed_points, monitor).dispatch.end[reading.study.reservoirs])
        rows = rows[: steps * len(reading.listed_points)]
        columns = [
            ("Step", TEXT, rows["start"]),
            *((f"{name} storage", STORAGE, rows[f"storage {name}"]) for name in names),
            ("Value", MONEY, rows["value"]),
            *((f"{name} marginal value", WATER_PRICE, rows[f"water_value {name}"]) for name in names),
            *(
                (f"{name} target storage", STORAGE, target)
                for name, target in zip(names, np.hstack(targets), strict=True)
            ),
        ]
        note = "A marginal value is the slope up to the next grid point; at full, from the one before."
        note += " One reservoir varies at a time; the others are at today's storage." * (not reading.fits_on_grid)
        note += f" Only the first {steps} steps are listed." * (steps < len(reading.study.steps))
        return self.display.table("Values and target storages", columns, note=note, keys=1 + min(len(names), 3))


def values_report(reading: ValueReading, display: Display, monitor: Monitor, listed: bool = True) -> Report:
    views, study, count = ValueViews(reading, display), reading.study, len(reading.today)
    others = [None if count == 1 else (r + 1) % count for r in range(count)]
    curves = [chart for r in range(count) for chart in (views.by_other_level(0, r, others[r]), views.by_month(r))]
    sections = [
        Section("Marginal values", (views.empty_and_full(),) if count else ()),
        Section("Curves", (views.surface(0, 0, others[0]), *curves) if count else ()),
        Section("Grid", (views.listing(monitor),) if listed else (), printed=False),
    ]
    regime = f" · after regime {reading.policy.regimes[reading.regime]}" if len(reading.policy.regimes) > 1 else ""
    return Report(
        f"{study.settings.name}: water values",
        f"{reading.policy.training.method}, read on a grid of {reading.grid}{regime}"
        if reading.fits_on_grid
        else f"sddp, read along slices{regime}",
        tuple(section for section in sections if section.items),
        ("OUT OF DATE: the study has changed since training.",) * reading.out_of_date,
        reading.out_of_date,
        footer(study, reading.policy.training),
    )
