"""Writing into some cells of a user's workbook, and copying all its other parts as they are.

The libraries that edit workbooks lose charts, shapes and pictures. This edits the sheets' XML with minidom, which keeps
the prefixes that Excel insists on.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from xml.dom import minidom
from xml.dom.minidom import Element

from hydrodss.cells.problems import InputError, Place, column_letters, refusal
from hydrodss.files.disk import read_bytes
from hydrodss.files.formats.package import Package
from hydrodss.files.formats.xlsx import position_of, read_xlsx, span_of, style_formats
from hydrodss.files.number_formats import Shown
from hydrodss.files.workbook import MOST_BYTES, MOST_UNPACKED, SAVE_AGAIN

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
_FORMULAS_RESULT = re.compile(
    rb"(</(?:\w+:)?f>|<(?:\w+:)?f(?: [^<>]*)?/>)\s*<(?:\w+:)?v(?: [^<>/]*)?>[^<]*</(?:\w+:)?v>"
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


class OwnWorkbook:
    def __init__(self, path: Path) -> None:
        """Raises InputError."""
        content = read_bytes(path, MOST_BYTES)
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(member.file_size for member in self._archive.infolist()) > MOST_UNPACKED:
                raise refusal(path.name, "This workbook is too large for a template. Remove the sheets not needed.")
            self._package = package = Package(self._archive)
            self._contents, self._formats = read_xlsx(package), style_formats(package)
            self._members = {member.filename: self._archive.read(member) for member in self._archive.infolist()}
            self._workbook = minidom.parseString(package.read(package.workbook))
        except (InputError, MemoryError):
            raise
        except Exception as fault:  # damage can surface as almost any error of the zip and XML readers
            raise refusal(path.name, f"This is not an .xlsx workbook, or it is damaged. {SAVE_AGAIN}") from fault
        if b"macroEnabled" in self._members.get("[Content_Types].xml", b"") or path.suffix.lower() != ".xlsx":
            raise refusal(path.name, f"A template is a plain workbook, with no macros. {SAVE_AGAIN}")
        entries = self._workbook.getElementsByTagNameNS("*", "sheet")
        links = (next(value for name, value in each.attributes.items() if name.endswith(":id")) for each in entries)
        self._parts = {
            each.getAttribute("name"): package.links[link].part for each, link in zip(entries, links, strict=True)
        }
        self._sheets: dict[str, _Sheet] = {}

    def texts(self, having: str) -> Iterator[tuple[Place, str]]:
        """Those that are typed, and not a formula's result."""
        for sheet in self._contents.sheets:
            for row, cells in enumerate(sheet.rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str) and having in cell and self._sheet(sheet.title).is_typed(row, column):
                        yield Place(sheet.title, row, column), cell

    def is_free(self, place: Place) -> bool:
        row, column = place.row or 0, place.column or 0
        return row <= LAST_ROW and column <= LAST_COLUMN and self._sheet(place.sheet).is_free(row, column)

    def put(self, place: Place, value: str | float | date | None, like: Place, is_percent: bool = False) -> None:
        """A cell with no format of its own gets that of `like`. A percentage is given out of 100."""
        sheet = self._sheet(place.sheet)
        is_plain = sheet.is_plain(place.row or 0, place.column or 0)
        cell = sheet.cell(place.row or 0, place.column or 0)
        if is_plain and (style := sheet.cell(like.row or 0, like.column or 0).getAttribute("s")):
            cell.setAttribute("s", style)
        shown, day_zero = self._formats.get(cell.getAttribute("s") or None), self._contents.day_zero
        if isinstance(value, date):
            moment = value if isinstance(value, datetime) else datetime.combine(value, time())
            if shown in (Shown.DATE, Shown.TIME) and moment.year > day_zero.year + 1:
                value = (moment - datetime.combine(day_zero, time())) / timedelta(1)
            else:  # or it would show as a number of days
                value = f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value)
        elif isinstance(value, int | float) and is_percent and shown is Shown.PERCENT:
            value /= 100
        _write(cell, value)

    def content(self) -> bytes:
        """Formulas lose their old results, and are calculated when the file is opened."""
        changed = {self._parts[title].lower(): sheet.content() for title, sheet in self._sheets.items()}
        changed[self._package.workbook.lower()] = self._calculating()
        sheets, buffer = {part.lower() for part in self._parts.values()}, io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self._members.items():
                part = name.replace("\\", "/").lower()
                content = changed.get(part, content)
                archive.writestr(name, _FORMULAS_RESULT.sub(rb"\1", content) if part in sheets else content)
        return buffer.getvalue()

    def _calculating(self) -> bytes:
        root = self._workbook.documentElement
        assert root
        if not (found := _children(root, "calcPr")):
            last = [child for name in _BEFORE_CALCULATION for child in _children(root, name)][-1]
            later = (each for each in root.childNodes[root.childNodes.index(last) + 1 :] if isinstance(each, Element))
            found = [_element(root, "calcPr")]
            root.insertBefore(found[0], next(later, None))
        found[0].setAttribute("fullCalcOnLoad", "1")
        return self._workbook.toxml("UTF-8", standalone=True)

    def _sheet(self, title: str) -> "_Sheet":
        if title not in self._sheets:
            self._sheets[title] = _Sheet(self._package.read(self._parts[title]))
        return self._sheets[title]


