"""Names for the NumPy array types used throughout, and what NumPy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def distinct_rows(table: Floats) -> tuple[Ints, Ints]:
    """The first of each kind of row, in sorted order, and each row's kind. As `np.unique`, but several times faster."""
    order = np.lexsort(table.T[::-1])
    ordered = table[order]
    is_new = np.ones(len(table), bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    kind = np.empty(len(table), np.int64)
    kind[order] = is_new.cumsum() - 1
    return order[is_new], kind
