"""No command loses work: its own, a colleague's, or what a file held before."""

import errno
import io
import json
import os
import signal
import sys
import time
from pathlib import Path, PureWindowsPath

import pytest
from published import hydro_thermal
from studies import book, lake, write_xlsx

import hydrodss
from hydrodss import progress
from hydrodss.cli import console, inputs
from hydrodss.cli.console import Console
from hydrodss.cli.main import main
from hydrodss.files.disk import forbidden_on_windows
from hydrodss.whatif.cases import new_case

PROJECT = Path("a.hydrodss")


@pytest.fixture(scope="module")
def trained():
    return hydrodss.train(hydro_thermal(), workers=1)


@pytest.fixture
def call(capsys, tmp_path, monkeypatch, trained):
    monkeypatch.chdir(tmp_path)
    write_xlsx(trained.inputs, tmp_path / "study.xlsx")
    write_xlsx(book(Inflows="When|Lake\n|20"), tmp_path / "dry.xlsx")
    hydrodss.save(trained, PROJECT)

    def run(line, status=0):
        assert main([*line.split(), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def test_a_project_that_cannot_be_opened_is_kept(call):
    PROJECT.write_bytes(damaged := PROJECT.read_bytes()[:-50])
    call("train study.xlsx -o a.hydrodss")
    assert Path("a (earlier 1).hydrodss").read_bytes() == damaged


@pytest.mark.parametrize("command", ["plan", "scenarios", "train", "update --forecast dry.xlsx"])
def test_a_save_made_meanwhile_is_not_undone(call, monkeypatch, command):
    load = hydrodss.api.load

    def load_then_let_a_colleague_save(*paths):
        project = load(*paths)
        hydrodss.save(lake(), PROJECT)
        return project

    monkeypatch.setattr(hydrodss.api, "load", load_then_let_a_colleague_save)
    assert "a (copy 1).hydrodss" in call(f"{command} a.hydrodss -o a.hydrodss", status=1)["error"]
    assert load(PROJECT).training is None
    assert load("a (copy 1).hydrodss").training.converged


def with_case(project, *quick):
    return project.with_case(new_case(project, "Dry", None, quick))


def with_spill(project, *days):
    rows = "".join(f"\n2026-09-{day}|2026-09-{day}|Lake|2" for day in days)
    return project.changed(actuals=book(Actuals=f"Date|To|Plant|Spill{rows}"))


@pytest.mark.parametrize(
    ("older", "newer", "lost"),
    [
        (lambda p: with_case(p, "inflow -10%"), lambda p: with_case(p, "inflow -20%"), "cases"),
        (lambda p: with_spill(p, 10), lambda p: with_spill(p, 10, 11), "actuals"),
        (lambda p: p, lambda p: with_spill(with_case(p, "inflow -10%"), 10), "cases and actuals"),
        (lambda p: p, lambda p: p.with_settings({"Seed": 5}).changed(comments="Hold"), "comments and other inputs"),
    ],
)
def test_an_older_copy_does_not_wipe_what_the_project_has_gained(call, trained, older, newer, lost, monkeypatch):
    hydrodss.save(older(trained), "old.hydrodss")
    hydrodss.save(newer(trained), PROJECT)
    before, notes = PROJECT.read_bytes(), []
    monkeypatch.setattr(Console, "note", lambda _, text: notes.append(text))
    call("scenarios old.hydrodss -o a.hydrodss")
    assert Path("a (earlier 1).hydrodss").read_bytes() == before
    assert f"a.hydrodss held {lost}, so it is kept as a (earlier 1).hydrodss." in notes


def test_no_copy_is_kept_of_what_was_removed_on_purpose_or_is_all_there(call, trained):
    hydrodss.save(with_case(trained, "inflow -10%"), PROJECT)
    call("scenarios a.hydrodss -o b.hydrodss")
    call("scenarios b.hydrodss -o a.hydrodss")
    call("case a.hydrodss Dry --remove")
    assert not list(Path().glob("*earlier*")) and not hydrodss.load(PROJECT).cases


@pytest.mark.parametrize(
    ("line", "during", "saved"),
    [
        ("plan a.hydrodss -o a.hydrodss", "result", "a.hydrodss"),
        ("train study.xlsx -o b.hydrodss", "wrote", "b.hydrodss"),
        ("export a.hydrodss -o b.xlsx", "result", "b.xlsx"),
    ],
)
def test_ctrl_c_after_a_save_says_where_the_work_is(call, monkeypatch, line, during, saved):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Console, during, interrupted)
    assert call(line, status=1)["error"] == f"Stopped. What was done is saved in {saved}."


def test_a_read_only_project_is_refused_before_any_work(call, monkeypatch):
    PROJECT.chmod(0o444)
    monkeypatch.setattr(Console, "_show", lambda *_: pytest.fail("work began"))
    assert "read-only" in call("train a.hydrodss", status=2)["problems"][0]["message"]


def test_checkpoints_and_the_result_go_elsewhere_if_the_file_fails_midway(call, monkeypatch):
    monkeypatch.setattr(progress, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(Console, "_show", lambda *_: PROJECT.chmod(0o444))
    assert "saved as a (copy 1).hydrodss" in call("train a.hydrodss --method sddp", status=1)["error"]
    (copy,) = Path().glob("*copy*")
    assert hydrodss.load(copy).training.converged


def test_an_update_replaces_a_forecast_that_no_longer_reads(call, trained):
    hydrodss.save(trained.changed(forecast=book(Inflows="When|Gone\n|4")), PROJECT)
    assert call("update a.hydrodss --forecast dry.xlsx")["steps"][0]["plants"]["Lake"]["inflow"] == 20


def test_ctrl_c_during_an_update_keeps_what_it_learned(call, monkeypatch):
    monkeypatch.setattr(Console, "_show", lambda _, told: told.sweep and signal.raise_signal(signal.SIGINT))
    assert "is saved in a.hydrodss" in call("update a.hydrodss --forecast dry.xlsx", status=1)["error"]
    assert hydrodss.load(PROJECT).policy_knows_forecast


def test_ctrl_c_ends_work_that_does_not_look_for_it(call, monkeypatch):
    def endless(*_, **__):
        signal.raise_signal(signal.SIGINT)
        for _ in range(3000):
            time.sleep(0.01)

    monkeypatch.setattr(console, "GRACE_SECONDS", 0)
    monkeypatch.setattr(inputs.api, "check", endless)
    assert "Stopped" in call("check study.xlsx", status=1)["error"]


def test_an_option_is_blamed_and_not_the_cell_that_it_stands_for(call):
    assert call("scenarios study.xlsx --count 0", status=2)["problems"][0]["where"] == "--count"


def test_the_count_of_regimes_may_be_auto(call):
    call("scenarios study.xlsx --regimes auto -o b.hydrodss")
    assert hydrodss.load("b.hydrodss").study.settings.regimes_auto


def test_a_pipe_that_windows_has_closed_costs_no_work(call, monkeypatch):
    class Closed(io.TextIOWrapper):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

        def isatty(self):
            return False  # as for a pipe; Windows takes its null device for a terminal

    with Closed(open(os.devnull, "wb")) as closed, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", closed)
        patch.setattr(sys, "stderr", closed)
        assert main(["train", "study.xlsx", "-o", "b.hydrodss"]) == 1
    assert hydrodss.load("b.hydrodss").training.converged


def test_redirected_output_keeps_every_letter(call, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", redirected := io.TextIOWrapper(io.BytesIO(), "cp1252"))
        main(["export", "study.xlsx", "-o", "Čierny.xlsx"])
    assert "Čierny" in redirected.buffer.getvalue().decode()


@pytest.mark.parametrize(
    ("path", "part"),
    [(r"C:\a\plan 10:30.pdf", "plan 10:30.pdf"), (r"C:\Con.x\a", "Con.x"), (r"\\host\share\console.pdf", "")],
)
def test_names_that_windows_forbids(path, part):
    assert forbidden_on_windows(PureWindowsPath(path)) == part


def test_a_plan_trains_with_the_effort_that_was_asked(call, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "hydrodss.planning.plan.knowing_forecast", lambda project, options, _: asked.append(options) or project
    )
    call("plan a.hydrodss --workers 1 --iterations 2")
    assert [(options.workers, options.iterations) for options in asked] == [(1, 2)]
