import re
import sys
from dataclasses import dataclass, is_dataclass, make_dataclass, replace
from enum import Enum
from pathlib import Path
from typing import get_args, get_type_hints

import pandas as pd
import pytest
from studies import refused

import hydrodss
from hydrodss import Plan, Problem
from hydrodss.cells.book import Book
from hydrodss.files.project_file import open_project, save_project
from hydrodss.files.stored_names import RECORDS
from hydrodss.planning.learn import verify_project
from hydrodss.policy.check.findings import Verdict
from hydrodss.policy.policy import Options, Policy, Training
from hydrodss.progress import Monitor
from hydrodss.project.kept import SavedRecord
from hydrodss.project.results import Comparison, Simulation
from hydrodss.study.model.study import Study


@dataclass
class Stranger:
    figure: int


def reopened(project, folder):
    save_project(project, folder / "lake.hydrodss")
    return open_project(folder / "lake.hydrodss")


def test_futures_a_comparison_and_a_check_outlive_two_saves(planned_lake, tmp_path):
    project = hydrodss.plan(planned_lake)
    futures, comparison = hydrodss.simulate(project, count=5), hydrodss.compare(project)
    check = verify_project(project, Options(), Monitor())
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


def test_a_saved_result_whose_fields_do_not_fit_is_refused(planned_lake):
    project = planned_lake.keeping(SavedRecord(Simulation, {"year": 2026}))
    project = project.changed(results=(replace(project.results[0], kind=Simulation),))
    assert "Run it again" in refused(lambda: project.result(Simulation))["Simulation"]


@pytest.mark.parametrize("name", ["date", "Project", "read_study", "hydrodss.project.results.Simulation"])
def test_a_file_can_make_only_the_records_of_the_table(name, planned_lake, tmp_path, monkeypatch):
    with monkeypatch.context() as writer:
        writer.setitem(RECORDS, name, Stranger)
        save_project(planned_lake.keeping(Verdict([Stranger(1)])), tmp_path / "odd.hydrodss")
    assert "damaged" in refused(lambda: open_project(tmp_path / "odd.hydrodss"))["odd.hydrodss"]


def test_a_result_outlives_the_renaming_of_its_class(planned_lake, tmp_path, monkeypatch):
    monkeypatch.setitem(RECORDS, "Stranger", Stranger)
    save_project(planned_lake.keeping(Stranger(7)), tmp_path / "lake.hydrodss")
    renamed = make_dataclass("Friend", ["figure"])
    monkeypatch.setitem(RECORDS, "Stranger", renamed)
    assert open_project(tmp_path / "lake.hydrodss").result(renamed) == renamed(7)


def test_a_result_with_no_stored_name_is_not_written(planned_lake, tmp_path):
    with pytest.raises(TypeError, match="no stored name"):
        save_project(planned_lake.keeping(Stranger(7)), tmp_path / "lake.hydrodss")
    assert not list(tmp_path.iterdir())


def test_every_class_that_a_project_is_asked_for_has_a_stored_name():
    source = "".join(path.read_text("utf-8") for path in Path(hydrodss.__file__).parent.rglob("*.py"))
    asked = set(re.findall(r"\.(?:kept|result|result_status)\(([A-Z][a-z]\w*)", source))
    assert {"HourlySchedule", "Verdict"} <= asked <= {kind.__name__ for kind in RECORDS.values()}


@pytest.mark.parametrize("name", RECORDS)
def test_every_class_inside_a_record_has_a_stored_name(name):
    def classes_in(hint):
        return {hint, *(each for part in get_args(hint) for each in classes_in(part))}

    module = vars(sys.modules[RECORDS[name].__module__])
    hints = get_type_hints(RECORDS[name], localns={"DataFrame": pd.DataFrame, "Study": Study} | module)
    inside = {each for hint in hints.values() for each in classes_in(hint) if isinstance(each, type)}
    records = {each for each in inside if is_dataclass(each) or issubclass(each, Enum)}
    assert records <= {*RECORDS.values(), Book, Study, Plan, Policy, Training, Problem}
