"""The button that carries out a warning's advice to change a setting."""

import re

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton

from hydrodss.cells.problems import Problem
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import tip
from hydrodss.study import sheets
from hydrodss.study.editing.settings import with_setting

_ADVICE = re.compile(rf"Set ({'|'.join(setting.name for setting in sheets.SETTINGS)}) to (Auto|[0-9]+)\b(?![.,][0-9])")


class RemedyButton(QPushButton):
    """Hidden while no warning gives such advice."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.clicked.connect(self._apply)
        session.checked.connect(self._follow)
        self.hide()
        if self._advice():
            QTimer.singleShot(0, self, self._follow)  # once it has a parent

    def _advice(self) -> tuple[Problem, re.Match[str]] | None:
        found = ((problem, _ADVICE.search(problem.message)) for problem in self._session.problems)
        return next(((problem, match) for problem, match in found if match), None)

    def _follow(self) -> None:
        advice = self._advice()
        self.setVisible(advice is not None)
        if advice:
            self.setText(advice[1][0])
            self.setToolTip(tip(advice[0].message))

    def _apply(self) -> None:
        project, advice = self._session.project, self._advice()
        if project and advice:
            problem, match = advice
            part = "forecast" if problem.place.in_forecast else "inputs"
            value = float(match[2]) if match[2].isdecimal() else match[2]
            self._session.edit(match[0], **{part: with_setting(getattr(project, part), match[1], value)})
            self._session.said.emit(f"{match[1]} is now {match[2]}. The next plan uses it.")
            self.hide()
