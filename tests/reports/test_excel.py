import html
import re
from datetime import date, datetime
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import from_excel

import hydrodss
from hydrodss.drawing.excel.workbook import workbook_bytes
from hydrodss.drawing.paper import pdf_bytes
from hydrodss.planning.review import review_scenarios
from hydrodss.planning.water_values import read_values
from hydrodss.progress import Failure, Monitor
from hydrodss.reports.comparison.report import comparison_report
from hydrodss.reports.display import Display
from hydrodss.reports.futures.report import futures_report
from hydrodss.reports.model import Chart, Field, Report, Section, Table, Trace
from hydrodss.reports.plan.report import plan_report
from hydrodss.reports.scenarios.report import scenarios_report
from hydrodss.reports.values.report import values_report


def opened(report):
    return openpyxl.load_workbook(BytesIO(workbook_bytes(report)))


@pytest.fixture(scope="module")
def workbook(planned_sample):
    return opened(plan_report(planned_sample.last_plan(), planned_sample.changed(units=("Mm3", "cfs"))))


def test_the_schedule_has_numbers_with_units_formats_and_frozen_headers(workbook, planned_sample):
    sheet, plants = workbook["Schedule"], planned_sample.last_plan().tables["plants"]
    top = sheet[sheet.freeze_panes].row - 1
    first = {header.value: cell for header, cell in zip(sheet[top], sheet[top + 1], strict=True)}
    assert (first["Step"].value, first["Plant"].value) == (datetime(2026, 10, 1), "GMS")
    assert first["Turbine flow [cfs]"].value == pytest.approx(plants["turbine"][0] * 35.3146667)
    assert first["End storage [Mm³]"].value == pytest.approx(plants["end_storage"][0] * 0.0864)
    assert first["End level [m]"].number_format == "#,##0.00"
    assert sheet.max_row == top + len(plants)
    assert sheet.print_title_rows == f"${top}:${top}"
    assert sheet.column_dimensions["A"].width > len("2026-10-01")


def test_the_desk_has_one_sheet_under_one_header_row(workbook):
    sheet = workbook["Short-term desk"]
    headers = {cell.value for cell in sheet[sheet[sheet.freeze_panes].row - 1]}
    assert {"Target storage [Mm³]", "Release cost [$/MWh]", "Intercept [$]", "GMS [$/Mm³]"} <= headers


def test_charts_are_excels_own_and_read_the_plans_figures(workbook, planned_sample):
    chart = workbook["Levels"]._charts[0]
    title, cells = chart._charts[-1].series[-1].val.numRef.f.split("!")
    drawn = [cell.value for (cell,) in workbook[title.strip("'")][cells.replace("$", "")]]
    levels = planned_sample.last_plan().tables["plants"].query("plant == 'GMS'")["end_level"]
    assert drawn[1:] == pytest.approx(list(levels))
    assert len(workbook["Energy"]._charts) == 4


def test_out_of_date_is_on_every_sheet_and_printed_page(planned_lake):
    edited = planned_lake.with_settings({"Seed": 99})
    for sheet in opened(plan_report(edited.last_plan(), edited)):
        assert sheet["A1"].value.startswith("OUT OF DATE")
        assert "OUT OF DATE" in sheet.oddHeader.right.text


def test_text_stays_text():
    names = ["=1+1", "<b>x</b>", "<r>x</r>", "http://x", "007"]
    table = Table("=A1", (Field("=B2"), Field("When")), [(name, date(2026, 1, 2)) for name in names], "=SUM(1)")
    chart = Chart("=Lake!A1", "x", "y", (Trace("=1+1", [0.0, 1.0], np.array([1.0, np.nan])),))
    sections = (Section("a/b: [c]?", (table,)), Section("A B   C", (chart,)), Section("History", (table, table)))
    data = workbook_bytes(Report("=2", "", sections, footer="9 R&D " + "&" * 300 + " · converged"))
    workbook = openpyxl.load_workbook(BytesIO(data))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.value is not None]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert set(names) <= {str(cell.value).strip() for cell in cells}
    assert len(workbook.sheetnames) == 4
    with ZipFile(BytesIO(data)) as parts:
        assert "&amp;&amp; · converged&amp;R" in parts.read("xl/worksheets/sheet1.xml").decode()
        assert "<c:f>Lake!" not in parts.read("xl/charts/chart1.xml").decode()


