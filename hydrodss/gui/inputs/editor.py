"""The user's edits, each as one step of the session's undo stack."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget
from shiboken6 import isValid

from hydrodss.cells import editing
from hydrodss.cells.book import Book, Cell
from hydrodss.cells.editing import Block, Entered
from hydrodss.cells.problems import Place, fold
from hydrodss.cells.typed_text import Order, Region, date_doubt, join_block, split_block
from hydrodss.cells.when import MONTH_NAMES
from hydrodss.gui import dialogs
from hydrodss.gui.inputs.bulk_edits import counted
from hydrodss.gui.inputs.layer import Layer
from hydrodss.gui.session import Session
from hydrodss.gui.widgets.basics import literal
from hydrodss.project.case import Case
from hydrodss.project.project import Project
from hydrodss.study import sheets
from hydrodss.study.editing import plant_editing
from hydrodss.study.editing.sheet_view import SheetView

MANY_CELLS = 5_000  # more are worked on in the background
STUDY_IS_SHUT = (
    "A case leaves the study as it is. Right-click these rows and copy them to the case, and change them there."
)


class Editor(QObject):
    entered = Signal(object)  # an Entered, once the session holds its book
    refused = Signal(str)  # why an edit was not made
    revisited = Signal(object, str)  # the Place of an edit that was undone or redone, and its case

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._step, self._editing = session, session.undo_stack.index(), False
        self._parent = parent
        self.layer = Layer(session, self)
        self._places: dict[tuple[int, str], tuple[Place, str]] = {}
        session.undo_stack.indexChanged.connect(self._stepped)

    @property
    def case(self) -> str:
        """The name of the case that is open, if any."""
        return self.layer.case.name if self.layer.case else ""

    def view(self, title: str, in_forecast: bool = False) -> SheetView:
        project = self._session.project
        inputs = project.inputs if project else Book()
        return SheetView(inputs, title, self.layer.book if in_forecast else None, self._session.display.unit)

    def _stepped(self, step: int) -> None:
        before, self._step = self._step, step
        if not self._editing and abs(step - before) == 1 and isValid(self._session.undo_stack):
            command = min(step, before)
            if place := self._places.get((command, self._session.undo_stack.text(command))):
                self.revisited.emit(*place)

    def _push(self, label: str, place: Place, edit: Callable[[str], None]) -> None:
        self._places[self._session.undo_stack.index(), literal(label)] = place, self.case
        self._editing = True
        edit(literal(label))
        self._editing = False

    def _keep(self, label: str, view: SheetView, book: Book, at: Block | None = None) -> None:
        if self.case and not view.in_forecast:
            self.refused.emit(STUDY_IS_SHUT)
        elif book is not view.book:
            row, column = (at.rows[0], at.columns[0]) if at else (None, None)
            place = Place(view.title, row, column, view.in_forecast)
            if view.in_forecast:
                self._push(label, place, lambda label: self.layer.edit(label, book))
            else:
                self._push(label, place, lambda label: self._session.edit(label, inputs=book))

    def _work(self, verb: str, view: SheetView, cells: int, work: Callable[[], Entered], what: str = "") -> None:
        def done(result: Entered) -> None:
            if self.view(view.title, view.in_forecast).book.sheets != view.book.sheets:
                self._session.said.emit(f"The inputs changed meanwhile, so nothing was done. {verb} again.")
                return
            where = f"{what} in {self._name(view)}" if what else f"{self._name(view)}!{result.block}"
            self._keep(f"{verb} {where}", view, result.book, result.block)
            if view.in_forecast or not self.case:
                self.entered.emit(result)

        if cells > MANY_CELLS:
            self._session.run(f"Editing {view.title}", lambda _: work(), done)
        else:
            done(work())

    def change(self, verb: str, view: SheetView, work: Callable[[], Entered], what: str) -> None:
        """One undoable step, named by its verb and what it changes."""
        self._work(verb, view, len(view.grid), work, what)

    def type_in(self, view: SheetView, row: int, column: int, text: str, region: Region) -> None:
        if not self.case and (names := plant_editing.renamed_plant(view, row, column, text)):
            self._push(
                f"Rename {names[0]} to {names[1]}", Place(view.title, row, column), partial(self._rename, *names)
            )
        else:
            cell = Block(range(row, row + 1), range(column, column + 1))
            self._work("Edit", view, 1, lambda: editing.enter(view, [[text]], cell, region))

    def _rename(self, old: str, new: str, label: str) -> None:
        def renamed(project: Project, old: str, new: str) -> dict[str, Any]:
            def follow(book: Book) -> Book:
                return plant_editing.rename_plant(book, project.inputs, old, new)

            def followed(case: Case) -> Case:
                quick = (replace(each, where=new) if fold(each.where) == fold(old) else each for each in case.quick)
                return replace(case, changes=follow(case.changes), quick=tuple(quick))

            books = {part: getattr(project, part) for part in ("inputs", "forecast", "actuals")}
            cases = tuple(map(followed, project.cases))
            return {part: book and follow(book) for part, book in books.items()} | {"cases": cases}

        before = self._session.project
        assert before
        books = {"inputs": before.inputs, "forecast": before.forecast}
        self._session.edit_by(label, lambda now: renamed(now, old, new), lambda now: renamed(now, new, old) | books)

    def paste(self, view: SheetView, at: Block, region: Region, hidden: Collection[int] = ()) -> None:
        if not (texts := split_block(QApplication.clipboard().text())):
            return
        count = sum(map(len, texts))
        rows = at.rows if count == 1 else range(at.rows[0], at.rows[0] + len(texts))
        if any(row in hidden for row in rows):
            self.refused.emit("That would paste into rows that the filter hides. Press Show all first.")
        elif settled := self._with_date_order(texts, region):
            cells = max(count, len(at.rows) * len(at.columns))
            self._work("Paste into", view, cells, lambda: editing.enter(view, texts, at, settled))

    def _with_date_order(self, texts: list[list[str]], region: Region) -> Region | None:
        """Dates from elsewhere need not follow the user's habit, so those in doubt get one question. None: cancel."""
        doubt = date_doubt(chain.from_iterable(texts))
        if doubt is None or (doubt.count == 1 and region.first):
            return region
        orders: dict[str, Order] = {_in_words(doubt.day_first): "day", _in_words(doubt.month_first): "month"}
        answers = sorted(orders, key=lambda answer: orders[answer] != region.first)
        question = f"{counted(doubt.count, 'date')} could have the day or the month first. Which is {doubt.example}?"
        answer = dialogs.choose(self._parent, "Paste", question, answers)
        return replace(region, first=orders[answer]) if answer else None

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
        self._keep(f"Insert {counted(len(at.rows), 'row')} in {self._name(view)}", view, book, at)

    def remove_rows(self, view: SheetView, blocks: Sequence[Block]) -> None:
        rows = {row for block in blocks for row in block.rows if row < len(view.grid)}
        label = f"Remove {counted(len(rows), 'row')} from {self._name(view)}"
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
        self._keep(f"Add the sheet {self._name(view)}", view, editing.add_sheet(view))

    def remove_sheet(self, view: SheetView) -> None:
        if view.title in view.book.sheets:
            self._keep(f"Remove the sheet {self._name(view)}", view, editing.remove_sheet(view))

    def copy_to_layer(self, view: SheetView, blocks: Sequence[Block]) -> Place | None:
        """Rows of the study, to be changed in the forecast or the case. Returns where they went."""
        target = self.view(view.title, in_forecast=True)
        rows = sorted({row for block in blocks for row in block.rows if view.first <= row < view.next_row})
        headers = view.grid[view.top : view.first]
        if not rows or view.sheet is None or not view.sheet.is_allowed(in_forecast=True):
            self.refused.emit("Select rows of a sheet that a forecast may have.")
            return None
        if target.end > target.first and target.grid[target.top : target.first] != headers:
            self.refused.emit(f"{self._name(target)} has other headers than this sheet. Copy the cells one by one.")
            return None
        above = target.grid[: target.next_row] if target.end > target.first else headers
        grid = (*above, *(view.grid[row] for row in rows), *target.grid[max(len(above), target.next_row) :])
        self._keep(f"Copy {counted(len(rows), 'row')} to {self._name(target)}", target, editing.with_rows(target, grid))
        return Place(target.title, len(above), blocks[0].columns[0], in_forecast=True)

    def _name(self, view: SheetView) -> str:
        return f"{view.title} ({self.case or 'forecast'})" if view.in_forecast else view.title

    def add_plant(self, cells: dict[str, Cell]) -> Place:
        """A row with those cells, by their columns' names. Returns the place of its name."""
        view = self.view(sheets.PLANTS.name)
        # The headers come first, so that they are in the units that the figures were asked in.
        added = plant_editing.add_plant(SheetView(editing.add_sheet(view), view.title))
        book, row = added.book, added.block.rows[0]
        for name, cell in cells.items():
            so_far = SheetView(book, view.title, unit_of=self._session.display.unit)
            column = so_far.position(name)
            assert column is not None
            header = {} if column in so_far.headed else {so_far.top: {column: so_far.placeholder(so_far.top, column)}}
            book = editing.with_cells(so_far, {**header, row: {column: cell}})
        self._keep(f"Add the plant {cells['Plant']}", view, book, added.block)
        return Place(view.title, row, added.block.columns[0])


def _in_words(day: date) -> str:
    return f"{day.day} {MONTH_NAMES[day.month - 1]} {day.year}"
