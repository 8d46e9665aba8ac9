"""Signing a plan: the engineer's comments, the utility's logo, and the approval."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageReader
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from hydrodss.cells.problems import InputError, refusal
from hydrodss.gui import dialogs
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, label, row, say
from hydrodss.gui.widgets.form import Form
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.project.approve import approved
from hydrodss.project.results import Plan

PICTURES = "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.svg)"
LOGO_PIXELS = 700  # along its longer side: ample for print, and small in the project
REPLACE, REMOVE = "Choose another…", "Remove it"


class SigningForm(Form):
    """`shown` gives the plan on show."""

    def __init__(self, session: Session, shown: Callable[[], Plan | None]) -> None:
        super().__init__()
        self._session, self._shown = session, shown
        self.about = label(role="quiet")
        self.comments_button = button("Comments…", self.ask_comments, "Your own words, for page one.")
        self.logo_button = button("Logo…", self.ask_logo, "A picture for the top of page one.")
        self.approve_button = button(
            "Approve…", self.ask_approval, "Freeze this plan, with who approved it and when.", "approve"
        )
        self.add(self.about, row(self.comments_button, self.logo_button), self.approve_button)

    def follow(self) -> None:
        project, plan = self._session.project, self._shown()
        assert project
        approval = project.approval_of(plan) if plan else None
        current = plan in project.plans[-1:] and self._session.standing.plan == "done"
        say(self.about, f"{approval}." if approval else "")
        self.comments_button.setEnabled(approval is None and plan in (None, *project.plans[-1:]))
        self.approve_button.setText("Approve a revision…" if approval and current else "Approve…")
        self.approve_button.setEnabled(current and self._session.running is None)

    def ask_comments(self) -> None:
        assert self._session.project
        CommentsDialog(self, self._session.project.comments, self._set_comments).open()

    def _set_comments(self, text: str) -> None:
        if self._session.project and text != self._session.project.comments:
            self._session.edit("Comments", comments=text)

    def ask_logo(self) -> None:
        assert self._session.project
        answer: str | None = REPLACE
        if self._session.project.logo:
            answer = dialogs.choose(self, "Logo", "This project has a logo already.", (REPLACE, REMOVE))
        if answer == REMOVE:
            self._session.edit("Remove the logo", logo=None)
        elif answer and (path := dialogs.ask_open(self, "Choose a logo", PICTURES)):
            try:
                self._session.edit("Set the logo", logo=logo_from(path))
            except InputError as refused:
                dialogs.show_fault(self, "Logo", refused)

    def ask_approval(self) -> None:
        project, plan = self._session.project, self._shown()
        assert project and plan
        last = project.approval_of(plan)
        name = project.approvals[-1].by if project.approvals else ""

        def approve(by: str, comment: str) -> None:
            assert self._session.project
            signed = approved(self._session.project, by, comment, plan)
            self._session.attach(plans=signed.plans, approvals=signed.approvals, comments=signed.comments)
            self._session.said.emit(f"{signed.approvals[-1]}.")

        ApprovalDialog(self, plan, name, last.comment if last else project.comments, approve).open()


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


class ApprovalDialog(FormDialog):
    def __init__(self, parent: QWidget, plan: Plan, by: str, comments: str, take: Callable[[str, str], None]) -> None:
        form, self._take = Form(), take
        self.by, self.comments = QLineEdit(by), _comments_box(comments)
        form.field("Approved by", self.by, "The name that is printed on the line to sign.")
        form.field("Comments", self.comments, "They are printed on page one.")
        about = label("An approved plan prints for ever as it is now, and next month's is set beside it.", "quiet")
        caution = label(role="notice")
        super().__init__(parent, "Approve the plan", about, caution, form, ok="Approve")
        say(caution, _caution(plan))
        self.comments.setMinimumWidth(380)
        self.by.textChanged.connect(lambda text: self.allow(bool(text.strip())))
        self.allow(bool(by))

    def accept(self) -> None:
        try:
            self._take(self.by.text(), self.comments.toPlainText())
        except InputError as refused:
            dialogs.show_fault(self, "Approve the plan", refused)
        else:
            super().accept()


def _caution(plan: Plan) -> str:
    sentences = []
    if plan.training and not plan.training.sound:
        sentences.append(f"Water values: {plan.training.verdict}")
    if count := len(plan.warnings):
        sentences.append(f"The plan carries {'a warning' if count == 1 else f'{count} warnings'}.")
    return " ".join(sentences)
