from datetime import date, timedelta

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication
from studies import LAKE, book, lake

from hydrodss import Project
from hydrodss.cells.book import Book
from hydrodss.gui.inputs.cell_editor import arrow_of

Role = Qt.ItemDataRole
TIES = "When|Market|Direction|All\n|Spot|Import|5\n|Spot|Export|5"


def test_typing_edits_a_cell_and_undo_goes_back_to_it(user):
    user.open(lake())
    user.sheet("Plants")
    user.cell(1, "Max storage")
    user.type("120\t60\n")
    assert user.rows("Plants")[1][2:4] == (120, 60)
    assert user.position() == ("Plants", 2, 3)
    assert user.session.undo_stack.undoText() == "Edit Plants!D2"
    user.sheet("Inflows")
    user.click(user.panel.tools.undo_button)
    assert user.rows("Plants")[1][2:4] == (120, 50)
    assert user.position() == ("Plants", 1, 3)
    user.click(user.panel.tools.redo_button)
    assert user.rows("Plants")[1][3] == 60


def test_a_cell_that_is_opened_and_left_or_escaped_is_not_an_edit(user):
    user.open(lake(Inflows="When|Lake\n|4.123456789012345678"))
    user.sheet("Inflows")
    user.cell(1, 1)
    user.press("F2", "Return", "Up", "9", "Escape")
    assert user.session.undo_stack.count() == 0


def test_a_check_that_ends_while_a_cell_is_being_typed_leaves_the_typing_alone(user):
    user.open(lake())
    user.sheet("Plants")
    user.cell(1, "Max storage")
    user.type("120\t6")
    user.wait()
    user.type("5\n")
    assert user.rows("Plants")[1][3] == 65


def test_a_pasted_block_grows_the_table_by_the_users_region_and_copies_back(user):
    QLocale.setDefault(QLocale("de_DE"))
    user.open(lake())
    user.sheet("Inflows")
    user.cell(2, 0)
    days = [date(2026, 10, 1) + timedelta(n) for n in range(200)]
    user.paste("".join(f"{day:%d.%m.%Y}\t1.234,5\r\n" for day in days))
    assert user.rows("Inflows")[2:] == tuple((day, 1234.5) for day in days)
    assert user.session.undo_stack.undoText() == "Paste into Inflows!A3:B202"
    assert user.panel.page.remark.isVisible() and "01.10.2026 as 1 Oct 2026" in user.panel.page.remark.text()
    user.press("Ctrl+X")
    assert QApplication.clipboard().text() == "".join(f"{day}\t1234,5\n" for day in days)
    assert len(user.rows("Inflows")) == 2


def test_a_drop_down_list_is_used_by_keys_and_by_mouse(user):
    user.open(lake(Ties=TIES))
    user.sheet("Ties")
    user.cell(1, "Direction")
    user.press("Alt+Down", "Down", "Return")
    assert user.rows("Ties")[1][2] == "Export"
    user.panel.activateWindow()
    index = user.cell(3, "Market")
    user.click(user.table.viewport(), arrow_of(user.table.visualRect(index)).center())
    user.press("Home", "Return")
    assert user.rows("Ties")[3] == (None, "Spot")


def test_defaults_and_what_the_sheet_lacks_look_different_until_they_are_typed(user):
    user.open(lake())
    user.sheet("Markets")
    fee = user.cell(1, "Fee")
    header = fee.siblingAtRow(0)
    assert (fee.data(), fee.data(Role.FontRole).italic(), header.data(Role.FontRole).italic()) == ("0", True, True)
    assert "Charged on spot sales" in header.data(Role.ToolTipRole)
    user.type("2\n")
    assert (fee.data(), fee.data(Role.FontRole).italic(), header.data(Role.FontRole).bold()) == ("2", False, True)
    user.sheet("Study")
    reserve = user.cell(
        next(row for row, each in user.table.view.offered_settings.items() if each.name == "Reserve"), 1
    )
    assert "capacity / (1 + reserve)" in reserve.data(Role.ToolTipRole)
    user.type("5\n")
    user.wait()
    assert (user.session.study.settings.reserve, user.session.study.power.markets[0].fee) == (0.05, 2)


def test_rows_and_columns_are_inserted_and_removed_by_excels_keys(user):
    user.open(lake(Ties=TIES))
    user.sheet("Ties")
    user.cell(1, 0)
    user.press("Ctrl++")
    assert [len(row) for row in user.rows("Ties")] == [4, 0, 4, 4]
    user.press("Shift+Down", "Ctrl+-")
    assert user.session.undo_stack.undoText() == "Remove 2 rows from Ties"
    user.press("Ctrl+Space", "Ctrl+-")
    assert user.rows("Ties") == (("Market", "Direction", "All"), ("Spot", "Export", 5))
    user.press("Ctrl+End", "Del")
    assert user.rows("Ties")[1] == ("Spot", "Export")


def test_a_plant_is_renamed_everywhere_and_its_name_stays_text(user):
    user.open(lake({"Inflows": "When|Lake [cfs]\n2026-10-01|9"}))
    user.sheet("Plants")
    user.cell(1, "Plant")
    user.type("=<b>&1\n")
    user.wait()
    assert user.session.project.forecast.sheets["Inflows"][0][1] == "=<b>&1 [cfs]"
    assert user.drawn()[0] == user.session.study.plants[0].name == "=<b>&1"
    assert "Rename Lake to =&lt;b&gt;&amp;1" in user.panel.tools.undo_button.toolTip()
    user.sheet("Inflows")
    assert "<b>" not in user.cell(0, 1).data(Role.ToolTipRole)
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "'=<b>&1\n"


def test_a_table_of_100_000_rows_is_scrolled_edited_and_copied(user):
    rows = (("Note", "Figure"), *((f"Row {n}", float(n)) for n in range(100_000)))
    user.open(Project(Book("long.xlsx", {**book(**LAKE).sheets, "Notes": rows})))
    user.sheet("Notes")
    user.cell(1, 1)
    user.press("Ctrl+Down")
    user.type("7\n")
    assert user.rows("Notes")[100_000] == ("Row 99999", 7)
    assert user.rows("Notes")[5] is rows[5]
    user.press("Ctrl+Space", "Ctrl+C")
    user.wait()
    assert QApplication.clipboard().text().endswith("\n99998\n7\n")


def test_a_long_paste_is_dropped_if_the_inputs_change_before_it_is_ready(user):
    user.open(lake())
    user.sheet("Inflows")
    user.cell(2, 1)
    QApplication.clipboard().setText("1\n" * 6000)
    user.table.paste()
    user.session.edit("Meanwhile", inputs=user.session.project.inputs.with_cell("Inflows", 1, 1, 6.0))
    user.wait()
    assert user.rows("Inflows")[1:] == ((None, 6),)
