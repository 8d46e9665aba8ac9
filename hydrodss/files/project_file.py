"""The `.hydrodss` file: a zip of JSON and plain arrays. docs/project-file.md describes it. Nothing in it is code."""

import hashlib
import io
import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from hydrodss.cells.problems import InputError, Place, Problem, refusal
from hydrodss.files import project_parts as parts
from hydrodss.files.disk import read_bytes, write_atomically
from hydrodss.files.members import not_a_number
from hydrodss.operation.project import Project
from hydrodss.version import VERSION

SUFFIX = ".hydrodss"
FORMAT = 2
INDEX = "project.json"
MOST_BYTES, MOST_UNPACKED = 4_000_000_000, 8_000_000_000


def _from_format_1(index: dict[str, Any]) -> dict[str, Any]:
    """Its plans stood in the index, and it had none of what follows a plan."""
    return index | {
        "all_plans": index["plans"],
        "plans": list(range(len(index["plans"]))),
        "approvals": [],
        "cases": [],
        "actuals": None,
        "results": [],
        "comments": "",
        "logo": None,
    }


# UPGRADES[n] rewrites the index of format n as that of format n + 1.
UPGRADES: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {1: _from_format_1}


class ChangedOnDisk(InputError):
    """Saving would overwrite what someone else has saved meanwhile."""


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names: dict[bytes, str] = {}

    def json(self, content: Any) -> str:
        """The member's name. Equal content, such as the inputs of several plans, is stored once."""
        text = json.dumps(content, allow_nan=False, separators=(",", ":")).encode()
        if text not in self._names:
            self._names[text] = f"{len(self._archive.filelist)}.json"
            self._archive.writestr(self._names[text], text)
        return self._names[text]

    def array(self, array: Any) -> str:
        name, buffer = f"{len(self._archive.filelist)}.npy", io.BytesIO()
        np.save(buffer, np.asarray(array, "<f8"), allow_pickle=False)
        self._archive.writestr(name, buffer.getvalue(), zipfile.ZIP_STORED)  # floats hardly compress, and slowly
        return name

    def blob(self, content: bytes) -> str:
        """Bytes that are compressed already."""
        if content not in self._names:
            self._names[content] = f"{len(self._archive.filelist)}.bin"
            self._archive.writestr(self._names[content], content, zipfile.ZIP_STORED)
        return self._names[content]


class Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def json(self, name: str) -> Any:
        return json.loads(self._archive.read(name), parse_constant=not_a_number)

    def array(self, name: str) -> Any:
        return np.load(io.BytesIO(self._archive.read(name)), allow_pickle=False).astype(float)

    def blob(self, name: str) -> bytes:
        return self._archive.read(name)


def project_bytes(project: Project) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        index = {"format": FORMAT, "program": VERSION} | parts.write_project(project, Writer(archive))
        archive.writestr(INDEX, json.dumps(index, allow_nan=False))
    return buffer.getvalue()


def stamp_of(path: Path) -> str:
    """Changes whenever the file does; empty if there is none. Clocks of shared drives cannot be trusted for this."""
    return hashlib.sha256(read_bytes(path)).hexdigest() if path.exists() else ""


def save_project(project: Project, path: Path, expected: str | None = None) -> str:
    """The new stamp. With `expected`, raises ChangedOnDisk unless the file still has that stamp."""

    def check_stamp() -> None:
        if expected is not None and (stamp := stamp_of(path)) != expected:
            what = "changed" if stamp else "moved or deleted"
            message = f"This file was {what} since you opened it, so nothing was saved. Save under another name."
            raise ChangedOnDisk([Problem("error", Place(str(path)), message)])

    content = project_bytes(project)
    write_atomically(path, content, check_stamp)
    return hashlib.sha256(content).hexdigest()


def open_project(path: Path) -> Project:
    content = read_bytes(path, MOST_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                raise refusal(path.name, "This project unpacks to over 8 GB, which no real one does. Use another copy.")
            reader = Reader(archive)
            return parts.read_project(_upgraded(reader.json(INDEX), path), reader)
    except InputError:
        raise
    except Exception as fault:  # damage can surface as almost any error of zipfile, json or NumPy
        raise refusal(path.name, "This is not a hydrodss project, or it is damaged. Open a backup copy.") from fault


def _upgraded(index: dict[str, Any], path: Path) -> dict[str, Any]:
    if index["format"] > FORMAT:
        message = f"This project was saved by hydrodss {index.get('program')}, which is newer than this {VERSION}."
        raise refusal(path.name, f"{message} Upgrade to open it.")
    for version in range(index["format"], FORMAT):
        index = UPGRADES[version](index)
    return index
