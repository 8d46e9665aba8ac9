"""Any table, chart or map under its title, with ways to copy and save it."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QEvent, Qt
from PySide6.QtGui import QContextMenuEvent, QPixmap
from PySide6.QtWidgets import QApplication, QFrame, QMenu, QSizePolicy, QStackedLayout, QToolButton, QWidget

from hydrodss.drawing.output import write_report
from hydrodss.files.disk import write_atomically
from hydrodss.gui import dialogs
from hydrodss.gui.icons import icon
from hydrodss.gui.jobs import Job, Lane
from hydrodss.gui.theme import GAP, colours
from hydrodss.gui.widgets.basics import column, label, row, say, tip
from hydrodss.gui.widgets.table_view import TableView, copy_table
from hydrodss.gui.widgets.text_view import TextView
from hydrodss.reports.model import Chart, Item, Map, Report, Section, Table, Text


def file_name(title: str, ending: str) -> str:
    return (" ".join(re.sub(r'[\\/:*?"<>|.]', " ", title).split())[:80] or "hydrodss") + ending


class ItemView(QFrame):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.item: Item | None = None
        self.report: Report | None = None  # that the item is of
        self.title, self.note, self._empty = label(role="heading"), label(role="quiet"), label(role="quiet")
        self.solid = QToolButton()
        self.solid.setText("3-D")
        self.solid.setCheckable(True)
        self.solid.setToolTip(tip("Show it as a surface. Drag it, or use the arrow keys, to turn it."))
        self.solid.toggled.connect(self._redraw)
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._fill_menu)
        self._more = QToolButton(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._more.setIcon(icon("more"))
        self._more.setMenu(self.menu)
        self._more.setProperty("role", "menu")
        self._more.setToolTip("Copy or save")
        self._more.setAccessibleName("Copy or save")
        self._views: dict[type, Any] = {}
        self._colours = colours()
        self._body = QWidget()
        self._body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._stack = QStackedLayout(self._body)
        self._stack.addWidget(self._empty)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignTop)
        head = row(self.title, self.solid, self._more)
        head.setStretch(0, 1)
        layout = column(head, self._body, self.note, margin=GAP - 2, gap=3)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setProperty("role", "card")
        self.show_item(None)

    @property
    def view(self) -> QWidget:
        """The widget that draws the item."""
        return self._stack.currentWidget() or self._empty

    @property
    def out_of_date(self) -> bool:
        """It goes into the title, and so into every picture and saved sheet."""
        return self.report is not None and self.report.out_of_date

    def show_item(self, item: Item | None) -> None:
        self.item = item
        title = item.title if item else ""
        say(self.title, f"{title} (OUT OF DATE)" if title and self.out_of_date else title)
        self._use_tone(item.tone if isinstance(item, Text) else "plain")
        say(self.note, item.note if isinstance(item, Table) else "")
        self.solid.setVisible(isinstance(item, Map) and item.today is not None)
        self._more.setVisible(item is not None and not isinstance(item, Text))
        # pyqtgraph is imported only when there is something to plot.
        if isinstance(item, Chart):
            from hydrodss.gui.widgets.chart_view import ChartView

            view = self._raise(ChartView)
            view.show_chart(item)
            view.legend.setVisible(not item.small)  # the page has one for a whole row of them
        elif isinstance(item, Text):
            self._raise(TextView).show_text(item)
        elif isinstance(item, Map):
            from hydrodss.gui.widgets.map_view import MapView
            from hydrodss.gui.widgets.surface_view import SurfaceView

            self._raise(SurfaceView if self.solid.isChecked() and item.today else MapView).show_map(item)
        elif item and item.rows:
            self._raise(TableView).show_table(item)
        else:
            self._empty.setText(item.empty if item else "")
            self._stack.setCurrentWidget(self._empty)

    def _use_tone(self, tone: str) -> None:
        if self.property("tone") != tone:
            self.setProperty("tone", tone)
            self.setStyleSheet(f"/* {tone} */")  # Qt reads a changed property only with a changed sheet

    def _raise(self, kind: type) -> Any:
        if kind not in self._views:
            self._views[kind] = kind()
            self._stack.addWidget(self._views[kind])
        self._stack.setCurrentWidget(self._views[kind])
        return self._views[kind]

    def _redraw(self) -> None:
        self.show_item(self.item)

    def whole_width(self) -> int:
        """What a table needs to show every column."""
        return self.view.whole_size().width() + 2 * GAP if isinstance(self.view, TableView) else 0

    def whole_height(self, width: int) -> int:
        """What a table needs to show every row, or a text every line."""
        inner = width - 2 * GAP
        if isinstance(self.view, TextView):
            title = self.title.heightForWidth(inner) + 3 if self.title.text() else 0
            return title + self.view.heightForWidth(inner - 2) + 2 * GAP + 1
        height = max(self.title.heightForWidth(inner - 30), self._more.sizeHint().height()) + 2 * GAP + 2
        height += self.note.heightForWidth(inner) + 3 if self.note.text() else 0
        if not isinstance(self.view, TableView):
            return height + self._empty.heightForWidth(inner)
        scrolls = self.whole_width() > width
        return height + self.view.whole_size().height() + scrolls * self.view.horizontalScrollBar().sizeHint().height()

    def changeEvent(self, event: QEvent) -> None:
        themed = event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange)
        if themed and getattr(self, "item", None) and self._colours is not colours():
            self._colours = colours()
            self._redraw()
        super().changeEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.item:
            self.menu.popup(event.globalPos())

    def _fill_menu(self) -> None:
        self.menu.clear()
        self.menu.addAction(icon("copy"), "&Copy the data", self.copy_data)
        self.menu.addAction(icon("export"), "Save the data for &Excel…", self.save_data)
        if self.report and not isinstance(self.item, Map):
            self.menu.addAction("Copy its &name, for your own report", self.copy_name)
        if isinstance(self.item, Chart | Map):
            self.menu.addSeparator()
            self.menu.addAction("Copy the &picture", lambda: QApplication.clipboard().setPixmap(self._picture()))
            self.menu.addAction("&Save the picture…", self.save_picture)

    def _table(self) -> Table:
        assert self.item
        return self.item if isinstance(self.item, Table) else self.item.table()

    def copy_data(self) -> None:
        copy_table(self._table())

    def copy_name(self) -> None:
        """Of a table's one selected figure, of its selected column, or else of the whole."""
        from hydrodss.reports.names import name_of

        assert self.report and self.item
        cells = self.view.selectedIndexes() if isinstance(self.view, TableView) else []
        column = cells[0].column() if len({cell.column() for cell in cells}) == 1 else None
        row = cells[0].row() if len(cells) == 1 else None
        QApplication.clipboard().setText(name_of(self.report, self.item, row, column))

    def _picture(self) -> QPixmap:
        self._more.hide()
        picture = self.grab()
        self._more.show()
        return picture

    def save_data(self) -> None:
        table = replace(self._table(), title=self.title.text())
        report = Report(table.title, "", (Section("Data", (table,)),), out_of_date=self.out_of_date)
        self._save(dialogs.XLSX, ".xlsx", lambda path: write_report(report, path))

    def save_picture(self) -> None:
        buffer = QBuffer()
        self._picture().save(buffer, "PNG")
        content = bytes(buffer.data().data())
        self._save("Pictures (*.png)", ".png", lambda path: write_atomically(path, content))

    def _save(self, kind: str, ending: str, write: Callable[[Path], None]) -> None:
        window, path = self.window(), dialogs.ask_save(self, "Save", kind, file_name(self.title.text(), ending))

        def attempt() -> None:
            if path:
                Job(Lane.FILES, lambda _: write(path), ended)

        def ended(_: None, fault: Exception | None) -> None:
            if fault:
                dialogs.show_fault(window, "Save", fault, attempt)

        attempt()
