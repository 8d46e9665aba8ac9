"""Names for the NumPy array types used throughout, and what NumPy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

SORTED_COLUMNS = 3


def distinct_rows(table: Floats) -> tuple[Ints, Ints]:
    """The first of each kind of row, and each row's kind. As `np.unique`, but sorted by the first columns alone."""
    keys = [*table.T[:SORTED_COLUMNS]]
    if table.shape[1] > SORTED_COLUMNS:
        rest = np.ascontiguousarray(table + 0.0)  # adding zero turns -0.0 into 0.0
        keys.append(np.unique(rest.view(f"V{rest.itemsize * rest.shape[1]}").ravel(), return_inverse=True)[1])
    order = np.lexsort(keys[::-1])
    ordered = table[order]
    is_new = np.ones(len(table), bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    kind = np.empty(len(table), np.int64)
    kind[order] = is_new.cumsum() - 1
    return order[is_new], kind
