"""The blue button that leads on, in panels that have no button of their own for the next step."""

from PySide6.QtWidgets import QPushButton

from hydrodss.gui.checking import NextStep
from hydrodss.gui.session import Session
from hydrodss.gui.stages import STAGES, STUDY
from hydrodss.gui.widgets.basics import set_primary, tip

# For each step: the button's text, the reason, and the stage and the method of its panel that take it.
LEADS: dict[NextStep, tuple[str, str, str, str]] = {
    "mend": ("Next: mend the inputs", "The inputs have errors.", "Inputs", "setFocus"),
    "train": ("Next: train", "The water values are missing or out of date.", "Training", "train"),
    "resume": ("Next: resume training", "The water values have not settled.", "Training", "resume"),
    "update": ("Next: Update", "The water values were not trained with this forecast.", "Plan", "update_plan"),
    "plan": ("Next: make the plan", "The water values are ready.", "Plan", "plan"),
}


class NextStepButton(QPushButton):
    def __init__(self, session: Session, stage: str) -> None:
        super().__init__()
        self._session, self._stage = session, STAGES.get(stage)
        self.setProperty("picture", "run")
        set_primary(self, True)
        self.hide()
        self.clicked.connect(self._take)

    def follow(self, wanted: bool = True) -> bool:
        """Show the next step, unless it is this stage's own or no concern of it. True if it shows."""
        stage, step = self._stage, self._session.standing.next_step
        shown = wanted and step in LEADS and self._session.standing.project is not None
        if stage is None or step in stage.steps or (step == "plan" and stage.group != STUDY):
            shown = False
        if shown:
            self.setText(LEADS[step][0])
            self.setToolTip(tip(LEADS[step][1]))
        self.setEnabled(self._session.running is None)
        self.setVisible(shown)
        return shown

    def _take(self) -> None:
        if lead := LEADS.get(self._session.standing.next_step):
            self._session.wanted.emit(*lead[2:])
