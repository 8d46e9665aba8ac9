"""The same cells from every format. LibreOffice saved the two fixtures."""

import re
import struct
import zipfile
from datetime import date
from pathlib import Path

import pytest
from studies import refused

import hydrodss
from hydrodss.files.workbook import read_workbook

FIXTURES = Path(__file__).parent / "fixtures"
EVERY_CELL = {
    "Plants": (
        ("Čierny  Váh", 12.5, -3),
        ("8%", date(2026, 10, 1), "2026-10-01 07:30:00", "6:00"),
        ("#N/A", 25),
        (),
        ("Lake", 7, 7, 7),
        ("Lake", 1),
    ),
    "Markets": (("Market",), ("Spot",)),
}
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def rezipped(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return target


def record(kind, form="", *fields, text=()):
    body = struct.pack(f"<{form}", *fields) + b"".join(struct.pack("<I", len(x)) + x.encode("utf-16-le") for x in text)
    return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body


def links(*targets):
    lines = (f'<Relationship Id="r{n}" Type="{LINKS}/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(targets))
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{"".join(lines)}</Relationships>'


def write_xlsb(path):
    def row(number, *cells, flags=0):
        return record(0, "IIHBBBI", number, 0, 300, 0, flags, 0, 0) + b"".join(cells)

    def number(column, figure, style=0):
        return record(5, "IId", column, style, figure)

    def sheet(rows, after=b""):
        return (
            record(129)
            + record(148, "4I", 0, 5, 0, 3)
            + record(145)
            + b"".join(rows)
            + record(146)
            + after
            + record(130)
        )

    def styles(kind, formats):
        return record(kind, "I", len(formats)) + b"".join(record(47, "HH12x", 0, n) for n in formats) + record(kind + 1)

    plants = [
        row(0, record(7, "III", 0, 0, 0), record(2, "IIi", 1, 0, 1250 << 2 | 3), record(2, "IIi", 2, 0, -3 << 2 | 2)),
        row(1, number(0, 0.08, 1), number(1, 46296, 2), number(2, 46296.3125, 2), record(2, "IIi", 3, 3, 0x3FD00000)),
        row(2, record(3, "IIB", 0, 0, 42), record(9, "IId10x", 1, 0, 25)),
        row(4, record(6, "II", 0, 0, text=["Lake"]), *(number(n, 7) for n in (1, 2, 3))),
        row(5, record(1, "II", 0, 0), number(1, 1), flags=0x10),
    ]
    markets = [row(n, record(6, "II", 0, 0, text=[name])) for n, name in enumerate(["Market", "Spot"])]
    listed = record(156, "II", 0, 1, text=["r0", "Plants"]) + record(156, "II", 1, 2, text=["r1", "Markets"])
    own_format = record(615, "I", 1) + record(44, "H", 164, text=["dd.mm.yyyy hh:mm"]) + record(616)
    kinds = {
        "worksheets/a.bin": "worksheet",
        "worksheets/b.bin": "worksheet",
        "sharedStrings.bin": "sharedStrings",
        "styles.bin": "styles",
    }
    parts = {
        "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": links(*((kind, name) for name, kind in kinds.items())),
        "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(157, "26x") + record(132),
        "xl/worksheets/a.bin": sheet(plants, record(177, "I", 1) + record(176, "4I", 4, 5, 0, 0) + record(178)),
        "xl/worksheets/b.bin": sheet(markets),
        "xl/sharedStrings.bin": record(159, "II", 1, 1) + record(19, "B", 0, text=["Čierny  Váh"]) + record(160),
        "xl/styles.bin": record(278) + own_format + styles(626, [0]) + styles(617, [0, 9, 164, 20]) + record(279),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("ending", ["xls", "ods", "xlsb"])
def test_percentages_errors_times_and_merged_and_hidden_cells(ending, tmp_path):
    book = read_workbook(write_xlsb(tmp_path / "a.xlsb") if ending == "xlsb" else FIXTURES / f"every-cell.{ending}")
    assert book.sheets == EVERY_CELL
    assert [warning.where for warning in book.warnings] == ["Plants!A6", "Markets"]


def test_strict_open_xml(tmp_path):
    def strict(part):
        part = part.replace(LINKS.encode(), b"http://purl.oclc.org/ooxml/officeDocument/relationships")
        return part.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml")

    path = rezipped(hydrodss.sample(), tmp_path / "strict.xlsx", strict)
    assert read_workbook(path).sheets == read_workbook(hydrodss.sample()).sheets


@pytest.mark.parametrize("source", [hydrodss.sample(), FIXTURES / "every-cell.ods"])
def test_entities_are_refused(source, tmp_path):
    def with_entity(part):
        return re.sub(rb"<(worksheet|office:document-content) ", rb'<!DOCTYPE a [<!ENTITY b "c">]>\g<0>', part)

    path = rezipped(source, tmp_path / source.name, with_entity)
    assert "damaged" in refused(lambda: read_workbook(path))[source.name]


def test_a_cell_repeated_without_end_is_refused(tmp_path):
    def repeated(part):
        return part.replace(b'number-columns-repeated="3" office', b'number-columns-repeated="999999999999" office')

    path = rezipped(FIXTURES / "every-cell.ods", tmp_path / "wide.ods", repeated)
    assert "at most" in "".join(refused(lambda: read_workbook(path)).values())
