import io
import json
import zipfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from studies import lake, refused

from hydrodss.files.project_file import FORMAT, INDEX, open_project, project_bytes, save_project

FIXTURES = Path(__file__).with_name("fixtures")
GRID, SDDP = FIXTURES / "format-1-grid.hydrodss", FIXTURES / "format-1-sddp.hydrodss"


def with_index(source, path, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        index = json.loads(old.read(INDEX))
        change(index)
        for name in old.namelist():
            new.writestr(name, json.dumps(index) if name == INDEX else old.read(name))
    return path


def test_a_project_comes_back_as_it_was_saved(planned_lake, tmp_path):
    save_project(planned_lake.changed(units=("Mm3",)), tmp_path / "lake.hydrodss")
    again = open_project(tmp_path / "lake.hydrodss")
    assert (again.inputs, again.units, again.training) == (planned_lake.inputs, ("Mm3",), planned_lake.training)
    np.testing.assert_array_equal(again.policy.values.q, planned_lake.policy.values.q)
    for name, table in planned_lake.last_plan().tables.items():
        pd.testing.assert_frame_equal(again.last_plan().tables[name], table, check_dtype=False)


def test_cuts_survive_a_save(tmp_path):
    project = open_project(SDDP)
    save_project(project, tmp_path / "again.hydrodss")
    cuts = [each.policy.values.cuts for each in (project, open_project(tmp_path / "again.hydrodss"))]
    assert all(len(step[0]) for step in cuts[0])
    np.testing.assert_equal(*([[asdict(each) for each in step] for step in both] for both in cuts))


def test_sheets_that_plans_share_are_stored_once():
    project = open_project(GRID)
    edited = replace(project.last_plan(), inputs=project.inputs.with_cell("Study", 20, 0, "Note: edited"))
    archives = [project_bytes(each) for each in (project, project.changed(plans=(*project.plans, edited)))]
    before, after = (len(zipfile.ZipFile(io.BytesIO(each)).namelist()) for each in archives)
    assert after - before == 2  # the edited sheet, and the book that names it


def test_a_newer_format_is_refused(tmp_path):
    path = with_index(GRID, tmp_path / "new.hydrodss", lambda index: index.update(format=FORMAT + 1, program="9.0"))
    assert "hydrodss 9.0, which is newer" in refused(lambda: open_project(path))["new.hydrodss"]


@pytest.mark.parametrize(
    ("source", "change"),
    [
        (GRID, lambda policy: policy["steps"].pop(1)),
        (GRID, lambda policy: policy["reservoirs"].append("Another")),
        (GRID, lambda policy: policy["grid"].update(shape=[3])),
        (GRID, lambda policy: policy.update(start_regime=-1)),
        (GRID, lambda policy: policy.update(q=policy["levels"])),
        (GRID, lambda policy: policy["training"].update(value="high")),
        (SDDP, lambda policy: policy["counts"].pop()),
    ],
)
def test_parts_that_do_not_fit_together_are_refused(source, change, tmp_path):
    path = with_index(source, tmp_path / "odd.hydrodss", lambda index: change(index["policy"]))
    assert "damaged" in refused(lambda: open_project(path))["odd.hydrodss"]


def test_half_a_file_is_refused(tmp_path):
    content = project_bytes(lake())
    (tmp_path / "half.hydrodss").write_bytes(content[: len(content) // 2])
    assert "damaged" in refused(lambda: open_project(tmp_path / "half.hydrodss"))["half.hydrodss"]


def test_a_history_that_grows_is_not_stored_again(tmp_path):
    project = open_project(GRID)
    rows = tuple((float(n), n / 7) for n in range(5000))
    books = [replace(project.inputs, sheets={**project.inputs.sheets, "Notes": rows[:n]}) for n in (4990, 4995, 5000)]
    plans = tuple(replace(project.last_plan(), inputs=book) for book in books)
    one, three = (project_bytes(project.changed(plans=each)) for each in (plans[:1], plans))
    assert len(three) - len(one) < len(one) / 4
    save_project(project.changed(plans=plans), tmp_path / "p.hydrodss")
    assert [plan.inputs for plan in open_project(tmp_path / "p.hydrodss").plans] == books
