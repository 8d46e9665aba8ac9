"""The light and dark themes."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from hydrodss.reports.model import PALETTE

THEMES = ("System", "Light", "Dark")
GAP = 10  # pixels between and around things


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    stripe: str
    line: str
    text: str
    quiet: str
    accent: str
    on_accent: str
    chosen: str
    good: str
    warning: str
    warning_ground: str
    error: str


# fmt: off
LIGHT = Colours("#f1f3f6", "#ffffff", "#f6f8fa", "#d3d9e0", "#1b2430", "#5a6675", "#0b69a8", "#ffffff", "#d9eaf7",
                "#17794a", "#945800", "#fff2d2", "#bb2d22")
DARK = Colours("#1b2027", "#252b34", "#2a313b", "#414b58", "#e4e9ef", "#9fabb9", "#5ab2ee", "#0d1a24", "#28465e",
               "#5fce96", "#f2bb55", "#43371c", "#ff8d82")
# fmt: on

STYLE = """
QLabel[role="title"] {{ font-size: {large}pt; font-weight: 600; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLabel[role="quiet"] {{ color: {c.quiet}; }}
QLabel[role="caption"] {{ color: {c.quiet}; font-size: {small}pt; }}
QFrame[role="divider"] {{ background: {c.line}; }}
QLabel[role="notice"] {{ background: {c.warning_ground}; border-left: 3px solid {c.warning}; padding: 5px 8px; }}
QFrame[role="card"] {{ background: {c.base}; border: 1px solid {c.line}; border-radius: 6px; }}
QFrame[role="card"][tone="good"] {{ border-left: 4px solid {c.good}; }}
QFrame[role="card"][tone="doubt"] {{ border-left: 4px solid {c.warning}; background: {c.warning_ground}; }}
QFrame[role="card"][tone="headline"] {{ border-left: 4px solid {c.accent}; }}
QFrame[role="card"] QTableView {{ border: none; }}
QPushButton[role="primary"]:enabled {{ background: {c.accent}; color: {c.on_accent}; font-weight: 600;
    border: 2px solid {c.accent}; border-radius: 4px; padding: 4px 12px; }}
QPushButton[role="primary"]:disabled {{ background: {c.line}; color: {c.quiet}; font-weight: 600;
    border: 2px solid {c.line}; border-radius: 4px; padding: 4px 12px; }}
QPushButton[role="primary"]:focus, QPushButton[role="primary"]:hover {{ border-color: {c.text}; }}
QPushButton[role="tab"] {{ border: 1px solid transparent; border-radius: 4px; padding: 4px 9px; outline: none; }}
QPushButton[role="tab"]:hover {{ border-color: {c.line}; }}
QPushButton[role="tab"]:checked {{ background: {c.chosen}; border-bottom: 2px solid {c.accent}; }}
QPushButton[role="tab"]:focus {{ border-color: {c.accent}; }}
QPushButton[role="subtab"] {{ border: 1px solid transparent; border-radius: 9px; padding: 2px 9px; outline: none;
    color: {c.quiet}; }}
QPushButton[role="subtab"]:checked {{ background: {c.base}; border-color: {c.line}; color: {c.text}; }}
QPushButton[role="subtab"]:hover, QPushButton[role="subtab"]:focus {{ border-color: {c.accent}; }}
QPushButton[role="tile"] {{ background: {c.base}; border: 1px solid {c.line}; border-radius: 6px; padding-left: 12px;
    text-align: left; outline: none; }}
QPushButton[role="tile"]:hover, QPushButton[role="tile"]:focus {{ border-color: {c.accent}; background: {c.chosen}; }}
QToolButton[role="menu"]::menu-indicator {{ image: none; }}
QFrame[role="card"] QTableView::item {{ padding: 0 4px; }}
QFrame[role="card"] QTableView::item:selected {{ background: {c.chosen}; color: {c.text}; }}
QFrame[role="card"] QHeaderView {{ background: {c.stripe}; }}
QFrame[role="card"] QTableCornerButton::section {{ background: {c.stripe}; border: none; }}
QFrame[role="card"] QHeaderView::section:vertical {{ color: {c.text}; border-bottom: none; }}
QHeaderView::section {{ background: {c.stripe}; color: {c.quiet}; padding: 3px 6px; border: none;
    border-bottom: 1px solid {c.line}; border-right: 1px solid {c.line}; }}
QCheckBox::indicator:unchecked {{ background: {c.base}; border: 1px solid {c.quiet}; width: 12px; height: 12px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QStatusBar::item {{ border: none; }}
"""


def colours() -> Colours:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def trace_colour(number: int) -> QColor:
    """The palette's deep blue is lightened on a dark ground, where it would hardly show."""
    number %= len(PALETTE)
    return QColor({0: "#3d9be0", 4: "#a9dcf7"}.get(number, PALETTE[number]) if colours() is DARK else PALETTE[number])


def apply_theme(name: str) -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    dark = name == "Dark" or (name == "System" and app.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    c = DARK if dark else LIGHT
    style = STYLE.format(c=c, large=round(app.font().pointSizeF() * 1.4), small=round(app.font().pointSizeF() * 0.8))
    if style == app.styleSheet():
        return
    if not app.styleSheet():
        app.setStyle("Fusion")
    app.setPalette(_palette(c))
    app.setStyleSheet(style)


def _palette(c: Colours) -> QPalette:
    palette, role = QPalette(QColor(c.stripe if c is DARK else c.window), QColor(c.window)), QPalette.ColorRole
    for colour, roles in (
        (c.base, (role.Base, role.ToolTipBase)),
        (c.stripe, (role.AlternateBase,)),
        (c.line, (role.Mid,)),
        (c.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (c.quiet, (role.PlaceholderText,)),
        (c.accent, (role.Highlight, role.Link, role.LinkVisited, role.Accent)),
        (c.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#808a96" if c is DARK else "#98a1ac"))
    return palette
