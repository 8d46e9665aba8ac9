"""Writing a report to a file, by the file's ending."""

from pathlib import Path

from hydrodss.cells.problems import refusal
from hydrodss.files.disk import write_atomically
from hydrodss.reports.model import Report


def write_report(report: Report, path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        from hydrodss.drawing.excel.workbook import workbook_bytes

        write_atomically(path, workbook_bytes(report))
    elif path.suffix.lower() == ".pdf":
        from hydrodss.drawing.paper import pdf_bytes

        write_atomically(path, pdf_bytes(report))
    else:
        raise refusal(str(path), "The output's name must end in .xlsx or .pdf.")
