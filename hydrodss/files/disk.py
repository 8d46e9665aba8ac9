"""Reading and writing whole files, with messages that a user can act on."""

import errno
import glob
import os
import re
import stat
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import nullcontext, suppress
from pathlib import Path, PureWindowsPath

from hydrodss.cells.problems import InputError, Place, Problem, refusal
from hydrodss.files.replacing import replace_with, share_like, turn_at, unlimited

RETRY_PAUSES = (0.0, 0.1, 0.2, 0.4)  # seconds before each try
ABANDONED_AFTER = 24 * 3600  # seconds

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_FORBIDDEN = re.compile(r'[<>:"|?*\0-\x1f]|[. ]$|^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)', re.IGNORECASE)


class FileBusy(InputError):
    """The output is open in another program. The same call may succeed once it is closed there."""


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """A file of over `most` bytes is refused unread."""
    try:
        if most is not None and (size := unlimited(path).stat().st_size) > most:
            message = f"This file has {size / 1e6:,.0f} MB; the limit is {most / 1e6:,.0f} MB."
            raise refusal(path.name, f"{message} Check that it is the right one, or remove what is not needed.")
        return unlimited(path).read_bytes()
    except FileNotFoundError:
        raise refusal(str(path), "There is no such file. Check its name and folder.") from None
    except OSError as fault:
        raise refusal(str(path), f"The file cannot be read ({fault.strerror}). Check that you may open it.") from None


def check_writable(path: Path) -> None:
    """Before long work, so that its result has somewhere to go."""
    whole = PureWindowsPath(os.path.abspath(path.parent), path.name)
    if sys.platform == "win32" and (part := forbidden_on_windows(whole)):
        advice = 'A name cannot have < > : " | ? or *, end in a dot or a space, or be that of a device such as CON.'
        raise refusal(str(path), f"Windows does not allow the name '{part}'. {advice}")
    probe = unlimited(path).with_name(f".{uuid.uuid4().hex[:8]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
        _refuse_read_only(path)
        if path.is_file():
            _patiently(lambda: path.open("r+b").close(), path)
    except OSError as fault:
        raise refusal(str(path), f"Nothing can be written in this folder ({fault.strerror}). Choose another.") from None


def forbidden_on_windows(path: PureWindowsPath) -> str:
    """The first part of the path that Windows refuses, or takes for a device or a hidden stream."""
    names = [part for part in path.parts if part != path.anchor]
    return next((name for name in names if _FORBIDDEN.search(name)), "")


def is_read_only(path: Path) -> bool:
    return path.is_file() and not (os.access(path, os.W_OK) and path.stat().st_mode & _WRITE_BITS)


def _refuse_read_only(path: Path) -> None:
    if is_read_only(path):
        raise refusal(str(path), "This file is read-only, and is unchanged. Choose another name.")


def write_atomically(path: Path, content: bytes, last_check: Callable[[], None] | None = None) -> None:
    """The file is replaced whole or not at all, whatever happens meanwhile.

    `last_check` may still raise. No other writer that has one comes between it and the replacing.
    """
    target = unlimited(Path(os.path.realpath(path)))
    draft = target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.tmp")
    is_only_copy = False
    try:
        _refuse_read_only(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        _remove_old_drafts(target)
        with draft.open("xb") as file:
            share_like(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with turn_at(target) if last_check else nullcontext():
            if last_check:
                last_check()
            existed = target.exists()
            try:
                _patiently(lambda: replace_with(draft, target), path)
            finally:
                is_only_copy = existed and not target.exists()  # Windows may fail after it has removed the file
    except (OSError, FileBusy) as fault:
        if is_only_copy:
            message = f"The file was removed, and the new one could not take its name. Rename {draft.name} beside it."
            raise refusal(str(path), message) from None
        raise (fault if isinstance(fault, FileBusy) else _unwritten(path, fault)) from None
    finally:
        if not is_only_copy:
            with suppress(OSError):
                draft.unlink()


def _unwritten(path: Path, fault: OSError) -> InputError:
    if isinstance(fault, TimeoutError):
        message = f"Someone else is saving {path.name}, or its drive does not answer. Try again in a moment."
        return FileBusy([Problem("error", Place(str(path)), message)])
    if fault.errno == errno.ENOSPC:
        return refusal(str(path), "The disk is full. The file is unchanged; make room, or save elsewhere.")
    message = f"The file cannot be written ({fault.strerror}), and is unchanged. Choose another name or folder."
    return refusal(str(path), message)


def _patiently(change: Callable[[], None], path: Path) -> None:
    """Windows refuses while another program holds the file. A virus scanner lets go in a moment; Excel does not."""
    for pause in RETRY_PAUSES:
        time.sleep(pause)
        try:
            change()
            return
        except OSError as fault:
            if fault.errno not in (errno.EACCES, errno.EBUSY) or path.is_dir():
                raise
    message = f"{path.name} is open in another program, such as Excel. Close it there, then try again."
    raise FileBusy([Problem("error", Place(str(path)), message)])


def _remove_old_drafts(path: Path) -> None:
    """A program that is killed in mid-save leaves its draft behind."""
    with suppress(OSError):
        for draft in path.parent.glob(f".{glob.escape(path.name[:40])}.{'[0-9a-f]' * 8}.tmp"):
            if time.time() - draft.stat().st_mtime > ABANDONED_AFTER:
                draft.unlink()
