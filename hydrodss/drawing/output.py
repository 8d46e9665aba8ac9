"""Writing a report to a file, by the file's ending."""

import warnings
from collections.abc import Callable
from pathlib import Path

from hydrodss.cells.problems import refusal
from hydrodss.files.disk import write_atomically
from hydrodss.reports.model import Report


def write_report(
    report: Report, path: Path, warn: Callable[[str], object] = warnings.warn, template: Path | None = None
) -> None:
    """`warn` is told of letters that no font can draw, and of notices that a template has no place for."""
    if template:
        from hydrodss.drawing.template import fill_template

        for problem in fill_template(report, template, path):
            warn(f"{problem.where}: {problem.message}")
    elif path.suffix.lower() == ".xlsx":
        from hydrodss.drawing.excel.workbook import workbook_bytes

        write_atomically(path, workbook_bytes(report))
    elif path.suffix.lower() == ".pdf":
        from hydrodss.drawing.paper import pdf_bytes

        lacking: list[str] = []
        write_atomically(path, pdf_bytes(report, lacking.append))
        for warning in lacking:
            warn(warning)
    else:
        raise refusal(str(path), "The output's name must end in .xlsx or .pdf.")
