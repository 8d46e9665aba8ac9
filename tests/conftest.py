import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest

import hydrodss


@pytest.fixture(scope="session")
def planned_sample():
    """The Peace and Columbia sample on a coarse grid, trained and planned."""
    return hydrodss.plan(hydrodss.train(hydrodss.sample(), method="sdp", grid=(5, 4)))


@pytest.fixture(scope="session")
def planned_lake():
    """The one-reservoir sample, trained and planned."""
    return hydrodss.plan(hydrodss.train(hydrodss.sample("one-reservoir")))
