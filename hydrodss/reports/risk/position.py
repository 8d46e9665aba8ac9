"""The position as a report."""

import numpy as np
import pandas as pd

from hydrodss.project.project import Project
from hydrodss.project.risks import Position
from hydrodss.reports.display import ENERGY_PRICE, GWH, MONEY, MW, TEXT, Column, Display
from hydrodss.reports.model import GREY, Chart, Field, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.periods import month_labels, period_text
from hydrodss.reports.risk.frame import risk_report
from hydrodss.reports.rounding import Rounding, chance_text

FIGURES = {
    "generation_mw": "Generation",
    "generation_p10": "Its P10",
    "generation_p90": "Its P90",
    "load_mw": "Load",
    "contracts_mw": "Contracts",
    "open_mw": "Open",
    "open_p10": "Open, P10",
    "open_p90": "Open, P90",
}
TYPED = ("load_mw", "contracts_mw")


def position_report(answer: Position, project: Project) -> Report:
    months, display = answer.tables["months"], Display.of(answer.study, project.units)
    labels = month_labels(list(zip(months["start"], months["end"], strict=True)))
    power = Rounding.of(months["generation_p90"], [*months["generation_error"], *months["open_error"]], MW)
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
    mean, worst = float(np.average(year["open_mw"], weights=days)), int(year["open_p10"].argmin())
    likely = int((year["short_chance"] > 0.5).sum())
    sentences = [
        f"From {period_text(year['start'].min(), year['end'].max())}, generation is expected to "
        f"{'exceed' if mean >= 0 else 'fall short of'} load and contracts by {power.text(abs(mean))} on average.",
        f"It is more likely short than long in {likely} of {len(year)} months." if len(year) > 1 and likely else "",
    ]
    chance, least = chance_text(year["short_chance"][worst], answer.futures), year["open_p10"][worst]
    tail = f"short by {power.text(-least)} or more" if least < 0 else f"long by {power.text(least)} or less"
    sentences.append(
        f"The tightest is {labels[worst]}: the chance of being short is {chance}, and one future in ten is {tail}."
    )
    return Text("", (" ".join(filter(None, sentences)),), "headline")


def _charts(months: pd.DataFrame) -> list[Chart]:
    days = [day for month in zip(months["start"], months["end"], strict=True) for day in month]
    line = {name: np.repeat(months[name].to_numpy(float), 2) for name in FIGURES}
    against = [
        Trace("Generation, P10 to P90", days, line["generation_p10"], "band", 4, line["generation_p90"]),
        Trace("Expected", days, line["generation_mw"], "line", 0),
        Trace("Load and contracts", days, line["load_mw"] + line["contracts_mw"], "line", 3),
    ]
    if months["load_mw"].any() and months["contracts_mw"].any():
        against.append(Trace("Load alone", days, line["load_mw"], "dashed", GREY))
    left = (
        Trace("P10 to P90", days, line["open_p10"], "band", 4, line["open_p90"]),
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
            *(row[name] if name in TYPED else power.cell(row[name]) for name in shown),
            chance_text(row["short_chance"], answer.futures),
        )
        for label, row in zip(labels, months.to_dict("records"), strict=True)
    ]
    note = (
        "Means over each month's hours. Generation is all the system's own. Contracts are sales "
        f"less purchases. Open is what is left to sell or, if negative, to buy. {power.note}"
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
