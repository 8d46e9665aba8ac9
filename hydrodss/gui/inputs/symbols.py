"""How the schematic's symbols and routes are drawn."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from hydrodss.gui.theme import trace_colour
from hydrodss.reports.inputs.schematic import Point
from hydrodss.reports.inputs.schematic_parts import Route, Symbol

WATER, POWER = 0, 1  # of the palette
_COLOURS = {Route.WATERWAY: 2, Route.PUMP: 5, Route.LINE: POWER}
# Routes differ in their dashes too, for readers who cannot tell the colours apart.
_DASHES = {Route.SPILL: [3.0, 2.5], Route.WATERWAY: [7.0, 2.0], Route.PUMP: [1.0, 2.0]}


def _polygon(points: Sequence[Point]) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in points])


def draw_symbol(painter: QPainter, symbol: Symbol, centre: QPointF) -> None:
    """About 26 wide and 18 high."""
    painter.save()
    painter.translate(centre)
    wet = symbol in (Symbol.RESERVOIR, Symbol.GUIDED, Symbol.RUN_OF_RIVER)
    colour = trace_colour(WATER if wet else POWER)
    painter.setPen(QPen(colour, 1.6))
    painter.setBrush(colour if symbol in (Symbol.RESERVOIR, Symbol.AREA) else Qt.BrushStyle.NoBrush)
    if symbol in (Symbol.RESERVOIR, Symbol.GUIDED):
        painter.drawPolygon(_polygon([(-13, -7), (13, -7), (6, 7), (-6, 7)]))
        painter.drawPolyline(_polygon([(-8, -2), (-3, 3), (2, -3), (7, 0)]))
    elif symbol is Symbol.RUN_OF_RIVER:
        for y in (-3, 3):
            painter.drawPolyline(_polygon([(x, y + 1.8 * math.sin(x * 0.55)) for x in range(-12, 13)]))
    elif symbol is Symbol.STATION:
        painter.drawEllipse(QPointF(), 8, 8)
        painter.drawPolyline(_polygon([(x / 2, 2.6 * math.sin(x * math.pi / 10)) for x in range(-10, 11)]))
    elif symbol is Symbol.AREA:
        painter.drawRect(QRectF(-12, -2, 24, 3))
        for x, y in ((-7, 8), (0, -8), (7, 8)):
            painter.drawLine(x, 0, x, y)
    elif symbol is Symbol.MARKET:
        for way in (1, -1):
            painter.drawPolyline(_polygon([(-10 * way, -3 * way), (10 * way, -3 * way), (5 * way, -8 * way)]))
    elif symbol is Symbol.FARM:
        for x, y in ((0, 9), (0, -10), (-8, 2), (8, 2)):
            painter.drawLine(0, -2, x, y)
    elif symbol is Symbol.STORE:
        painter.drawRect(QRectF(-8, -8, 16, 16))
        painter.fillRect(QRectF(-8, 0, 16, 8), colour)
    else:
        outline = [(-10, 8), (-10, -1), (-4, -4), (-4, -1), (3, -4), (3, -9), (8, -9), (9, 8)]
        painter.drawPolygon(_polygon(outline))
    painter.restore()


def draw_route(painter: QPainter, route: Route, points: Sequence[Point], ends: Sequence[int] = (-1,)) -> None:
    """`ends` are those that get an arrowhead: 0, -1 or both."""
    colour = trace_colour(_COLOURS.get(route, WATER))
    pen = QPen(colour, 2.4 if route is Route.RIVER else 1.8, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
    if route in _DASHES:
        pen.setDashPattern(_DASHES[route])
    line, heads = list(points), []
    for end in ends:
        (x, y), (x0, y0) = points[end], points[-2 if end else 1]
        length = math.hypot(x - x0, y - y0) or 1.0
        dx, dy = 8 * (x - x0) / length, 8 * (y - y0) / length
        line[end] = (x - dx, y - dy)
        heads.append([(x, y), (x - dx - 0.6 * dy, y - dy + 0.6 * dx), (x - dx + 0.6 * dy, y - dy - 0.6 * dx)])
    painter.setPen(pen)
    painter.drawPolyline(_polygon(line))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    for head in heads:
        painter.drawPolygon(_polygon(head))
