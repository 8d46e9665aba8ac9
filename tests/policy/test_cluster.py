"""Training on a Dask cluster that the test starts on this machine's loopback."""

import subprocess
import sys

import pytest
from distributed import LocalCluster

import hydrodss
from hydrodss.operation.learn import train_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")


def test_a_worker_killed_midway_changes_nothing(planned_sample):
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as cluster:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        words += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(words, stderr=subprocess.DEVNULL) for _ in range(2)]

        def kill_one(progress):
            if progress.task == "Exact recursion" and progress.share > 0.4:
                workers[0].kill()

        try:
            cluster.wait_for_workers(2, timeout=120)
            options = Options("sdp", (5, 4), cluster=cluster.scheduler_address)
            trained = train_project(planned_sample, options, Monitor(kill_one))
            assert [worker.poll() is None for worker in workers] == [False, True]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert hydrodss.water_values(trained).equals(hydrodss.water_values(planned_sample))
