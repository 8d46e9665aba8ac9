"""A case that adds an asset. Its fields are the columns of the asset's own sheet."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QComboBox, QLineEdit, QStackedWidget, QWidget

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.problems import refusal
from hydrodss.gui.inputs.sheet_model import users_region
from hydrodss.gui.widgets.basics import choice, label
from hydrodss.gui.widgets.form import Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.inputs.assets import LISTED_IN, with_new_assets
from hydrodss.inputs.resizing import ties_of
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.study.editing.sheet_view import SheetView
from hydrodss.study.sheets import LINES
from hydrodss.whatif.cases import LONGEST_NAME, changed_by, new_case
from hydrodss.whatif.outage_starts import out_of_service

NAMES = {"farm": "A wind or solar farm", "line": "A line between areas, one way"}
KINDS = {
    NAMES.get(kind, f"A {kind}"): sheet
    for kind, sheet in sorted(LISTED_IN.items())
    if kind not in ("plant", "fuel store")
}
ABOUT = "It becomes a case, which says what the asset is worth in a year, before its own cost."


class AssetForm(Form):
    def __init__(self, sheet: Sheet, project: Project) -> None:
        super().__init__()
        self.sheet, self.fields = sheet, dict[str, QLineEdit | QComboBox]()
        self._columns: dict[str, Column] = {}
        columns: list[tuple[str, Column]] = [(c.name, c) for c in sheet.columns if c.kind is not Kind.WHEN]
        columns += [(spread.whole, spread.column) for spread in sheet.spreads if spread.whole]
        for name, column in columns:
            names = SheetView(project.inputs, sheet.name).names(column.refers) if column.refers else column.choices
            if column.refers and not names and not column.required:
                continue
            unit = column.unit.replace("$", project.study.settings.currency)
            header = f"{name} [{unit}]" if unit else name
            is_optional = not column.required and column.refers != "area"
            hint = "" if column.required or name in ("Max", "All") else "May be blank"
            self.fields[header] = choice([*[""] * is_optional, *names]) if names else QLineEdit(placeholderText=hint)
            self._columns[header] = column
            if sheet is LINES and name == "Name":  # with none, it would mean the line that is there
                self.fields[header] = QLineEdit("New line")
            caption = f"Mean output [{unit}]" if name == "All" else header
            self.field(caption.replace("m3", "m³"), self.fields[header], column.help)

    def book(self) -> Book:
        typed = {
            header: text
            for header, box in self.fields.items()
            if (text := (box.text() if isinstance(box, QLineEdit) else box.currentText()).strip())
        }
        rows: tuple[tuple[Cell, ...], ...] = (
            tuple(typed),
            tuple(users_region().cell(text, self._columns[h]) for h, text in typed.items()),
        )
        return Book("", {self.sheet.name: rows})

    def case(self, project: Project) -> Case:
        changes = self.book()
        names = with_new_assets(project.study, changes).names
        if not names:
            raise refusal("", "Give it a name that the study does not have yet, and its size.")
        changed_by(project, changes)
        return new_case(project, f"With {names[0]}"[:LONGEST_NAME], changes)


class GrowthForm(Form):
    """More of what is there."""

    def __init__(self, caption: str, names: Iterable[str], how: str) -> None:
        super().__init__()
        self.name, self.mw = choice(list(names)), figure_box(0, 1, " MW", step=10)
        self.field(caption, self.name, how)
        self.field("More", self.mw, "The capacity that is added.")
        self.add(label(how, "quiet"))

    def case(self, project: Project) -> Case:
        if not self.mw.value():
            raise refusal("", "Give the MW that are added.")
        more = f"{self.name.currentText()} +{self.mw.value():.1f}".removesuffix(".0") + " MW"
        return new_case(project, more[-LONGEST_NAME:], None, [f"capacity at {more}"])


class AssetDialog(FormDialog):
    def __init__(self, parent: QWidget, project: Project, take: Callable[[Case], None]) -> None:
        study = project.study
        forms: dict[str, Form] = {
            kind: AssetForm(sheet, project)
            for kind, sheet in KINDS.items()
            if sheet is not LINES or len(study.power.areas) > 1
        }
        forms["Another unit at a plant"] = GrowthForm("Plant", out_of_service(study), "Its curves grow in proportion.")
        if markets := [tie.name for tie in ties_of(study)]:
            how = "The MW are added to its highest limit in Ties, and the others grow in proportion."
            forms["A line to a market"] = GrowthForm("Market", markets, how)
        self.kind, self.forms = choice(list(forms)), QStackedWidget()
        super().__init__(parent, "Add an asset", self.kind, self.forms, label(ABOUT, "quiet"), ok="Add")
        self._project, self._take = project, take
        self.kind.setAccessibleName("Kind of asset")
        for form in forms.values():
            self.forms.addWidget(form)
        self.kind.currentIndexChanged.connect(self.forms.setCurrentIndex)
        self.setMinimumWidth(440)

    def take(self) -> None:
        form = self.forms.currentWidget()
        assert isinstance(form, AssetForm | GrowthForm)
        self._take(form.case(self._project))
