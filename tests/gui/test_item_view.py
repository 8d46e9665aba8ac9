"""Tables, charts and maps on screen."""

from datetime import date

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication

from hydrodss.gui import dialogs, jobs
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.gui.widgets.page import Page
from hydrodss.reports.model import Chart, Field, Map, Table, Trace

DAYS = [date(2026, month, 1) for month in (1, 2, 3, 4)]
Y = np.array([1.0, 3.0, 2.0, 4.0])


@pytest.fixture
def view(qtbot):
    view = ItemView()
    qtbot.addWidget(view)
    view.resize(600, 400)
    view.show()
    return view


def shown(view, item):
    view.show_item(item)
    QApplication.processEvents()
    view.grab()
    return view.view


@pytest.mark.parametrize("style", ["line", "dashed", "thin", "steps", "bars", "band", "points"])
def test_every_style_draws(view, coloured, style):
    trace = Trace(
        "Flow", DAYS, Y[:3] if style in ("steps", "bars") else Y, style, 3, Y + 1 if style == "band" else None
    )
    assert coloured(shown(view, Chart("Flows", "Date", "Flow", (trace,))).plot) > 40
    assert coloured(shown(view, Chart("Flows", "Date", "Flow", (Trace("", DAYS, Y * np.nan),))).plot) == 0


def test_the_readout_gives_a_stacked_bar_its_own_figure(view):
    traces = (Trace("Hydro", DAYS, Y[:3], "bars"), Trace("<b>Gas", DAYS, np.array([5.0, 6, -7]), "bars", 1))
    chart = shown(view, Chart("Supply", "Date", "Power [MW]", traces))
    assert chart.read(QPointF(date(2026, 2, 14).toordinal(), 8)) == "<b>Gas\nDate: from 2026-02-01\nPower [MW]: 6"
    chart.plot.scene().sigMouseMoved.emit(chart.plot.plotItem.vb.mapViewToScene(QPointF(DAYS[2].toordinal() + 9, -3)))
    assert chart.plot.readout.isVisible() and chart.plot.readout.text().endswith("-7")
    assert chart.plot.readout.textFormat() == Qt.TextFormat.PlainText


def test_axes_show_figures_in_full_and_names_as_typed(view):
    plot = shown(view, Chart("", "<i>x", "y", (Trace("", 1e6 * Y, Y / 1000),))).plot
    assert plot.getAxis("bottom").label.toPlainText().strip() == "<i>x"
    assert plot.getAxis("bottom").tickStrings([2e6], 1, 1e6) == ["2,000,000"]
    assert plot.getAxis("left").tickStrings([0.0015], 1, 0.0005) == ["0.0015"]


def test_a_flat_curve_looks_flat(view):
    plot = shown(view, Chart("", "x", "y", (Trace("", Y, 982 + 1e-12 * Y),))).plot
    assert np.ptp(plot.viewRange()[1]) > 0.5


def test_a_wide_table_keeps_its_rows_names_in_view_and_in_its_copy(view, qtbot):
    table = shown(view, Table("Wide", tuple(map(Field, "ABCDEFGHIJKLMNOP")), [("Lake", *[1.0] * 15)] * 2))
    assert table.verticalHeader().isVisible() and table.model().headerData(0, Qt.Orientation.Vertical) == "Lake"
    for key in (Qt.Key.Key_A, Qt.Key.Key_C):
        qtbot.keyClick(table, key, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().splitlines()[1] == "Lake" + "\t1" * 15


def test_a_map_is_the_right_way_round(view):
    z = np.array([[0.0, 0], [0, 0], [9, 0]])
    heat = shown(view, Map("Value", "A", "B", "Value", np.array([10.0, 20, 30]), np.array([1.0, 2]), z))
    assert heat.read(QPointF(29, 1.1)) == "A: 30\nB: 1\nValue: 9"
    spot = heat.plot.mapFromScene(heat.plot.plotItem.vb.mapViewToScene(QPointF(30, 1)))
    assert heat.plot.grab().toImage().pixelColor(spot).name() == "#fde725"


def test_a_table_copies_whole_or_in_part_and_text_stays_text(view, qtbot):
    table = shown(view, Table("Plants", (Field("Plant"), Field("Flow", "cfs", 0)), [("=1+1", -1234.5), ("B", None)]))
    qtbot.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().replace(",", ".") == "Plant\tFlow [cfs]\n'=1+1\t-1234.5\nB\t\n"
    table.selectRow(1)
    qtbot.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text() == "B\t\n"


def test_a_long_table_formats_only_what_is_seen(view, monkeypatch):
    calls, text = [], Field.text
    monkeypatch.setattr(Field, "text", lambda *words: calls.append(0) or text(*words))
    table = shown(view, Table("Long", (Field("N", "", 0),), [(float(n),) for n in range(100_000)]))
    table.scrollToBottom()
    table.grab()
    assert table.rowAt(table.viewport().height() - 5) == 99_999 and len(calls) < 2000


def test_a_chart_is_saved_with_its_data(view, qtbot, monkeypatch, tmp_path):
    monkeypatch.setattr(dialogs, "ask_save", lambda parent, title, kind, name: tmp_path / name)
    shown(view, Chart("Lake: level", "Date", "Level [m]", (Trace("Plan", DAYS, Y + 0.25),)))
    view.save_data()
    view.save_picture()
    qtbot.waitUntil(lambda: not jobs.is_busy(), timeout=60_000)
    assert 4.25 in [cell for row in openpyxl.load_workbook(tmp_path / "Lake level.xlsx")["Data"].values for cell in row]
    assert (tmp_path / "Lake level.png").read_bytes().startswith(b"\x89PNG")


def test_charts_far_down_a_page_are_drawn_when_reached(qtbot):
    page = Page()
    qtbot.addWidget(page)
    page.resize(1000, 500)
    page.show()
    page.show_items([Chart(str(n), "Date", "Level", (Trace("Plan", DAYS, Y),)) for n in range(20)])
    assert page.cards[19].item is None
    page.verticalScrollBar().setValue(page.verticalScrollBar().maximum())
    qtbot.waitUntil(lambda: page.cards[19].title.text() == "19")
