import gc

import pytest

from hydrodss.gui import dialogs, jobs


@pytest.fixture(autouse=True)
def quiet_threads(qtbot):
    """As in the program, garbage is collected on the interface thread only. No job outlives its test."""
    gc.disable()
    yield
    qtbot.waitUntil(lambda: not jobs.is_busy(), timeout=120_000)
    for box in dialogs.open_messages():
        box.close()
    gc.collect(1)
    gc.enable()
