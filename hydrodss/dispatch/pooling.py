"""The lakes as one pool of energy: a step may start from any storages that hold as much energy in all.

That is more freedom than the rivers give, so the value lies on or above the true one. It depends on that sum alone,
so a few cuts on it hold for every way in which the lakes may share their water.
"""

from dataclasses import replace

import numpy as np

from hydrodss.dispatch.family import STARTS, Family
from hydrodss.dispatch.state import State
from hydrodss.lp.program import Answers, Batch, Variants, Widened
from hydrodss.study.model.study import Study


def pooled_lakes(study: Study) -> list[int]:
    """Among the state's coordinates: the reservoirs whose water makes energy. Other stocks stay as they are."""
    return [c for c, p in enumerate(study.reservoirs) if study.stock_mwh[p] > 0]


def pooled(family: Family, state: State, batch: Batch) -> Widened:
    """Frees the lakes' starts, and adds the row: Σ mwh × start = what the case's start holds.

    The batch must watch the state's start first. The lakes' reduced costs then come from that row's.
    """
    lakes = pooled_lakes(family.study)
    columns = state.start_columns(family.step.positions)[lakes]
    sizes = family.scaling.sizes[columns]
    mwh = family.study.stock_mwh[state.stocks][lakes] * sizes
    entries = mwh / mwh.max()
    wider = batch.widened(np.zeros(len(lakes), np.int64), columns, entries, np.zeros(0), np.zeros(0))
    lp, starts = wider.lp, wider.variants[STARTS]
    _, lowers, uppers = lp.offsets
    lp.data[lowers + columns], lp.data[uppers + columns] = state.least[lakes] / sizes, state.most[lakes] / sizes
    row = lp.width + lp.height - 1
    held = starts.values[:, np.searchsorted(starts.index, lowers + columns)] @ entries
    others = ~np.isin(starts.index, [lowers + columns, uppers + columns])
    index = np.append(starts.index[others], [lowers + row, uppers + row])
    starts = Variants(index, np.column_stack([starts.values[:, others], held, held]))

    def narrowed(answers: Answers) -> Answers:
        dual = answers.dual[:, :-1]
        dual[:, lakes] = answers.dual[:, -1:] * entries
        return replace(answers, primal=answers.primal[:, :-1], dual=dual)

    watched = np.append(wider.watched, row)
    return Widened(replace(wider, variants=(starts, *wider.variants[1:]), watched=watched), narrowed)
