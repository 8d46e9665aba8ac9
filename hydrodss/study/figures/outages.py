"""Outages, day by day."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.model.clock import shares_covered
from hydrodss.study.model.series import Span, View
from hydrodss.study.model.study import Study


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
    return out
