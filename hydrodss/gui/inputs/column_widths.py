"""How wide a sheet's columns must be."""

from PySide6.QtGui import QFont, QFontMetrics

from hydrodss.gui.inputs.cell_editor import ARROW_WIDTH
from hydrodss.gui.inputs.sheet_model import SheetModel

MEASURED_ROWS = 40
NARROWEST, WIDEST, WIDEST_NOTE = 56, 260, 900
PADDING = 14


def needed_width(cells: SheetModel, column: int, font: QFont) -> int:
    """For its header and its first rows."""
    bold, view = QFont(font), cells.view
    bold.setBold(True)
    heading, plain = QFontMetrics(bold), QFontMetrics(font)
    texts = {cells.text(row, column) for row in range(view.first, view.first + MEASURED_ROWS)}
    widths = [
        *map(heading.horizontalAdvance, cells.text(view.top, column).split("\n")),
        *map(plain.horizontalAdvance, texts),
    ]
    if (meaning := view.meaning(column)) and (meaning.column.choices or meaning.column.refers):
        widths += [plain.horizontalAdvance(text) + ARROW_WIDTH // 2 for text in texts]
    return min(max(NARROWEST, max(widths) + PADDING), WIDEST if view.meaning(column) else WIDEST_NOTE)
