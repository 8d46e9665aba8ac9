import numba

from hydrodss.dispatch.solvers.cache import cached, needs_compiling


def double(x):
    return 2 * x


def test_compiled_code_is_kept_and_a_damaged_copy_is_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    first = cached()(double)
    assert needs_compiling(first)
    assert first(2) == 4
    assert not needs_compiling(cached()(double))
    for kept in tmp_path.rglob("*.nb?"):
        kept.write_bytes(b"damaged")
    assert cached()(double)(3) == 6
    again = cached()(double)
    assert again(4) == 8
    assert sum(again.stats.cache_hits.values()) == 1


def test_a_folder_that_cannot_be_made_costs_only_the_compiling(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "a file"))
    assert cached()(double)(2) == 4
