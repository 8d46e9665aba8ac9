"""Workbooks as programs save them."""

import re
import shutil
import subprocess
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from studies import LAKE, book, refused, write_xlsx

import hydrodss
from hydrodss import Project
from hydrodss.cells.book import NO_RESULT, Book
from hydrodss.cells.differences import differences
from hydrodss.files import sheet_cells, workbook
from hydrodss.files.export import export_workbook
from hydrodss.files.workbook import read_workbook
from hydrodss.study.sheets import SHEETS


@pytest.fixture
def saved(tmp_path):
    """Reads LAKE, with other sheets, after an edit in openpyxl."""

    def read(edit=lambda _: None, **sheets):
        path = write_xlsx(book(**LAKE | sheets), tmp_path / "lake.xlsx")
        opened = openpyxl.load_workbook(path)
        edit(opened)
        opened.save(path)
        return read_workbook(path)

    return read


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, change(text) if "worksheets/" in name else text)
    return path


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r'<dimension ref="[^"]*"', '<dimension ref="A1"', xml),
        lambda xml: re.sub(r'<row r="\d+"', "<row", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("><", ">\n  <"),
        lambda xml: xml.replace("</sheetData>", '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'),
    ],
    ids=["wrong size", "no row numbers", "prefixes", "indented", "a far, empty, styled cell"],
)
def test_other_programs_xml(tmp_path, change):
    path = rewritten(write_xlsx(book(**LAKE), tmp_path / "lake.xlsx"), change)
    assert read_workbook(path).fingerprint == book(**LAKE).fingerprint


@pytest.mark.parametrize(("epoch", "serial"), [(None, 46296), (CALENDAR_MAC_1904, 44834)])
def test_both_date_systems_with_and_without_a_date_format(saved, epoch, serial):
    def edit(opened):
        opened.epoch = epoch or opened.epoch
        opened["Inflows"]["A2"] = serial

    read = saved(edit)
    assert read.sheets["Study"][1][1] == read.sheets["Inflows"][1][0] == date(2026, 10, 1)


def test_a_year_is_not_taken_for_a_day_number(saved):
    assert "Inflows!A2" in refused(lambda: Project(saved(Inflows="When|Lake\n2026|4")).study)


@pytest.mark.parametrize(
    ("value", "code", "cell"),
    [
        (0.08, "0%", "8%"),
        (8, '0" %"', 8),
        (8, "0_%", 8),
        (5, '0.0 "days";[Red]-0.0', 5),
        (5, "0.00E+00", 5),
        (5, "#,##0 [$SEK-41D]", 5),
        (46296, "[$-409]mmm\\-yy;@", date(2026, 10, 1)),
        (46295.99999999, "dd.mm.yyyy hh:mm:ss.000", date(2026, 10, 1)),
        (datetime(2026, 10, 1, 7), "yyyy-mm-dd", "2026-10-01 07:00:00"),
        (time(6), "h:mm", "6:00"),
        (True, "General", "True"),
    ],
)
def test_a_cell_is_read_as_it_is_shown(saved, value, code, cell):
    def edit(opened):
        opened["Notes"]["A1"], opened["Notes"]["A1"].number_format = value, code

    assert saved(edit, Notes="x").sheets["Notes"][0][0] == cell


def test_a_cell_merged_down_counts_in_each_row(saved):
    read = saved(lambda opened: opened["Prices"].merge_cells("B2:B3"), Prices="When|Market|All\nOct|Spot|50\nNov||60")
    assert read.sheets["Prices"][2] == ("Nov", "Spot", 60)


def test_a_row_merged_down_whole_counts_once(saved):
    def edit(opened):
        for column in "ABCD":
            opened["Outages"].merge_cells(f"{column}2:{column}3")

    outages = "Plant|From|To|MW out\nLake|2026-10-01|2026-10-01|5\n|||\nLake|2026-11-01|2026-11-01|5"
    assert len(Project(saved(edit, Outages=outages)).study.outages) == 2


