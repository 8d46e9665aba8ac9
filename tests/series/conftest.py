import pytest

from hydrodss.series.reader import read_series
from hydrodss.series.request import Request


@pytest.fixture
def saved(tmp_path):
    """Writes lines, or bytes, to a file."""

    def save(content, name="gauge.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else "\n".join(content).encode())
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, kind="flow", **options: read_series(Request(saved(content), kind, **options))


@pytest.fixture
def means(read):
    """The complete months' means."""

    def of(content, kind="flow", **options):
        return {month.label: month.mean for month in read(content, kind, **options).months() if month.mean is not None}

    return of
