"""The budget as a report."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hydrodss.portfolio.budget import FUTURES, TOGETHER
from hydrodss.project.project import Project
from hydrodss.project.risks import Budget
from hydrodss.reports.display import Display
from hydrodss.reports.model import GREY, Chart, Field, Item, Report, Section, Table, Text, Trace, Value
from hydrodss.reports.plan.headline import listed
from hydrodss.reports.plan.periods import month_labels, period_text
from hydrodss.reports.risk.frame import risk_report
from hydrodss.reports.rounding import Rounding, chance_text, to_step

FIGURES = {"mean": "Expected", "worst": "Mean of worst 5%", "p10": "P10", "p50": "P50", "p90": "P90"}
SHARE_STEP = 0.05
OFFSETS = 0.1  # the parts together vary by this much less, or more, than if they had nothing to do with each other


def budget_report(answer: Budget, project: Project) -> Report:
    years, display = answer.tables["years"], Display.of(answer.study, project.units)
    errors = years[[f"{name}_error" for name in FIGURES]].iloc[0]
    money = Rounding.of_money(years[[*FIGURES, "budget"]].to_numpy(float).ravel(), errors, display)
    this: Mapping[Any, Any] = years.to_dict("records")[0]
    items: list[Item] = [_headline(answer, this, money), _years(answer, display)]
    items += [_so_far(answer, this, money), _curve(answer, this, money), *_spread(answer.tables["spread"], money)]
    sections = Section("The year", tuple(items)), Section("By month", (_months(answer.tables["months"], display),))
    return risk_report(answer, project, "the budget", period_text(this["start"], this["end"]), sections)


def _headline(answer: Budget, year: Mapping[Any, Any], money: Rounding) -> Text:
    what = "The fiscal year's cash" if year["whole"] else "Cash for the known part of the fiscal year"
    first = f"{what} is expected to be {money.text(year['mean'])}"
    if year["gone_by"]:
        first += f", of which {money.text(year['gone_by'])} is in already"
    paragraphs = [f"{first}."]
    if year["p90"] - year["worst"] > money.step / 2:
        paragraphs[0] += (
            f" One year in ten it is below {money.text(year['p10'])}, and the worst one in twenty averages "
            f"{money.text(year['worst'])}."
        )
    if np.isfinite(year["chance"]):
        figure = Field("").text(year["budget"] / money.scale)
        chance = chance_text(year["chance"], answer.futures)
        paragraphs.append(f"The chance of meeting the budget of {figure} {money.unit} is {chance}.")
    shares = answer.tables["spread"].dropna().sort_values("share", ascending=False)
    parts = [f"{to_step(share, SHARE_STEP):.0%} from {cause.lower()}" for cause, _, share in shares.to_numpy()]
    if parts:
        paragraphs.append(f"The spread comes {listed(parts)}.")
    return Text("", tuple(paragraphs), "headline")


def _years(answer: Budget, display: Display) -> Table:
    years = answer.tables["years"]
    scale, unit = display.money_scale(years[[*FIGURES, "budget"]].to_numpy(float))
    rows: list[tuple[Value, ...]] = []
    roundings = []
    for year in years.to_dict("records"):
        money = Rounding.of((year[name] for name in FIGURES), (year[f"{name}_error"] for name in FIGURES), unit, scale)
        label = period_text(year["start"], year["end"]) + ("" if year["whole"] else ", in part")
        budget = year["budget"] / scale if np.isfinite(year["budget"]) else None
        rows.append(
            (label, *(money.cell(year[name]) for name in FIGURES), budget, chance_text(year["chance"], answer.futures))
        )
        roundings.append(money)
    finest = min(roundings, key=lambda each: each.step)
    fields = (
        Field("Fiscal year"),
        *map(finest.field, FIGURES.values()),
        Field("Budget", unit),
        Field("Chance of meeting it"),
    )
    width = len(fields) - 2 * int(years["budget"].isna().all())
    note = (
        "Cash is sales and contracts less purchases and running costs. It is not discounted, and leaves out penalties "
        f"and the water that is left. P10 is what one future in ten falls below. {roundings[0].note}"
    )
    return Table("Cash", fields[:width], [row[:width] for row in rows], note)


def _so_far(answer: Budget, year: Mapping[Any, Any], money: Rounding) -> Chart:
    months = answer.tables["months"]
    days = [months["start"].iloc[0], *months["end"]]
    line = {name: np.append(0, months[f"so_far{name}"]) / money.scale for name in ("", "_p10", "_p90")}
    traces = [
        Trace("P10 to P90", days, line["_p10"], "band", 4, line["_p90"]),
        Trace("Expected", days, line[""], "line", 0),
    ]
    if gone := int((months["source"] != FUTURES).sum()):
        traces.append(Trace("Gone by", days[: gone + 1], line[""][: gone + 1], "points", 0))
    if np.isfinite(year["budget"]):
        ends = [year["start"], year["end"]]
        traces.append(Trace("The year's budget", ends, np.full(2, year["budget"] / money.scale), "dashed", 3))
    return Chart("Cash as the year goes on", "Date", f"Cash so far [{money.unit}]", tuple(traces))


def _curve(answer: Budget, year: Mapping[Any, Any], money: Rounding) -> Chart:
    rows = answer.tables["curve"][answer.tables["curve"]["start"] == year["start"]]
    traces = [
        Trace("", rows["cash"].to_numpy(float) / money.scale, 100 * (1 - rows["share"].to_numpy(float)), "line", 0)
    ]
    for name, colour, cash in (("Budget", 3, year["budget"]), ("Expected", GREY, year["mean"])):
        if np.isfinite(cash):
            traces.append(Trace(name, [cash / money.scale] * 2, np.array([0.0, 100.0]), "dashed", colour))
    return Chart("Chance of reaching each figure", f"The year's cash [{money.unit}]", "Chance [%]", tuple(traces))


def _spread(rows: pd.DataFrame, money: Rounding) -> list[Table]:
    if rows["share"].isna().all():
        return []
    parts, whole = rows["sd"][rows["cause"] != TOGETHER], rows["sd"].iloc[-1]
    money = Rounding.of(rows["sd"], [0.03 * rows["sd"].max()], money.unit, money.scale)
    cells = [
        (cause, money.cell(sd), 100 * to_step(share, SHARE_STEP) if np.isfinite(share) else None)
        for cause, sd, share in rows.to_numpy()
    ]
    note = "Water is the spread with prices and loads as expected. Each of the others is what it then adds."
    if abs((ratio := whole / np.linalg.norm(parts)) - 1) > OFFSETS:
        note += f" They {'offset one another in part' if ratio < 1 else 'tend to strike together'}."
    fields = Field("Cause"), money.field("Standard deviation"), Field("Share", "%", 0)
    return [Table("Where the spread comes from", fields, cells, note, totals=1)]


def _months(months: pd.DataFrame, display: Display) -> Table:
    titles = {"cash": "Cash", "cash_p10": "P10", "cash_p90": "P90"}
    so_far = {"so_far": "So far", "so_far_p10": "So far, P10", "so_far_p90": "So far, P90"}
    scale, unit = display.money_scale(months[[*titles, *so_far]].to_numpy(float))
    own, whole = (
        Rounding.of(months[f"{name}_p90"], months[f"{name}_error"], unit, scale) for name in ("cash", "so_far")
    )
    labels = month_labels(list(zip(months["start"], months["end"], strict=True)))
    rows = [
        (
            label,
            row["source"],
            *(own.cell(row[name]) if row["source"] == FUTURES or name == "cash" else None for name in titles),
            *(whole.cell(row[name]) if row["source"] == FUTURES or name == "so_far" else None for name in so_far),
        )
        for label, row in zip(labels, months.to_dict("records"), strict=True)
    ]
    fields = Field("Month"), Field("From"), *map(own.field, titles.values()), *map(whole.field, so_far.values())
    note = "A month from Actuals is worked out from its releases, prices and loads, unless Budget has it under Booked."
    return Table("Cash by month", fields, rows, note if (months["source"] != FUTURES).any() else "")
