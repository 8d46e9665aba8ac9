"""Putting a draft in a file's place: one writer at a time, and with the access that colleagues had to the file."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

LOCK_SECONDS = 30.0
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)  # the last is how Windows says so
_ACCESS_LISTS = ("system.posix_acl_access", "system.nfs4_acl")
_IGNORE_MERGE_ERRORS = 2  # or whoever may write the file, but not change its access list, could not save
_IN_USE = (32, 33, 1175)  # Windows' errors of sharing, of locking, and of a file that it could not remove


def unlimited(path: Path) -> Path:
    """Spelled so that Windows' limit of 260 characters does not apply: drafts and copies have longer names."""
    return Path(verbatim(os.path.abspath(path))) if sys.platform == "win32" else path


def verbatim(absolute: str) -> str:
    if absolute.startswith(("\\\\?\\", "\\\\.\\")):
        return absolute
    return f"\\\\?\\UNC{absolute[1:]}" if absolute.startswith("\\\\") else f"\\\\?\\{absolute}"


@contextmanager
def turn_at(path: Path) -> Iterator[None]:
    """Waits for any other writer, or raises TimeoutError.

    The lock is the system's own, so a file server holds it for all its clients, and it ends with the process.
    """
    from filelock import FileLock

    mark = path.with_name(f".{path.name[:40].lower()}.lock")
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(mark, LOCK_SECONDS, mode=0o666))
        except OSError as fault:
            if fault.errno not in _NO_LOCKS:  # a drive that has none must still take the work
                raise
        try:
            yield
        finally:
            with suppress(OSError):
                mark.unlink()  # filelock does so only on Windows. Whoever waits sees it go, and makes another


def share_like(path: Path, draft: Path) -> None:
    """The owner, the group, the permissions and the access list, as far as this user may give them."""
    if sys.platform == "win32" or not path.is_file():
        return
    was = path.stat()
    for owner, group in ((-1, was.st_gid), (was.st_uid, -1)):
        with suppress(OSError):
            os.chown(draft, owner, group)
    with suppress(OSError):
        shutil.copymode(path, draft)
    if sys.platform == "linux":
        for name in _ACCESS_LISTS:
            with suppress(OSError):
                os.removexattr(draft, name)  # the folder's default, which the file may not have
            with suppress(OSError):
                os.setxattr(draft, name, os.getxattr(path, name))


def replace_with(draft: Path, path: Path) -> None:
    """On Windows, only ReplaceFile keeps the access list. A plain move serves where that cannot, or stops half way."""
    if sys.platform == "win32" and path.is_file():
        import ctypes

        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        if kernel.ReplaceFileW(str(path), str(draft), None, _IGNORE_MERGE_ERRORS, None, None):
            return
        if ctypes.get_last_error() in _IN_USE:
            raise OSError(errno.EBUSY, "In use")
    os.replace(draft, path)
