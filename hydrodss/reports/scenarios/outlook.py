"""The inflow outlook: each basin's fan beside that of any year, and its season's volume by what is known."""

from dataclasses import replace

import numpy as np

from hydrodss.planning.inflow_outlook import ALL, InflowOutlook, River
from hydrodss.reports.display import FLOW, MW, SHARE, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Section, Table, Text, Trace
from hydrodss.reports.plan.periods import period_text

TITLE = "Inflow outlook"


def outlook_section(outlook: InflowOutlook | None, display: Display) -> Section:
    rivers = [each for each in outlook.rivers if np.isfinite(outlook.shares(each, outlook.normal))] if outlook else []
    if outlook is None or not rivers or not any(np.ptp(each.inflow, axis=0).any() for each in outlook.stages):
        return Section(TITLE, ())
    charts = {each.name: _fan(outlook, each, display) for each in rivers}
    return Section(TITLE, (_headline(outlook, rivers[0]), _volumes(outlook, rivers, display), *charts.values()))


def _range(outlook: InflowOutlook, river: River, stage: int) -> list[float]:
    """P10, the mean and P90, as shares of normal."""
    knowing = outlook.stages[stage]
    low, high = np.quantile(outlook.shares(river, knowing.inflow), [0.1, 0.9])
    return np.round([low, outlook.shares(river, knowing.mean), high], 2).tolist()


def _headline(outlook: InflowOutlook, river: River) -> Text:
    low, mean, high = _range(outlook, river, -1)
    what = "the energy inflow" if river.name == ALL else f"{river.name}'s inflow"
    text = f"For {period_text(*river.season)}, {what} is expected at {mean:.0%} of normal."
    return Text("", (f"{text} Eight futures in ten lie from {low:.0%} to {high:.0%}.",), "headline")


def _volumes(outlook: InflowOutlook, rivers: list[River], display: Display) -> Table:
    rows = [(river, n) for river in rivers for n in range(len(outlook.stages))]
    low, mean, high = np.transpose([_range(outlook, river, n) for river, n in rows])
    columns: list[Column] = [
        ("River", TEXT, [river.name for river, _ in rows]),
        ("Knowing", TEXT, [("+ " if n > 1 else "") + outlook.stages[n].name for _, n in rows]),
        ("Period", TEXT, [period_text(*river.season) for river, _ in rows]),
        ("P10", SHARE, low),
        ("Mean", SHARE, mean),
        ("P90", SHARE, high),
    ]
    note = "Each row adds an input to those above it. A river's last row is what the water values learn."
    table = display.table("The season's volume, of normal", columns, note=note, keys=2)
    return replace(table, fields=(*table.fields[:3], *(replace(each, digits=0) for each in table.fields[3:])))


def _fan(outlook: InflowOutlook, river: River, display: Display) -> Chart:
    unit, label = (MW, "Energy inflow") if river.name == ALL else (FLOW, "Local inflow")
    x, traces = [step.middle for step in outlook.steps], []
    for knowing, name, colour in ((outlook.stages[0], "Any year", GREY), (outlook.stages[-1], "Outlook", 4)):
        low, high = display.convert(np.quantile(knowing.inflow @ river.worth, [0.1, 0.9], axis=0), unit)
        traces.append(Trace(f"{name}, P10 to P90", x, low, "band", colour, high))
    traces.append(Trace("Normal", x, display.convert(outlook.normal @ river.worth, unit), "dashed", GREY))
    traces.append(Trace("Expected", x, display.convert(outlook.stages[-1].mean @ river.worth, unit), "line", 0))
    return Chart(f"{river.name}: outlook", "Date", display.label(label, unit), tuple(traces))
