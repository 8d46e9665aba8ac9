import random
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication
from studies import book, lake

import hydrodss
from hydrodss.cells.editing import Block, with_rows
from hydrodss.gui import dialogs
from hydrodss.gui.inputs import bulk_edits
from hydrodss.study.editing.sheet_view import SheetView

PRICES = "When|Market|All\nOct|Spot|50\nFeb|Far|30\nJan|Spot|70\n|Far|40\n|Spot|60"


@pytest.fixture
def prices(user):
    user.open(lake(Markets="Market|Fee\nSpot|90\nFar|90", Prices=PRICES))
    user.sheet("Prices")
    return lambda: [row[2] if len(row) > 2 else None for row in user.rows("Prices")[1:]]


@pytest.fixture
def asked(monkeypatch):
    """The questions put, each of which gets the next of `asked.answers`."""

    class Asked(list):
        def __call__(self, parent, title, question, answers):
            self.append(question)
            assert self.answers[0] in (None, *answers)
            return self.answers.pop(0)

    monkeypatch.setattr(dialogs, "choose", made := Asked())
    return made


def test_months_sort_by_the_calendar_with_blanks_last_and_undo_restores(user, prices):
    user.cell(1, "When")
    user.click(user.panel.page.bar.tools["Sort up"])
    assert prices() == [70, 30, 50, 40, 60]
    user.click(user.panel.page.bar.tools["Sort down"])
    assert prices() == [50, 30, 70, 40, 60]
    user.session.undo_stack.undo()
    assert prices() == [70, 30, 50, 40, 60]


def test_sorting_leaves_titles_units_and_totals_in_place():
    cells = book(Inflows="From the gauge\nWhen|Lake\n|m3/s\nFeb|9\nJan|3\nTotal|12", Plants="Plant\nLake")
    after = bulk_edits.sort(SheetView(cells, "Inflows"), 1, False).book.sheets["Inflows"]
    assert [row[-1] for row in after] == ["From the gauge", "Lake", "m3/s", 3, 9, 12]


def test_sorting_asks_first_where_the_order_means_something(user, asked):
    user.open(lake(Calendar="Block|From hour|To hour\nPeak|6|22\nNight|0|24"))
    user.sheet("Calendar")
    asked.answers = [None]
    user.click(user.panel.page.bar.tools["Sort up"])
    assert "first row that fits" in asked[0] and user.session.undo_stack.count() == 0


@pytest.mark.parametrize("sample", ["peace-columbia", "nordic"])
def test_sheets_that_sort_unasked_give_the_same_optimum_in_any_order(sample):
    from hydrodss.study.editing.settings import with_setting

    cells = shuffled = with_setting(hydrodss.load(hydrodss.sample(sample)).inputs, "Horizon", "3 weeks")
    for title in cells.sheets:
        view = SheetView(shuffled, title)
        if not bulk_edits.why_order_matters(view):
            rows = list(view.grid[view.first : bulk_edits.table_end(view)])
            random.Random(1).shuffle(rows)
            shuffled = with_rows(view, (*view.grid[: view.first], *rows, *view.grid[view.first + len(rows) :]))
    before, after = (hydrodss.optimize(hydrodss.Project(each)).value for each in (cells, shuffled))
    assert after == pytest.approx(before, rel=1e-7)


def test_no_edit_touches_a_row_that_the_filter_hides(user, prices):
    user.cell(1, "Market")
    user.press("Ctrl+Shift+L")
    dialog = user.dialog()
    assert [dialog.list.item(n).text() for n in range(2)] == ["Far", "Spot"]
    dialog.list.item(0).setCheckState(Qt.CheckState.Unchecked)
    dialog.accept()
    user.activate()
    assert user.panel.page.bar.filtered.text() == "3 of 5 rows" and user.table.isRowHidden(2)
    user.cell(1, "All")
    user.press("Ctrl+Space", "Ctrl+M")
    user.dialog()
    user.type("1.1\t2\n")
    user.activate()
    assert prices() == [57, 30, 79, 40, 68]
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "All\n57\n79\n68\n"
    user.cell(1, "All")
    user.paste("1\n2\n")
    assert "filter hides" in user.panel.page.remark.text() and prices()[:2] == [57, 30]
    user.press("Shift+Down", "Ctrl+D")
    assert prices() == [57, 30, 57, 40, 68]
    user.press("Ctrl+-")
    assert prices() == [30, 40, 68] and user.table.hidden == {1, 2}
    user.table.go_to(1, 0)
    assert not user.table.isRowHidden(2) and not user.panel.page.bar.filtered.isVisible()


