"""A web page, or Excel's XML of 2003, as lines with tabs between cells. Both are often downloaded as `.xls`."""

import re
from html.parser import HTMLParser

from hydrodss.series.layout.text import MOST_COLUMNS
from hydrodss.series.request import Source

_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")
_UNSEEN = ("script", "style", "head", "select", "documentproperties", "excelworkbook", "worksheetoptions")
_BLOCKS = ("table", "caption", "p", "div", "br", "li", "pre", "h1", "h2", "h3", "h4", "h5", "h6")


def is_page(start: bytes) -> bool:
    return re.search(rb"(?i)<(html|!doctype html|table|body|pre)\b|microsoft-com:office:spreadsheet", start) is not None


def page_text(markup: str, source: Source) -> str:
    page = _Page()
    try:
        page.feed(markup)
        page.close()
    except AssertionError:  # how the parser refuses
        raise source.refusal(None, "This web page is damaged. Download it again.") from None
    page.end_line()
    return "\n".join(page.lines)


def _count(attributes: dict[str, str | None], name: str, usual: int) -> int:
    text = attributes.get(name) or ""
    return min(int(text), MOST_COLUMNS) if re.fullmatch("[0-9]{1,9}", text) else usual


class _Page(HTMLParser):
    """End tags may be left out, so whatever begins also ends what came before."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        self._text: list[str] = []
        self._cells: list[str] | None = None  # of the row that has begun
        self._spans: tuple[int, int] | None = None  # the columns and rows of the cell that has begun
        self._above: dict[int, tuple[str, int]] = {}  # by column: a cell that reaches down, and by how many rows
        self._unseen, self._as_typed = "", False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        own = {name.rpartition(":")[2]: value for name, value in attrs}
        self._unseen = tag if tag in _UNSEEN else "" if tag in ("body", "table") else self._unseen
        if tag in _CELLS:
            self._end_cell()
            self._cells = self._cells or []
            self._fill_from_above(_count(own, "index", 1) - 1)
            across, down = _count(own, "mergeacross", 0) + 1, _count(own, "mergedown", 0) + 1
            self._spans = _count(own, "colspan", across), _count(own, "rowspan", down)
        elif tag in (*_ROWS, "table", "pre") or (tag in _BLOCKS and self._spans is None):
            self.end_line()
            self._as_typed |= tag == "pre"
        elif tag in _BLOCKS:
            self._text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        self._unseen = "" if tag == self._unseen else self._unseen
        if tag in (*_ROWS, "table", "pre") or (tag in _BLOCKS and self._spans is None):
            self.end_line()
            self._as_typed &= tag != "pre"
        if tag == "table":
            self._above.clear()

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._text.append(data)

    def _taken(self) -> str:
        text, self._text = "".join(self._text), []
        return text if self._as_typed else " ".join(text.split())

    def _fill_from_above(self, least: int = 0) -> None:
        while self._cells is not None and (len(self._cells) in self._above or len(self._cells) < least):
            text, rows = self._above.pop(len(self._cells), ("", 1))
            if rows > 1:
                self._above[len(self._cells)] = text, rows - 1
            self._cells.append(text)

    def _end_cell(self) -> None:
        """A merged cell's text stands in each of its places."""
        text = self._taken()
        if self._cells is not None and self._spans:
            across, down = self._spans
            if down > 1:
                self._above |= {len(self._cells) + n: (text, down - 1) for n in range(across)}
            self._cells += [text] * min(across, MOST_COLUMNS + 1 - len(self._cells))
        elif text:
            self.lines.append(text)
        self._spans = None

    def end_line(self) -> None:
        self._end_cell()
        self._fill_from_above()
        if self._cells:
            is_title = len(set(self._cells)) == 1
            self.lines.append(self._cells[0] if is_title else "\t".join(self._cells))
        self._cells = None
