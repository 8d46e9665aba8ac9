import io
import json
import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from published import hydro_thermal, lasting_droughts
from pytest import approx
from studies import book, lake, write_xlsx

import hydrodss
from hydrodss.cli.console import Console
from hydrodss.cli.main import main


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder that holds study.xlsx, and returns its JSON."""
    monkeypatch.chdir(tmp_path)
    write_xlsx(hydro_thermal().inputs, tmp_path / "study.xlsx")

    def run(line, status=0):
        assert main([*line.split(), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def test_run_does_the_whole_job_on_the_sample_with_no_display(tmp_path):
    words = [sys.executable, "-m", "hydrodss", "run", "-o", "ut å", "--grid", "4x3", "--json"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, check=True)
    assert sorted(path.name for path in (tmp_path / "ut å").iterdir()) == [
        "peace-columbia.hydrodss",
        "plan.pdf",
        "plan.xlsx",
    ]
    steps = json.loads(done.stdout)["steps"]
    assert (len(steps), steps[0]["start"], steps[0]["days"]) == (36, "2026-10-01", 31)
    assert {"inflow", "turbine", "spill", "end_storage", "generation_gwh", "water_value"} <= steps[0]["plants"][
        "GMS"
    ].keys()
    for step in steps:
        supply = sum(plant["generation_gwh"] for plant in step["plants"].values())
        supply += step["other_gwh"] + step["thermal_gwh"] + step["imbalance_gwh"]
        assert supply == approx(step["load_gwh"] + step["spot_gwh"] + step["forward_gwh"])


def test_the_commands_in_turn(call, tmp_path):
    assert call("check study.xlsx") == {"problems": []}
    assert call("optimize study.xlsx -o best.xlsx")["value"] == approx(-24 * 100 * 50)
    assert call("scenarios study.xlsx")["variables"] == [{"name": "Lake", "when": None, "values": [0, 50, 100]}]
    trained = call("train study.xlsx -o a.hydrodss")
    assert (trained["method"], trained["value"], trained["bound"]) == ("rl", approx(-200_000), None)
    values = call("values a.hydrodss -o values.xlsx")
    assert (values["reservoirs"], values["grid"], values["values"][0][-1]) == (
        ["Lake"],
        [[0, 50, 100, 150, 200]],
        approx(-200_000),
    )
    assert call("verify a.hydrodss")["value_error"] < 1e-9
    assert call("plan a.hydrodss --release Lake 2026-10-01 70 -o a.hydrodss")["steps"][0]["plants"]["Lake"][
        "turbine"
    ] == approx(70)
    assert len(call("simulate a.hydrodss --count 6 -o futures.pdf")["values"]) == 6
    write_xlsx(book(Inflows="When|Lake\n|20"), tmp_path / "dry.xlsx")
    assert call("update a.hydrodss --forecast dry.xlsx")["steps"][0]["plants"]["Lake"]["inflow"] == 20
    causes = {row["cause"]: row["change"] for row in call("compare a.hydrodss")["causes"]}
    assert causes["Inflow"] < 0 == causes["Price"]
    assert all((tmp_path / name).stat().st_size for name in ("best.xlsx", "values.xlsx", "futures.pdf"))


def test_verify_gives_its_own_verdict_within_a_time_limit(call, tmp_path):
    project = hydrodss.train(hydro_thermal(), method="sddp")
    hydrodss.save(project, tmp_path / "good.hydrodss")
    values = project.policy.values
    raised = [[cuts.raised(50_000 * (t == 0)) for cuts in step] for t, step in enumerate(values.cuts)]
    boastful = replace(project.policy, values=replace(values, cuts=raised))
    hydrodss.save(project.changed(policy=boastful), tmp_path / "boastful.hydrodss")
    assert boastful.training.sound
    assert call("verify good.hydrodss --workers 1 --time-limit 0.001")["sound"]
    found = call("verify boastful.hydrodss --workers 2")
    assert not found["sound"] and found["bound"] - found["simulated"] == approx(50_000)


def test_values_are_for_the_regime_asked(call, tmp_path):
    hydrodss.save(hydrodss.train(lasting_droughts()), tmp_path / "a.hydrodss")
    dry, wet = (call(f"values a.hydrodss {more}")["values"][0][-1] for more in ("", "--regime wet"))
    assert approx(-234_450) == dry < wet


def test_people_get_tables_and_warnings_go_to_standard_error(capsys, tmp_path):
    path = write_xlsx(lake(Oddments="a").inputs, tmp_path / "lake.xlsx")
    assert main(["optimize", str(path), "--units", "Mm3,cfs"]) == 0
    said = capsys.readouterr()
    assert "353.1" in said.out and "[cfs]" in said.out and "3.802" in said.out  # 10 m³/s, and 44 cms-d
    assert "warning: Oddments" in said.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("check nowhere.xlsx", "no such file"),
        ("optimise study.xlsx", "'optimize'"),
        ("optimize study.xlsx -o plan.doc", ".xlsx or .pdf"),
        ("optimize study.xlsx -o study.xlsx", "overwrite an input"),
        ("train study.xlsx", "Name the project"),
        ("train study.xlsx -o a.hydrodss --grid 5x5", "each storage reservoir"),
        ("train study.xlsx -o a.hydrodss --workers 0", "above 0"),
        ("train study.xlsx -o a.hydrodss --method magic", "magic"),
        ("train study.xlsx -o a.hydrodss --resume", "no training to resume"),
        ("plan study.xlsx", "Train first"),
    ],
)
def test_a_problem_in_the_call_exits_with_2(call, tmp_path, line, words):
    assert words in call(line, status=2)["problems"][0]["message"]
    assert [path.name for path in tmp_path.iterdir()] == ["study.xlsx"]


def test_a_refused_forecast_leaves_the_project_as_it_was(call, tmp_path):
    call("train study.xlsx -o a.hydrodss")
    before = (tmp_path / "a.hydrodss").read_bytes()
    write_xlsx(book(Start="Date|Plant|Storage\n2026-10-01|Lake|900"), tmp_path / "f.xlsx")
    problem = call("update a.hydrodss --forecast f.xlsx", status=2)["problems"][0]
    assert (problem["where"], problem["file"]) == ("Start!C2", "forecast")
    assert (tmp_path / "a.hydrodss").read_bytes() == before


def test_ctrl_c_saves_what_was_learned_and_resume_goes_on(call, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Console, "_show", lambda _, progress: progress.sweep and signal.raise_signal(signal.SIGINT))
        stopped = call("train study.xlsx -o a.hydrodss --method rl")
    assert (stopped["stopped"], stopped["iterations"]) == ("stopped on request", 1)
    resumed = call("train study.xlsx -o a.hydrodss --resume")
    assert (resumed["method"], resumed["converged"], resumed["value"]) == ("rl", True, approx(-200_000))


def test_a_terminal_gets_a_progress_bar(call, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    call("train study.xlsx -o a.hydrodss")
    assert "%|" in terminal.getvalue()


def test_months_of_plans_are_not_lost_to_a_fresh_training(call, tmp_path):
    call("train study.xlsx -o a.hydrodss")
    for _ in range(2):
        call("plan a.hydrodss -o a.hydrodss")
    call("train a.hydrodss")
    assert not list(tmp_path.glob("*earlier*"))
    call("train study.xlsx -o a.hydrodss")
    assert len(hydrodss.load(tmp_path / "a (earlier 1).hydrodss").plans) == 2


def test_a_project_that_someone_saves_during_training_is_not_overwritten(call, tmp_path, monkeypatch):
    call("train study.xlsx -o a.hydrodss")
    monkeypatch.setattr(Console, "_show", lambda *_: hydrodss.save(lake(), tmp_path / "a.hydrodss"))
    assert "a (copy 1).hydrodss" in call("train a.hydrodss", status=1)["error"]
    assert hydrodss.load(tmp_path / "a.hydrodss").training is None
    assert hydrodss.load(tmp_path / "a (copy 1).hydrodss").training.converged
