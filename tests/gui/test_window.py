"""Files, faults and the frame around the panels."""

import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QTextDocument, QTextTable
from PySide6.QtWidgets import QMessageBox
from studies import book, lake, write_xlsx

import hydrodss
from hydrodss.cells.problems import Place, Problem
from hydrodss.files.disk import FileBusy
from hydrodss.gui import app, dialogs, theme


@pytest.fixture
def edited(user, tmp_path):
    """The path of a project that is open, with an unsaved edit."""
    hydrodss.save(lake(), path := tmp_path / "lake.hydrodss")
    user.files = [path]
    user.press("Ctrl+O")
    user.session.edit("Edit", inputs=lake(Inflows="When|Lake\n|7").inputs)
    user.wait()
    return path


def test_undoing_back_to_the_saved_project_clears_the_mark(user, edited):
    assert user.window.isWindowModified() and "lake.hydrodss" in user.window.windowTitle()
    user.press("Ctrl+Z")
    assert not user.window.isWindowModified()


def test_closing_saves_if_told_to(user, edited):
    inputs, user.answers = user.session.project.inputs, [None, "Save"]
    user.window.close()
    assert user.window.isVisible()
    user.window.close()
    user.until(lambda: not user.window.isVisible())
    assert hydrodss.load(edited).inputs.fingerprint == inputs.fingerprint


def test_saving_takes_in_a_cell_that_is_still_being_typed(user, edited):
    panel = user.go("Inputs")
    panel.go_to(Place("Inflows", 1, 1))
    panel.table.edit(panel.table.currentIndex())
    field = panel.table.indexWidget(panel.table.currentIndex())
    field.selectAll()
    user.qtbot.keyClicks(field, "7")
    user.press("Ctrl+S")
    assert hydrodss.load(edited).inputs.sheets["Inflows"][1][1] == 7


def test_a_colleagues_save_is_not_overwritten_unasked(user, edited):
    hydrodss.save(lake(Inflows="When|Lake\n|9"), edited)
    theirs, user.answers = edited.read_bytes(), [None, "Overwrite"]
    user.press("Ctrl+S")
    assert edited.read_bytes() == theirs and user.session.modified
    user.press("Ctrl+S")
    assert edited.read_bytes() != theirs and not user.session.modified
    assert edited.with_stem(f"{edited.stem} (earlier 1)").read_bytes() == theirs
    user.press("Ctrl+S")
    assert len(user.questions) == 2


def test_a_damaged_file_leaves_the_open_project_alone(user, edited, tmp_path):
    (bad := tmp_path / "bad.hydrodss").write_text("not a project")
    project, user.files, user.answers = user.session.project, [bad], ["Discard"]
    user.press("Ctrl+O")
    assert "damaged" in user.message() and user.session.project is project


def test_unsaved_work_is_offered_back_after_a_crash(user, edited):
    inputs, folder = user.session.project.inputs, user.folder / "recovery"
    user.window.safekeeping.keep()
    user.wait()
    left = {path: path.read_bytes() for path in folder.iterdir() if path.suffix != ".lock"}
    user.session.start(None)
    user.wait()
    assert not list(folder.iterdir())
    for path, content in left.items():
        path.write_bytes(content)
    user.launch()
    user.answers = ["Recover"]
    user.window.safekeeping.offer_back()
    user.wait()
    assert user.session.project.inputs.fingerprint == inputs.fingerprint
    assert user.session.modified and user.session.path == edited


def test_a_file_open_in_excel_can_be_retried(user, tmp_path):
    path, locks = tmp_path / "plan.xlsx", [FileBusy([Problem("error", Place("plan.xlsx"), "Close it in Excel.")])]

    def write(_):
        if locks:
            raise locks.pop()
        path.touch()

    user.session.write("Export", path, write)
    user.wait()
    (box,) = dialogs.open_messages()
    assert "Close it in Excel" in box.text() and box.textFormat() == Qt.TextFormat.PlainText
    user.click(box.button(QMessageBox.StandardButton.Retry))
    assert path.exists()


def test_an_unexpected_error_is_logged_and_the_project_can_be_saved(user, edited, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(dialogs.log, "handlers", [])
    handler = app.report_errors(user.window)
    user.session.run("Dividing", lambda _: 1 / 0, print)
    user.wait()
    assert "ZeroDivisionError" in dialogs.open_messages()[0].detailedText()
    assert "can be saved" in user.message()
    sys.excepthook(KeyError, KeyError("in a slot"), None)
    assert "can be saved" in user.message()
    handler.close()
    log = (user.folder / app.LOG).read_text()
    assert "ZeroDivisionError" in log and "in a slot" in log
    user.press("Ctrl+S")
    assert not user.session.modified


def test_a_dropped_workbook_opens_and_the_next_may_be_its_forecast(user, tmp_path):
    study, forecast = write_xlsx(lake().inputs, tmp_path / "lake.xlsx"), tmp_path / "wet.xlsx"
    write_xlsx(book(Inflows="When|Lake\n2026-10-01|9"), forecast)
    for path, user.answers in ((study, []), (forecast, ["A forecast"])):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path)])
        how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        user.window.dropEvent(QDropEvent(QPointF(9, 9), *how))
        user.until(lambda: user.session.project and not user.answers)
        user.wait()
    assert user.session.project.inputs.name == "lake.xlsx"
    assert user.session.project.forecast.name == "wet.xlsx"


def test_a_colleagues_save_is_told_of_and_can_be_reloaded(user, edited, monkeypatch):
    user.window.files.look()
    user.wait()
    assert not user.window.colleague.isVisible()
    monkeypatch.setattr("getpass.getuser", lambda: "bo")
    hydrodss.save(theirs := lake(Inflows="When|Lake\n|9.25"), edited)
    user.window.files.look()
    user.wait()
    assert "bo saved it" in user.window.colleague.news.text()
    user.answers = ["Discard"]
    user.go("Sources")
    user.click(user.window.colleague.button)
    assert user.window.workspace.topic == "Sources"
    assert user.session.project.inputs.fingerprint == theirs.inputs.fingerprint
    assert not user.window.colleague.isVisible()


def test_the_theme_reaches_the_plots_and_is_remembered(user, planned, coloured):
    plot = user.start(planned, "Training").view.page.cards[1].view.plot
    user.window.menus.actions["Dark"].trigger()
    assert plot.grab().toImage().pixelColor(1, 1).name() == theme.DARK.base and coloured(plot)
    user.window.close()
    user.launch()
    assert user.window.theme == "Dark"
    user.window.menus.actions["Light"].trigger()
    assert theme.colours() is theme.LIGHT


def test_the_manual_opens_offline(user):
    user.window.menus.actions["The window and its keys"].trigger()
    text = user.window.manual.pages.toPlainText()
    assert "Ctrl+T" in text and "##" not in text


def test_the_manual_has_links_pictures_and_ruled_tables(user):
    user.press("F1")
    pages = user.window.manual.pages
    pages.anchorClicked.emit(QUrl("setup.md#training"))
    assert pages.source().fileName() == "setup.md" and pages.verticalScrollBar().value() > 0
    assert not pages.loadResource(QTextDocument.ResourceType.ImageResource.value, QUrl("images/plan.png")).isNull()
    table = next(frame for frame in pages.document().rootFrame().childFrames() if isinstance(frame, QTextTable))
    assert table.cellAt(1, 0).format().toTableCellFormat().bottomBorder() == 1
    pages.backward()
    assert pages.toPlainText().startswith("The hydrodss manual")
