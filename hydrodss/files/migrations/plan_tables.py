"""What the first release's plans lack, worked out from their own tables and their study."""

import numpy as np
import pandas as pd

from hydrodss.files.archive import Reader
from hydrodss.files.members import Json
from hydrodss.files.packed import pack, unpack
from hydrodss.planning.periods import reported_periods
from hydrodss.study.model.study import Study


def complete_tables(plan: Json, study: Study, members: Reader) -> None:
    plants, steps = (unpack(members.blob(plan["tables"][name])) for name in ("plants", "steps"))
    if "release" not in plants:
        plan["tables"]["plants"] = members.put(pack(_with_releases(plants, study)))
    plan["tables"]["money"] = members.put(pack(_money(steps, _stored_change(plan, steps, study), study)))


def _with_releases(rows: pd.DataFrame, study: Study) -> pd.DataFrame:
    """What a lake with no station lets go is spilled only if the lake is full."""
    stations = rows["plant"].isin([plant.name for plant in study.plants if plant.max_generation > 0])
    tops = rows["plant"].map({p.name: p.max_storage for p in study.plants if p.min_storage < p.max_storage})
    spilled = rows["spill"].where(stations | np.isclose(rows["end_storage"], tops), 0.0)
    return rows.assign(release=rows["turbine"] + rows["spill"], spilled=spilled, waterways=np.nan)


def _stored_change(plan: Json, steps: pd.DataFrame, study: Study) -> float:
    """Over the horizon. Only End values tell it, since the plan did not keep its water values."""
    if not study.has_end_values:
        return np.nan
    return float(plan["end_value"] / steps["discount"].prod() - study.end_worth(study.start_storage[study.reservoirs]))


def _money(steps: pd.DataFrame, stored_change: float, study: Study) -> pd.DataFrame:
    rows = []
    for period, count in reported_periods(study).items():
        cash, penalties = steps["cash"][:count], steps["penalties"][:count]
        discounts, change = steps["discount"][:count].cumprod(), stored_change if count == len(steps) else np.nan
        parts = {"cash": cash.sum(), "penalties": penalties.sum(), "stored_change": change}
        net = discounts @ (cash + penalties) + discounts.iloc[-1] * change
        rows.append(
            {"basis": "expected path", "period": period, "start": study.steps[0].start}
            | {"end": study.steps[count - 1].end, **parts, "discounting": net - sum(parts.values()), "net": net}
            | {"cash_p10": parts["cash"], "cash_p90": parts["cash"], "net_p10": net, "net_p90": net}
        )
    return pd.DataFrame(rows)
