"""The ranges and ticks of charts and maps on screen."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from hydrodss.gui.widgets.chart_view import ChartView
from hydrodss.gui.widgets.map_view import MapView
from hydrodss.gui.widgets.surface_view import SurfaceView
from hydrodss.reports.model import Chart, Map, Trace

X = np.arange(4.0)


@pytest.fixture
def charts(qtbot):
    view = ChartView()
    qtbot.addWidget(view)
    view.resize(600, 400)
    view.show()
    return view


def y_range(view, figures, **more):
    view.show_chart(Chart("", "x", "y", (Trace("", X, np.array(figures, float)),), **more))
    view.grab()
    return view.plot.viewRange()[1]


def test_a_constant_does_not_keep_the_height_of_the_chart_before(charts):
    y_range(charts, [0, 100, 200, 300])
    low, high = y_range(charts, [25] * 4)
    assert 24 < low < 25 < high < 26


def test_a_chart_rests_at_its_range_in_use(charts):
    assert y_range(charts, [9000, 60, 50, 40], y_range=(0, 150))[1] < 170
    assert y_range(charts, [9000, 60, 50, 40])[1] > 9000


def test_categories_name_the_ticks_and_the_readout(charts):
    bars = Trace("", X[:3] - 0.5, np.array([5.0, 7]), "bars")
    charts.show_chart(Chart("", "", "Value", (bars,), categories=("Sold", "Kept")))
    charts.grab()
    assert charts.plot.getAxis("bottom").tickStrings([0.0, 1.0], 1, 1) == ["Sold", "Kept"]
    assert charts.read(QPointF(1, 3)) == "Kept\nValue: 7"


@pytest.mark.parametrize("kind", [MapView, SurfaceView])
def test_a_map_with_levels_and_blank_cells_draws(qtbot, coloured, kind):
    z = np.add.outer(X, X)
    z[0, :2] = np.nan
    view = kind()
    qtbot.addWidget(view)
    view.resize(500, 400)
    view.show_map(Map("", "A", "B", "Value", X, X, z, (1, 1), x_ticks=((0, "650"), (3, "672")), z_range=(2, 5)))
    assert coloured(view) > 5000


def test_a_bar_with_a_top_floats(charts):
    edges, nothing = X - 0.5, np.nan
    totals = Trace("", edges, np.array([100, nothing, 70]), "bars")
    fall = Trace("", edges, np.array([nothing, 100, nothing]), "bars", 3, np.array([nothing, 70, nothing]))
    charts.show_chart(Chart("", "", "Value", (totals, fall), categories=("Before", "Inflow", "After")))
    charts.grab()
    assert charts.read(QPointF(1, 85)) == "Inflow\nValue: -30"
    spot = charts.plot.mapFromScene(charts.plot.plotItem.vb.mapViewToScene(QPointF(1.2, 85)))
    assert charts.plot.grab().toImage().pixelColor(spot).name() == "#d55e00"
