"""Format 2 left gaps in whatever it had taken over from format 1, and format 3 has none."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.cells.problems import InputError, Problem
from hydrodss.files.archive import Reader, array_bytes
from hydrodss.files.members import Json
from hydrodss.files.migrations.own_sheets import rename_own_sheets
from hydrodss.files.migrations.stored import Books, policies_in, trainings_in
from hydrodss.study.assemble import read_study

PIVOTS_PER_SECOND, PIVOTS_PER_DISPATCH = 400_000, 10
UNCHECKED = "These water values were saved before training checked its results. Train again to have them checked."


def to_format_3(index: Json, members: Reader) -> list[Problem]:
    notices = rename_own_sheets(index, members, written_in=2)
    for training in trainings_in(index):
        if training["doubts"] is None:
            stopped = f"Training stopped early: {training['stopped']}. Resume it."
            training["doubts"] = [UNCHECKED if training["converged"] else stopped]
    for policy in policies_in(index):
        if "cuts" in policy:
            _place_cuts(policy, members)
        if "year_standing" not in policy["memory"]:
            _renew_memory(policy, members)
        _for_todays_training(policy, members)
    books = Books(members)
    for plan in index["all_plans"]:
        if "money" not in plan["tables"]:
            from hydrodss.files.migrations.plan_tables import complete_tables  # pandas is slow to import

            with suppress(InputError):  # the project still opens, and showing that plan names the fault
                study = read_study(books[plan["inputs"]], books[plan["forecast"]] if plan["forecast"] else None)
                complete_tables(plan, study, members)
    return notices


def _for_todays_training(policy: Json, members: Reader) -> None:
    """It averaged over the parts of a step, so it gives a head start but cannot be resumed. Its work was in seconds."""
    memory = policy["memory"]
    for name in ("standings", "steps_done", "weights"):
        memory.pop(name, None)
    if "cuts" not in policy:
        policy["bent"] = False
        return
    progress = members.array(memory["progress"]) * [1, PIVOTS_PER_SECOND, PIVOTS_PER_SECOND]
    added = {"progress": progress, "dispatches": progress[1:] / PIVOTS_PER_DISPATCH}
    added["shown"] = np.zeros((0, len(policy["reservoirs"])))
    memory |= {name: members.put(array_bytes(array)) for name, array in added.items()}


def _place_cuts(policy: Json, members: Reader) -> None:
    """A cut that has no point gets the one, of those that training tried, at which it comes nearest to the surface."""
    points = members.array(policy["points"])
    if not np.isnan(points).any():
        return
    cuts, trial_points = members.array(policy["cuts"]), members.array(policy["trial_points"])
    tried = _tried(policy, members)
    for n, (first, last) in enumerate(pairwise([0, *np.cumsum(policy["counts"])])):
        among = tried[n // len(policy["regimes"])]
        heights = cuts[first:last, :1] + cuts[first:last, 1:] @ among.T
        nearest = among[(heights - heights.min(axis=0)).argmin(axis=1)]
        for each in (points[first:last], trial_points[first:last]):
            np.copyto(each, nearest, where=np.isnan(each))
    policy |= {"points": members.put(array_bytes(points)), "trial_points": members.put(array_bytes(trial_points))}


def _tried(policy: Json, members: Reader) -> list[Floats]:
    """[stage][point, coordinate]. A training that only borrowed such cuts does not know, and gets empty and full."""
    memory = policy["memory"]
    if "point_counts" not in memory:
        ends = np.array([[*policy["grid"][end], 0.5] for end in ("empty", "full")])
        return [ends] * (len(policy["counts"]) // len(policy["regimes"]))
    counts = members.array(memory["point_counts"]).astype(int)
    return [*np.split(members.array(memory["points"]), np.cumsum(counts)[:-1]), *members.array(memory["normal_points"])]


def _renew_memory(policy: Json, members: Reader) -> None:
    """That of a training with no normal year swept and no step final: enough for a warm start, but not to resume."""
    steps = len(policy["steps"])
    stages = len(policy["counts"]) // len(policy["regimes"]) if "cuts" in policy else 0
    memory = {
        "year_slopes": np.zeros(0),
        "year_standing": np.array([0, np.nan, np.inf, np.nan, 0, 0]),
        "digests": np.zeros(stages or steps + len(members.array(policy["normal"]))),
    }
    if "cuts" in policy:
        storages, times = np.unique(_tried(policy, members)[0][:, :-1], axis=0, return_counts=True)
        memory |= {"progress": np.array([steps, 0, 0]), "today": storages[times.argmax()]}
    policy["memory"] = {name: members.put(array_bytes(array)) for name, array in memory.items()}
