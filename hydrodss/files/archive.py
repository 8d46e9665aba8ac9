"""The members of a project's zip archive: JSON, arrays and bytes."""

import io
import json
import zipfile
from typing import Any

import numpy as np

from hydrodss.files.members import not_a_number


def json_bytes(content: Any) -> bytes:
    return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()


def array_bytes(array: Any) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, np.asarray(array, "<f8"), allow_pickle=False)
    return buffer.getvalue()


class Writer:
    """Each method gives the member's name. Equal content, such as the inputs of several plans, is stored once."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names: dict[bytes, str] = {}

    def json(self, content: Any) -> str:
        return self._add(json_bytes(content), "json", None)

    def array(self, array: Any) -> str:
        return self._add(array_bytes(array), "npy", zipfile.ZIP_STORED)  # floats hardly compress, and slowly

    def blob(self, content: bytes) -> str:
        """Bytes that are compressed already."""
        return self._add(content, "bin", zipfile.ZIP_STORED)

    def _add(self, content: bytes, ending: str, compression: int | None) -> str:
        if content not in self._names:
            self._names[content] = f"{len(self._archive.filelist)}.{ending}"
            self._archive.writestr(self._names[content], content, compression)
        return self._names[content]


class Reader:
    """A migration may put members in. They stay in memory, and the file is not changed."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._put: dict[str, bytes] = {}

    def json(self, name: str) -> Any:
        return json.loads(self.blob(name), parse_constant=not_a_number)

    def array(self, name: str) -> Any:
        return np.load(io.BytesIO(self.blob(name)), allow_pickle=False).astype(float, copy=False)

    def blob(self, name: str) -> bytes:
        return self._put[name] if name in self._put else self._archive.read(name)

    def put(self, content: bytes, name: str | None = None) -> str:
        """In the place of the member of that name, or as a new one."""
        name = name or f"migrated {len(self._put)}"
        self._put[name] = content
        return name
