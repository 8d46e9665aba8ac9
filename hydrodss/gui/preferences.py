"""What the window remembers of its user from one run to the next."""

from pathlib import Path

from PySide6.QtCore import QObject, QSettings

from hydrodss.gui.theme import THEMES, apply_theme


class Preferences(QSettings):
    def __init__(self, folder: Path, parent: QObject) -> None:
        super().__init__(str(folder / "settings.ini"), QSettings.Format.IniFormat, parent)
        self.folder = folder

    @property
    def theme(self) -> str:
        return next((name for name in THEMES if name == self.value("theme")), THEMES[0])

    def use_theme(self, name: str) -> None:
        self.setValue("theme", name)
        apply_theme(name)
