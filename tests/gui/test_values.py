"""The Water values panel."""

import pytest
from PySide6.QtCore import Qt

from hydrodss.project.explanation import Explanation
from hydrodss.reports.model import Chart


def test_it_opens_on_the_plans_figure_for_today(user, planned_sample):
    values = user.start(planned_sample, "Water values")
    planned = planned_sample.plans[-1].tables["plants"].query("plant == 'GMS'")["energy_value"].iloc[0]
    assert values.view.page.items[0].title == f"GMS's water is worth {planned:.2f} $/MWh today"
    assert user.table(values, "Today", "Water values today")["Water value [$/MWh]"][0] == pytest.approx(planned)


def test_maps_follow_the_choices(user, planned_sample, coloured):
    values = user.start(planned_sample, "Water values")
    user.click(values.view.tab("Maps"))
    card = values.view.page.cards[0]
    assert coloured(card.view) > 20_000
    user.click(card.solid)
    before = card.view.grab().toImage()
    user.qtbot.keyClick(card.view, Qt.Key.Key_Left)
    assert coloured(card.view) > 5000 and card.view.grab().toImage() != before
    user.qtbot.keyClick(values.step, Qt.Key.Key_Down)
    user.qtbot.keyClick(values.reservoir, Qt.Key.Key_Down)
    user.wait()
    assert "Nov 2026" in card.item.title
    assert (card.item.x_label, card.item.y_label) == ("MCA level [m]", "GMS level [m]")
    user.click(values.view.tab("Dispatch"))
    assert values.view.page.items[0].title.startswith("Hydro generation")


def test_an_explanation_is_shown_and_kept(user, planned, coloured):
    values = user.start(planned, "Water values")
    user.click(values.why_button)
    user.until(lambda: values.view.section == "Why" and isinstance(values.view.page.items[-2], Chart))
    assert "kept past the horizon" in values.view.page.items[0].paragraphs[0]
    assert coloured(values.view.page.cards[1].view.plot) > 2000
    assert user.session.project.result_status(Explanation, values.reservoir.currentText()) == "done"
