"""A section's tables and charts, laid out in as many columns as there is room for."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.item_view import ItemView
from hydrodss.reports.model import Item, Table

COLUMN_WIDTH, PLOT_HEIGHT, TALLEST_PLOT = 470, 290, 760
NARROWEST_TABLE = 340


class Page(QScrollArea):
    """A chart is drawn only when it scrolls into view, so a section with thirty opens at once."""

    def __init__(self) -> None:
        super().__init__()
        self.cards: list[ItemView] = []  # kept from one section to the next; the first len(items) are in use
        self.items: Sequence[Item] = ()
        self._waiting: dict[ItemView, Item] = {}
        self._sheet = QWidget()
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._draw_visible)
        self.setWidget(self._sheet)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalScrollBar().valueChanged.connect(self._draw_visible)

    def show_items(self, items: Sequence[Item], out_of_date: bool = False) -> None:
        self.items, self._waiting = items, {}
        self.cards += [ItemView(self._sheet) for _ in items[len(self.cards) :]]
        for card in self.cards[len(items) :]:
            card.hide()
            card.show_item(None)
        for n, (card, item) in enumerate(zip(self.cards, items, strict=False)):
            card.out_of_date = out_of_date
            at_once = isinstance(item, Table) or n < 2
            card.show_item(item if at_once else None)
            if not at_once:
                self._waiting[card] = item
            card.show()
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def showEvent(self, event: QShowEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        # Sizes come from the whole area and not the viewport, so that the scroll bar cannot make them swing.
        width, places = self.width(), self._places(self.width())
        if max((place.bottom() for place in places), default=0) >= self.height():
            width -= self.verticalScrollBar().sizeHint().width() + GAP // 2
            places = self._places(width)
        for card, place in zip(self.cards, places, strict=False):
            card.setGeometry(place)
        self._sheet.resize(width, max((place.bottom() + 1 for place in places), default=0))
        self._later.start()

    def _places(self, width: int) -> list[QRect]:
        count, height = len(self.items), self.height()
        if count == 1:
            return [QRect(0, 0, width, height)]
        columns = max(min(width // COLUMN_WIDTH, 3 if count > 4 else 2), 1)
        narrow, rows = (width + GAP) // columns - GAP, max(math.ceil(count / columns), 1)
        plot_height = min((height + GAP) // rows - GAP, TALLEST_PLOT)
        plot_height = plot_height if plot_height >= PLOT_HEIGHT - 30 else max(PLOT_HEIGHT, narrow * 11 // 20)
        plot_height = min(plot_height, page_height := max(height, 220))
        top, places = 0, []
        for shelf in self._shelves(width, narrow):
            tables = [card for card in shelf if isinstance(card.item, Table)]
            spare = (width + GAP - sum(wide + GAP for wide in shelf.values())) // max(len(tables), 1)
            widths = {card: wide + spare * (card in tables) for card, wide in shelf.items()}
            tall = max(
                _table_height(card, wide, page_height) if card in tables else plot_height
                for card, wide in widths.items()
            )
            tall, left = tall if len(tables) == len(shelf) else min(tall, page_height), 0
            for wide in widths.values():
                places.append(QRect(left, top, wide, tall))
                left += wide + GAP
            top += tall + GAP
        return places

    def _shelves(self, width: int, plot_width: int) -> list[dict[ItemView, int]]:
        """Rows of cards in their order, each with the width that it needs."""
        shelves: list[dict[ItemView, int]] = []
        for card, item in zip(self.cards, self.items, strict=False):
            wide = min(max(card.whole_width(), NARROWEST_TABLE), width) if isinstance(item, Table) else plot_width
            if not shelves or sum(each + GAP for each in shelves[-1].values()) + wide > width:
                shelves.append({})
            shelves[-1][card] = wide
        return shelves

    def _draw_visible(self) -> None:
        seen = self.viewport().rect().translated(0, self.verticalScrollBar().value())
        if card := next((card for card in self._waiting if card.geometry().intersects(seen)), None):
            card.show_item(self._waiting.pop(card))
            self._later.start()


def _table_height(card: ItemView, width: int, page_height: int) -> int:
    """A short table shows whole. A long or wide one scrolls by itself, so that its headers and bar stay in view."""
    whole = card.whole_height(width)
    return whole if whole < 1.6 * page_height and card.whole_width() <= width else min(whole, page_height)
