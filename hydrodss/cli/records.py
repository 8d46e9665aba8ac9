"""Tables as JSON."""

import math
from datetime import date
from typing import Any

import pandas as pd


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(cell: Any) -> Any:
        if isinstance(cell, float) and not math.isfinite(cell):
            return None
        return cell.isoformat() if isinstance(cell, date) else cell

    return [{name: plain(cell) for name, cell in row.items()} for row in table.to_dict("records")]
