"""Writing a report to a file, by the file's ending."""

import warnings
from collections.abc import Callable
from pathlib import Path

from hydrodss.cells.problems import refusal
from hydrodss.files.disk import write_atomically
from hydrodss.reports.model import Report


def write_report(report: Report, path: Path, warn: Callable[[str], object] = warnings.warn) -> None:
    """`warn` is told of letters that no font can draw."""
    if path.suffix.lower() == ".xlsx":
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
