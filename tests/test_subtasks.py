import time

import pytest

from hydrodss.progress import Cancelled, Monitor
from hydrodss.subtasks import meanwhile


def endless(monitor):
    while True:
        monitor.advance("Working", 0.5)
        time.sleep(0.01)


def test_work_on_the_side_ends_when_the_other_work_fails():
    monitor = Monitor()
    with pytest.raises(KeyError), meanwhile(endless, monitor):
        raise KeyError
    assert not monitor.stopping


def test_work_on_the_side_shows_its_progress_while_it_is_awaited_and_hears_a_stop():
    monitor = Monitor(lambda progress: progress.task == "Working" and monitor.stop())
    with pytest.raises(Cancelled), meanwhile(endless, monitor) as result:
        result()
