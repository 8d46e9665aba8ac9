"""Alerts, floods and refill as a report, for those who live by the river."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from hydrodss.cells.when import ALWAYS
from hydrodss.daily.refill import NEARLY
from hydrodss.planning.periods import reported_periods
from hydrodss.planning.schedule_tables import level_of
from hydrodss.project.project import Project
from hydrodss.project.risks import Alerts
from hydrodss.reports.display import FLOW, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Field, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.charts import height_of
from hydrodss.reports.plan.periods import day_text, period_text
from hydrodss.reports.risk.alerts import alert_sentences, alerts_table, known_day
from hydrodss.reports.risk.frame import risk_report
from hydrodss.reports.rounding import ROUNDED, chance_text, known
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.portfolio import Alert
from hydrodss.study.model.study import Study
from hydrodss.study.schema.terms import OUTFLOW

BAND, MEDIAN, PEAK, ALERT = 4, 0, 1, 3  # colours
LISTED_CHANCES = (0.5, 0.2, 0.1, 0.05, 0.01)
FEWEST_FOR_A_DATE = 0.05
MOST_CHARTED = 12  # plants, besides those with an alert


@dataclass(frozen=True, eq=False)
class RiverViews:
    """From the tables of a simulation that was followed by the day."""

    study: Study
    tables: Mapping[str, pd.DataFrame]
    futures: int
    display: Display

    def sections(self) -> list[Section]:
        alerts = alerts_table(self.study, self.tables, self.futures, self.display)
        charts = [chart for p in self._charted() for chart in (self._outflow_fan(p), self._peak_curve(p))]
        return [
            Section("Alerts", (alerts, self._basis()) if alerts.rows else ()),
            Section("Refill", tuple(self._refill()) if self.study.reservoirs else ()),
            Section("Outflow", (self._peaks(), *charts)),
        ]

    def _basis(self) -> Text:
        sources = self.tables["days"]["source"]
        named = " and ".join(dict.fromkeys(part for each in sources if each for part in each.split(" and ")))
        if not named:
            period = self.study.steps[-1].period.value
            words = f"Flows are means over a {period}, so a shorter flood would be higher than these."
            if all(step.days == 1 for step in self.study.steps):
                return Text("", ("Flows are daily means.",))
            return Text("", (f"{words} Give a daily Inflow history, or daily traces, to see those.",), "doubt")
        words = f"Each future is followed by the day, with days shaped as in {named}, under the planned releases."
        even = [step.label for step, each in zip(self.study.steps, sources, strict=True) if not each and step.days > 1]
        if even:
            return Text("", (f"{words} But {len(even)} steps, first {even[0]}, have only their means.",), "doubt")
        return Text("", (f"{words} Flows are daily means.",))

    def _refill(self) -> list[Item]:
        rows, display, cells, traces = self.tables["refill"], self.display, [], []
        for n, (p, row) in enumerate(zip(self.study.reservoirs, rows.to_dict("records"), strict=True)):
            plant = self.study.plants[p]
            kind, _, unit = height_of(plant)
            full = float(level_of(plant, row["full_storage"])) if kind == "level" else row["full_storage"]
            days = [row[name] for name in ("early_day", "usual_day", "late_day")]
            dates = [
                known_day(day, self.study, self.tables) if row["chance"] >= FEWEST_FOR_A_DATE else None for day in days
            ]
            season, chance = period_text(row["start"], row["end"]), chance_text(row["chance"], self.futures)
            cells.append((plant.name, display.text(full, unit), season, chance, *dates))
            curve = self.tables["refill_by_day"][self.tables["refill_by_day"]["plant"] == plant.name]
            traces.append(Trace(plant.name, curve["day"].tolist(), 100 * curve["chance"].to_numpy(float), "line", n))
        titles = "Reservoir", "Full at", "Between", "Chance", "Early", "Usual", "Late"
        note = (
            f"Of coming within {NEARLY:.0%} of full. Of the futures that do, one in ten has by Early, half by "
            "Usual, and nine in ten by Late."
        )
        table = Table("Chance of refill", tuple(map(Field, titles)), cells, note)
        chart = Chart("Chance of having refilled", "Date", "Chance [%]", tuple(traces[:MOST_CHARTED]), y_range=(0, 100))
        return [table, chart]

    def _peaks(self) -> Table:
        peaks, steps = self.tables["peaks"], self.study.steps
        columns: list[Column] = [("Plant", TEXT, [plant.name for plant in self.study.plants])]
        for chance in LISTED_CHANCES:
            rows = peaks[np.isclose(peaks["chance"], chance)]
            flows, errors = (self.display.convert(rows[name], FLOW) for name in ("flow", "flow_error"))
            if len(flows):
                rounded = [known(flow, error) for flow, error in zip(flows, errors, strict=True)]
                columns.append((f"{chance:.0%} chance", FLOW, rounded / self.display.convert(1, FLOW)))
        year = period_text(steps[0].start, steps[reported_periods(self.study)["year"] - 1].end)
        return self.display.table(
            f"Peak outflow, {year}", columns, note=f"Each flow is passed with that chance. {ROUNDED}"
        )

    def _charted(self) -> list[int]:
        """Those with an alert come first, and then those with most water."""
        largest = self.tables["peaks"].groupby("plant", sort=False)["flow"].max().to_numpy(float)
        watched = [alert.plant for alert in self.study.alerts if alert.quantity == OUTFLOW]
        return list(dict.fromkeys([*watched, *np.argsort(-largest, kind="stable")[:MOST_CHARTED].tolist()]))

    def _alert_flows(self, p: int) -> list[tuple[Alert, float, tuple[date, date]]]:
        """The plant's flood alerts, each with its flow and its coming days."""
        horizon = Days.of(self.study.steps)
        return [
            (alert, float(self.display.convert(alert.above, FLOW)), days)
            for alert in self.study.alerts
            if (alert.plant, alert.quantity) == (p, OUTFLOW) and np.isfinite(alert.above)
            if (days := alert.coming(horizon))
        ]

    def _outflow_fan(self, p: int) -> Chart:
        name, ranges = self.study.plants[p].name, self.tables["ranges"]
        steps = self.study.steps[: reported_periods(self.study)["year"]]
        days = [day for step in steps for day in (step.start, step.end)]

        def line(quantity: str, figure: str) -> np.ndarray:
            rows = ranges[(ranges["quantity"] == quantity) & (ranges["plant"] == name)]
            return np.repeat(self.display.convert(rows[figure][: len(steps)], FLOW), 2)

        traces = [
            Trace("Mean, P10 to P90", days, line("outflow", "p10"), "band", BAND, line("outflow", "p90")),
            Trace("Mean, P50", days, line("outflow", "p50"), "line", MEDIAN),
        ]
        if self.tables["days"]["source"][: len(steps)].any():
            traces.append(Trace("Highest day, P90", days, line("peak_outflow", "p90"), "line", PEAK))
        traces += [
            Trace(alert.name, [start, min(end, days[-1])], np.full(2, flow), "dashed", GREY if n else ALERT)
            for n, (alert, flow, (start, end)) in enumerate(self._alert_flows(p))
            if start < days[-1]
        ]
        return Chart(f"{name}: outflow", "Date", self.display.label("Outflow", FLOW), tuple(traces))

    def _peak_curve(self, p: int) -> Chart:
        name = self.study.plants[p].name
        rows = self.tables["peaks"][self.tables["peaks"]["plant"] == name]
        traces = [
            Trace("", self.display.convert(rows["flow"], FLOW), 100 * rows["chance"].to_numpy(float), "line", MEDIAN)
        ]
        traces += [
            Trace(alert.name, [flow, flow], np.array([0.0, 100.0]), "dashed", GREY if n else ALERT)
            for n, (alert, flow, _) in enumerate(self._alert_flows(p))
            if alert.when == ALWAYS  # the curve is for the whole year, and would overstate a season's chance
        ]
        label = self.display.label("Outflow", FLOW)
        return Chart(f"{name}: the year's peak", label, "Chance of more [%]", tuple(traces))


def alerts_report(answer: Alerts, project: Project) -> Report:
    study, display = answer.study, Display.of(answer.study, project.units)
    sections = RiverViews(study, answer.tables, answer.futures, display).sections()
    sentences = alert_sentences(study, answer.tables["alerts"], answer.futures, display, least=0)
    headline = Text(
        "", tuple(sentences or ["The study has no alerts within its horizon. Add them to Alerts."]), "headline"
    )
    sections[0] = Section(sections[0].title, (headline, *sections[0].items))
    return risk_report(answer, project, "floods and refill", f"From {day_text(study.steps[0].start)}", sections)
