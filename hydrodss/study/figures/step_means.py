"""The figures of several things of one kind, step by step."""

from collections.abc import Callable, Iterable

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.study.model.series import Series, Span

ByBlock = Callable[[Iterable[Series]], Floats]  # [step, item, block], from each item's series


def stacked(means: Iterable[Floats], span: Span, width: int) -> Floats:
    """[step, item, column], from each item's [step, column]."""
    each = list(means)
    return np.stack(each, axis=1) if each else np.zeros((len(span.steps), 0, width))
