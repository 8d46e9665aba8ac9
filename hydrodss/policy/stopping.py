"""Measures of how far values have moved, by which training decides that they have settled."""

from collections.abc import Sequence

import numpy as np

from hydrodss.arrays import Floats

SLOPES_SETTLED = 0.002
VALUES_SETTLED = 0.0002
YEAR_SETTLED = 0.001  # slopes of the end surface, from one yearly sweep to the next


def slope_change(before: Sequence[Floats], after: Sequence[Floats], typical: Floats) -> float:
    """Mean move over mean size, for the reservoir that moved most. Next to `typical`, tiny slopes count as zero."""
    floor = 1e-3 * float(typical.max(initial=0)) or 1e-300
    pairs = zip(before, after, strict=True)
    return max((float(np.abs(new - old).mean() / max(np.abs(new).mean(), floor)) for old, new in pairs), default=0.0)


def value_change(before: Floats, after: Floats) -> float:
    return float(np.abs(after - before).mean() / (np.abs(after).mean() or 1.0))
