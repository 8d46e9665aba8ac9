import struct
import zipfile
import zlib
from datetime import date, datetime
from io import BytesIO

import openpyxl
import pytest
import xlsxwriter
from pytest import approx
from studies import lake, refused, settings

import hydrodss
from hydrodss.cli.main import main
from hydrodss.drawing.template import fill_template
from hydrodss.reports.model import Field, Report, Section, Table
from hydrodss.reports.names import look_up, name_of
from hydrodss.reports.plan.report import plan_report

LAKES = Table(
    "Lakes, 1 Oct 2026 to 31 Oct 2026",
    (Field("Lake"), Field("Full", "%", 0), Field("Cash", "million $", 1), Field("Until")),
    [("=Upper", 45.0, 1.25, date(2026, 10, 31)), ("Lower", 80.0, 2.0, None)],
)
REPORT = Report("River", "", (Section("Summary", (LAKES,)),))


def png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(b"\0\0")) + chunk(b"IEND", b"")


def template(path, **cells):
    """A cell is its text, or that with its number format."""
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("Board")
        for where, cell in cells.items():
            text, code = cell if isinstance(cell, tuple) else (cell, None)
            sheet.write(where, text, code and workbook.add_format({"num_format": code}))
        chart = workbook.add_chart({"type": "column"})
        chart.add_series({"values": "=Board!$B$6:$B$7"})
        sheet.insert_chart("H2", chart)
        sheet.insert_image("H20", "logo.png", {"image_data": BytesIO(png())})
    return path


def test_named_cells_are_filled_and_all_else_is_kept(tmp_path):
    own = template(
        tmp_path / "own.xlsx",
        A1="{{title}} earns {{Lakes | =Upper | Cash [million $]}} million",
        A2=("{{Lakes | Lower | Full [%]}}", "0%"),
        B2=("{{Lakes | =Upper | Until}}", "d mmm"),
        C2="{{Lakes | Lower | Cash}}",
        D2="=C2*2",
        E2="{{Lakes | Gone | Cash ?}}",
        A5="{{Lakes}}",
    )
    assert fill_template(REPORT, own, tmp_path / "out.xlsx") == []
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)
    assert rows[0][0] == "River earns 1.2 million" and rows[1] == (0.8, datetime(2026, 10, 31), 2e6, "=C2*2", None)
    assert rows[4][:3] == ("Lake", "Full [%]", "Cash [$]") and rows[5][:4] == ("=Upper", 45, 1.25e6, "2026-10-31")
    results = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True).active
    assert results["D2"].value is None and results["A6"].data_type == "s"
    with zipfile.ZipFile(own) as before, zipfile.ZipFile(tmp_path / "out.xlsx") as after:
        changed = {name for name in before.namelist() if before.read(name) != after.read(name)}
    assert changed == {"xl/workbook.xml", "xl/worksheets/sheet1.xml"}


def test_wrong_names_are_refused_with_their_cells(tmp_path):
    cells = {"A1": "{{Laks}}", "A2": "{{Lakes | Lower | Cash [MW]}}", "A3": "{{Title", "A5": "{{Lakes}}", "B7": "Sum"}
    said = refused(lambda: fill_template(REPORT, template(tmp_path / "own.xlsx", **cells), tmp_path / "out.xlsx"))
    assert list(said) == ["Board!A1", "Board!A2", "Board!A3", "Board!A5"] and not (tmp_path / "out.xlsx").exists()
    assert "Did you mean 'Lakes'" in said["Board!A1"] and "Board!B7" in said["Board!A5"]


@pytest.fixture(scope="module")
def planned():
    return hydrodss.plan(hydrodss.train(lake(Study=settings("2 months")), workers=1))


def test_each_shown_figure_has_a_name_without_a_date_that_finds_it(planned):
    report = plan_report(planned.plans[-1], planned)
    for table in (item for section in report.sections for item in section.items if isinstance(item, Table)):
        for row, cells in enumerate(table.rows):
            for column, figure in enumerate(cells):
                name = name_of(report, table, row, column)
                assert look_up([report], name[2:-2]).rows == [(figure,)] and "2026" not in name, name


def test_a_command_fills_a_template(planned, tmp_path):
    hydrodss.save(planned, tmp_path / "a.hydrodss")
    own = template(tmp_path / "own.xlsx", A1="{{Release | Lake | #1}}", A2="{{Status}}")
    words = ["approve", tmp_path / "a.hydrodss", "--by", "Berg", "--template", own, "-o"]
    assert main(list(map(str, [*words, own]))) == 2
    assert main(list(map(str, [*words, tmp_path / "out.xlsx"]))) == 0
    release = planned.plans[-1].tables["plants"]["release"][0]
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values) == [(approx(release),), ("Approved",)]
