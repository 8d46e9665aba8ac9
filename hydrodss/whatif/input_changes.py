"""How the inputs of two plans differ, over the steps that they share."""

from collections.abc import Sequence
from datetime import date
from itertools import zip_longest

import numpy as np
import pandas as pd

from hydrodss.arrays import Floats
from hydrodss.planning.schedule_tables import Record, frame
from hydrodss.study.figures.figures import Figures
from hydrodss.study.model.study import Study
from hydrodss.whatif.causes import Label, causes_between

INPUT_COLUMNS = ("input", "item", "unit", "steps", "first", "earlier", "later", "cause")
OUTAGE_COLUMNS = ("item", "change", "earlier_from", "earlier_to", "earlier_mw", "later_from", "later_to", "later_mw")
NO_OUTAGE = (None, None, np.nan)


def input_differences(
    old: Study, old_figures: Sequence[Figures], new: Study, new_figures: Sequence[Figures]
) -> pd.DataFrame:
    """An input has a row of means for the steps in which it rose, and one for those in which it fell.

    In one row, something that moved in time would cancel out. NaN stands for no figure, or no limit.
    """
    steps, rows = new.steps, []
    days = np.array([step.days for step in steps])
    for cause in causes_between(old, new):
        earlier, later = dict(cause.inputs(old, old_figures)), dict(cause.inputs(new, new_figures))
        for label in earlier | later:
            was, now = (_in_each_step(figures, label, len(steps)) for figures in (earlier, later))
            differs = ~np.isclose(was, now, rtol=1e-9, atol=0, equal_nan=True)
            ways = [np.flatnonzero(differs & way) for way in (now > was, now < was, np.isnan(was), np.isnan(now))]
            for t in sorted((each for each in ways if len(each)), key=lambda each: each[0]):
                means = np.average(was[t], weights=days[t]), np.average(now[t], weights=days[t])
                rows.append(
                    dict(zip(INPUT_COLUMNS, (*label, len(t), steps[t[0]].start, *means, cause.name), strict=True))
                )
    return frame(rows, *INPUT_COLUMNS)


def _in_each_step(inputs: dict[Label, Floats | float], label: Label, steps: int) -> Floats:
    figures = np.broadcast_to(inputs.get(label, np.nan), steps)
    return np.where(np.isfinite(figures), figures, np.nan)


def outage_differences(old: Study, new: Study) -> pd.DataFrame:
    """An item's outages that are gone are paired, in order, with those that are new."""
    earlier, later = _outages(old), _outages(new)
    gone, added = [each for each in earlier if each not in later], [each for each in later if each not in earlier]
    rows: list[Record] = []
    for name in dict.fromkeys(outage[0] for outage in gone + added):
        olds, news = ([outage[1:] for outage in each if outage[0] == name] for each in (gone, added))
        for was, now in zip_longest(olds, news):
            if was is None:
                change = "added"
            elif now is None:
                change = "dropped"
            else:
                change = "resized" if was[:2] == now[:2] else "moved"
            rows.append(
                dict(zip(OUTAGE_COLUMNS, (name, change, *(was or NO_OUTAGE), *(now or NO_OUTAGE)), strict=True))
            )
    return frame(rows, *OUTAGE_COLUMNS)


def _outages(study: Study) -> list[tuple[str, date, date, float]]:
    """Those that touch its steps."""
    first, end = study.steps[0].start.toordinal(), study.steps[-1].end.toordinal()
    return sorted(
        (each.name, date.fromordinal(each.when.first), date.fromordinal(each.when.last), each.mw)
        for each in study.named_outages
        if each.when.last >= first and each.when.first < end
    )
