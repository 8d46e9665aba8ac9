"""Building a rule over several plants from drop-down lists, with its sentence in view."""

from collections.abc import Callable, Collection, Mapping
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from hydrodss.cells.book import Book
from hydrodss.cells.problems import fold
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs.sheet_model import users_region
from hydrodss.gui.widgets.basics import button, choice, column, label, offer, row, say
from hydrodss.gui.widgets.form import Form
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.reports.display import Display
from hydrodss.study.editing.rule_editing import TypedRule, TypedTerm, rule_choices, rule_units, sentence
from hydrodss.study.schema.limits import EACH_BLOCK, MEAN

BOUNDS = {"at least": "Min", "at most": "Max"}
HOLDS = {"at all times of day": EACH_BLOCK, "as a mean over each step": MEAN}
NEW_RULE = TypedRule([], "Min", 0.0, "", EACH_BLOCK, None)


def _figure(field: QLineEdit) -> float | None:
    cell = users_region().cell(field.text(), None)
    return cell if isinstance(cell, float) else None


class TermRow(QWidget):
    edited = Signal()

    def __init__(self, choices: Mapping[str, tuple[str, ...]], term: TypedTerm) -> None:
        super().__init__()
        name, quantity, factor = term
        known = next((each for each in choices if fold(each) == fold(name)), name)
        self._choices = {known: (quantity,), **choices} if known not in choices else choices  # a faulty term is kept
        self.factor, self.item, self.quantity = (
            QLineEdit(users_region().text(factor)),
            choice(list(self._choices)),
            choice(),
        )
        self.factor.setMaximumWidth(70)
        self.remove = QToolButton(autoRaise=True)
        self.remove.setIcon(icon("remove"))
        parts = {"Factor": self.factor, "Item": self.item, "Quantity": self.quantity, "Remove this term": self.remove}
        for words, part in parts.items():
            part.setAccessibleName(words)
            part.setToolTip(words)
        layout = row(self.factor, label("×", wrap=False), self.item, self.quantity, self.remove)
        for part in (self.item, self.quantity):
            layout.setStretchFactor(part, 1)
        self.setLayout(layout)
        self.item.setCurrentText(known)
        offer(self.quantity, list(dict.fromkeys([*self._choices[known], quantity])))
        self.quantity.setCurrentText(quantity)
        self.item.currentTextChanged.connect(lambda name: offer(self.quantity, self._choices[name]))
        for signal in (self.factor.textChanged, self.item.currentTextChanged, self.quantity.currentTextChanged):
            signal.connect(lambda _: self.edited.emit())

    @property
    def term(self) -> TypedTerm:
        """A factor that cannot be read counts as 0."""
        return self.item.currentText(), self.quantity.currentText(), _figure(self.factor) or 0.0


