"""The position as a report."""

import numpy as np
import pandas as pd

from hydrodss.project.project import Project
from hydrodss.project.risks import Position
from hydrodss.reports.display import ENERGY_PRICE, GWH, MONEY, MW, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Field, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.periods import month_labels, period_text
from hydrodss.reports.risk.frame import risk_report
from hydrodss.reports.rounding import ROUNDED, Rounding, chance_text

FIGURES = {
    "generation_mw": "Generation",
    "generation_mw_p10": "Its P10",
    "generation_mw_p90": "Its P90",
    "load_mw": "Load",
    "contracts_mw": "Contracts",
    "open_mw": "Open",
    "open_mw_p10": "Open, P10",
    "open_mw_p90": "Open, P90",
}
TYPED = ("load_mw", "contracts_mw")


def position_report(answer: Position, project: Project) -> Report:
    months, display = answer.tables["months"], Display.of(answer.study, project.units)
    labels = month_labels(list(zip(months["start"], months["end"], strict=True)))
    power = Rounding(MW)
    items: list[Item] = [_headline(answer, labels, power), *_charts(months), _table(answer, labels, power)]
    sections = (
        Section("By month", tuple(items)),
        Section("Contracts", (_contracts(answer.tables["contracts"], display),)),
    )
    return risk_report(
        answer, project, "the position", period_text(months["start"].min(), months["end"].max()), sections
    )


def _headline(answer: Position, labels: list[str], power: Rounding) -> Text:
    year = answer.tables["months"][:12]
    days = [(end - start).days for start, end in zip(year["start"], year["end"], strict=True)]
    mean = {name: float(np.average(year[name], weights=days)) for name in ("open_mw", "open_mw_error")}
    gap = power.cell(mean, "open_mw") or 0.0
    balance = "match load and contracts"
    if gap:
        way, sign = ("exceed", 1) if gap > 0 else ("fall short of", -1)
        balance = f"{way} load and contracts by {power.text(mean, 'open_mw', sign)}"
    period = period_text(year["start"].min(), year["end"].max())
    sentences = [f"From {period}, generation is expected to {balance} on average."]
    if len(year) > 1 and (likely := int((year["short_chance"] > 0.5).sum())):
        sentences.append(f"It is more likely short than long in {likely} of {len(year)} months.")
    worst = int(year["open_mw_p10"].argmin())
    month = year.to_dict("records")[worst]
    if month["open_mw_p10"] < 0:
        tail = f"short by {power.text(month, 'open_mw_p10', -1)} or more"
    else:
        tail = f"long by {power.text(month, 'open_mw_p10')} or less"
    chance = chance_text(month["short_chance"], answer.futures)
    sentences.append(
        f"The most exposed is {labels[worst]}, with one future in ten {tail}; its chance of being short is {chance}."
    )
    return Text("", (" ".join(sentences),), "headline")


def _charts(months: pd.DataFrame) -> list[Chart]:
    days = [day for month in zip(months["start"], months["end"], strict=True) for day in month]
    line = {name: np.repeat(months[name].to_numpy(float), 2) for name in FIGURES}
    against = [
        Trace("Generation, P10 to P90", days, line["generation_mw_p10"], "band", 4, line["generation_mw_p90"]),
        Trace("Expected", days, line["generation_mw"], "line", 0),
        Trace("Load and contracts", days, line["load_mw"] + line["contracts_mw"], "line", 3),
    ]
    if months["load_mw"].any() and months["contracts_mw"].any():
        against.append(Trace("Load alone", days, line["load_mw"], "dashed", GREY))
    left = (
        Trace("P10 to P90", days, line["open_mw_p10"], "band", 4, line["open_mw_p90"]),
        Trace("Expected", days, line["open_mw"], "line", 0),
        Trace("", [days[0], days[-1]], np.zeros(2), "thin", GREY),
    )
    return [
        Chart("Generation against load and contracts", "Date", "Mean power [MW]", tuple(against)),
        Chart("Open to the market: long above zero, short below", "Date", "Mean power [MW]", left),
    ]


def _table(answer: Position, labels: list[str], power: Rounding) -> Table:
    months = answer.tables["months"]
    shown = [name for name in FIGURES if name not in TYPED or months[name].any()]
    fields = (Field("Month"), *(power.field(FIGURES[name]) for name in shown), Field("Chance short"))
    rows = [
        (
            label,
            *(
                round(row[name], 1 if abs(row[name]) < 100 else 0) if name in TYPED else power.cell(row, name)
                for name in shown
            ),
            chance_text(row["short_chance"], answer.futures),
        )
        for label, row in zip(labels, months.to_dict("records"), strict=True)
    ]
    note = (
        "Means over each month's hours. Generation is all the system's own. Contracts are sales "
        f"less purchases. Open is what is left to sell or, if negative, to buy. {ROUNDED}"
    )
    return Table("The position by month", fields, rows, note)


def _contracts(rows: pd.DataFrame, display: Display) -> Table:
    columns: list[Column] = [
        *((name.capitalize(), TEXT, rows[name]) for name in ("name", "market")),
        ("From", TEXT, rows["first"]),
        ("To", TEXT, rows["last"]),
        ("Block", TEXT, rows["block"]),
        ("Sold", MW, rows["mw"]),
        ("Energy", GWH, rows["gwh"]),
        ("Price", ENERGY_PRICE, rows["price"]),
        ("Expected spot", ENERGY_PRICE, rows["spot_price"]),
        ("Gain on spot", MONEY, rows["settlement"]),
    ]
    note = "A purchase is negative. Energy and gain are for the days within the horizon, and are not discounted."
    empty = "The study has none. Add them to the Contracts sheet."
    return display.table("The contract book", display.rounded_money(columns), ["Block"], note=note, empty=empty)