@pytest.mark.parametrize("footer", ["PG&G, R&D &[Page] &&G &12 &", "&G" * 90, "🌊" * 190])
def test_a_footer_prints_as_it_is_written(footer):
    data = workbook_bytes(Report("", "", (Section("A", (Table("", (Field("n"),), [(1.0,)]),)),), footer=footer))
    with ZipFile(BytesIO(data)) as parts:
        written = html.unescape(
            re.search("&amp;8 (.*)&amp;R", parts.read("xl/worksheets/sheet1.xml").decode().partition("<oddFooter>")[2])[
                1
            ]
        )
    printed = re.sub("&(.)", lambda code: {"&": "&", "B": ""}[code[1]], written)
    assert printed == footer or (printed[0] == "…" and len(printed) > 40 and footer.endswith(printed[1:]))


def test_dates_that_excel_lacks_are_text():
    days = [date(1899, 12, 1), date(1900, 1, 1), date(1900, 3, 1)]
    chart = Chart("Flow", "", "", (Trace("", days, np.ones(3)),))
    table = Table("", (Field("From"),), [(day,) for day in days])
    data = workbook_bytes(Report("", "", (Section("A", (table,)), Section("B", (chart,)))))
    written = [cell.value for cell in openpyxl.load_workbook(BytesIO(data))["A"]["A"][-3:]]
    assert written == ["1899-12-01", "1900-01-01", datetime(1900, 3, 1)]
    with ZipFile(BytesIO(data)) as parts:
        assert "dateAx" not in parts.read("xl/charts/chart1.xml").decode()


def test_a_table_too_large_for_excel_is_refused_and_not_cut_short():
    table = Table("Long", (Field("n"),), [(1.0,)] * 1_048_576)
    with pytest.raises(Failure, match="too large for an Excel sheet"):
        workbook_bytes(Report("", "", (Section("Long", (table,)),)))


def test_every_kind_of_report_is_written_both_ways(planned_sample, qapp):
    project, display = hydrodss.plan(planned_sample), Display()
    reports = {
        "Moments": scenarios_report(review_scenarios(project), display),
        "Curves": values_report(read_values(project, None), display, Monitor(), listed=False),
        "Each future": futures_report(hydrodss.simulate(project, count=5), project.training, display),
        "Why it changed": comparison_report(hydrodss.compare(project), display),
    }
    for sheet, report in reports.items():
        assert opened(report)[sheet]["A1"].value.startswith(report.title)
        assert pdf_bytes(report).startswith(b"%PDF")


def test_it_prints_like_the_pdf_with_a_page_for_each_long_sheet(workbook):
    assert workbook.sheetnames[0] == "Summary" and workbook["Summary"].page_setup.orientation == "portrait"
    assert (
        sum(column.width * (column.max - column.min + 1) for column in workbook["Summary"].column_dimensions.values())
        < 140
    )
    for sheet in (workbook[name] for name in ("Stations by block", "Short-term desk", "Chart data")):
        assert int(sheet.print_area.rpartition("$")[2]) <= 46
        assert "Only the start of this sheet is printed" in sheet.oddHeader.center.text


def test_dates_tick_on_the_first_of_a_month():
    days = [date(2026, 5, 20), date(2027, 5, 20)]
    report = Report("", "", (Section("Levels", (Chart("Level", "Date", "m", (Trace("Plan", days, np.ones(2)),)),)),))
    axis = opened(report)["Levels"]._charts[0].x_axis
    assert (axis.majorTimeUnit, from_excel(axis.scaling.min)) == ("months", datetime(2026, 5, 1))
