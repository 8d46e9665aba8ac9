"""A figure over two storages in 3-D, painted without OpenGL, which remote desktops often lack."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QToolTip, QWidget

from hydrodss.arrays import Floats
from hydrodss.gui.theme import colours
from hydrodss.gui.widgets.basics import tip
from hydrodss.gui.widgets.map_view import heat_colours, read_point, shown_span, span_of
from hydrodss.gui.widgets.plot import figure_text, round_spacing
from hydrodss.reports.model import Map

MOST_LINES = 36  # of the mesh, each way
KEYS = {Qt.Key.Key_Left: (-8, 0), Qt.Key.Key_Right: (8, 0), Qt.Key.Key_Up: (0, -5), Qt.Key.Key_Down: (0, 5)}


class SurfaceView(QWidget):
    """Drag it, or use the arrow keys, to turn it. It is drawn in a cube from -1 to 1."""

    def __init__(self) -> None:
        super().__init__()
        self._map: Map | None = None
        self._turn, self._tilt, self._held = 35.0, 24.0, QPointF()
        self._figures = self._cube = np.zeros((0, 0, 3))
        self._spans = np.zeros((3, 2))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def show_map(self, item: Map) -> None:
        i, j = (np.unique(np.linspace(0, len(axis) - 1, MOST_LINES).round().astype(int)) for axis in (item.x, item.y))
        self._map, self._spans = item, np.array([span_of(item.x), span_of(item.y), shown_span(item)])
        self._figures = np.stack([*np.meshgrid(item.x[i], item.y[j], indexing="ij"), item.z[np.ix_(i, j)]], axis=-1)
        self._cube = self._in_cube(self._figures)
        self.update()

    def _in_cube(self, figures: Floats) -> Floats:
        return np.nan_to_num(2 * (figures - self._spans[:, 0]) / np.ptp(self._spans, axis=1) - 1, nan=-1).clip(-1, 1)

    def _project(self, points: Floats) -> Floats:
        """[..., 3]: pixels across, pixels down, and the distance from the eye."""
        turn, tilt = np.radians([self._turn, self._tilt])
        x, y, z = np.moveaxis(np.asarray(points, float), -1, 0)
        across, away = x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn)
        up = 0.8 * z * np.cos(tilt) + away * np.sin(tilt)
        tall = (self.height() - 80) / 2 / (0.8 * np.cos(tilt) + 1.42 * np.sin(tilt))
        wide = min((self.width() - 150) / 2.84, 1.5 * tall)
        return np.stack([self.width() / 2 + 15 + wide * across, self.height() / 2 - 8 - tall * up, away], axis=-1)

    def _at(self, point: Floats | list[float]) -> QPointF:
        return QPointF(*self._project(np.asarray(point))[:2])

    def paintEvent(self, event: QPaintEvent) -> None:
        if (item := self._map) is None:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(colours().base))
            corners = np.array([[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1]], float)
            painter.setPen(QColor(colours().line))
            painter.setBrush(QColor(colours().stripe))
            painter.drawPolygon(QPolygonF([self._at(corner) for corner in corners]))
            self._paint_mesh(painter)
            seen = self._project(corners)
            near, left = corners[seen[:, 2].argmin()], corners[seen[:, 0].argmin()]
            self._paint_axis(painter, 0, item.x_label, near, item.x_ticks)
            self._paint_axis(painter, 1, item.y_label, near, item.y_ticks)
            self._paint_axis(painter, 2, item.z_label, left, ())
            if item.today:
                x, y = item.today
                height = np.interp(x, item.x, [np.interp(y, item.y, line) for line in item.z])
                spot = self._at(self._in_cube(np.array([x, y, height])))
                painter.setPen(QPen(QColor("white"), 1.5))
                painter.setBrush(QColor("#D55E00"))
                painter.drawEllipse(spot, 5, 5)
                painter.setPen(QColor(colours().text))
                painter.drawText(spot + QPointF(8, -8), "Today")

    def _paint_mesh(self, painter: QPainter) -> None:
        seen, z = self._project(self._cube), self._cube[..., 2]
        tiles = np.stack([seen[:-1, :-1], seen[1:, :-1], seen[1:, 1:], seen[:-1, 1:]], axis=2).reshape(-1, 4, 3)
        shades = heat_colours().map(((z[:-1, :-1] + z[1:, 1:]).ravel() + 2) / 4, "qcolor")
        painter.setPen(QPen(QColor(0, 0, 0, 55), 1))
        given = np.isfinite(self._figures[..., 2])
        whole = (given[:-1, :-1] & given[1:, :-1] & given[1:, 1:] & given[:-1, 1:]).ravel()
        furthest_first = np.argsort(-tiles[:, :, 2].mean(axis=1))
        for n in furthest_first[whole[furthest_first]]:
            painter.setBrush(shades[n])
            painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y, _ in tiles[n].tolist()]))

    def _paint_axis(
        self, painter: QPainter, axis: int, name: str, corner: Floats, named: Sequence[tuple[float, str]]
    ) -> None:
        def along(position: float) -> QPointF:
            return self._at(np.where(np.arange(3) == axis, position, corner))

        def write(text: str, at: QPointF, side: Qt.AlignmentFlag) -> None:
            width = self.fontMetrics().horizontalAdvance(text) + 2
            x = at.x() - (width if side == Qt.AlignmentFlag.AlignRight else 0)
            painter.drawText(
                QRectF(min(max(x, 0), self.width() - width), at.y() - 10, width, 20), Qt.AlignmentFlag.AlignCenter, text
            )

        leftward = axis == 2 or along(0).x() < self._at([0, 0, -1]).x()
        side = Qt.AlignmentFlag.AlignRight if leftward else Qt.AlignmentFlag.AlignLeft
        outward = QPointF(-7 if leftward else 7, 0 if axis == 2 else 10)
        low, high = self._spans[axis]
        spacing = round_spacing((high - low) / 4)
        painter.setPen(QColor(colours().quiet))
        painter.drawLine(along(-1), along(1))
        rounded = np.arange(np.ceil(low / spacing) * spacing, high, spacing)
        for tick, text in named or [(each, figure_text(round(each, 9))) for each in rounded]:
            at = along(2 * (tick - low) / (high - low) - 1)
            painter.drawLine(at, at + outward / 2)
            write(text, at + outward, side)
        painter.setPen(QColor(colours().text))
        if axis == 2:
            write(name, along(1) + QPointF(-50, -20), Qt.AlignmentFlag.AlignLeft)
        else:
            write(
                name, QPointF(along(0).x(), max(along(-1).y(), along(1).y()) + 32) - outward * 2 + QPointF(0, 20), side
            )

    def _rotate(self, turn: float, tilt: float) -> None:
        self._turn, self._tilt = (self._turn + turn) % 360, min(max(self._tilt + tilt, 5), 80)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._rotate((at.x() - self._held.x()) / 2, (at.y() - self._held.y()) / 3)
            self._held = at
        elif item := self._map:
            distance = np.linalg.norm(self._project(self._cube)[..., :2] - [at.x(), at.y()], axis=-1)
            figures = self._figures.reshape(-1, 3)[distance.argmin()]
            text = " · ".join(read_point(item, *figures))
            QToolTip.showText(event.globalPosition().toPoint(), tip(text) if distance.min() < 40 else "", self)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if move := KEYS.get(Qt.Key(event.key())):
            self._rotate(*move)
        else:
            super().keyPressEvent(event)
