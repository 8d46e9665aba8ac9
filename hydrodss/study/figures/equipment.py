"""The figures of pumps and other machines, step by step."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.figures.outages import mw_out
from hydrodss.study.model.series import Span
from hydrodss.study.model.study import Study


def equipment_figures(study: Study, span: Span) -> Floats:
    """[step, figure], one machine after another."""
    columns = [np.zeros((len(span.days), 0))]
    for kind, machines in study.equipment.items():
        out = mw_out(study, span, kind, len(machines))
        columns += [machine.daily(span, out[:, n]) for n, machine in enumerate(machines)]
    return span.mean(np.hstack(columns))


def of_kind(study: Study, figures: Floats, kind: str) -> list[Floats]:
    """Each machine's own, from one step's figures of them all."""
    every = [(own, machine) for own, machines in study.equipment.items() for machine in machines]
    parts = np.split(figures, np.cumsum([machine.FIGURE_COUNT for _, machine in every], dtype=int))
    return [part for (own, _), part in zip(every, parts, strict=False) if own == kind]
