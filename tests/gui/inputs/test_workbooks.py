import pytest
from studies import LAKE, book, lake, write_xlsx

import hydrodss
from hydrodss.gui import dialogs
from hydrodss.gui.inputs.workbooks import ChangesDialog

WETTER = book(**LAKE | {"Inflows": "When|Lake\n|6"})


@pytest.fixture
def path(tmp_path, monkeypatch):
    chosen = write_xlsx(book(**LAKE), tmp_path / "lake.xlsx")
    monkeypatch.setattr(dialogs, "ask_open", lambda *_: chosen)
    monkeypatch.setattr(dialogs, "ask_save", lambda *asked: tmp_path / asked[-1])
    return chosen


def review(user):
    user.wait()
    return next(dialog for dialog in user.panel.findChildren(ChangesDialog) if dialog.isVisible())


def test_a_first_import_needs_no_question(user, path):
    user.click(user.panel.tools.import_button)
    user.wait()
    assert user.session.project.workbook == str(path) and user.session.study.plants[0].name == "Lake"


def test_a_workbook_saved_on_disk_is_offered_and_its_changes_shown_first(user, path, qtbot):
    user.open(hydrodss.load(path))
    write_xlsx(WETTER, path.with_name("saving.tmp")).replace(path)  # as Excel saves
    qtbot.waitUntil(user.panel.banner.isVisible, timeout=20_000)
    user.click(user.panel.banner.button)
    dialog = review(user)
    assert dialog.changes.item.rows == [("Inflows!B2", "Lake", "4", "6")]
    dialog.reject()
    assert user.rows("Inflows")[1][1] == 4
    user.click(user.panel.tools.reload_button)
    review(user).accept()
    assert user.rows("Inflows")[1][1] == 6 and not user.panel.banner.isVisible()
    user.click(user.panel.tools.undo_button)
    assert user.rows("Inflows")[1][1] == 4


def test_an_export_reads_back_the_same_and_is_what_reload_then_reads(user, path):
    user.open(hydrodss.Project(WETTER))
    user.click(user.panel.tools.export_button)
    user.wait()
    assert user.session.project.workbook == str(path.with_name("test export.xlsx"))
    user.click(user.panel.tools.reload_button)
    user.wait()
    assert user.session.project.inputs is WETTER and not user.panel.findChildren(ChangesDialog)


def test_a_forecast_is_imported_and_removed(user, path):
    user.open(lake())
    write_xlsx(book(Inflows="When|Lake\nOct|9"), path)
    user.choose(user.panel.tools.forecast_button, "Import a forecast…")
    user.wait()
    assert [change.now for change in user.session.study.changes] == [9] and not user.session.project.workbook
    user.choose(user.panel.tools.forecast_button, "Remove the forecast")
    assert user.session.project.forecast is None


def test_a_file_that_is_not_a_workbook_is_refused_and_changes_nothing(user, path):
    user.open(project := lake())
    path.write_text("not a workbook")
    user.panel.import_workbook(path)
    user.wait()
    (message,) = dialogs.open_messages()
    assert "lake.xlsx" in message.text() and user.session.project is project
    message.close()
