from typing import NamedTuple

import numpy as np
import pytest

from hydrodss.dispatch.solvers import standalone
from hydrodss.dispatch.solvers.cache import cached, needs_compiling, trailing_zeros


class Scaled(NamedTuple):
    table: np.ndarray
    factor: float


def double(x):
    return 2 * x


def copy_scaled(source, target):
    for row in range(target.shape[0]):
        for column in range(target.shape[1]):
            target[row, column] = source.factor * source.table[row, column]


def lowest_bit(x):
    if x < 0:
        raise ValueError
    return trailing_zeros(x)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def test_compiled_code_is_kept_and_a_damaged_copy_is_replaced(tmp_path, monkeypatch):
    first = cached()(double)
    assert needs_compiling(first)
    assert first(2) == 4
    assert not needs_compiling(cached()(double))
    (kept,) = tmp_path.rglob("*.code")
    kept.write_bytes(kept.read_bytes()[:-9])
    assert cached()(double)(3) == 6
    monkeypatch.delattr(standalone, "module_of")
    assert cached()(double)(-4) == -8


def test_a_folder_that_cannot_be_made_costs_only_the_compiling(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "a file"))
    assert cached()(double)(2) == 4


def test_each_type_and_layout_of_array_has_its_own_code():
    compiled = cached()(copy_scaled)
    table = np.arange(24.0).reshape(4, 6)
    for source in (table, table.T, table[::-1, 1::2], table.astype(np.uint32)):
        target = np.zeros(source.shape)
        compiled(Scaled(source, -1.5), target)
        assert np.array_equal(target, -1.5 * source)


def test_an_exception_in_compiled_code_is_not_lost():
    compiled = cached()(lowest_bit)
    assert compiled(40) == lowest_bit(40) == 3
    with pytest.raises(RuntimeError, match="lowest_bit"):
        compiled(-1)
