"""The time limit and Ctrl-C outside training's own iterations. benchmarks/stopping.py times them."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from published import hydro_thermal
from studies import book, write_xlsx

import hydrodss
from hydrodss.cli import common, console, planning
from hydrodss.cli.main import main
from hydrodss.planning import learn, update
from hydrodss.policy.grid.sdp import Sdp
from hydrodss.progress import Cancelled


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_xlsx(hydro_thermal().inputs, tmp_path / "study.xlsx")
    write_xlsx(book(Inflows="When|Lake\n|20"), tmp_path / "dry.xlsx")

    def run(line, status=0):
        assert main([*line.split(), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def endless(*_, **__):
    for _ in range(6000):
        time.sleep(0.01)


def test_set_up_that_runs_far_past_the_limit_is_stopped(call, monkeypatch):
    monkeypatch.setattr(common, "OVERTIME", 0)
    monkeypatch.setattr(console, "GRACE_SECONDS", 0)
    monkeypatch.setattr(common.api, "load", endless)
    assert "time limit ran out" in call("train study.xlsx -o a.hydrodss --time-limit 0.5", status=1)["error"]
    assert not Path("a.hydrodss").exists()


def test_training_that_runs_far_past_the_limit_says_so_and_keeps_what_it_has(call, monkeypatch):
    def slow(learner):
        while not learner.workers.monitor.stopping:
            time.sleep(0.01)
        raise Cancelled

    monkeypatch.setattr(common, "OVERTIME", 0.1)
    monkeypatch.setattr(Sdp, "iterate", slow)
    said = call("train study.xlsx -o b.hydrodss --method sdp --time-limit 2", status=1)["error"]
    assert said == "The time limit ran out. Stopped. What was done is saved in b.hydrodss."
    assert hydrodss.load("b.hydrodss").training.stopped == "the time limit was reached"


def test_ctrl_c_while_the_plan_is_written_keeps_the_water_values(call, monkeypatch):
    monkeypatch.setattr(console, "GRACE_SECONDS", 0)
    monkeypatch.setattr(planning.api, "write_results", lambda *_: (signal.raise_signal(signal.SIGINT), endless()))
    assert "water values are saved" in call("run study.xlsx -o out", status=1)["error"]
    assert hydrodss.load("out/study.hydrodss").training.converged


def test_training_leaves_time_for_the_plan_which_gets_what_is_left(call, monkeypatch):
    limits, train, with_plan = [], learn.train, update.with_plan

    def training(problem, options, *more, **named):
        limits.append(options.time_limit)
        return train(problem, options, *more, **named)

    def planning_after(project, monitor, options):
        limits.append(options.time_limit)
        return with_plan(project, monitor, options=options)

    monkeypatch.setattr(learn, "train", training)
    monkeypatch.setattr(update, "with_plan", planning_after)
    monkeypatch.setattr(planning, "PLAN_TO_READING", 1e9)
    call("run study.xlsx -o out --time-limit 10000")
    call("update out/study.hydrodss --forecast dry.xlsx --time-limit 10000")
    of_run, of_update, of_plan = limits
    assert 4000 < of_run < 5000
    assert 4000 < of_plan < of_update < 5000


def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path):
    script = """
import signal, sys, threading
from hydrodss.cli.main import main
from hydrodss.lp import kernel
kernel.try_kernel = lambda _: (signal.raise_signal(signal.SIGINT), threading.Event().wait())
sys.exit(main())
"""
    words = ["train", hydrodss.sample("one-reservoir"), "-o", tmp_path / "a.hydrodss"]
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, "error: Stopped before there was anything to keep.")


def test_no_value_is_shown_while_only_the_normal_year_is_swept(tmp_path, capsys):
    path = tmp_path / "a.hydrodss"
    assert main(["train", str(hydrodss.sample("one-reservoir")), "-o", str(path), "--method", "sdp"]) == 0
    *first, last = [line for line in capsys.readouterr().err.splitlines() if line.startswith("Iteration")]
    training = hydrodss.load(path).training
    assert {line.partition(": ")[2] for line in first} == {"settling the worth of water after the horizon"}
    assert last.endswith(f"value {training.value:,.0f}")
    assert [sweep.rough for sweep in training.sweeps] == [True] * len(first) + [False]
