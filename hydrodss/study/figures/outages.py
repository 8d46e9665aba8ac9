"""Outages, day by day."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.model.clock import shares_covered
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study
from hydrodss.study.model.units import UNIT_KIND


def outage_edges(study: Study, span: Span) -> Floats:
    """[day]: how many outages have begun or ended. One of 0 MW counts, so two studies can be cut at the same days."""
    edges = np.zeros(len(span.days) + 1)
    if span.view is not View.NORMAL:
        for outage in study.named_outages:
            if len(covered := span.days.covered(outage.when)):
                edges[[covered[0], covered[-1] + 1]] += 1
    return np.cumsum(edges[:-1])


def mw_out(study: Study, span: Span, kind: str, count: int) -> Floats:
    """[day, item], for the items of one kind. The normal year has no outages."""
    out = np.zeros((len(span.days), count))
    if span.view is not View.NORMAL:
        for outage in study.named_outages:
            if outage.kind == kind:
                shares = shares_covered(span.days, outage.when)
                out[np.ix_(span.days.covered(outage.when), np.array(outage.indices))] += outage.mw * shares[:, None]
    for unit, mw in zip(study.units, units_out(study, span).T, strict=True) if kind in ("plant", "pump") else ():
        if unit.pumps and kind == "pump":
            out[:, unit.owner] += mw
        elif not unit.pumps and kind == "plant":  # it takes its share of the plant
            plant = study.plants[unit.owner]
            out[:, unit.owner] += mw * plant.max_generation / sum(each.most for each in plant.units)
    return out


def units_out(study: Study, span: Span, whole_rows: bool = False) -> Floats:
    """[day, unit], in MW. With `whole_rows`, an outage takes all of each day or hour that it touches."""
    numbers = {unit.name: u for u, unit in enumerate(study.units)}
    out = np.zeros((len(span.days), len(study.units)))
    for outage in study.other_outages if span.view is not View.NORMAL else ():
        if outage.kind == UNIT_KIND and outage.name in numbers:
            shares = 1.0 if whole_rows else shares_covered(span.days, outage.when)
            out[span.days.covered(outage.when), numbers[outage.name]] += outage.mw * shares
    return np.minimum(out, [unit.most for unit in study.units])
