"""The buttons above the inputs, and their menus."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QToolButton, QWidget

from hydrodss.cells.book import NOTES, Cell
from hydrodss.cells.problems import Place
from hydrodss.gui.icons import icon
from hydrodss.gui.inputs.editor import Editor
from hydrodss.gui.inputs.lists import SCHEMATIC, SheetList
from hydrodss.gui.inputs.plant_dialog import PlantDialog
from hydrodss.gui.inputs.sheet_groups import grouped
from hydrodss.gui.inputs.sheet_page import NOT_READ
from hydrodss.gui.inputs.workbooks import Workbooks
from hydrodss.gui.panels.panel import make_plan_button
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import button, row, tip
from hydrodss.study import sheets
from hydrodss.study.editing.sheet_view import sheets_for


class Toolbar(QWidget):
    wanted = Signal(object)  # a Place to show

    def __init__(self, session: Session, editor: Editor, workbooks: Workbooks, sheet_list: SheetList) -> None:
        super().__init__()
        self._session, self._editor, self._workbooks, self._list = session, editor, workbooks, sheet_list
        self._place = SCHEMATIC
        self.import_button = button(
            "Import…", lambda: workbooks.bring_in(None), "Read the inputs from an Excel workbook.", "import"
        )
        self.reload_button = button("Reload", workbooks.reload, "", "reload")
        self.export_button = button("Export…", workbooks.export, "Write the inputs as an Excel workbook.", "export")
        help = "Read an agency's record of flows, load or prices into a sheet."
        self.series_button = button("Import series…", self.import_series, help, "series")
        self.plant_button = button("Add plant…", self.add_plant, "Describe a reservoir or a station.", "add")
        self.sheet_button, self.forecast_button = QPushButton("Sheets"), QPushButton("Forecast")
        for each, fill, help in (
            (self.sheet_button, self._fill_sheet_menu, "Add a sheet, or remove this one."),
            (self.forecast_button, self._fill_forecast_menu, "A forecast lies over the study, cell by cell."),
        ):
            each.setMenu(QMenu(each))
            each.menu().aboutToShow.connect(fill)
            each.setToolTip(tip(help))
        stack = session.undo_stack
        self.undo_button, self.redo_button = QToolButton(autoRaise=True), QToolButton(autoRaise=True)
        for tool, name, act in ((self.undo_button, "undo", stack.undo), (self.redo_button, "redo", stack.redo)):
            tool.setIcon(icon(name))
            tool.setAccessibleName(name.title())
            tool.clicked.connect(act)
        stack.undoTextChanged.connect(self._offer_undo)
        stack.redoTextChanged.connect(self._offer_redo)
        self._offer_undo(stack.undoText())
        self._offer_redo(stack.redoText())
        self.plan_button = make_plan_button(session)
        edits = (self.plant_button, self.sheet_button, self.forecast_button, self.undo_button, self.redo_button)
        files = (self.import_button, self.reload_button, self.export_button, self.series_button)
        self.setLayout(row(*edits, None, *files, self.plan_button))

    def follow(self, place: Place) -> None:
        project, self._place = self._session.project, place
        in_study = project is not None and not self._editor.case
        for each in (self.export_button, self.series_button, self.plant_button, self.forecast_button):
            each.setEnabled(in_study)
        self.sheet_button.setEnabled(project is not None)
        self.import_button.setEnabled(not self._editor.case)
        source = project.workbook if project else ""
        self.reload_button.setEnabled(in_study and bool(source))
        self.reload_button.setToolTip(tip(f"Read {source or 'the workbook'} again, and see what has changed."))
        self.plan_button.setVisible(
            in_study and self._session.study is not None and self._session.standing.plan != "done"
        )
        self.plan_button.setEnabled(self._session.running is None)

    def import_series(self) -> None:
        from hydrodss.gui.series_dialog import SeriesDialog

        def show() -> None:
            now = session.project
            assert before and now
            changed = [name for name, grid in now.inputs.sheets.items() if grid != before.inputs.sheets.get(name)]
            if now.readings is not before.readings:
                session.wanted.emit("Today", "setFocus")
            elif now.forecast is not before.forecast:
                self.wanted.emit(Place(sheets.INDICATORS.name, in_forecast=True))
            elif changed:
                self.wanted.emit(Place(changed[-1]))

        if before := (session := self._session).project:
            SeriesDialog(before, self).ask(session, show)

    def add_plant(self) -> None:
        def take(cells: dict[str, Cell]) -> None:
            self.wanted.emit(self._editor.add_plant(cells))

        PlantDialog(self, self._editor.view(sheets.PLANTS.name), self._session.display, take).open()

    def _add_sheet(self, name: str, in_forecast: bool) -> None:
        self._editor.add_sheet(self._editor.view(name, in_forecast))
        self.wanted.emit(Place(name, in_forecast=in_forecast))

    def _remove_sheet(self) -> None:
        self._editor.remove_sheet(self._editor.view(self._place.sheet, self._place.in_forecast))
        self.wanted.emit(SCHEMATIC)

    def _remove_forecast(self) -> None:
        self._session.edit("Remove the forecast", forecast=None)
        if self._place.in_forecast:
            self.wanted.emit(SCHEMATIC)

    def _offer_sheets(self, menu: QMenu, in_forecast: bool) -> None:
        """Those that are not in the list, by group."""
        helps = {sheet.name: sheet.help for sheet in sheets_for(in_forecast)} | {NOTES: NOT_READ}
        for group, names in grouped(name for name in helps if not self._list.lists(name, in_forecast)).items():
            under = menu.addMenu(group)
            under.setToolTipsVisible(True)
            for name in names:
                under.addAction(f"Add {name}", partial(self._add_sheet, name, in_forecast)).setToolTip(tip(helps[name]))

    def _fill_sheet_menu(self) -> None:
        menu = self.sheet_button.menu()
        menu.clear()
        self._offer_sheets(menu, bool(self._editor.case))
        menu.addSeparator()
        menu.addAction(icon("remove"), "&Remove this sheet", self._remove_sheet).setEnabled(self._place != SCHEMATIC)

    def _fill_forecast_menu(self) -> None:
        menu, present = self.forecast_button.menu(), bool(self._session.project and self._session.project.forecast)
        menu.clear()
        menu.addAction(icon("import"), "&Import a forecast…", partial(self._workbooks.bring_in, None, True))
        export = menu.addAction(icon("export"), "&Export the forecast…", partial(self._workbooks.export, True))
        export.setEnabled(present)
        menu.addAction(icon("remove"), "&Remove the forecast", self._remove_forecast).setEnabled(present)
        self._offer_sheets(menu.addMenu(icon("add"), "&Sheets"), True)

    def _offer_undo(self, step: str) -> None:
        _offer_step(self.undo_button, step)

    def _offer_redo(self, step: str) -> None:
        _offer_step(self.redo_button, step)


def _offer_step(tool: QToolButton, step: str) -> None:
    tool.setEnabled(bool(step))
    tool.setToolTip(tip(f"{tool.accessibleName()}: {step.replace('&&', '&') or 'nothing'}"))
