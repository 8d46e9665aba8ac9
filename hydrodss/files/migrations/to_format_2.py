"""Format 1 stored each sheet, and each plan's tables, as one JSON member. It had none of what follows a plan."""

from functools import cache

import numpy as np

from hydrodss.cells.problems import Problem
from hydrodss.files.archive import Reader, array_bytes, json_bytes
from hydrodss.files.members import Json
from hydrodss.files.migrations.own_sheets import rename_own_sheets
from hydrodss.files.migrations.stored import books_in, trainings_in
from hydrodss.files.packed import pack_json


def to_format_2(index: Json, members: Reader) -> list[Problem]:
    plans = index["plans"]
    index |= {"all_plans": plans, "plans": list(range(len(plans))), "approvals": [], "cases": [], "results": []}
    index |= {"actuals": None, "comments": "", "logo": None}
    packed = cache(lambda sheet: members.put(pack_json(members.json(sheet))))
    for name in books_in(index):
        book = members.json(name)
        book["sheets"] = {title: [packed(sheet)] for title, sheet in book["sheets"].items()}
        members.put(json_bytes(book), name)
    for plan in plans:
        plan["tables"] = {name: members.put(pack_json(table)) for name, table in members.json(plan["tables"]).items()}
    for training in trainings_in(index):
        training |= {"doubts": None, "checks": [], "regime_count": None}
        training["sweeps"] = [sweep | {"rough": False} for sweep in training["sweeps"]]
    if index["policy"] and "cuts" in index["policy"]:
        _widen_cuts(index["policy"], members)
    return rename_own_sheets(index, members, written_in=1)


def _widen_cuts(policy: Json, members: Reader) -> None:
    """They had no guided plants, and did not keep the points at which they were made."""
    reservoirs, stages = len(policy["reservoirs"]), len(policy["counts"]) // len(policy["regimes"])
    unknown = members.put(array_bytes(np.full((sum(policy["counts"]), reservoirs + 1), np.nan)))
    policy |= {"points": unknown, "trial_points": unknown, "energy": [1.0] * reservoirs}
    policy |= {"guided": [], "guides": members.put(array_bytes(np.zeros((stages, 0))))}
