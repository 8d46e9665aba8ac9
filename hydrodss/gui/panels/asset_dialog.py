"""A case that adds an asset. Its fields are the columns of the asset's own sheet."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QLineEdit, QStackedWidget, QWidget

from hydrodss.cells.book import Book, Cell
from hydrodss.cells.declaration import Column, Kind, Sheet
from hydrodss.cells.problems import refusal
from hydrodss.gui.inputs.sheet_model import users_region
from hydrodss.gui.widgets.basics import choice, label
from hydrodss.gui.widgets.form import Form, figure_box
from hydrodss.gui.widgets.form_dialog import FormDialog
from hydrodss.inputs.assets import LISTED_IN, with_new_assets
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.study.editing.sheet_view import SheetView
from hydrodss.whatif.cases import LONGEST_NAME, changed_by, new_case
from hydrodss.whatif.outage_starts import out_of_service

KINDS = {
    "A wind or solar farm" if kind == "farm" else f"A {kind}": sheet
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
            self.fields[header] = choice([*[""] * is_optional, *names]) if names else QLineEdit()
            self._columns[header] = column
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


class AssetDialog(FormDialog):
    def __init__(self, parent: QWidget, project: Project, take: Callable[[Case], None]) -> None:
        self.kind, self.forms = choice([*KINDS, "Another unit at a plant"]), QStackedWidget()
        super().__init__(parent, "Add an asset", self.kind, self.forms, label(ABOUT, "quiet"), ok="Add")
        self._project, self._take = project, take
        self.kind.setAccessibleName("Kind of asset")
        for sheet in KINDS.values():
            self.forms.addWidget(AssetForm(sheet, project))
        self.plant, self.mw, unit = (
            choice(list(out_of_service(project.study))),
            figure_box(0, 1, " MW", step=10),
            Form(),
        )
        unit.field("Plant", self.plant, "A hydro plant's curves grow in proportion.")
        unit.field("Of", self.mw, "The capacity that is added.")
        self.forms.addWidget(unit)
        self.kind.currentIndexChanged.connect(self.forms.setCurrentIndex)
        self.setMinimumWidth(440)

    def take(self) -> None:
        form = self.forms.currentWidget()
        if not isinstance(form, AssetForm):
            plant, mw = self.plant.currentText(), f"{self.mw.value():.1f}".removesuffix(".0")
            self._take(
                new_case(self._project, f"{plant} +{mw} MW"[-LONGEST_NAME:], None, [f"capacity at {plant} +{mw} MW"])
            )
            return
        changes = form.book()
        names = with_new_assets(self._project.study, changes).names
        if not names:
            raise refusal("", "Give it a name that the study does not have yet, and its size.")
        changed_by(self._project, changes)
        self._take(new_case(self._project, f"With {names[0]}"[:LONGEST_NAME], changes))
