"""Cases, and the questions whose answers become cases; and looking back."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from studies import book, lake, write_xlsx

import hydrodss
from hydrodss.study.model.items import highest
from hydrodss.whatif.cases import changed_by

OUT = "Plant|From|To|MW out\nLake|2026-11-01|2026-11-30|20"
NOVEMBER = 30 * 10 * (48 * 80 - 1000)


def test_cases_are_made_run_together_and_adopted(user, planned, tmp_path):
    panel = user.start(planned, "Cases")
    user.pick(panel.new_button, "Quick")
    dialog = user.dialog()
    assert dialog.focusWidget() is dialog.name
    dialog.rows[0].what.setCurrentText("Price")
    dialog.rows[0].factor.setValue(1.5)
    user.type(dialog.rows[0].first, "2026-11-31")
    dialog.accept()
    assert "There is no date" in dialog.fault.text()
    user.type(dialog.rows[0].first, "2026-12-01")
    dialog.accept()
    assert "name" in dialog.fault.text()
    dialog.name.setText("Dear")
    dialog.accept()
    for name, sheet in (("Out", OUT), ("Broken", OUT.replace("Lake", "Lak"))):
        user.files.append(write_xlsx(book(Outages=sheet), tmp_path / f"{name}.xlsx"))
        user.pick(panel.new_button, "From a workbook", wait=name == "Broken")
    gains = user.table(panel, "Side by side", "Gain over the base")
    assert gains["Gain [$]"] == [pytest.approx(31 * 10 * 48 * 20), pytest.approx(-NOVEMBER), None]
    assert "Did you mean 'Lake'" in panel.view.report.notices[0]
    assert user.session.project.forecast is None

    user.pick(panel.chosen_button, "Remove")
    panel.list.item(0).setCheckState(Qt.CheckState.Unchecked)
    user.wait()
    assert user.table(panel, "Side by side", "Gain over the base")["Case"] == ["Out"]
    panel.list.setCurrentRow(1)
    user.answers.append("Adopt")
    user.pick(panel.chosen_button, "Adopt")
    project = user.session.project
    assert len(project.study.outages) == 1 and project.case_status(project.cases[0]) == "done"  # run again by itself
    user.press("Ctrl+Z")
    assert user.session.project.plans == planned.plans


def test_a_case_by_surprise_loses_what_the_base_would_have_made(user, planned, tmp_path):
    panel = user.start(hydrodss.case(planned, "Out", write_xlsx(book(Outages=OUT), tmp_path / "out.xlsx")), "Cases")
    panel.way.setCurrentText("Taken by surprise")
    user.wait()
    assert panel.view.title.text() == "Out, by surprise"
    assert panel.view.page.items[0].title.startswith(f"{NOVEMBER / 1000:,.1f} thousand $ worse")


def test_a_new_asset_is_a_case(user, planned):
    panel = user.start(planned.changed(policy=None, plans=()), "Cases")
    user.pick(panel.new_button, "A new asset")
    dialog = user.dialog()
    dialog.kind.setCurrentText("A thermal plant")
    boxes = dialog.forms.currentWidget().fields
    boxes["Plant"].setText("Gas")
    dialog.accept()
    assert "its size" in dialog.fault.text()
    boxes["Max [MW]"].setText("2")
    boxes["Cost [$/MWh]"].setText("60")
    user.accept()
    (case,) = user.session.project.cases
    assert (case.name, case.changes.sheets["Thermal"][1]) == ("With Gas", ("Gas", 2, 60))
    user.pick(panel.new_button, "A new asset")
    user.dialog().kind.setCurrentText("Another unit at a plant")
    user.type(user.dialog().forms.currentWidget().mw, "5")
    user.accept()
    assert user.session.project.cases[1].quick[0].factor == pytest.approx(25 / 20)


def test_a_line_to_a_market_widens_its_tie_each_way(user):
    ties = "When|Market|Direction|All\n|Spot|Export|10\n|Spot|Import|4"
    panel = user.start(lake(Ties=ties), "Cases")
    user.pick(panel.new_button, "A new asset")
    user.dialog().kind.setCurrentText("A line to a market")
    user.type(user.dialog().forms.currentWidget().mw, "5")
    user.accept()
    (case,) = user.session.project.cases
    (market,) = changed_by(user.session.project, case.changes, case.quick).project.study.power.markets
    assert (highest(market.export_limit), highest(market.import_limit)) == (15, 6)


def add_outage(user, panel, first, last, crew=""):
    user.click(panel.add_button)
    dialog = user.dialog()
    for box, text in ((dialog.mw, "20"), (dialog.first, first), (dialog.last, last), (dialog.crew, crew)):
        user.type(box, text)
    return dialog


def test_outages_of_one_crew_are_planned_together(user, planned):
    """Both would rather have December. A day out costs 10 x (48 x price - 1,000)."""
    panel = user.start(planned, "Outages")
    for first in ("2026-11-30", "2026-12-07"):
        dialog = add_outage(user, panel, first, "2026-12-07", "A")
        dialog.days.setValue(7)
        user.accept()
    user.click(panel.run_button)
    assert panel.case_button.isEnabled() and panel.answer.gain.mean == pytest.approx(
        -10 * (48 * 80 + 13 * 48 * 40 - 14_000)
    )


def test_the_hedge_and_the_drawdown_become_cases(user, planned, monkeypatch):
    for module in ("sample", "drawdown"):
        monkeypatch.setattr(f"hydrodss.portfolio.{module}.enough_futures", lambda *_: 20)
    alerts = book(Alerts="Name|Plant|Quantity|Above|From|To\nHigh|Lake|Storage|2500|2026-12-01|2026-12-31")
    inputs = replace(planned.inputs, sheets={**planned.inputs.sheets, **alerts.sheets})
    hedge = user.start(planned.changed(inputs=inputs), "Hedge")
    user.type(hedge.price, "55")
    user.click(hedge.run_button)
    assert "the same in every future" in hedge.view.notices.text() and hedge.answer.price == 55
    user.click(hedge.case_button)
    assert list(user.session.project.cases[0].changes.sheets) == ["Contracts"]
    drawdown = user.go("Drawdown")
    user.click(drawdown.run_button)
    assert (drawdown.answer.base_chance, drawdown.answer.chance) == (pytest.approx(1), 0)
    user.click(drawdown.case_button)
    assert len(user.table(user.window.panels["Cases"], "Side by side", "Gain over")["Case"]) == 2


def test_actuals_and_the_backtest_are_shown(user, planned, tmp_path):
    panel = user.start(planned, "Review")
    sheet = "Date|Plant|End storage|Turbine flow|Spill\n2026-10-01|Lake|2907|8|1"
    user.files.append(write_xlsx(book(Actuals=sheet), tmp_path / "october.xlsx"))
    user.click(panel.load_button)
    assert user.table(panel, "Plan and outcome", "Mean flows")["Inflow, actual [m³/s]"] == [pytest.approx(6)]
    backtest = user.go("Backtest")
    user.click(backtest.run_button)
    assert backtest.view.report.subtitle.startswith("2 years") and not backtest.view.report.out_of_date
    user.press("Ctrl+Z")
    assert backtest.view.report.out_of_date


def test_a_click_on_the_calendar_moves_a_planned_outage_in_a_case(user, planned, qtbot):
    """From November to December, when a day at full flow gains 10 x (48 x 40 - 1,000)."""
    outages = book(Outages="Plant|From|To|MW out|Reason\nLake|2026-11-01|2026-11-30|20|Overhaul")
    panel = user.start(hydrodss.plan(hydrodss.train(planned.changed(forecast=outages))), "Outages")
    dialog = add_outage(user, panel, "2026-11-30", "2026-12-01")
    dialog.days.setValue(1)
    qtbot.keyClick(dialog.moves, Qt.Key.Key_Down)
    assert (dialog.moves.currentText(), dialog.mw.value(), dialog.days.value()) == ("Overhaul, moved", 20, 30)
    user.accept()
    user.click(panel.run_button)
    assert [bar.cheapest for bar in panel.calendar.bars] == [False, True]
    qtbot.mouseClick(panel.calendar, Qt.MouseButton.LeftButton, pos=panel.calendar.column_of(1).center().toPoint())
    user.wait()
    assert user.session.project.cases[0].result.gain.mean == pytest.approx(NOVEMBER - 30 * 10 * (48 * 40 - 1000))


def test_actuals_come_from_an_agencys_file(user, planned, tmp_path):
    panel = user.start(planned, "Review")
    (path := tmp_path / "gauge.csv").write_text(
        "\n".join(["Date,Flow (m3/s)", *(f"2026-10-{day:02},{day}" for day in range(1, 32))])
    )
    user.import_through(
        lambda: user.click(panel.record_button), path, lambda dialog: dialog.figure.setCurrentText("Inflow")
    )
    assert user.table(panel, "Plan and outcome", "Mean flows")["Inflow, actual [m³/s]"] == [pytest.approx(16)]
