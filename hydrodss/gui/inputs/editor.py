"""The user's edits, each as one step of the session's undo stack."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from hydrodss.cells import editing
from hydrodss.cells.book import Book
from hydrodss.cells.editing import Block, Entered
from hydrodss.cells.problems import Place
from hydrodss.cells.typed_text import Region, join_block, split_block
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import literal
from hydrodss.study import plant_editing, sheets
from hydrodss.study.sheet_view import SheetView

MANY_CELLS = 5_000  # more are worked on in the background


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


class Editor(QObject):
    entered = Signal(object)  # an Entered, once the session holds its book
    revisited = Signal(object)  # the Place of an edit that was undone or redone

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._step, self._editing = session, session.undo_stack.index(), False
        self._places: dict[tuple[int, str], Place] = {}
        session.undo_stack.indexChanged.connect(self._stepped)

    def view(self, title: str, in_forecast: bool = False) -> SheetView:
        project = self._session.project
        inputs = project.inputs if project else Book()
        forecast = (project and project.forecast) or Book("Forecast")
        return SheetView(inputs, title, forecast if in_forecast else None, self._session.display.unit)

    def _stepped(self, step: int) -> None:
        before, self._step = self._step, step
        if not self._editing and abs(step - before) == 1 and isValid(self._session.undo_stack):
            command = min(step, before)
            if place := self._places.get((command, self._session.undo_stack.text(command))):
                self.revisited.emit(place)

    def _push(self, label: str, place: Place, **parts: Book | None) -> None:
        self._places[self._session.undo_stack.index(), literal(label)] = place
        self._editing = True
        self._session.edit(literal(label), **parts)
        self._editing = False

    def _keep(self, label: str, view: SheetView, book: Book, at: Block | None = None) -> None:
        if book is not view.book:
            row, column = (at.rows[0], at.columns[0]) if at else (None, None)
            place = Place(view.title, row, column, view.in_forecast)
            parts = {"forecast": book if book.sheets else None} if view.in_forecast else {"inputs": book}
            self._push(label, place, **parts)

    def _work(self, verb: str, view: SheetView, cells: int, work: Callable[[], Entered], what: str = "") -> None:
        def done(result: Entered) -> None:
            if self.view(view.title, view.in_forecast).book.sheets != view.book.sheets:
                self._session.said.emit(f"The inputs changed meanwhile, so nothing was done. {verb} again.")
                return
            where = f"{what} in {_name(view)}" if what else f"{_name(view)}!{result.block}"
            self._keep(f"{verb} {where}", view, result.book, result.block)
            self.entered.emit(result)

        if cells > MANY_CELLS:
            self._session.run(f"Editing {view.title}", lambda _: work(), done)
        else:
            done(work())

    def type_in(self, view: SheetView, row: int, column: int, text: str, region: Region) -> None:
        if names := plant_editing.renamed_plant(view, row, column, text):
            project = self._session.project
            books = {"inputs": view.inputs, "forecast": project.forecast if project else None}
            renamed = {
                part: book and plant_editing.rename_plant(book, view.inputs, *names) for part, book in books.items()
            }
            self._push(f"Rename {names[0]} to {names[1]}", Place(view.title, row, column), **renamed)
        else:
            cell = Block(range(row, row + 1), range(column, column + 1))
            self._work("Edit", view, 1, lambda: editing.enter(view, [[text]], cell, region))

    def paste(self, view: SheetView, at: Block, region: Region) -> None:
        if text := QApplication.clipboard().text():
            cells = max(text.count("\t") + text.count("\n"), len(at.rows) * len(at.columns))
            self._work("Paste into", view, cells, lambda: editing.enter(view, split_block(text), at, region))

    def copy(self, view: SheetView, blocks: Sequence[Block], region: Region) -> None:
        def text(_: object = None) -> str:
            return join_block(editing.cells_of(view, blocks), region)

        if sum(len(block.rows) * len(block.columns) for block in blocks) > MANY_CELLS:
            self._session.run(f"Copying from {view.title}", text, QApplication.clipboard().setText)
        else:
            QApplication.clipboard().setText(text())

    def clear(self, view: SheetView, blocks: Sequence[Block], verb: str = "Clear") -> None:
        rows = sum(len(block.rows) for block in blocks)
        self._work(verb, view, rows, lambda: Entered(editing.clear(view, blocks), blocks[0]))

    def insert_rows(self, view: SheetView, at: Block) -> None:
        book = editing.insert_rows(view, at.rows[0], len(at.rows))
        self._keep(f"Insert {counted(len(at.rows), 'row')} in {_name(view)}", view, book, at)

    def remove_rows(self, view: SheetView, blocks: Sequence[Block]) -> None:
        rows = {row for block in blocks for row in block.rows if row < len(view.grid)}
        label = f"Remove {counted(len(rows), 'row')} from {_name(view)}"
        self._keep(label, view, editing.remove_rows(view, rows), blocks[0])

    def insert_columns(self, view: SheetView, at: Block) -> None:
        def work() -> Entered:
            return Entered(editing.insert_columns(view, at.columns[0], len(at.columns)), at)

        self._work("Insert", view, len(view.grid), work, counted(len(at.columns), "column"))

    def remove_columns(self, view: SheetView, blocks: Sequence[Block]) -> None:
        columns = {column for block in blocks for column in block.columns if column < view.width}

        def work() -> Entered:
            return Entered(editing.remove_columns(view, columns), blocks[0])

        self._work("Remove", view, len(view.grid), work, counted(len(columns), "column"))

    def add_sheet(self, view: SheetView) -> None:
        self._keep(f"Add the sheet {_name(view)}", view, editing.add_sheet(view))

    def remove_sheet(self, view: SheetView) -> None:
        if view.title in view.book.sheets:
            self._keep(f"Remove the sheet {_name(view)}", view, editing.remove_sheet(view))

    def add_plant(self) -> Place:
        """The cell of its name."""
        view = self.view(sheets.PLANTS.name)
        added = plant_editing.add_plant(view)
        self._keep("Add a plant", view, added.book, added.block)
        return Place(view.title, added.block.rows[0], added.block.columns[0])


def _name(view: SheetView) -> str:
    return f"{view.title} (forecast)" if view.in_forecast else view.title
