"""One-way lines between areas."""

from collections.abc import Iterator

import pyomo.core as pyo

from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import POWER
from hydrodss.dispatch.moves import (
    Account,
    Balance,
    Link,
    Money,
    Move,
    Part,
    Power,
    Solution,
)
from hydrodss.study.model.study import Study

CARRIED = Account(Balance.POWER, "lines", "Lines in", order=40, drawn=True, total="losses", total_label="Line losses")
LINE_COST = Account(Balance.MONEY, "line_cost", "Line cost", order=40)


def define(m: Model, study: Study, given: Given) -> None:
    """0 ≤ sent ≤ Max."""
    most = given.figures.line_max
    m.sent = pyo.Var(range(len(study.power.lines)), m.blocks, bounds=lambda _, n, b: (0, most[n]), doc=POWER)


def moves(study: Study, d: Solution, b: int) -> Iterator[Move]:
    """(1 − loss) × sent arrives."""
    f = d.figures
    for n, line in enumerate(study.power.lines):
        yield Power(CARRIED, study.power.area_of(line.source), -d.sent[n, b])
        yield Power(CARRIED, study.power.area_of(line.target), (1 - f.line_loss[n]) * d.sent[n, b])
        yield Money(LINE_COST, -f.line_cost[n] * d.sent[n, b])


LINK = Link("Line", "sent", POWER, lambda study: study.power.line_labels, lambda _, f: f.line_max)
LINES = Part(define, (CARRIED, LINE_COST), moves, reported=("sent",), links=(LINK,), avoided={"sent": 0.1})
