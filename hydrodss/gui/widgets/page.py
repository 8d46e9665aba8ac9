"""A section's tables and charts, laid out in as many columns as there is room for."""

import math
from collections.abc import Sequence
from typing import TypeGuard

from PySide6.QtCore import QRect, QSize, Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.flow import Flow
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.reports.model import Chart, Item, Map, Report, Table, Text

COLUMN_WIDTH, PLOT_HEIGHT, TALLEST_PLOT = 470, 290, 760
NARROWEST_TABLE = 340
SMALL_WIDTH, SMALL_HEIGHT = 220, 190


class Page(QScrollArea):
    """A chart is drawn only when it scrolls into view, so a section with thirty opens at once."""

    def __init__(self) -> None:
        super().__init__()
        self.cards: list[ItemView] = []  # kept from one section to the next; the first len(items) are in use
        self.items: Sequence[Item] = ()
        self._waiting: dict[ItemView, Item] = {}
        self._sheet = QWidget()
        self.legend = Flow(gap=12)  # of the small charts
        self.legend.setParent(self._sheet)
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._draw_visible)
        self.setWidget(self._sheet)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalScrollBar().valueChanged.connect(self._draw_visible)

    def show_items(self, items: Sequence[Item], report: Report | None = None) -> None:
        self.items, self._waiting = items, {}
        self.cards += [ItemView(self._sheet) for _ in items[len(self.cards) :]]
        for card in self.cards[len(items) :]:
            card.hide()
            card.show_item(None)
        for n, (card, item) in enumerate(zip(self.cards, items, strict=False)):
            card.report = report
            at_once = isinstance(item, Table | Text) or n < 2
            card.show_item(item if at_once else None)
            if not at_once:
                self._waiting[card] = item
            card.show()
        self._show_legend([item for item in items if _is_small(item)])
        self._arrange()

    def _show_legend(self, charts: Sequence[Chart]) -> None:
        keys: list[QWidget] = []
        if charts:
            from hydrodss.gui.widgets.chart_view import legend_keys

            named = {trace.name: trace for chart in charts for trace in chart.traces if trace.name}
            keys = legend_keys(Chart("", "", "", tuple(named.values())))
        self.legend.set_parts(keys)
        self.legend.setVisible(bool(keys))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def showEvent(self, event: QShowEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        # Sizes come from the whole area and not the viewport, so that the scroll bar cannot make them swing.
        width, places = self.width(), self._places(self.width())
        if self._bottom(places) > self.height():
            width -= self.verticalScrollBar().sizeHint().width() + GAP // 2
            places = self._places(width)
        for card, place in zip(self.cards, places, strict=False):
            card.setGeometry(place)
        self._sheet.resize(width, self._bottom(places))
        self._later.start()

    def _bottom(self, places: list[QRect]) -> int:
        legend = [self.legend.geometry()] if self.legend.parts else []
        return max((place.bottom() + 1 for place in (*places, *legend)), default=0)

    def _places(self, width: int) -> list[QRect]:
        """The cards' places. The small charts' legend is put under the last of them."""
        if len(self.items) == 1 and not isinstance(self.items[0], Text):
            return [QRect(0, 0, width, self.height())]
        plot, page_height = self._plot_size(width), max(self.height(), 220)
        last_small = max((n for n, item in enumerate(self.items) if _is_small(item)), default=-1)
        top, places = 0, list[QRect]()
        for shelf in self._shelves(width, plot.width()):
            worded = [card for card in shelf if isinstance(card.item, Table | Text)]
            spare = (width + GAP - sum(wide + GAP for wide in shelf.values())) // max(len(worded), 1)
            widths = {card: wide + spare if card in worded else wide for card, wide in shelf.items()}
            heights = {card: _height(card, widths[card], page_height) for card in worded}
            if _is_small(self.items[len(places)]):
                tall = SMALL_HEIGHT
            elif len(worded) == len(shelf):
                tall = max(heights.values())
            else:
                tall = min(max([plot.height(), *heights.values()]), page_height)
            left = 0
            for card, wide in widths.items():
                own = heights.get(card, tall)  # a short table is not stretched far, or its note would be lost below it
                places.append(QRect(left, top, wide, own if own < tall / 2 else tall))
                left += wide + GAP
            top += tall + GAP
            if len(places) == last_small + 1 and self.legend.parts:
                self.legend.setGeometry(0, top - GAP + 2, width, self.legend.height())
                top += self.legend.height()
        return places

    def _plot_size(self, width: int) -> QSize:
        """As large as lets the whole section show at once or, failing that, of a shape that reads well."""
        texts = [card for card in self.cards[: len(self.items)] if isinstance(card.item, Text)]
        count = len(self.items) - len(texts)
        height = self.height() - sum(card.whole_height(width) + GAP for card in texts)
        columns = max(min(width // COLUMN_WIDTH, 3 if count > 4 else 2, count), 1)
        wide, rows = (width + GAP) // columns - GAP, max(math.ceil(count / columns), 1)
        tall = min((height + GAP) // rows - GAP, TALLEST_PLOT)
        if tall < PLOT_HEIGHT - 30:
            tall = max(PLOT_HEIGHT, wide * 11 // 20)
        return QSize(wide, min(tall, max(self.height(), 220)))

    def _shelves(self, width: int, plot_width: int) -> list[dict[ItemView, int]]:
        """Rows of cards in their order, each with the width that it needs. Small charts have rows of their own."""
        smalls = max(sum(map(_is_small, self.items)), 1)
        rows = math.ceil(smalls / max((width + GAP) // (SMALL_WIDTH + GAP), 1))
        small_width = (width + GAP) // math.ceil(smalls / rows) - GAP
        shelves: list[dict[ItemView, int]] = []
        for n, (card, item) in enumerate(zip(self.cards, self.items, strict=False)):
            if isinstance(item, Table):
                wide = min(max(card.whole_width(), NARROWEST_TABLE), width)
            elif isinstance(item, Text):
                wide = width
            else:
                wide = small_width if _is_small(item) else plot_width
            unlike = n == 0 or _is_small(item) != _is_small(self.items[n - 1])
            if unlike or sum(each + GAP for each in shelves[-1].values()) + wide > width:
                shelves.append({})
            shelves[-1][card] = wide
        # One of several plots keeps the size of the others. The only one takes the width that is free.
        plots = [card for card, item in zip(self.cards, self.items, strict=False) if isinstance(item, Chart | Map)]
        for shelf in shelves:
            if len(plots) == 1 and list(shelf) == plots and not _is_small(self.items[self.cards.index(plots[0])]):
                shelf[plots[0]] = width
        return shelves

    def _draw_visible(self) -> None:
        seen = self.viewport().rect().translated(0, self.verticalScrollBar().value())
        if card := next((card for card in self._waiting if card.geometry().intersects(seen)), None):
            card.show_item(self._waiting.pop(card))
            self._later.start()


def _is_small(item: Item) -> TypeGuard[Chart]:
    return isinstance(item, Chart) and item.small


def _height(card: ItemView, width: int, page_height: int) -> int:
    """A short table shows whole. A long or wide one scrolls by itself, so that its headers and bar stay in view."""
    whole = card.whole_height(width)
    if isinstance(card.item, Text):
        return whole
    return whole if whole < 1.6 * page_height and card.whole_width() <= width else min(whole, page_height)