def test_find_goes_round_the_sheet(user, prices):
    user.cell(3, "When")
    user.press("Ctrl+F")
    user.type("far\n")
    assert user.position()[1:] == (4, 1) and "2 of 2" in user.panel.page.bar.found.text()
    user.type("\n")
    assert user.position()[1:] == (2, 1)
    user.type("x\n")
    assert "Not in this sheet" in user.panel.page.bar.found.text()


@pytest.mark.parametrize(
    ("top", "fourth"),
    [
        ((date(2026, 11, 1), None), date(2027, 2, 1)),
        ((date(2026, 11, 2), date(2026, 11, 9)), date(2026, 11, 23)),
        ((date(2026, 11, 1), date(2026, 11, 2)), date(2026, 11, 4)),
        ((date(2026, 12, 31), date(2027, 1, 31)), date(2027, 3, 31)),
        (("2026-11-01 22:00:00", None), "2026-11-02 01:00:00"),
        (("November", None), "Feb"),
        (("W51", None), "W02"),
        ((0.1, 0.2), 0.4),
    ],
)
def test_a_series_is_continued(top, fourth):
    cells = book(Notes="Note").with_cell("Notes", 1, 0, top[0]).with_cell("Notes", 2, 0, top[1])
    filled = bulk_edits.fill_series(SheetView(cells, "Notes"), [Block(range(1, 5), range(1))])
    assert filled.book.sheets["Notes"][4] == (fourth,)


def test_scaling_leaves_names_and_says_what_it_could_not_scale():
    view = SheetView(book(Prices="Market|All\n7|50\n7|high"), "Prices")
    scaled = bulk_edits.scale(view, [Block(range(3), range(2))], 2, 0)
    assert scaled.book.sheets["Prices"][1:] == ((7, 100), (7, "high")) and "1 cell" in scaled.remark


def test_money_sums_and_times_of_day_are_typed(user, prices):
    user.cell(1, "All")
    user.type("$78.00\n=1000+200\n")
    user.cell(1, "When")
    user.type("2026-10-01 7:00\n")
    assert prices()[:2] == [78, 1200] and user.rows("Prices")[1][0] == "2026-10-01 07:00:00"


def test_pasted_dates_in_doubt_get_one_question(user, prices, asked):
    user.cell(6, "When")
    asked.answers = [None, "1 February 2027"]
    block = "".join(f"01/{month:02}/2027\tSpot\t9\n" for month in range(2, 13))
    user.paste(block)
    assert len(prices()) == 5
    user.paste(block)
    assert len(asked) == 2 and "11 dates" in asked[0]
    assert [row[0] for row in user.rows("Prices")[6:]] == [date(2027, month, 1) for month in range(2, 13)]


def test_every_way_of_ending_an_edit_commits_it_once(user, prices):
    """The fixture fails on Qt's complaint of an editor that is committed after it has closed."""
    for row, column, text in ((1, "Market", "Far"), (1, "All", "7"), (9, "All", "8")):
        for end in (
            lambda: user.type("\n"),
            lambda: user.type("\t"),
            user.table.finish_typing,
            lambda: user.sheet("Plants"),
        ):
            user.sheet("Prices")
            user.cell(row, column)
            user.type(text)
            end()
            QApplication.processEvents()
            assert user.session.undo_stack.index() == 1
            user.session.undo_stack.undo()
