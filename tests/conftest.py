import os
import sys

if sys.platform != "win32":  # where the offscreen platform has no fonts
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest

import hydrodss

SLOW_FOLDERS = "tests", "policy", "cli", "reports", "planning", "whatif", "lookback", "gui"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a process, and so their fixtures. Real windows must not take the focus from each other.

    The slow files go first, so that no core waits for them at the end.
    """
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)
    for item in items:
        on_screen = "gui" in item.path.parts and os.environ.get("QT_QPA_PLATFORM") != "offscreen"
        item.add_marker(pytest.mark.xdist_group("window" if on_screen else f"{item.path.parent.name}-{item.path.stem}"))


@pytest.fixture(scope="session")
def planned_sample():
    """The Peace and Columbia sample on a coarse grid, trained and planned."""
    one_regime = hydrodss.load(hydrodss.sample()).with_settings({"Regime count": 1})
    return hydrodss.plan(hydrodss.train(one_regime, method="sdp", grid=(5, 4)))


@pytest.fixture(scope="session")
def planned_lake():
    """The one-reservoir sample, trained and planned."""
    return hydrodss.plan(hydrodss.train(hydrodss.sample("one-reservoir")))
