import numpy as np
import pytest

from hydrodss.arrays import distinct_rows


@pytest.mark.parametrize("width", [1, 3, 6])
def test_distinct_rows_are_numpys(width):
    table = np.random.default_rng(width).choice([0.0, -0.0, 1.0, np.inf], (2000, width))
    first, kind = distinct_rows(table)
    assert (table[first][kind] == table).all()
    assert sorted(first) == sorted(np.unique(table + 0.0, axis=0, return_index=True)[1])
