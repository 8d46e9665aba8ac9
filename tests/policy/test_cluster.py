"""Training on a Dask cluster that the test starts on this machine's loopback."""

import subprocess
import sys
import threading
import time

import dask
import pytest
from distributed import LocalCluster

import hydrodss
from hydrodss.planning.learn import train_project
from hydrodss.policy import cluster as clusters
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


@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_lost_cluster_is_told_and_not_waited_for(lost, monkeypatch):
    monkeypatch.setattr(clusters, "PATIENCE_SECONDS", 0.5)
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 2)
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "1s"}),
        LocalCluster(n_workers=1, host="127.0.0.1", protocol="tcp", dashboard_address=None, processes=False) as local,
        clusters.Cluster(local.scheduler_address, lambda: False) as cluster,
    ):
        assert list(cluster.map(abs, [-1, -2])) == [1, 2]
        if lost == "workers":
            local.scale(0)
        else:
            local.sync(local.scheduler.close)
        with pytest.raises(clusters.ClusterLost, match="go on without it"):
            list(cluster.map(time.sleep, [0.2] * 20))


def test_workers_with_other_code_are_refused_at_the_start_and_when_they_join(monkeypatch):
    with LocalCluster(n_workers=1, host="127.0.0.1", protocol="tcp", dashboard_address=None, processes=False) as local:
        with clusters.Cluster(local.scheduler_address, lambda: False) as cluster:
            monkeypatch.setattr(clusters, "edition", threading.get_ident)  # which differs on a worker
            with pytest.raises(clusters.ClusterLost, match="another version"):
                list(cluster.map(abs, [-1]))
        with pytest.raises(hydrodss.InputError, match="another version of hydrodss, or none: tcp://127"):
            clusters.Cluster(local.scheduler_address, lambda: False)
