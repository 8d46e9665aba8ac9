"""Where to cut a step, so that a limit, a rule or an outage holds on its own days and on no others."""

import numpy as np

from hydrodss.arrays import Floats, Ints, distinct_rows
from hydrodss.study.model.calendar import run_means
from hydrodss.study.model.series import Span

MOST_PIECES = 12  # of a step. Only a figure that changes almost daily needs more, and its likest days then share one


class Pieces(Span):
    """A span whose steps are pieces of another's. `owners` are their steps there."""

    def __init__(self, span: Span, order: Ints, counts: Ints) -> None:
        """The pieces are runs of `counts` rows, once those are in that order."""
        vars(self).update(vars(span))
        self.order = order
        self.counts = counts
        self.last_days = order[np.cumsum(counts) - 1]
        self.owners = np.searchsorted(span.last_days, self.last_days)
        self.steps = [span.steps[t] for t in self.owners]
        self.lengths = counts / span.days.per_day

    @classmethod
    def rows(cls, span: Span) -> "Pieces":
        """Each day, or each hour, by itself."""
        return cls(span, np.arange(len(span.days)), np.ones(len(span.days), np.int64))

    @classmethod
    def where_changing(cls, span: Span, asked: Floats) -> "Pieces":
        """Cut wherever one of the figures `asked` [row, figure] changes."""
        asked = np.nan_to_num(asked, nan=-1e300, posinf=1e300, neginf=-1e300)
        asked = asked[:, (asked != asked[0]).any(axis=0)]
        orders, counts = [], []
        for last, count in zip(span.last_days, span.counts, strict=True):
            first = last + 1 - count
            order, runs = _runs(asked[first : last + 1], span.days.per_day)
            orders.append(first + order)
            counts += runs
        return cls(span, np.concatenate(orders), np.array(counts))

    @property
    def step_of_rows(self) -> Ints:
        return super().step_of_rows[np.argsort(self.order)]

    def mean(self, daily: Floats) -> Floats:
        return run_means(daily[self.order], self.counts)


def _runs(asked: Floats, per_day: int) -> tuple[Ints, list[int]]:
    """An order of one step's rows, and the lengths of the runs in it."""
    asked = asked[:, (asked != asked[0]).any(axis=0)]
    order = np.arange(len(asked))
    if not asked.size:
        return order, [len(order)]
    kind = distinct_rows(asked)[1]
    if per_day > 1:
        # Days with the same pattern of hours, such as a minimum by day and none by night, give a piece for each part.
        days = kind.reshape(-1, per_day)
        pattern = np.cumsum(np.append(0, (days[1:] != days[:-1]).any(axis=1)))
        first_hour = (days[:, :, None] == days[:, None, :]).argmax(axis=2)
        order = np.lexsort((first_hour.ravel(), np.repeat(pattern, per_day)))
    firsts = np.flatnonzero(np.diff(kind[order], prepend=-1))
    return order, _merged(asked[order[firsts]], np.diff(firsts, append=len(order)).tolist())


def _merged(asked: Floats, counts: list[int]) -> list[int]:
    """Neighbours become one, the likest first, until there are few enough."""
    shares = list(asked / np.abs(asked).max(axis=0))
    while len(counts) > MOST_PIECES:
        lengths = np.array(counts)
        weights = lengths[1:] * lengths[:-1] / (lengths[1:] + lengths[:-1])
        n = int((weights * (np.diff(shares, axis=0) ** 2).sum(axis=1)).argmin())
        shares[n : n + 2] = [np.average(shares[n : n + 2], axis=0, weights=counts[n : n + 2])]
        counts[n : n + 2] = [counts[n] + counts[n + 1]]
    return counts
