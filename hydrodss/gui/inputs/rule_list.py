"""The rules as sentences, above the two sheets that hold them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QWidget

from hydrodss.cells.book import Book
from hydrodss.cells.editing import Block, Entered
from hydrodss.cells.problems import InputError, fold
from hydrodss.gui import dialogs
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.rule_dialog import RuleDialog
from hydrodss.gui.jobs import Job
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, column, row
from hydrodss.study.editing.rule_editing import TypedRule, rule_in, rule_sentences, with_rule
from hydrodss.study.editing.sheet_view import SheetView
from hydrodss.study.schema.limits import RULE_TERMS, RULES

LINES = 4


class RuleList(QWidget):
    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self._view, self._names = SheetView(Book(), ""), list[str]()
        self._job: Job | None = None
        self.list = QListWidget()
        self.list.setAccessibleName("Rules")
        self.list.setWordWrap(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedHeight(LINES * (self.fontMetrics().height() + 3))
        self.list.itemActivated.connect(self.change)
        self.new_button = button("New rule…", self.new, "Build one from drop-down lists.", "add")
        self.change_button = button("Change…", self.change, "Change the rule that is chosen in the list.", "fix")
        self.setLayout(row(self.list, column(self.new_button, self.change_button, None)))
        self.setFixedHeight(self.sizeHint().height())
        self.hide()

    def show_view(self, view: SheetView) -> None:
        self._view = view
        self._session.abandon(self._job)
        self.setVisible(view.sheet in (RULES, RULE_TERMS))
        if not self.isHidden():
            over = view.book if view.in_forecast else None
            self._job = self._session.quietly(lambda _: rule_sentences(view.inputs, over), self._list, self._failed)

    def _list(self, sentences: dict[str, str]) -> None:
        chosen, self._names = self.list.currentRow(), list(sentences)
        self.list.clear()
        self.list.addItems([f"{name}:  {sentence}" for name, sentence in sentences.items()])
        self.list.setCurrentRow(min(max(chosen, 0), len(sentences) - 1))
        self.change_button.setEnabled(bool(sentences))

    def _failed(self, fault: Exception) -> None:
        dialogs.show_fault(self, "Rules", fault)

    def new(self) -> None:
        RuleDialog(self, self._view.inputs, self._session.display, self._keep, self._names).open()

    def change(self) -> None:
        view, name = self._view, self._names[self.list.currentRow()]
        # A forecast or a case may have a rule of its own, or change one of the study's.
        own = fold(name) in map(fold, SheetView(view.book, RULE_TERMS.name).texts("Rule"))
        rule = rule_in(view.book if own else view.inputs, name)
        RuleDialog(self, view.inputs, self._session.display, self._keep, name=name, rule=rule).open()

    def _keep(self, name: str, rule: TypedRule) -> None:
        view = self._view
        try:
            book = with_rule(view.book, name, rule.terms, rule.bound, rule.value, rule.holds, rule.penalty, rule.unit)
        except InputError as refused:
            self._failed(refused)
            return
        first_cell = Block(range(view.first, view.first + 1), range(1))
        self._editor.change("Set", view, lambda: Entered(book, first_cell), f"the rule {name}")