def test_merged_titles_and_headers(saved):
    def edit(opened):
        for cells in ("A1:C1", "A2:A3", "B2:C2", "B4:C4"):
            opened["Load"].merge_cells(cells)

    load = "Our load\nWhen|Load (GW)|\n|Day|Night\nOct|0.01|"
    study = Project(saved(edit, Hours="When|Day|Night\n|16|8", Load=load)).study
    assert study.power.areas[0].load.entries[0].values.tolist() == [10, 10]
    assert not study.warnings


def test_hidden_things_are_read_with_a_warning(saved):
    def edit(opened):
        opened["Inflows"].row_dimensions[2].hidden = True
        opened["Plants"].column_dimensions["F"].hidden = True
        opened["Prices"].sheet_state = "hidden"

    warnings = Project(saved(edit)).study.warnings
    assert {each.where for each in warnings if "hidden" in each.message} == {"Inflows!A2", "Plants!F1", "Prices"}


def test_a_formula_without_a_result_is_refused(saved):
    read = saved(Inflows="When|Lake\n|=2+2")
    assert "without its result" in refused(lambda: Project(read).study)["Inflows!B2"]


@pytest.mark.parametrize(("results", "cells"), [((4, 0), (4, 0)), ((0, 0), (NO_RESULT, NO_RESULT))])
def test_zeros_that_stand_in_for_results_are_not_read_as_zero(tmp_path, results, cells):
    with xlsxwriter.Workbook(tmp_path / "formulas.xlsx") as written:
        sheet = written.add_worksheet("Inflows")
        for column, result in enumerate(results):
            sheet.write_formula(0, column, "=Z1+Z2", None, result)
    assert read_workbook(tmp_path / "formulas.xlsx").sheets["Inflows"] == (cells,)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_an_export_saved_again_by_libreoffice(tmp_path):
    sample = read_workbook(hydrodss.sample()).with_cell("Notes", 9, 0, "=1+1").with_cell("Study", 12, 0, "Risk tail")
    sample = sample.with_cell("Study", 12, 1, "12.5%")
    export_workbook(sample, tmp_path / "study.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", "study.xlsx"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True)
    again = read_workbook(tmp_path / "again" / "study.xlsx")
    assert differences(sample, again, SHEETS) == []
    assert again.fingerprint == sample.fingerprint


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "not an Excel"), (b"When,Lake", "not an Excel"), (b"\xd0\xcf\x11\xe0", "password")]
)
def test_other_files_are_refused(tmp_path, content, cause):
    (tmp_path / "study.xlsx").write_bytes(content)
    assert cause in refused(lambda: read_workbook(tmp_path / "study.xlsx"))["study.xlsx"]


@pytest.mark.parametrize(("row", "column"), [(500_001, 1), (1, 2001)])
def test_limits_on_rows_and_columns(saved, row, column):
    (message,) = refused(lambda: saved(lambda opened: opened["Inflows"].cell(row, column, 1))).values()
    assert "at most 500,000 rows and 2,000 columns" in message


@pytest.mark.parametrize(
    ("limit", "cause"), [("MOST_BYTES", "limit"), ("MOST_UNPACKED", "unpacks"), ("MOST_CELLS", "cells")]
)
def test_limits_on_size(monkeypatch, limit, cause):
    monkeypatch.setattr(sheet_cells if limit == "MOST_CELLS" else workbook, limit, 100)
    (message,) = refused(lambda: read_workbook(hydrodss.sample())).values()
    assert cause in message


def test_a_time_of_day_and_a_date_with_no_end_come_back_from_excel(tmp_path):
    grid = (("Plant", "From", "To"), ("Lake", "2026-10-01 07:30:00", date.max))
    export_workbook(Book("", {"Outages": grid}), tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Outages"]["B2"].value == datetime(2026, 10, 1, 7, 30)
    assert read_workbook(tmp_path / "out.xlsx").sheets["Outages"] == grid
