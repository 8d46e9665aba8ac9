"""The `.hydrodss` file: a zip of JSON and plain arrays. docs/project-file.md describes it. Nothing in it is code."""

import getpass
import hashlib
import io
import json
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from hydrodss.cells.problems import InputError, Place, Problem, refusal
from hydrodss.files import project_parts as parts
from hydrodss.files.archive import Reader, Writer
from hydrodss.files.disk import read_bytes, write_atomically
from hydrodss.files.migrations import FORMAT, migrate
from hydrodss.files.replacing import unlimited
from hydrodss.project.project import Project
from hydrodss.version import VERSION

SUFFIX = ".hydrodss"
INDEX = "project.json"
MOST_BYTES, MOST_UNPACKED = 4_000_000_000, 8_000_000_000


class ChangedOnDisk(InputError):
    """Saving would overwrite what someone else has saved meanwhile."""


@dataclass(frozen=True)
class Saved:
    by: str
    when: datetime

    def __str__(self) -> str:
        return f"{self.by or 'Someone'} saved it on {self.when:%Y-%m-%d at %H:%M}"


def user_name() -> str:
    """The name that the user logs in with, if there is one."""
    with suppress(KeyError, OSError, ImportError):
        return getpass.getuser()
    return ""


def last_saved(path: Path) -> Saved | None:
    """Reads only the file's end. None if it does not say, as an earlier release's does not."""
    with (
        suppress(OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile),
        zipfile.ZipFile(unlimited(path)) as zipped,
    ):
        saved = json.loads(zipped.comment)
        return Saved(str(saved["by"]), datetime.fromisoformat(saved["when"]))
    return None


def project_bytes(project: Project) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        index = {"format": FORMAT, "program": VERSION} | parts.write_project(project, Writer(archive))
        archive.writestr(INDEX, json.dumps(index, allow_nan=False))
        archive.comment = json.dumps({"by": user_name(), "when": f"{datetime.now():%Y-%m-%dT%H:%M}"}).encode()
    return buffer.getvalue()


def stamp_of(path: Path) -> str:
    """Changes whenever the file does; empty if there is none. Clocks of shared drives cannot be trusted for this."""
    return stamp_for(read_bytes(path)) if unlimited(path).exists() else ""


def stamp_for(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def save_project(project: Project, path: Path, expected: str | None = None) -> str:
    """The new stamp. With `expected`, raises ChangedOnDisk unless the file still has that stamp."""
    return save_bytes(project_bytes(project), path, expected)


def save_bytes(content: bytes, path: Path, expected: str | None = None) -> str:
    def check_stamp() -> None:
        if expected is not None and (stamp := stamp_of(path)) != expected:
            what = "changed" if stamp else "moved or deleted"
            who = f" ({saved})" if (saved := last_saved(path)) else ""
            message = f"This file was {what} since you opened it{who}, so nothing was saved. Save under another name."
            raise ChangedOnDisk([Problem("error", Place(str(path)), message)])

    write_atomically(path, content, check_stamp)
    return stamp_for(content)


def open_project(path: Path) -> Project:
    content = read_bytes(path, MOST_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                raise refusal(path.name, "This project unpacks to over 8 GB, which no real one does. Use another copy.")
            reader = Reader(archive)
            index = reader.json(INDEX)
            _refuse_newer(index, path)
            notices = migrate(index, reader)
            return _with_notices(parts.read_project(index, reader), notices)
    except InputError:
        raise
    except Exception as fault:  # damage can surface as almost any error of zipfile, json or NumPy
        raise refusal(path.name, "This is not a hydrodss project, or it is damaged. Open a backup copy.") from fault


def _refuse_newer(index: dict[str, Any], path: Path) -> None:
    if index["format"] > FORMAT:
        message = f"This project was saved by hydrodss {index.get('program')}, which is newer than this {VERSION}."
        raise refusal(path.name, f"{message} Upgrade to open it.")


def _with_notices(project: Project, notices: list[Problem]) -> Project:
    """As a workbook's warnings are, they are shown with its study's."""
    if not notices:
        return project
    own, forecasts = (tuple(each for each in notices if each.place.in_forecast is which) for which in (False, True))
    forecast = project.forecast and replace(project.forecast, warnings=forecasts)
    return project.changed(inputs=replace(project.inputs, warnings=own), forecast=forecast)
