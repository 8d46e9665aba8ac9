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
from hydrodss.reports.rounding import ROUNDED, Rounding

FIGURES = {"mean": "Expected", "worst": "Mean of worst 5%", "p10": "P10", "p90": "P90"}
LISTED = (0, 0.25, 0.5, 0.75, 1, 1.5, 2)  # shares of the best sale
WORTH_DOING = 0.02  # of the standard deviation


def hedge_report(answer: Hedge, project: Project) -> Report:
    curve, display = answer.tables["curve"], Display.of(answer.study, project.units)
    rows = curve.iloc[list(dict.fromkeys(int((curve["mw"] - share * answer.mw).abs().argmin()) for share in LISTED))]
    money = Rounding.of_money(rows[list(FIGURES)], display)
    items: list[Item] = [_headline(answer, money, display)]
    if len(curve) > 1:
        items += [_chart(answer, money), _table(answer, rows, money)]
    about = period_text(answer.first, answer.last + timedelta(1))
    return risk_report(answer, project, f"the hedge at {answer.market}", about, [Section("The hedge", tuple(items))])


def _headline(answer: Hedge, money: Rounding, display: Display) -> Text:
    rows = answer.tables["curve"].to_dict("records")
    now, then = (min(rows, key=lambda row: abs(row["mw"] - mw)) for mw in (0, answer.mw))
    state = _state(answer, display)
    if abs(answer.mw) <= answer.mw_error:
        return Text(
            "", ("No further sale or purchase makes the cash vary less, as far as is known.", state), "headline"
        )
    amount, error = known_part(abs(answer.mw), answer.mw_error), known_part(answer.mw_error, answer.mw_error)
    within = f" (± {display.text(error, MW)})" if error > 1e-3 * amount else ""
    cut = 1 - then["sd"] / now["sd"]
    sentences = [
        f"{'Selling' if answer.mw > 0 else 'Buying'} a further {display.text(amount, MW)}{within} in every hour, at "
        f"{display.text(answer.price, ENERGY_PRICE)}, makes the cash vary least.",
        f"It takes {cut:.0%} off the standard deviation{', which is little' if cut < WORTH_DOING else ''}.",
    ]
    for name, title in (("p10", "P10"), ("mean", "The expected cash")):
        if abs(now[name] - then[name]) > max(now[f"{name}_error"], then[f"{name}_error"], 1e-4 * abs(now[name])):
            sentences.append(f"{title} goes from {money.text(now, name)} to {money.text(then, name)}.")
    return Text("", (" ".join(sentences), state), "headline")


def _state(answer: Hedge, display: Display) -> str:
    def power(mw: float) -> str:
        return display.text(known_part(abs(mw), abs(mw) / 100), MW)

    surplus, sold = answer.tables["position"].iloc[0][["surplus_mw", "contracts_mw"]]
    signed = f", and contracts already {'sell' if sold > 0 else 'buy'} {power(sold)}" if sold else ""
    way = "exceed" if surplus >= 0 else "fall short of"
    state = f"On average, generation is expected to {way} load by {power(surplus)}{signed}."
    other, error = answer.mw_with_water, answer.mw_with_water_error
    if abs(other - answer.mw) <= error + answer.mw_error + 0.1 * abs(answer.mw):
        return state
    best = f"to {'sell' if other > 0 else 'buy'} {display.text(known_part(abs(other), error), MW)}"
    return (
        f"{state} Cash leaves out the water that is drawn down to earn it. With that counted, the least spread is "
        f"{best if abs(other) > error else 'with no further trade'}."
    )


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
    titles = FIGURES | {"sd": "Standard deviation"}
    cells = [
        (known_part(row["mw"], answer.mw_error), *(money.cell(row, name) for name in titles))
        for row in rows.to_dict("records")
    ]
    note = f"A purchase is negative. Cash is with the contracts that are signed, and is not discounted. {ROUNDED}"
    return Table("Cash", (Field("Further sale", MW), *map(money.field, titles.values())), cells, note)
