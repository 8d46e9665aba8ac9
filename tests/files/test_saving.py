"""No work is lost: to a kill, a full disk, a colleague's save or a crash."""

import errno
import os
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import filelock
import pytest
from studies import lake, refused

import hydrodss
from hydrodss.files import disk, replacing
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


def access_list(*entries):
    """As Linux stores one: a version, then a kind, permissions and a user's number for each entry."""
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


@pytest.mark.skipif(sys.platform != "linux", reason="the list is written as Linux stores it")
def test_a_save_keeps_the_files_group_and_access_list_and_takes_none_from_the_folder(path):
    name, group = "system.posix_acl_access", 4321 if os.geteuid() == 0 else max([os.getgid(), *os.getgroups()])
    with_colleague = access_list((1, 6, -1), (2, 6, 1234), (4, 4, -1), (16, 6, -1), (32, 0, -1))
    os.chown(path, -1, group)
    os.setxattr(path, name, with_colleague)
    save_project(OTHER, path)
    assert (path.stat().st_gid, os.getxattr(path, name)) == (group, with_colleague)
    os.removexattr(path, name)
    os.setxattr(path.parent, "system.posix_acl_default", with_colleague)
    save_project(lake(), path)
    assert name not in os.listxattr(path)


def test_of_processes_that_save_at_once_only_one_is_told_that_it_did(path):
    """Each dawdles between its last check and the replacing, so without a lock all would pass the check."""
    script = """
import pathlib, sys, time
from hydrodss.files.disk import write_atomically
path = pathlib.Path(sys.argv[1])
before = path.read_bytes()
def check():
    if path.read_bytes() != before:
        sys.exit(3)
    time.sleep(0.3)
print(flush=True)
sys.stdin.read()
write_atomically(path, sys.argv[2].encode(), check)
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    racers = [subprocess.Popen([sys.executable, "-c", script, path, str(n)], **pipes) for n in range(3)]
    for racer in racers:
        racer.stdout.readline()
    for racer in racers:
        racer.stdin.close()
        racer.stdout.close()
    statuses = [racer.wait() for racer in racers]
    assert sorted(statuses) == [0, 3, 3] and path.read_text() == str(statuses.index(0))
    assert list(path.parent.iterdir()) == [path]


def test_a_save_waits_only_so_long_for_another(path, monkeypatch):
    monkeypatch.setattr(replacing, "LOCK_SECONDS", 0.05)
    with replacing.turn_at(path), ThreadPoolExecutor() as other, pytest.raises(FileBusy, match="Someone else"):
        other.submit(save_project, OTHER, path).result()
    assert holds(path, lake())


def test_a_drive_without_locks_still_takes_a_save(path, monkeypatch):
    def none(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", none)
    save_project(OTHER, path)
    assert holds(path, OTHER)


def test_the_draft_stays_if_the_file_is_removed_and_not_replaced(path, monkeypatch):
    def half_way(_, target):
        target.unlink()
        raise OSError(errno.EIO, "The network is gone")

    monkeypatch.setattr(disk, "replace_with", half_way)
    message = refused(lambda: save_project(OTHER, path))[str(path)]
    (draft,) = path.parent.iterdir()
    assert draft.name in message and holds(draft, OTHER)


def test_a_path_as_long_as_windows_allows_is_saved(tmp_path):
    path = tmp_path / ("f" * (259 - len(str(tmp_path / "a.hydrodss")) - 1 - 12)) / f"{'a' * 13}.hydrodss"
    for project in (lake(), OTHER):
        save_project(project, path)
    assert len(str(path)) == 259 and holds(path, OTHER)


@pytest.mark.parametrize(
    ("plain", "spelled"),
    [(r"C:\a\b", r"\\?\C:\a\b"), (r"\\host\share\b", r"\\?\UNC\host\share\b"), (r"\\?\C:\b", r"\\?\C:\b")],
)
def test_the_spelling_that_lifts_windows_limit(plain, spelled):
    assert replacing.verbatim(plain) == spelled


def test_a_busy_output_is_tried_again_and_then_reported_plainly(tmp_path, monkeypatch):
    replace, refusals = disk.replace_with, [2]

    def busy(draft, target):
        refusals[0] -= 1
        if refusals[0] >= 0:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(draft, target)

    monkeypatch.setattr(disk, "replace_with", busy)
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
