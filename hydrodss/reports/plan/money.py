"""Money as people are shown it: cash over a named period, and the change in the worth of stored water."""

import pandas as pd

from hydrodss.planning.money import EXPECTED_PATH, FUTURES
from hydrodss.reports.display import MONEY, TEXT, Column, Display
from hydrodss.reports.model import Table
from hydrodss.reports.plan.periods import period_text

STORED_CHANGE = "Change in worth of stored water"
NET_RESULT = "Net result"
NET_PARTS = {
    "cash": "Cash",
    "penalties": "Penalties",
    "stored_change": STORED_CHANGE,
    "discounting": "Discounting",
    "net": NET_RESULT,
}


def money_table(money: pd.DataFrame, display: Display, basis: str = FUTURES, brief: bool = False) -> Table:
    """From a table "money". Its columns add up to the net result; if `brief`, it has only cash and stored water."""
    rows = money[money["basis"] == basis].drop_duplicates("end", keep="last")
    periods = [period_text(start, end) for start, end in zip(rows["start"], rows["end"], strict=True)]
    columns: list[Column] = [("Period", TEXT, periods)]
    if basis == EXPECTED_PATH:
        title = "Money on the expected path alone"
        note = "If every inflow, load and price came out as expected. The mean over the futures may be better or worse."
        columns.append(("Cash", MONEY, rows["cash"]))
    else:
        title = "Expected money"
        note = "Means over the futures; eight in ten have cash between P10 and P90."
        columns += [
            ("Expected cash", MONEY, rows["cash"]),
            ("Cash, P10", MONEY, rows["cash_p10"]),
            ("Cash, P90", MONEY, rows["cash_p90"]),
        ]
    if brief:
        columns.append((STORED_CHANGE, MONEY, rows["stored_change"]))
        return display.table(title, display.rounded_money(columns), [STORED_CHANGE], note=note)
    columns += [(heading, MONEY, rows[name]) for name, heading in NET_PARTS.items() if name != "cash"]
    optional = ["Penalties", "Discounting"]
    if rows["net"].notna().any():
        note += " Stored water is valued at the period's end. Only the net result is discounted."
    else:
        note += " The plan was saved without the worth of its stored water; make it again to see that."
        optional += [STORED_CHANGE, NET_RESULT]
    return display.table(title, display.rounded_money(columns), optional, note=note)
