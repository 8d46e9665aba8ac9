"""The hedge as a report."""

from datetime import timedelta

import numpy as np
import pandas as pd

from hydrodss.portfolio.hedge import known_part
from hydrodss.project.project import Project
from hydrodss.project.risks import Hedge
from hydrodss.reports.display import ENERGY_PRICE, MW, Display
from hydrodss.reports.model import GREY, Chart, Field, Item, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.periods import period_text
from hydrodss.reports.risk.frame import risk_report
from hydrodss.reports.rounding import Rounding

FIGURES = {"mean": "Expected", "worst": "Mean of worst 5%", "p10": "P10", "p90": "P90"}
LISTED = (0, 0.25, 0.5, 0.75, 1, 1.5, 2)  # shares of the best sale
WORTH_DOING = 0.02  # of the standard deviation


def hedge_report(answer: Hedge, project: Project) -> Report:
    curve, display = answer.tables["curve"], Display.of(answer.study, project.units)
    rows = curve.iloc[list(dict.fromkeys(int((curve["mw"] - share * answer.mw).abs().argmin()) for share in LISTED))]
    errors = rows[[f"{name}_error" for name in FIGURES]].to_numpy(float).ravel()
    money = Rounding.of_money(rows[list(FIGURES)].to_numpy(float).ravel(), errors, display)
    items: list[Item] = [_headline(answer, money, display)]
    if len(curve) > 1:
        items += [_chart(answer, money), _table(answer, rows, money)]
    about = period_text(answer.first, answer.last + timedelta(1))
    return risk_report(answer, project, f"the hedge at {answer.market}", about, [Section("The hedge", tuple(items))])


def _headline(answer: Hedge, money: Rounding, display: Display) -> Text:
    curve, position = answer.tables["curve"].set_index("mw"), answer.tables["position"].iloc[0]
    now, then = (curve.iloc[int(np.abs(curve.index - mw).argmin())] for mw in (0, answer.mw))
    surplus, sold = position["surplus_mw"], position["contracts_mw"]
    state = (
        f"Generation is expected to {'exceed' if surplus >= 0 else 'fall short of'} load by "
        f"{display.text(known_part(abs(surplus), abs(surplus) / 100), MW)}"
    )
    if sold:
        signed = display.text(known_part(abs(sold), abs(sold) / 100), MW)
        state += f", and contracts {'sell' if sold > 0 else 'buy'} {signed} already"
    if abs(answer.mw) <= answer.mw_error:
        return Text(
            "",
            ("No further sale or purchase makes the cash vary less, as far as the futures tell.", f"{state}."),
            "headline",
        )
    amount, error = known_part(abs(answer.mw), answer.mw_error), known_part(answer.mw_error, answer.mw_error)
    within = f" (± {display.text(error, MW)})" if error > 1e-3 * amount else ""
    action = (
        f"{'Selling' if answer.mw > 0 else 'Buying'} a further {display.text(amount, MW)}{within} in every hour, at "
        f"{display.text(answer.price, ENERGY_PRICE)}, makes the cash vary least."
    )
    cut = 1 - then["sd"] / now["sd"]
    effect = f"It takes {cut:.0%} off the standard deviation"
    if money.cell(now["p10"]) != money.cell(then["p10"]):
        effect += f", and moves P10 from {money.text(now['p10'])} to {money.text(then['p10'])}"
    if money.cell(now["mean"]) != money.cell(then["mean"]):
        effect += f". The expected cash goes from {money.text(now['mean'])} to {money.text(then['mean'])}"
    if cut < WORTH_DOING:
        effect += ". That is little: the spread hardly follows this price"
    return Text("", (f"{action} {effect}.", f"{state}."), "headline")


def _chart(answer: Hedge, money: Rounding) -> Chart:
    curve = answer.tables["curve"]
    mw, line = curve["mw"].to_numpy(float), {name: curve[name].to_numpy(float) / money.scale for name in FIGURES}
    reach = np.array([line["worst"].min(), line["p90"].max()])
    traces = (
        Trace("P10 to P90", mw, line["p10"], "band", 4, line["p90"]),
        Trace("Expected", mw, line["mean"], "line", 0),
        Trace(FIGURES["worst"], mw, line["worst"], "line", 3),
        Trace("Least spread", [answer.mw] * 2, reach, "dashed", GREY),
    )
    return Chart(
        "The period's cash, by the further sale", "Sold; negative is bought [MW]", f"Cash [{money.unit}]", traces
    )


def _table(answer: Hedge, rows: pd.DataFrame, money: Rounding) -> Table:
    spread = Rounding.of(
        rows["sd"], [1.4 * rows["sd"].max() / np.sqrt(max(answer.futures, 200))], money.unit, money.scale
    )
    cells = [
        (known_part(row["mw"], answer.mw_error), *(money.cell(row[name]) for name in FIGURES), spread.cell(row["sd"]))
        for row in rows.to_dict("records")
    ]
    fields = Field("Further sale", MW), *map(money.field, FIGURES.values()), spread.field("Standard deviation")
    note = f"A purchase is negative. Cash is with the contracts that are signed, and is not discounted. {money.note}"
    return Table("Cash", fields, cells, note)
