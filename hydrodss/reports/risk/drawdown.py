"""The case that cuts an alert's chance, as a report."""

from datetime import date

import numpy as np

from hydrodss.project.case import Gain
from hydrodss.project.project import Project
from hydrodss.project.risks import Drawdown
from hydrodss.reports.display import TEXT, Column, Display
from hydrodss.reports.errors import known_money
from hydrodss.reports.model import GREY, Chart, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.charts import edges_of, height_of
from hydrodss.reports.plan.headline import listed
from hydrodss.reports.plan.periods import day_text, period_text
from hydrodss.reports.risk.alerts import event_text
from hydrodss.reports.risk.frame import risk_report
from hydrodss.reports.rounding import chance_text
from hydrodss.study.model.calendar import Days
from hydrodss.study.model.plants import Plant
from hydrodss.study.model.portfolio import Alert

MOST_CHARTED = 4


def drawdown_report(answer: Drawdown, project: Project) -> Report:
    study, display = answer.study, Display.of(answer.study, project.units)
    alert = next(each for each in study.alerts if each.name == answer.alert)
    days = alert.coming(Days.of(study.steps))
    assert days
    lakes = [plant for plant in study.plants if plant.name in set(answer.tables["limits"]["plant"])]
    items: list[Item] = [_headline(answer, alert, days, lakes, display), _table(answer, lakes, display)]
    for plant in lakes[:MOST_CHARTED]:
        items += [_levels(answer, plant, days[1], display), _curve(answer, plant, display)]
    return risk_report(
        answer,
        project,
        f"cutting the chance of {answer.alert}",
        period_text(*days),
        [Section("The case", tuple(items))],
    )


def _headline(answer: Drawdown, alert: Alert, days: tuple[date, date], lakes: list[Plant], display: Display) -> Text:
    limits, lowers = answer.tables["limits"].set_index("plant"), np.isfinite(alert.above)
    figures = [(plant.name, *height_of(plant)) for plant in lakes]
    moves = [
        f"{name} {'down' if lowers else 'up'} to {display.text(limits[f'limit_{kind}'][name], unit)}"
        for name, kind, _, unit in figures
    ]
    was, now = (chance_text(each, answer.futures) for each in (answer.base_chance, answer.chance))
    cost = _cost(answer.gain, display)
    paragraphs = (
        f"{'Drawing' if lowers else 'Holding'} {listed(moves)} by {day_text(answer.by)} takes the chance "
        f"of {alert.name} from {was} to {now}. It {cost}.",
        f"That is the chance that {event_text(alert, answer.study, display)} on some day from {period_text(*days)}.",
    )
    return Text("", paragraphs, "headline")


def _cost(gain: Gain, display: Display) -> str:
    def money(figure: float) -> str:
        return known_money(figure, gain.error, display)

    if not gain.error > 1e-3 * abs(gain.mean):
        return f"{'gains' if gain.mean > 0 else 'costs'} {display.money(abs(gain.mean))}"
    least, most = max(-gain.mean - gain.error, 0), max(gain.error - gain.mean, 0)
    within = f"between {money(least)} and {money(most)}" if least else f"at most {money(most)}"
    return f"costs about {money(-gain.mean)}, and {within}" if gain.mean < 0 else f"costs {within}"


def _table(answer: Drawdown, lakes: list[Plant], display: Display) -> Table:
    rows = answer.tables["limits"]
    columns: list[Column] = [("Reservoir", TEXT, rows["plant"])]
    for kind, name, unit in dict.fromkeys(map(height_of, lakes)):
        titles = {"limit": f"{name} limit", "base": "Expected without it", "case": "Expected with it"}
        columns += [(title, unit, rows[f"{side}_{kind}"]) for side, title in titles.items()]
    note = (
        "The cost is the expected loss of cash and of stored water, with other limits' penalties, against the base on "
        f"the same futures. The case is {answer.case.name}: adopt it to plan by these limits."
    )
    return display.table(f"When {day_text(answer.by)} begins", columns, note=note)


def _levels(answer: Drawdown, plant: Plant, end: date, display: Display) -> Chart:
    assert answer.case.result
    (kind, name, unit), result = height_of(plant), answer.case.result
    count = sum(step.start <= end for step in answer.study.steps)
    days, traces = edges_of(answer.study)[: count + 1], []
    for title, plan, band, colour in (("Base", result.base, GREY, GREY), ("With the limit", result.plan, 4, 0)):
        ranges, own = plan.tables["ranges"], plan.tables["plants"]
        rows = ranges[(ranges["quantity"] == f"end_{kind}") & (ranges["plant"] == plant.name)][:count]
        start = own.loc[own["plant"] == plant.name, f"start_{kind}"].iloc[0]
        low, middle, high = (display.convert([start, *rows[each]], unit) for each in ("p10", "p50", "p90"))
        traces += [Trace("", days, low, "band", band, high), Trace(title, days, middle, "line", colour)]
    limit = answer.tables["limits"].set_index("plant")[f"limit_{kind}"][plant.name]
    traces.append(Trace("Limit", [answer.by], display.convert([limit], unit), "points", 3))
    return Chart(f"{plant.name}: {name.lower()}, P10 to P90", "Date", display.label(name, unit), tuple(traces))


def _curve(answer: Drawdown, plant: Plant, display: Display) -> Chart:
    (kind, name, unit), curve = height_of(plant), answer.tables["curve"]
    rows = curve[curve["plant"] == plant.name].sort_values("limit_storage")
    limits, chances = display.convert(rows[f"limit_{kind}"], unit), 100 * rows["chance"].to_numpy(float)
    traces = (
        Trace("Chance", limits, chances, "line", 0),
        Trace("", limits, chances, "points", 0),
        Trace("Target", limits[[0, -1]], np.full(2, 100 * answer.target), "dashed", 3),
    )
    title = f"{plant.name}: the limits that were tried, before training for them"
    return Chart(title, display.label(f"{name} on {day_text(answer.by)}", unit), "Chance [%]", traces)
