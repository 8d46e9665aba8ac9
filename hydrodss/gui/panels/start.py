"""The first panel: a new study, a file of one's own, a recent one or a sample."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QScrollArea, QSizePolicy, QWidget

from hydrodss.gui.icons import icon, program_icon
from hydrodss.gui.project_files import SAMPLES, ProjectFiles
from hydrodss.gui.theme import GAP
from hydrodss.gui.widgets.basics import column, label, row, tip

MOST_RECENT = 5


class Tile(QPushButton):
    """A button with a name and a line about it."""

    def __init__(self, picture: str, name: str, about: str, action: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "tile")
        self.setAccessibleName(name)
        self.setToolTip(tip(about))
        self.setIcon(icon(picture, "accent"))
        self.setIconSize(self.iconSize() * 1.6)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._texts = {label(name, "heading", wrap=False): name, label(about, "quiet", wrap=False): about}
        for text in self._texts:
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout = column(None, *self._texts, None, gap=2)
        layout.setContentsMargins(50, 0, GAP, 0)
        self.setLayout(layout)
        self.setFixedHeight(2 * self.fontMetrics().height() + 26)
        self.clicked.connect(lambda: action())

    def resizeEvent(self, event: QResizeEvent) -> None:
        for text, whole in self._texts.items():
            text.setText(text.fontMetrics().elidedText(whole, Qt.TextElideMode.ElideMiddle, self.width() - 50 - GAP))


class StartPanel(QScrollArea):
    def __init__(self, files: ProjectFiles, show_manual: Callable[[], None]) -> None:
        super().__init__(widgetResizable=True)
        self._files = files
        logo = QLabel()
        logo.setPixmap(program_icon().pixmap(56, 56))
        about = label("Water values and operating plans for hydroelectric reservoirs", "quiet", wrap=False)
        own = (
            Tile("open", "Open…", "A project or an Excel workbook.", files.ask_and_open),
            Tile("new", "New study", "Blank, to be filled in here.", files.new),
            Tile("export", "Save the template for Excel…", "To fill in there, and then open.", files.save_template),
            Tile("help", "Manual", "A first plan, and the five pages in pictures.", show_manual),
        )
        samples = [Tile("values", *words, partial(files.open_sample, name)) for name, words in SAMPLES.items()]
        self._recent = column()
        lists = row(
            column(label("Your own system", "heading"), *own, None),
            column(label("Try a sample", "heading"), *samples, None),
            column(label("Recent", "heading"), self._recent, None),
            gap=2 * GAP,
        )
        for n in range(3):
            lists.setStretch(n, 1)
        steps = "The blue button is always the next step. You can also drop a workbook or a project on this window."
        title = row(logo, column(None, label("hydrodss", "title"), about, None, gap=0), None, gap=GAP + 4)
        body = QWidget()
        body.setMaximumWidth(1200)
        body.setLayout(column(title, lists, label(steps, "quiet"), gap=2 * GAP + 4))
        middle = row(None, body, None)
        middle.setStretch(1, 20)
        inside, whole = QWidget(), column(None, middle, None)
        whole.setStretch(2, 2)
        inside.setLayout(whole)
        self.setWidget(inside)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        files.recent_changed.connect(self._list_recent)
        self._list_recent()

    def _list_recent(self) -> None:
        while item := self._recent.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        paths: list[Path] = self._files.recent()[:MOST_RECENT]
        for path in paths:
            self._recent.addWidget(Tile("open", path.name, str(path.parent), partial(self._files.open, path)))
        if not paths:
            self._recent.addWidget(label("The files that you open and save will be listed here.", "quiet"))
