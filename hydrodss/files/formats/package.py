"""The zip in which Excel keeps a workbook's parts, and the links between them."""

import posixpath
import zipfile
from typing import IO, NamedTuple

from hydrodss.files.markup import streamed


class Link(NamedTuple):
    kind: str  # the last word of its type, which is the same in Strict Open XML
    part: str


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        roots = self._links("").values() if self.has("_rels/.rels") else ()
        self.workbook = next((link.part for link in roots if link.kind == "officeDocument"), "xl/workbook.xml")
        self.links = self._links(self.workbook)

    def has(self, part: str) -> bool:
        return part.lower() in self._names

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._names[part.lower()])

    def read(self, part: str) -> bytes:
        return self._archive.read(self._names[part.lower()])

    def parts(self, kind: str) -> list[str]:
        """Some programs list shared strings that they do not write."""
        listed = [link.part for link in self.links.values() if link.kind == kind]
        return [part for part in listed if kind != "sharedStrings" or self.has(part)]

    def _links(self, part: str) -> dict[str, Link]:
        folder, name = posixpath.split(part)
        links = {}
        with self.open(posixpath.join(folder, "_rels", f"{name}.rels")) as source:
            for link in streamed(source):
                target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
                links[link.attrib["Id"]] = Link(link.attrib["Type"].rpartition("/")[2], target)
        return links