class RuleDialog(FormDialog):
    """With a `name`, it changes that rule. `taken` are the names that a new one may not have."""

    def __init__(
        self,
        parent: QWidget,
        inputs: Book,
        display: Display,
        take: Callable[[str, TypedRule], None],
        taken: Collection[str] = (),
        name: str = "",
        rule: TypedRule = NEW_RULE,
    ) -> None:
        form, words = Form(), label(role="heading")
        super().__init__(parent, "Change the rule" if name else "New rule", form, words, ok="Keep the rule")
        self.sentence = words
        self._inputs, self._display, self._take, self._taken = inputs, display, take, set(map(fold, taken))
        self._choices, self._kinds = rule_choices(inputs), list[tuple[str, str]]()
        self.rows: list[TermRow] = []
        self._rows, region = column(), users_region()
        self.name, self.value = QLineEdit(name, readOnly=bool(name)), QLineEdit(region.text(rule.value) if name else "")
        self.bound, self.holds, self.unit = choice(list(BOUNDS)), choice(list(HOLDS)), choice()
        self.penalty = QLineEdit(region.text(rule.penalty), placeholderText="None: it ranks above the load")
        self.bound.setCurrentIndex(list(BOUNDS.values()).index(rule.bound))
        self.holds.setCurrentIndex(list(HOLDS.values()).index(rule.holds))
        self._typed_unit = rule.unit if name else None
        self.add_button = button("Add a term", self.add_term, "A factor of -1 takes it away from the others.", "add")
        self.add_button.setAutoDefault(False)
        self.add_button.setEnabled(bool(self._choices))
        form.field("Name", self.name, "As it should appear in plans.")
        form.heading("The sum of")
        form.add(self._rows, row(self.add_button, None))
        form.field("must be", self.bound, "Whether the figure is a floor or a ceiling.")
        form.field("Figure", self.value, "For other figures in some months, add dated rows to the Rules sheet.")
        form.field("Unit", self.unit, "Of the figure.")
        form.field("It holds", self.holds, "A rule of storages holds at the end of each step.")
        form.field("Penalty", self.penalty, "For each cms-d that is missed, or each MWh in a rule of power.")
        for term in rule.terms:
            self.add_term(term)
        if not rule.terms and self._choices:
            self.add_term()
        for field in (self.name, self.value, self.penalty):
            field.textChanged.connect(self._follow)
        for box in (self.bound, self.unit, self.holds):
            box.currentIndexChanged.connect(self._follow)
        self.setMinimumWidth(70 * self.fontMetrics().horizontalAdvance("n"))
        self._follow()

    def add_term(self, term: TypedTerm | None = None) -> None:
        """By default, of the first item that is not in the rule yet."""
        if term is None:
            used = {each.item.currentText() for each in self.rows}
            name = min(self._choices, key=used.__contains__)
            term = name, self._choices[name][0], 1.0
        added = TermRow(self._choices, term)
        added.edited.connect(self._follow)
        added.remove.clicked.connect(lambda: self._remove(added))
        self.rows.append(added)
        self._rows.addWidget(added)
        order = [
            self.name,
            *(part for each in self.rows for part in (each.factor, each.item, each.quantity, each.remove)),
        ]
        for earlier, later in pairwise([*order, self.add_button]):
            self.setTabOrder(earlier, later)
        self._follow()

    def _remove(self, term: TermRow) -> None:
        self.rows.remove(term)
        term.hide()
        term.deleteLater()
        self._follow()

    def _offer_units(self, terms: list[TypedTerm]) -> None:
        if (kinds := [term[:2] for term in terms]) == self._kinds:
            return
        self._kinds, units = kinds, rule_units(terms, self._inputs)
        # A rule that is reopened keeps its unit, and one that had none was in the program's own, which comes first.
        wanted = (self._display.flow, self._display.storage) if self._typed_unit is None else (self._typed_unit,)
        if self._typed_unit and self._typed_unit not in units and not self.unit.count():
            units = [*units, self._typed_unit]
        offer(self.unit, units, next((n for n, unit in enumerate(units) if unit in wanted), 0))
        self.unit.setEnabled(bool(units))

    def _rule(self) -> TypedRule:
        bound, holds = BOUNDS[self.bound.currentText()], HOLDS[self.holds.currentText()]
        terms, value = [each.term for each in self.rows], _figure(self.value) or 0.0
        return TypedRule(terms, bound, value, self.unit.currentText(), holds, _figure(self.penalty))

    def _follow(self) -> None:
        self._offer_units([each.term for each in self.rows])
        rule = self._rule()
        say(self.sentence, sentence(rule.terms, rule.bound, rule.value, rule.unit) if rule.terms else "")
        fault = self._fault(rule)
        say(self.fault, fault)
        self.allow(not fault)

    def _fault(self, rule: TypedRule) -> str:
        """The first thing that is missing or cannot be."""
        if not rule.terms:
            return "Add a term." if self._choices else "A rule needs something to add up. Add plants first."
        if not self.name.text().strip():
            return "Give the rule a name."
        if fold(self.name.text()) in self._taken:
            return "There is a rule of that name already."
        if not all(factor for _, _, factor in rule.terms):
            return "Each factor is a figure other than 0, such as 1, 0.5 or -1."
        if len(set(self._kinds)) < len(self._kinds):
            return "One term is there twice. Keep one, with the sum of their factors."
        if _figure(self.value) is None:
            return "Give the figure that the sum is held to."
        if self.penalty.text().strip() and (rule.penalty is None or rule.penalty < 0):
            return "The penalty is a figure of 0 or more, or blank."
        if not rule.unit and rule.penalty is None:
            return "These terms are of unlike kinds, added in m³/s, MW and cms-d. Such a rule needs a penalty."
        return ""

    def accept(self) -> None:
        super().accept()
        self._take(self.name.text().strip(), self._rule())
