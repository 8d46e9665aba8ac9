"""Sentences on paper."""

from dataclasses import dataclass, replace

from hydrodss.drawing.paper.pen import BODY, SHADE, Fonts, Pen, Style
from hydrodss.reports.model import PALETTE, Text

HEADLINE = Style(9.5)
EDGES = {"good": PALETTE[2], "doubt": PALETTE[3]}  # tones that are set in a box
INSET, MARGIN = 9.0, 3.0  # of the text in a box: from its left, and from its top and bottom


@dataclass(frozen=True)
class Passage:
    """Some lines of a `Text`. Its title, if they have one, runs into the first."""

    title: str
    lines: list[str]
    style: Style
    edge: str | None
    width: float

    @property
    def height(self) -> float:
        return len(self.lines) * self.style.line + (2 * MARGIN if self.edge else 0)

    def split(self, room: float) -> tuple["Passage", "Passage"]:
        """What fits in that height, and the rest."""
        count = max(int((room - 2 * MARGIN) / self.style.line), 1)
        return replace(self, lines=self.lines[:count]), replace(self, title="", lines=self.lines[count:])

    def draw(self, pen: Pen) -> None:
        left, top = (INSET, MARGIN) if self.edge else (0.0, 0.0)
        if self.edge:
            pen.box((0, 0, self.width, self.height), SHADE)
            pen.box((0, 0, 3, self.height), self.edge)
        bold = replace(self.style, bold=True)
        pen.text(left, top, self.title, bold)
        pen.text(left + _indent(self.title, bold, pen.fonts), top, self.lines[0], self.style)
        pen.text(left, top + self.style.line, self.lines[1:], self.style)


def _indent(title: str, style: Style, fonts: Fonts) -> float:
    return fonts.width(f"{title} ", style) if title else 0.0


def passage_of(text: Text, fonts: Fonts, width: float) -> Passage:
    style, edge = HEADLINE if text.tone == "headline" else BODY, EDGES.get(text.tone)
    room = width - 2 * INSET if edge else width
    title = f"{text.title}:" if text.title else ""
    first, *others = text.paragraphs or ("",)
    beside_title = room - _indent(title, replace(style, bold=True), fonts)
    if beside_title < room / 2:
        lines = ["", *fonts.wrap(first, style, room)]
    else:
        lines = fonts.wrap(first, style, beside_title)[:1] or [""]
        lines += fonts.wrap(" ".join(first.split()).removeprefix(lines[0]), style, room)
    lines += [line for paragraph in others for line in fonts.wrap(paragraph, style, room)]
    return Passage(title, lines, style, edge, width)
