"""Measuring and drawing text, lines and shapes, in points."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontMetricsF, QImage, QPainter, QPainterPath, QPen

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, width, height

INK, SOFT, RULE, SHADE, ACCENT, WHITE = "#000000", "#4A4A4A", "#C8C8C8", "#F0F2F4", "#12395B", "#FFFFFF"
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
FAMILIES = ("Arial", "Liberation Sans", "Helvetica", "Nimbus Sans", "DejaVu Sans")
FINE = 10  # Qt's fonts have whole sizes, so text is set this much larger and scaled down


@dataclass(frozen=True)
class Style:
    size: float = 8.0
    bold: bool = False
    italic: bool = False
    colour: str = INK

    @property
    def line(self) -> float:
        return 1.22 * self.size


BODY, STRONG, NOTE = Style(), Style(bold=True), Style(7, colour=SOFT)
CAPTION = Style(9, bold=True)


class Fonts:
    """Unhinted and sized in pixels, so that text has the same width on every device."""

    def __init__(self) -> None:
        installed = QFontDatabase.families()
        self._family = next((name for name in FAMILIES if name in installed), QFont().family())
        self._fonts: dict[Style, tuple[QFont, QFontMetricsF]] = {}

    def of(self, style: Style) -> tuple[QFont, QFontMetricsF]:
        if style not in self._fonts:
            font = QFont(self._family)
            font.setPixelSize(round(FINE * style.size))
            font.setBold(style.bold)
            font.setItalic(style.italic)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            # Without ligatures and kerning, a PDF's words can be searched for and copied.
            font.setFeature(QFont.Tag("liga"), 0)
            font.setKerning(False)
            self._fonts[style] = font, QFontMetricsF(font)
        return self._fonts[style]

    def width(self, text: str, style: Style) -> float:
        return self.of(style)[1].horizontalAdvance(text) / FINE

    def lacking(self, text: str) -> list[str]:
        """The letters of the text that no installed font has."""
        metrics = self.of(BODY)[1]
        letters = (letter for letter in sorted(set(text)) if letter.isprintable() and not letter.isascii())
        return [letter for letter in letters if not metrics.inFontUcs4(ord(letter))]

    def wrap(self, text: str, style: Style, width: float) -> list[str]:
        """Nothing is ever cut off: a word that is too long for a line goes on in the next."""
        width += 0.01
        if self.width(whole := " ".join(text.split()), style) <= width:
            return [whole] if whole else []
        lines: list[str] = []
        for word in text.split():
            if lines and self.width(f"{lines[-1]} {word}", style) <= width:
                lines[-1] += f" {word}"
                continue
            lines.append("")
            for letter in word if self.width(word, style) > width else [word]:
                if lines[-1] and self.width(lines[-1] + letter, style) > width:
                    lines.append("")
                lines[-1] += letter
        return lines


def tint(colour: str, strength: float) -> str:
    """The colour mixed with white. Some printers cannot draw transparency."""
    return "#" + "".join(f"{round(255 - strength * (255 - int(colour[n : n + 2], 16))):02x}" for n in (1, 3, 5))


def _path(shapes: Iterable[Sequence[Point]], closed: bool) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for first, *others in shapes:
        path.moveTo(*first)
        for point in others:
            path.lineTo(*point)
        if closed:
            path.closeSubpath()
    return path


def corners(box: Box) -> list[Point]:
    x, y, width, height = box
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


class Pen:
    def __init__(self, painter: QPainter, fonts: Fonts) -> None:
        self._painter, self.fonts = painter, fonts

    @contextmanager
    def at(self, x: float, y: float, scale: float = 1.0, turn: float = 0.0) -> Iterator[None]:
        self._painter.save()
        self._painter.translate(x, y)
        self._painter.scale(scale, scale)
        self._painter.rotate(turn)
        try:
            yield
        finally:
            self._painter.restore()

    @contextmanager
    def within(self, box: Box | None) -> Iterator[None]:
        """Cuts off what is drawn outside the box, if there is one."""
        with self.at(0, 0):
            if box:
                self._painter.setClipRect(QRectF(*box), Qt.ClipOperation.IntersectClip)
            yield

    def picture(self, box: Box, image: QImage) -> None:
        self._painter.drawImage(QRectF(*box), image)

    def text(self, x: float, top: float, lines: str | Sequence[str], style: Style = BODY, align: float = LEFT) -> None:
        if not lines:
            return
        painter, (font, metrics) = self._painter, self.fonts.of(style)
        before = painter.transform()
        painter.scale(1 / FINE, 1 / FINE)
        painter.setFont(font)
        painter.setPen(QColor(style.colour))
        for n, line in enumerate([lines] if isinstance(lines, str) else lines):
            left = FINE * x - (align and align * metrics.horizontalAdvance(line))
            painter.drawText(QPointF(left, FINE * (top + n * style.line + 0.95 * style.size)), line)
        painter.setTransform(before)

    def _stroke(self, colour: str, width: float, dashes: Sequence[float] = ()) -> QPen:
        pen = QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)
        if dashes:
            pen.setDashPattern([length / width for length in dashes])
        return pen

    def rule(self, x: float, y: float, width: float, colour: str = INK, weight: float = 0.5) -> None:
        self.lines([[(x, y), (x + width, y)]], colour, weight)

    def lines(
        self, runs: Iterable[Sequence[Point]], colour: str = INK, weight: float = 0.5, dashes: Sequence[float] = ()
    ) -> None:
        self._painter.strokePath(_path(runs, closed=False), self._stroke(colour, weight, dashes))

    def shapes(
        self, shapes: Iterable[Sequence[Point]], fill: str | None, edge: str | None = None, weight: float = 0.4
    ) -> None:
        path = _path(shapes, closed=True)
        if fill:
            self._painter.fillPath(path, QColor(fill))
        if edge:
            self._painter.strokePath(path, self._stroke(edge, weight))

    def box(self, box: Box, fill: str | None, edge: str | None = None, weight: float = 0.4) -> None:
        self.shapes([corners(box)], fill, edge, weight)

    def dot(self, x: float, y: float, fill: str, radius: float = 2.4) -> None:
        path = QPainterPath()
        path.addEllipse(QRectF(x - radius, y - radius, 2 * radius, 2 * radius))
        self._painter.fillPath(path, QColor(fill))
        self._painter.strokePath(path, self._stroke(INK, 0.5))

    def hatch(self, shapes: Iterable[Sequence[Point]], angles: Sequence[float], colour: str) -> None:
        """Drawn as lines, since Qt's own patterns become bitmaps."""
        path = _path(shapes, closed=True)
        bounds = path.boundingRect()
        reach = (bounds.width() + bounds.height()) / 2
        offsets = [3.2 * n for n in range(-int(reach / 3.2), int(reach / 3.2) + 1)]
        for angle in angles:
            with self.at(0, 0):
                self._painter.setClipPath(path, Qt.ClipOperation.IntersectClip)
                self._painter.translate(bounds.center())
                self._painter.rotate(angle)
                self._painter.setPen(self._stroke(colour, 0.45))
                self._painter.drawLines([QLineF(-reach, offset, reach, offset) for offset in offsets])
