from pathlib import Path

import pandas as pd
import pytest
from studies import refused

import hydrodss
from hydrodss.files.project_file import open_project, save_project
from hydrodss.operation.answers import Backtest, OutageCosts
from hydrodss.operation.explanation import Explanation
from hydrodss.operation.kept import SavedRecord
from hydrodss.operation.learn import verify_project
from hydrodss.operation.results import Comparison, Simulation
from hydrodss.policy.verify import Verdict
from hydrodss.progress import Monitor


def reopened(project, folder):
    save_project(project, folder / "lake.hydrodss")
    return open_project(folder / "lake.hydrodss")


def test_futures_a_comparison_and_a_check_outlive_two_saves(planned_lake, tmp_path):
    project = hydrodss.plan(planned_lake)
    futures, comparison = hydrodss.simulate(project, count=5), hydrodss.compare(project)
    check = verify_project(project, Monitor())
    again = reopened(reopened(project.keeping(futures).keeping(comparison).keeping(check), tmp_path), tmp_path)
    assert again.result(type(check)) == check
    assert again.result(Simulation).values == futures.values
    assert again.result(Simulation).study.steps == futures.study.steps
    pd.testing.assert_frame_equal(again.result(Simulation).tables["ranges"], futures.tables["ranges"])
    assert again.result(Comparison).later is again.last_plan()
    assert again.result_status(Simulation) == "done"


def test_a_result_goes_out_of_date_with_the_inputs_or_the_water_values(planned_lake):
    futures = hydrodss.simulate(planned_lake, count=2)
    project = planned_lake.keeping(futures)
    edited = project.with_settings({"Seed": 77})
    assert planned_lake.result_status(Simulation) == project.result_status(Simulation, "another") == "not done"
    assert edited.result_status(Simulation) == "out of date"
    assert edited.keeping(futures, made_from=project).result_status(Simulation) == "out of date"
    assert hydrodss.train(project, iterations=1).result_status(Simulation) == "out of date"


@pytest.mark.parametrize("kind", ["Simulation", "date", "read_study", "Unknown"])
def test_a_saved_result_that_does_not_fit_is_refused(kind, planned_lake):
    project = planned_lake.keeping(hydrodss.simulate(planned_lake, count=2))
    vars(project.results[0])["content"] = SavedRecord(kind, {"year": 2026, "month": 1, "day": 1})
    assert "Run it again" in refused(lambda: project.result(Simulation))["Simulation"]


def test_all_that_a_saved_project_of_this_format_holds_is_still_read():
    """A kept result's class and fields are part of the format, so renaming one fails here."""
    project = open_project(Path(__file__).with_name("fixtures") / "format-2-decisions.hydrodss")
    for kind in (Simulation, Comparison, Verdict, Backtest, OutageCosts):
        assert isinstance(project.result(kind), kind) and project.result_status(kind) == "done"
    assert project.result(Explanation, "Lake").water_value > 0
    assert (project.approvals[0].by, project.case_status(project.cases[0])) == ("Operations", "done")
    assert project.cases[0].result.gain.mean < 0
    assert hydrodss.actuals(project).tables["plants"]["actual_inflow"][0] == pytest.approx(5)
