"""The budget as a report."""

import numpy as np
import pandas as pd

from hydrodss.portfolio.budget import FUTURES, TOGETHER
from hydrodss.project.project import Project
from hydrodss.project.risks import Budget
from hydrodss.reports.display import Display
from hydrodss.reports.model import GREY, Chart, Field, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.headline import listed
from hydrodss.reports.plan.periods import month_labels, period_text
from hydrodss.reports.risk.frame import risk_report
from hydrodss.reports.rounding import ROUNDED, Rounding, Row, chance_text, known

FIGURES = {"mean": "Expected", "worst": "Mean of worst 5%", "p10": "P10", "p50": "P50", "p90": "P90"}
MEANS = {"cash": "Cash", "so_far": "So far"}
BY_MONTH = {
    name + end: title + label
    for name, title in MEANS.items()
    for end, label in (("", ""), ("_p10", ", P10"), ("_p90", ", P90"))
}
SHARE_STEP = 5  # per cent
SD_ERROR = 0.03  # of a standard deviation, from the futures that the spread is split on
OFFSETS = 0.1  # the parts together vary by this much less, or more, than if they had nothing to do with each other


def budget_report(answer: Budget, project: Project) -> Report:
    years, display = answer.tables["years"], Display.of(answer.study, project.units)
    money = Rounding.of_money(years[[*FIGURES, "budget"]], display)
    this: Row = years.to_dict("records")[0]
    items: list[Item] = [_headline(answer, this, money), _years(answer, money)]
    items += [_so_far(answer, this, money), _curve(answer, this, money), *_spread(answer.tables["spread"], money)]
    sections = Section("The year", tuple(items)), Section("By month", (_months(answer.tables["months"], display),))
    return risk_report(answer, project, "the budget", period_text(this["start"], this["end"]), sections)


def _headline(answer: Budget, year: Row, money: Rounding) -> Text:
    what = "The fiscal year's cash" if year["whole"] else "Cash for the known part of the fiscal year"
    cash = f"{what} is expected to be {money.text(year, 'mean')}"
    cash += f", with {money.text(year, 'gone_by')} from the months gone by." if year["gone_by"] else "."
    if money.cell(year, "worst") != money.cell(year, "mean"):
        cash += (
            f" In one future of ten it is below {money.text(year, 'p10')}, and the worst 5% average "
            f"{money.text(year, 'worst')}."
        )
    paragraphs = [cash]
    if np.isfinite(year["chance"]):
        chance = chance_text(year["chance"], answer.futures)
        paragraphs.append(f"The chance of meeting the budget of {money.text(year, 'budget')} is {chance}.")
    shares = answer.tables["spread"].dropna().sort_values("share", ascending=False)
    parts = [f"{_percent(share):.0f}% from {cause.lower()}" for cause, _, share in shares.to_numpy()]
    if parts:
        paragraphs.append(f"The spread comes {listed(parts)}.")
    return Text("", tuple(paragraphs), "headline")


def _percent(share: float) -> float:
    return SHARE_STEP * round(100 * share / SHARE_STEP)


def _years(answer: Budget, money: Rounding) -> Table:
    years = answer.tables["years"]
    rows = [
        (
            period_text(year["start"], year["end"]) + ("" if year["whole"] else ", in part"),
            *(money.cell(year, name) for name in (*FIGURES, "budget")),
            chance_text(year["chance"], answer.futures),
        )
        for year in years.to_dict("records")
    ]
    fields = Field("Fiscal year"), *map(money.field, (*FIGURES.values(), "Budget")), Field("Chance of meeting it")
    width = len(fields) - 2 * int(years["budget"].isna().all())
    note = (
        "Cash is sales and contracts less purchases and running costs. It is not discounted, and leaves out penalties "
        f"and the water that is left. P10 is what one future in ten falls below. {ROUNDED}"
    )
    return Table("Cash", fields[:width], [row[:width] for row in rows], note)


def _so_far(answer: Budget, year: Row, money: Rounding) -> Chart:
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


def _curve(answer: Budget, year: Row, money: Rounding) -> Chart:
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
    cells = [
        (cause, known(sd / money.scale, SD_ERROR * sd / money.scale), _percent(share) if np.isfinite(share) else None)
        for cause, sd, share in rows.to_numpy()
    ]
    note = "Water is the spread with prices and loads as expected. Each of the others is what it then adds."
    if abs((ratio := whole / np.linalg.norm(parts)) - 1) > OFFSETS:
        note += f" They {'offset one another in part' if ratio < 1 else 'tend to strike together'}."
    fields = Field("Cause"), money.field("Standard deviation"), Field("Share", "%", 0)
    return [Table("Where the spread comes from", fields, cells, note, totals=1)]


def _months(months: pd.DataFrame, display: Display) -> Table:
    money = Rounding.of_money(months[list(BY_MONTH)], display)
    labels = month_labels(list(zip(months["start"], months["end"], strict=True)))
    rows = [
        (
            label,
            row["source"],
            *(money.cell(row, name) if row["source"] == FUTURES or name in MEANS else None for name in BY_MONTH),
        )
        for label, row in zip(labels, months.to_dict("records"), strict=True)
    ]
    note = "A month from Actuals is worked out from its releases, prices and loads, unless Budget has it under Booked."
    fields = Field("Month"), Field("From"), *map(money.field, BY_MONTH.values())
    return Table("Cash by month", fields, rows, note if (months["source"] != FUTURES).any() else "")
