"""Signing a plan: comments, the logo, the second person's check, and the approval."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageReader
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from hydrodss.cells.problems import InputError, refusal
from hydrodss.files.project_file import user_name
from hydrodss.gui import dialogs
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import allow, button, label, menu_button, row
from hydrodss.gui.widgets.form import Form
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.project.approve import approved
from hydrodss.project.project import Project
from hydrodss.project.results import Plan
from hydrodss.project.signing import checked, prepared, sent_back

PICTURES = "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.svg)"
LOGO_PIXELS = 700  # along its longer side: ample for print, and small in the project
REPLACE, REMOVE = "Choose another…", "Remove it"
COMMENTS = "Comments…"
SIGNOFFS: dict[str, Callable[[Project, str, str], Project]] = {
    "Hand it over…": prepared,
    "Mark it checked…": checked,
    "Send it back…": sent_back,
}


class Signing:
    """The buttons of the checklist's last two steps. `shown` gives the plan on show."""

    def __init__(self, panel: QWidget, session: Session, shown: Callable[[], Plan | None]) -> None:
        self._panel, self._session, self._shown = panel, session, shown
        steps = {text: partial(self.ask_signoff, text) for text in SIGNOFFS}
        self.check_button = menu_button("Second person", "One prepares the plan, and another checks it.", steps)
        self.approve_button = button("Approve…", self.ask_approval, "Freeze this plan, with who and when.", "approve")
        self.more_button = menu_button("More", "For page one.", {COMMENTS: self.ask_comments, "Logo…": self.ask_logo})
        self.approving = row(self.approve_button, self.more_button)
        self.approving.setStretch(0, 1)

    def follow(self) -> None:
        project, plan = self._session.project, self._shown()
        assert project
        approval, is_last = plan and project.approval_of(plan), plan in project.plans[-1:]
        current = is_last and self._session.standing.plan == "done" and self._session.running is None
        allow(self.more_button, {COMMENTS: not approval and (is_last or plan is None)})
        self.check_button.setEnabled(current and not approval)
        self.approve_button.setText("Approve anew…" if approval and current else "Approve…")
        self.approve_button.setEnabled(current)

    def ask_signoff(self, step: str) -> None:
        def sign(by: str, comment: str) -> None:
            assert self._session.project
            self._session.attach(signoffs=SIGNOFFS[step](self._session.project, by, comment).signoffs)
            self._session.said.emit("Save the project, so that the other person sees this.")

        NameDialog(self._panel, step.removesuffix("…"), user_name(), "", sign).open()

    def ask_comments(self) -> None:
        assert self._session.project
        CommentsDialog(self._panel, self._session.project.comments, self._set_comments).open()

    def _set_comments(self, text: str) -> None:
        if self._session.project and text != self._session.project.comments:
            self._session.edit("Comments", comments=text)

    def ask_logo(self) -> None:
        assert self._session.project
        answer: str | None = REPLACE
        if self._session.project.logo:
            answer = dialogs.choose(self._panel, "Logo", "This project has a logo already.", (REPLACE, REMOVE))
        if answer == REMOVE:
            self._session.edit("Remove the logo", logo=None)
        elif answer and (path := dialogs.ask_open(self._panel, "Choose a logo", PICTURES)):
            try:
                self._session.edit("Set the logo", logo=logo_from(path))
            except InputError as refused:
                dialogs.show_fault(self._panel, "Logo", refused)

    def ask_approval(self) -> None:
        project, plan = self._session.project, self._shown()
        assert project and plan
        last = project.approval_of(plan)
        name = project.approvals[-1].by if project.approvals else user_name()

        def approve(by: str, comment: str) -> None:
            assert self._session.project
            signed = approved(self._session.project, by, comment, plan)
            self._session.attach(
                **{part: getattr(signed, part) for part in ("plans", "approvals", "comments", "signoffs")}
            )
            self._session.said.emit(f"{signed.approvals[-1]}.")

        notes = [label("An approved plan prints for ever as it is now, and the next is set beside it.", "quiet")]
        notes += [label(caution, "notice")] if (caution := _caution(plan)) else []
        NameDialog(self._panel, "Approve", name, last.comment if last else project.comments, approve, *notes).open()


def logo_from(path: Path) -> bytes:
    """As a PNG. Raises InputError."""
    reader = QImageReader(str(path))
    reader.setAutoTransform(True)
    image: QImage = reader.read()
    if image.isNull():
        raise refusal(str(path), "This cannot be read as a picture. Choose a PNG or JPEG file.")
    if max(image.width(), image.height()) > LOGO_PIXELS:
        keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        image = image.scaled(LOGO_PIXELS, LOGO_PIXELS, keep, smooth)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _comments_box(text: str) -> QPlainTextEdit:
    box = QPlainTextEdit(text, tabChangesFocus=True)
    box.setAccessibleName("Comments")
    box.setMinimumWidth(440)
    return box


class CommentsDialog(FormDialog):
    def __init__(self, parent: QWidget, text: str, take: Callable[[str], None]) -> None:
        self.comments = _comments_box(text)
        about = label("These are printed on page one, and stay with the plan when it is approved.", "quiet")
        super().__init__(parent, "Comments", about, self.comments, ok="Use these")
        self.accepted.connect(lambda: take(self.comments.toPlainText().strip()))


class NameDialog(FormDialog):
    """Who does that to the plan, and their comment."""

    def __init__(
        self, parent: QWidget, deed: str, by: str, comments: str, take: Callable[[str, str], None], *notes: QWidget
    ) -> None:
        form, self._take = Form(), take
        self.by, self.comments = QLineEdit(by), _comments_box(comments)
        form.field("Your name", self.by, "It is printed on page one.")
        form.field("Comments", self.comments, "They stay with the plan.")
        super().__init__(parent, deed, *notes, form, ok=deed)
        self.comments.setMinimumWidth(380)
        self.by.selectAll()

    def take(self) -> None:
        self._take(self.by.text(), self.comments.toPlainText())


def _caution(plan: Plan) -> str:
    sentences = []
    if plan.training and not plan.training.sound:
        sentences.append(f"Water values: {plan.training.verdict}")
    if count := len(plan.warnings):
        sentences.append(f"The plan carries {'a warning' if count == 1 else f'{count} warnings'}.")
    return " ".join(sentences)
