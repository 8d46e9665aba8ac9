import pytest
from studies import lake

from hydrodss.cells.problems import Place
from hydrodss.study.editing.rule_editing import rule_in

PLANTS = "Plant|Min storage|Max storage|Start storage|Max turbine flow|HK\nLake|0|100|50|10|1\nWeir|0|0|0|10|1"


def test_a_rule_is_built_from_lists_shown_as_a_sentence_and_changed(user):
    user.open(lake(Plants=PLANTS))
    user.panel.go_to(Place("Rules"))
    rules = user.panel.page.rules
    user.click(rules.new_button)
    dialog = user.dialog()
    dialog.name.setText("Treaty")
    user.click(dialog.add_button)
    dialog.value.setText("1,200")
    dialog.unit.setCurrentText("cfs")
    dialog.rows[1].quantity.setCurrentText("Generation")
    assert "needs a penalty" in dialog.fault.text()
    dialog.rows[1].quantity.setCurrentText("Outflow")
    dialog.unit.setCurrentText("cfs")
    assert dialog.sentence.text() == "Lake outflow + Weir outflow ≥ 1,200 cfs" and not dialog.fault.text()
    dialog.accept()
    user.wait()
    assert rules.list.item(0).text() == "Treaty:  Lake outflow + Weir outflow ≥ 1,200 cfs"
    assert user.session.study is not None

    user.click(rules.change_button)
    dialog = user.dialog()
    dialog.rows[1].factor.setText("-0.5")
    dialog.accept()
    rule = rule_in(user.session.project.inputs, "Treaty")
    assert (rule.terms[1], rule.value, rule.unit) == (("Weir", "Outflow", -0.5), 1200, "cfs")
    user.session.undo_stack.undo()
    assert rule_in(user.session.project.inputs, "Treaty").terms[1][2] == 1


@pytest.mark.parametrize(("quantity", "own_unit"), [("Outflow", "m3/s"), ("Storage", "cms-d"), ("Generation", "MW")])
def test_a_rule_with_no_unit_reopens_in_the_programs_own(user, quantity, own_unit):
    sheets = {"Rules": "Rule|Bound|Value\nFloor|Min|3", "Rule terms": f"Rule|Item|Quantity\nFloor|Lake|{quantity}"}
    user.open(lake(**sheets).changed(units=("cfs", "Mm3")))
    user.sheet("Rule terms")
    user.wait()
    user.click(user.panel.page.rules.change_button)
    dialog = user.dialog()
    assert (dialog.value.text(), dialog.unit.currentText()) == ("3", own_unit)
    dialog.reject()
