"""The inflows that a plan met, step by step, with what Actuals leaves open filled in so that it invents no trouble."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import lsq_linear

from hydrodss.arrays import Floats
from hydrodss.inputs.happened import Happened, diverting_plants
from hydrodss.inputs.spreading import scaled
from hydrodss.planning.periods import rows_within
from hydrodss.project.results import Plan
from hydrodss.study.model.actuals import FLOWS, INFLOW, STORAGE
from hydrodss.study.model.calendar import Step
from hydrodss.study.model.items import highest

TYPED = 1e-4  # how far a typed inflow may be out, beside a planned one


def inflows_met(happened: Happened, plan: Plan, steps: Sequence[Step], planned: Floats) -> Floats:
    """[step, plant], like `planned`. NaN where there is no telling."""
    study, inflow = happened.study, happened.means(INFLOW, steps)
    days = np.array([step.days for step in steps], float)
    net = np.array([happened.net_releases(step.start, step.end) for step in steps])
    read, closes = happened.closes([STORAGE], steps), happened.closes(FLOWS, steps)

    diverting = sorted(diverting_plants(study))
    told = [p for p in diverting if not np.isnan(net[:, p]).any() and read[:, p].any()]
    storages = np.vstack([happened.first_storages(), happened.storages([step.end for step in steps])])
    ends = np.flatnonzero((read & closes)[:, told].all(axis=1) & bool(told)) + 1
    for a, b in pairwise([0, *ends]):
        weights = days[a:b] / days[a:b].sum()
        needed = (storages[b] - storages[a]) / days[a:b].sum() + weights @ net[a:b]
        expected, typed = weights @ planned[a:b], weights @ inflow[a:b]
        likeliest = _likeliest(plan, Step(steps[a].start, steps[b - 1].end, steps[a].period), needed, expected, typed)
        inflow[a:b] = np.where(np.isnan(inflow[a:b]), scaled(planned[a:b], likeliest, expected), inflow[a:b])

    # Beside flows that are known step by step, a total of inflow came so that the lake neither overflowed nor ran dry.
    is_open = closes & ~happened.closes([INFLOW], steps)
    is_open[:, diverting] = False
    led = storages[0] + np.cumsum(days[:, None] * (inflow - net), axis=0)
    excess = np.nan_to_num(led - study.within_range(led)) * is_open
    return inflow - np.diff(excess, axis=0, prepend=0) / days[:, None]


def _likeliest(plan: Plan, period: Step, needed: Floats, expected: Floats, typed: Floats) -> Floats:
    """The inflows of plants that waterways and pumps join, whose flows Actuals does not record.

    `needed` is what must have come to each plant by any way. The joined plants' total is so known, and it is shared out
    as nearly in proportion to the expected inflows as the links allow. Water that leaves the system goes as planned.
    """
    study, needed = plan.study, needed.copy()
    links = [(each.source, each.target, each.most) for each in study.lifts]
    for waterway in study.waterways:
        if waterway.target is None:
            rows = rows_within(plan, "links", period.start, period.end)
            rows = rows[(rows["kind"] == "Waterway") & (rows["name"] == waterway.name)]
            needed[waterway.source] += np.average(rows["amount"], weights=rows["hours"] * rows["share"])
        else:
            links.append((waterway.source, waterway.target, highest(waterway.capacity)))
    links = [link for link in links if link[2] > 0]
    leaves = np.zeros((len(needed), len(links)))
    for n, (source, target, _) in enumerate(links):
        leaves[[source, target], n] = 1, -1
    known = ~np.isnan(needed) & leaves.any(axis=1)
    if not known.any():
        return needed
    doubt = np.sqrt(np.abs(expected) + TYPED * (np.abs(expected).max() or 1)) * np.where(np.isnan(typed), 1, TYPED)
    gaps = np.where(np.isnan(typed), expected, typed) - needed
    bounds = 0, [most for *_, most in links]
    flows = lsq_linear((leaves / doubt[:, None])[known], (gaps / doubt)[known], bounds, method="bvls").x
    return needed + leaves @ flows
