"""Writing a report to a file, by the file's ending."""

from pathlib import Path

from hydrodss.files.disk import write_atomically
from hydrodss.reports.model import Report
from hydrodss.study.problems import refusal


def write_report(report: Report, path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        from hydrodss.reports.excel import workbook_bytes

        write_atomically(path, workbook_bytes(report))
    elif path.suffix.lower() == ".pdf":
        from hydrodss.reports.paper import pdf_bytes

        write_atomically(path, pdf_bytes(report))
    else:
        raise refusal(str(path), "The output's name must end in .xlsx or .pdf.")
