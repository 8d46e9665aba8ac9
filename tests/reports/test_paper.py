import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from invented import many_reservoirs
from pypdf import PdfReader
from PySide6.QtGui import QFontDatabase, QFontMetricsF, QPageLayout, QPageSize
from PySide6.QtPrintSupport import QPrinter

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.drawing.output import write_report
from hydrodss.drawing.paper import pdf_bytes, print_report
from hydrodss.drawing.paper.maps import contour
from hydrodss.drawing.ticks import number_axis, y_axis_of
from hydrodss.progress import Failure
from hydrodss.reports.model import Chart, Field, Map, Report, Section, Table, Text, Trace
from hydrodss.reports.plan.report import plan_report

pytestmark = pytest.mark.usefixtures("qapp")


def texts(pdf, most=None):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages[:most]]


def report_of(*items, **more):
    return Report("Title", "Subtitle", (Section("Section", items),), **more)


@pytest.fixture(scope="module")
def report(planned_sample):
    return plan_report(planned_sample.last_plan(), planned_sample)


def test_page_one_stands_alone_and_every_page_has_the_footer(report, planned_sample):
    pages = texts(pdf_bytes(report))
    for words in ("Water values:", "Reservoirs", "Run above", "Trade", "Chances", "Expected cash", "Approved by"):
        assert words in pages[0]
    first = planned_sample.last_plan().tables["plants"].iloc[0]
    assert f"GMS {first['turbine'] + first['spill']:,.0f} " in pages[0]
    assert "Year ahead" not in pages[0]
    for number, page in enumerate(pages, 1):
        assert re.search(r"Peace and Columbia · No forecast · Trained [\d: -]+, converged · hydrodss \d", page)
        assert f"Page {number} of {len(pages)}" in page
        assert "OUT OF DATE" not in page


def test_charts_are_vectors_with_titled_axes(report):
    pdf = pdf_bytes(report_of(report.section("Levels").items[0], report.section("Energy").items[0]))
    assert b"/Subtype /Image" not in pdf
    assert all(words in texts(pdf)[0] for words in ("Level [m]", "P10 to P90", "Mean power [MW]"))


def test_out_of_date_is_on_every_page(planned_lake):
    edited = planned_lake.with_settings({"Seed": 99})
    assert all("OUT OF DATE" in page for page in texts(pdf_bytes(plan_report(edited.last_plan(), edited))))


def test_thirty_plants_with_long_names_fit_on_page_one():
    source = many_reservoirs(30, "2 months", 2)

    def longer(cell):
        return cell.replace("Brévent", "Centrale de Saint-Étienne på Brévent") if isinstance(cell, str) else cell

    sheets = {title: tuple(tuple(map(longer, row)) for row in rows) for title, rows in source.sheets.items()}
    project = hydrodss.Project(Book(source.name, sheets))
    first = texts(pdf_bytes(plan_report(hydrodss.optimize(project), project)), 1)[0]
    assert all(plant.name in first for plant in project.study.plants)
    assert "Money on the expected path" in first
    assert "Approved by" in first


def test_lines_to_sign_follow_a_first_section_that_needs_more_pages():
    table = Table("Long", tuple(map(Field, ("Name", *"abcdefghijkl"))), [(f"r{n}", *[1e3] * 12) for n in range(110)])
    pages = texts(pdf_bytes(report_of(table, signed=True)))
    assert ["Approved by" in page for page in pages] == [False] * (len(pages) - 1) + [True]


def test_a_long_wide_table_keeps_every_figure_and_repeats_its_headers():
    fields = (Field("Name"), *(Field(f"Col{n}", "MW", 0) for n in range(18)))
    rows = [(f"row{r}", *(float(1_000_000 + 100 * r + n) for n in range(18))) for r in range(70)]
    pages = texts(pdf_bytes(report_of(Table("Wide", fields, rows))))
    printed = re.findall(r"1,0\d\d,\d{3}", " ".join(pages))
    assert sorted(printed) == sorted(f"{figure:,.0f}" for row in rows for figure in row[1:])
    assert all("Name" in page and "[MW]" in page for page in pages)
    assert "Wide, part 1 of 2 (continued)" in pages[1]


def test_text_is_never_markup_and_stays_on_the_page():
    table = Table("<i>T</i>", (Field("Name"), Field("Message")), [("<b>A & B</b>", "Wordy " * 90 + "x" * 300)])
    pdf = pdf_bytes(report_of(table))
    assert "<b>A & B</b>" in texts(pdf)[0]
    assert texts(pdf)[0].count("Wordy") == 90
    assert max(map(len, re.findall("x+", texts(pdf)[0]))) < 130


def test_awkward_charts_and_maps_are_drawn():
    x = np.array([0.0, 1.0, 2.0])
    items = (
        Chart("Empty", "x", "y", ()),
        Chart("Flat", "x", "y", (Trace("level", x, np.full(3, 5.0)),)),
        Chart("Gaps", "x", "y", (Trace("gap", x, np.array([1, np.nan, 2])), Trace("no", x, np.full(3, np.nan)))),
        Map("Level map", "x", "y", "z", x, x, np.zeros((3, 3)), (1, 1)),
    )
    assert all(item.title in " ".join(texts(pdf_bytes(report_of(*items)))) for item in items)