class _Sheet:
    def __init__(self, content: bytes) -> None:
        self._document = minidom.parseString(content)
        root = self._document.documentElement
        assert root
        self._data = _children(root, "sheetData")[0]
        self._merged = [span_of(each.getAttribute("ref")) for each in root.getElementsByTagNameNS("*", "mergeCell")]
        self._columns = list(root.getElementsByTagNameNS("*", "col"))
        for dimension in _children(root, "dimension"):  # it is optional, and a table may outgrow it
            root.removeChild(dimension)
        self._rows: dict[int, Element] = {}
        self._cells: dict[int, dict[int, Element]] = {}
        row = -1
        for element in _children(self._data, "row"):
            row, column = int(element.getAttribute("r") or row + 2) - 1, -1
            element.setAttribute("r", str(row + 1))
            self._rows[row], self._cells[row] = element, {}
            for cell in _children(element, "c"):
                column = position_of(cell.getAttribute("r"))[1] if cell.getAttribute("r") else column + 1
                cell.setAttribute("r", f"{column_letters(column)}{row + 1}")
                self._cells[row][column] = cell

    def _parts(self, row: int, column: int) -> set[str | None]:
        cell = self._cells.get(row, {}).get(column)
        return {child.localName for child in cell.childNodes} & {"f", "v", "is"} if cell else set()

    def is_plain(self, row: int, column: int) -> bool:
        cell = self._cells.get(row, {}).get(column)
        return cell is None or cell.getAttribute("s") in ("", "0")

    def is_typed(self, row: int, column: int) -> bool:
        return bool(parts := self._parts(row, column)) and "f" not in parts

    def is_free(self, row: int, column: int) -> bool:
        merged = (
            top <= row <= bottom and left <= column <= right and (row, column) != (top, left)
            for top, left, bottom, right in self._merged
        )
        return not self._parts(row, column) and not any(merged)

    def cell(self, row: int, column: int) -> Element:
        """One that is made gets its row's or its column's format, as it seemed to have."""
        if row not in self._rows:
            self._cells[row] = {}
            _insert(self._data, self._rows, row, "row").setAttribute("r", str(row + 1))
        line, cells = self._rows[row], self._cells[row]
        if column not in cells:
            if line.hasAttribute("spans"):
                line.removeAttribute("spans")
            cell = _insert(line, cells, column, "c")
            cell.setAttribute("r", f"{column_letters(column)}{row + 1}")
            own = (
                each
                for each in self._columns
                if int(each.getAttribute("min")) <= column + 1 <= int(each.getAttribute("max"))
            )
            style = line.getAttribute("s") or next((each.getAttribute("style") for each in own), "")
            if style not in ("", "0"):
                cell.setAttribute("s", style)
        return cells[column]

    def content(self) -> bytes:
        return self._document.toxml("UTF-8", standalone=True)


def _children(parent: Element, name: str) -> list[Element]:
    return [child for child in parent.childNodes if isinstance(child, Element) and child.localName == name]


def _element(parent: Element, name: str) -> Element:
    assert parent.ownerDocument
    return parent.ownerDocument.createElementNS(
        parent.namespaceURI, f"{parent.prefix}:{name}" if parent.prefix else name
    )


def _insert(parent: Element, known: dict[int, Element], position: int, name: str) -> Element:
    following = min((each for each in known if each > position), default=None)
    known[position] = _element(parent, name)
    parent.insertBefore(known[position], None if following is None else known[following])
    return known[position]


def _write(cell: Element, value: str | float | None) -> None:
    """Text is always text, whatever it begins with."""
    assert cell.ownerDocument
    for child in list(cell.childNodes):
        cell.removeChild(child)
    if cell.hasAttribute("t"):
        cell.removeAttribute("t")
    if isinstance(value, str) and value:
        cell.setAttribute("t", "inlineStr")
        holder = cell.appendChild(_element(cell, "is")).appendChild(_element(cell, "t"))
        holder.setAttribute("xml:space", "preserve")
        holder.appendChild(cell.ownerDocument.createTextNode(_NOT_XML.sub(_escaped, value[:32_767])))
    elif isinstance(value, int | float):
        cell.appendChild(_element(cell, "v")).appendChild(cell.ownerDocument.createTextNode(f"{value + 0.0:.12g}"))


def _escaped(found: re.Match[str]) -> str:
    return f"_x{ord(found[0]):04X}_"
