"""A report as pages: its title and notices, a first page to sign, and the head and foot of each page."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QImage

from hydrodss.drawing.paper.flow import GAP, GUTTER, Flow, Page
from hydrodss.drawing.paper.pen import ACCENT, CENTRE, INK, NOTE, RIGHT, SHADE, SOFT, STRONG, WHITE, Fonts, Pen, Style
from hydrodss.reports.model import OUT_OF_DATE, Report, Section

TITLE, SUBTITLE = Style(17, bold=True, colour=ACCENT), Style(9.5, colour=SOFT)
STAMP = Style(9, bold=True, colour=WHITE)
HEAD = 20.0  # kept for the running head
SIGNING = 38.0
PAGE_NUMBER = 65.0
LOGO_WIDTH, LOGO_HEIGHT = 110.0, 34.0
SCALES = (1.1, 1.05, 1.0, 0.96, 0.93, 0.9, 0.88, 0.86, 0.84, 0.82, 0.8, 0.77, 0.74)  # page one is as large as will fit


def lay_out(report: Report, fonts: Fonts, width: float, height: float) -> list[Page]:
    footer = fonts.wrap(report.footer, NOTE, width - PAGE_NUMBER)
    foot = height - max(len(footer), 1) * NOTE.line
    body = foot - HEAD - 10
    sections = [section for section in report.sections if section.printed and section.on_paper != ()]
    top = 0.0 if report.out_of_date else -HEAD  # page one has no running head, but may have the stamp
    flow = Flow(fonts, width, body, top)
    _title(flow, report)
    if report.signed and sections:
        _signed_section(flow, sections.pop(0), report)
    for section in sections:
        if section.own_page:
            flow.turn()
        flow.add(section.title, section.on_paper or section.items)
    bodies = [page for page in flow.pages if page.marks]
    pages = [Page() for _ in bodies]
    for number, (page, inner) in enumerate(zip(pages, bodies, strict=True), 1):
        page.put(0, 0, partial(_draw_head, report=report, width=width, first=number == 1))
        page.put(0, HEAD, inner.draw)
        page.put(0, foot, partial(_draw_foot, lines=footer, width=width, count=f"Page {number} of {len(pages)}"))
    return pages


def _title(flow: Flow, report: Report) -> None:
    width = flow.width
    logo = QImage.fromData(report.logo)
    if not logo.isNull():
        scale = min(LOGO_WIDTH / logo.width(), LOGO_HEIGHT / logo.height())
        box = (0.0, 0.0, scale * logo.width(), scale * logo.height())
        flow.pages[-1].put(width - box[2], flow.y, partial(Pen.picture, box=box, image=logo))
        width -= box[2] + GUTTER
    for text, style, after in ((report.title, TITLE, 2.0), (report.subtitle, SUBTITLE, GAP)):
        lines = flow.fonts.wrap(text, style, width)
        flow.place(len(lines) * style.line + after - GAP, partial(_draw_text, lines=lines, style=style))
    for notice in report.notices:
        lines = flow.fonts.wrap(notice, STRONG, flow.width - 16)
        height = len(lines) * STRONG.line + 6
        flow.place(height + 3 - GAP, partial(_draw_notice, lines=lines, width=flow.width, height=height))
    flow.y += 6 * bool(report.notices)


def _signed_section(flow: Flow, section: Section, report: Report) -> None:
    room, signing = flow.room - SIGNING, partial(_draw_signing, width=flow.width, report=report)
    for scale in SCALES:
        trial = Flow(flow.fonts, flow.width / scale, math.inf)
        trial.add("", section.items)
        if (trial.y - GAP) * scale <= room:
            flow.pages[-1].put(0, flow.y, trial.pages[0].draw, scale)
            flow.pages[-1].put(0, flow.height - SIGNING, signing)
            break
    else:
        # Too much for one page: the lines to sign come after all that they vouch for.
        flow.add("", section.items)
        flow.place(SIGNING, signing)
    flow.turn()


def _draw_text(pen: Pen, lines: list[str], style: Style) -> None:
    pen.text(0, 0, lines, style)


def _draw_notice(pen: Pen, lines: list[str], width: float, height: float) -> None:
    pen.box((0, 0, width, height), SHADE)
    pen.box((0, 0, 3, height), INK)
    pen.text(9, 3, lines, STRONG)


def _draw_signing(pen: Pen, width: float, report: Report) -> None:
    share, y = (width + GUTTER) / len(report.signatures) - GUTTER, SIGNING - NOTE.line - 4
    for n, (role, signed) in enumerate(report.signatures):
        x, (name, when) = n * (share + GUTTER), signed or ("", "")
        for left, length, label, filled in ((x, share - 80, role, name), (x + share - 72, 72, "Date", when)):
            lines = pen.fonts.wrap(filled, STRONG, length)
            pen.text(left, y - 2 - len(lines) * STRONG.line, lines, STRONG)
            pen.rule(left, y, length)
            pen.text(left, y + 2, label, replace(NOTE, colour=INK))


def _draw_head(pen: Pen, report: Report, width: float, first: bool) -> None:
    stamp = pen.fonts.width(OUT_OF_DATE, STAMP) + 14 if report.out_of_date else 0.0
    if not first:
        lines = pen.fonts.wrap(f"{report.title} · {report.subtitle}", NOTE, width - stamp - 15)
        pen.text(0, 2, f"{lines[0]} …" if len(lines) > 1 else lines[0], NOTE)
    if report.out_of_date:
        pen.box((width - stamp, 0, stamp, STAMP.line + 3), INK)
        pen.text(width - stamp / 2, 1.5, OUT_OF_DATE, STAMP, CENTRE)


def _draw_foot(pen: Pen, lines: list[str], width: float, count: str) -> None:
    pen.rule(0, -3, width, SOFT, 0.3)
    pen.text(0, 0, lines, NOTE)
    pen.text(width, 0, count, NOTE, RIGHT)
