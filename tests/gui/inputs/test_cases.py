from dataclasses import replace

from studies import book, lake

from hydrodss.project.case import Case, QuickChange


def test_a_case_is_edited_apart_from_the_study_and_its_forecast(user):
    project = lake({"Inflows": "When|Lake\n2026-10-01|9"}).with_case(Case("Dear"))
    user.open(project)
    user.panel.open_case("Dear")
    user.sheet("Prices")
    user.cell(1, "All")
    user.type("99\n")
    assert "leaves the study as it is" in user.panel.page.remark.text()
    user.cell(1, "All")
    user.pick(user.table.menu, "Copy these rows to the forecast or the open case")
    user.type("high\n")
    user.wait()
    assert user.panel.problems.list.item(0).text().startswith("Dear, Prices!")
    user.press("Up")
    user.type("99\n")
    user.wait()
    now = user.session.project
    assert now.cases[0].changes.sheets["Prices"][1][-1] == 99
    assert (now.inputs, now.forecast) == (project.inputs, project.forecast)

    user.session.attach(cases=(replace(now.cases[0], failure="Ran meanwhile"),))
    user.session.undo_stack.undo()
    (case,) = user.session.project.cases
    assert (case.changes.sheets["Prices"][1][-1], case.failure) == ("high", "Ran meanwhile")


def test_a_renamed_plant_is_renamed_in_the_cases_too(user):
    dry = Case("Dry", book(Inflows="When|Lake\n|1"), (QuickChange("inflow", 0.5, where="Lake"),))
    user.open(lake().with_case(dry))
    user.sheet("Plants")
    user.cell(1, "Plant")
    user.type("Loch\n")
    (case,) = user.session.project.cases
    assert (case.changes.sheets["Inflows"][0][1], case.quick[0].where) == ("Loch", "Loch")
    user.session.undo_stack.undo()
    assert user.session.project.cases[0].quick == dry.quick