def test_ticks_are_round_and_labelled_truly():
    axis = number_axis(500.02, 500.93, 5)
    assert [label for _, label in axis.ticks] == ["500.0", "500.2", "500.4", "500.6", "500.8", "501.0"]
    assert axis.share(500.5) == pytest.approx(0.5)


def test_a_contour_of_a_plane_is_its_line():
    x = np.linspace(0, 4, 5)
    ends = np.array(list(contour(Map("", "", "", "", x, x, x[:, None] + 2 * x), 5.5))).reshape(-1, 2)
    assert ends @ [1, 2] == pytest.approx(5.5)
    assert (ends[:, 0].min(), ends[:, 0].max()) == (0, 4)


def test_the_printer_gets_the_same_drawing_on_its_own_paper(tmp_path):
    report = report_of(Table("Notes", (Field("Line"),), [("i" * 200,)] * 4 + [(f"{n}",) for n in range(130)]))

    def printed(size, *pages, orientation=QPageLayout.Orientation.Portrait):
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setOutputFileName(str(tmp_path / "printed.pdf"))
        printer.setPageSize(size)
        printer.setPageOrientation(orientation)
        if pages:
            printer.setFromTo(*pages)
        print_report(report, printer)
        return (tmp_path / "printed.pdf").read_bytes()

    pdf = pdf_bytes(report)
    letter, a4 = QPageSize(QPageSize.PageSizeId.Letter), QPageSize(QPageSize.PageSizeId.A4)
    assert texts(printed(letter if PdfReader(BytesIO(pdf)).pages[0].mediabox.width == 612 else a4)) == texts(pdf)
    some = printed(letter, 2, 3)
    assert PdfReader(BytesIO(some)).pages[0].mediabox.height == 792
    assert [re.search(r"Page (\d)", page)[1] for page in texts(some)] == ["2", "3"]
    assert " 129 " in " ".join(texts(printed(a4, orientation=QPageLayout.Orientation.Landscape)))


def test_a_worker_thread_may_write_the_pdf(report):
    short = replace(report, sections=(report.section("Levels"),), signed=False)
    with ThreadPoolExecutor(1) as pool:
        assert texts(pool.submit(pdf_bytes, short).result()) == texts(pdf_bytes(short))


def test_a_program_whose_threads_write_pdfs_ends_well(tmp_path):
    script = """
import pathlib, threading
from hydrodss.drawing.output import write_report
from hydrodss.reports.model import Report
thread = threading.Thread(target=write_report, args=(Report("From a thread", "", ()), pathlib.Path("a.pdf")))
thread.start()
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert "From a thread" in texts((tmp_path / "a.pdf").read_bytes())[0]


def test_no_fonts_is_a_plain_failure(monkeypatch):
    monkeypatch.setattr(QFontDatabase, "families", list)
    with pytest.raises(Failure, match="no fonts"):
        pdf_bytes(report_of())


def test_a_missing_system_library_is_a_plain_failure(monkeypatch):
    monkeypatch.delattr("hydrodss.drawing.paper.devices", raising=False)
    monkeypatch.setitem(sys.modules, "hydrodss.drawing.paper.devices", None)
    with pytest.raises(Failure, match="apt-get install libegl1"):
        pdf_bytes(report_of())


@pytest.mark.skipif(sys.platform != "linux", reason="the locale is set through the environment")
def test_no_display_is_needed_and_the_locale_sets_the_paper():
    script = (
        "import sys; from hydrodss.reports.model import Report; from hydrodss.drawing.paper import pdf_bytes;"
        "sys.stdout.buffer.write(pdf_bytes(Report('Alone', '', ())))"
    )
    environment = os.environ | {"QT_QPA_PLATFORM": "xcb", "DISPLAY": "", "LC_ALL": "en_CA.UTF-8"}
    pdf = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True).stdout
    assert "Alone" in texts(pdf)[0]
    assert PdfReader(BytesIO(pdf)).pages[0].mediabox.width == 612


def test_letters_that_no_font_has_get_a_warning(tmp_path):
    def warnings_for(name):
        found = []
        write_report(report_of(Table("Lakes", (Field("Name"),), [(name,)])), tmp_path / "a.pdf", found.append)
        return found

    assert warnings_for("Blåvatn, 3 m³/s") == []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(QFontMetricsF, "inFontUcs4", lambda _, letter: letter != ord("湖"))
        assert "the letters 湖, so they print as boxes" in warnings_for("Lake 湖")[0]


def test_long_comments_run_on_and_lose_no_word():
    pages = texts(pdf_bytes(report_of(Text("Comments", ("Wordy " * 3000, "Last")), signed=True)))
    assert " ".join(pages).count("Wordy") == 3000
    assert "Last" in pages[-1] and "Approved by" in pages[-1]


def test_a_constant_lies_on_a_narrow_axis():
    axis = y_axis_of(Chart("", "", "", (Trace("Limit", [0.0, 1.0], np.full(2, 25.0)),)), 7)
    assert 24 < axis.low < 25 < axis.high < 26
