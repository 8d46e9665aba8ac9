"""No work is lost: to a kill, a full disk, a colleague's save or a crash."""

import errno
import os
import subprocess
import sys

import pytest
from studies import lake, refused

import hydrodss
from hydrodss.files import disk
from hydrodss.files.disk import FileBusy, write_atomically
from hydrodss.files.project_file import ChangedOnDisk, open_project, save_project, stamp_of
from hydrodss.files.recovery import Recovery, abandoned

OTHER = lake(Inflows="When|Lake\n|5")


@pytest.fixture
def path(tmp_path):
    save_project(lake(), tmp_path / "lake.hydrodss")
    return tmp_path / "lake.hydrodss"


def holds(path, project):
    return open_project(path).inputs.fingerprint == project.inputs.fingerprint


def crashing(script, *arguments):
    lines = f"import os, sys, pathlib, hydrodss\nproject = hydrodss.load(hydrodss.sample())\n{script}"
    assert subprocess.run([sys.executable, "-c", lines, *map(str, arguments)]).returncode == 9


def test_a_kill_in_mid_save_leaves_the_last_good_file(path):
    crashing("os.fsync = lambda _: os._exit(9)\nhydrodss.save(project, sys.argv[1])", path)
    assert holds(path, lake())
    (draft,) = path.parent.glob(".*.tmp")
    os.utime(draft, (0, 0))
    save_project(OTHER, path)
    assert list(path.parent.iterdir()) == [path]


def test_a_full_disk_leaves_the_last_good_file(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "disk is full" in refused(lambda: save_project(OTHER, path))[str(path)]
    assert holds(path, lake())
    assert list(path.parent.iterdir()) == [path]


def test_a_colleagues_save_is_not_overwritten_unasked(path):
    mine = stamp_of(path)
    theirs = save_project(OTHER, path, expected=mine)
    with pytest.raises(ChangedOnDisk, match="changed since"):
        save_project(lake(), path, expected=mine)
    assert holds(path, OTHER)
    assert theirs == stamp_of(path)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")
def test_a_save_keeps_the_files_permissions(path):
    path.chmod(0o660)
    save_project(OTHER, path)
    assert path.stat().st_mode & 0o777 == 0o660


def test_a_busy_output_is_tried_again_and_then_reported_plainly(tmp_path, monkeypatch):
    replace, refusals = os.replace, [2]

    def busy(draft, target):
        refusals[0] -= 1
        if refusals[0] >= 0:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(draft, target)

    monkeypatch.setattr(os, "replace", busy)
    monkeypatch.setattr(disk, "RETRY_PAUSES", (0, 0, 0))
    write_atomically(tmp_path / "plan.xlsx", b"first")
    refusals[0] = 3
    with pytest.raises(FileBusy, match="open in another program"):
        write_atomically(tmp_path / "plan.xlsx", b"second")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"first"]


def test_work_is_offered_back_after_a_crash(tmp_path):
    keep = "Recovery(pathlib.Path(sys.argv[1])).keep(project, pathlib.Path(sys.argv[2]))"
    crashing(f"from hydrodss.files.recovery import Recovery\n{keep}\nos._exit(9)", tmp_path, tmp_path / "Åsen.hydrodss")
    (work,) = abandoned(tmp_path)
    assert work.path == tmp_path / "Åsen.hydrodss"
    assert work.open().inputs.fingerprint == hydrodss.load(hydrodss.sample()).inputs.fingerprint
    work.discard()
    assert not list(tmp_path.iterdir())


def test_the_work_of_a_running_program_is_not(tmp_path):
    recovery = Recovery(tmp_path / "recovery")
    assert abandoned(tmp_path / "recovery") == []
    recovery.keep(lake(), None)
    assert abandoned(tmp_path / "recovery") == []
    recovery.discard()
    assert not list((tmp_path / "recovery").iterdir())
