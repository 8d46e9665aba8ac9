"""The Scenarios panel."""

from studies import lake, settings


def test_the_warning_that_droughts_end_too_soon_is_mended_in_one_click(user):
    years = "\n".join(f"Year {flow}|{flow}" for flow in range(1, 13))
    panel = user.start(lake(Study=settings("12 months"), Scenarios=f"Scenario|Lake\n{years}"), "Scenarios")
    user.until(panel.remedy_button.isVisible)
    user.click(panel.remedy_button)
    assert user.session.study.settings.regimes_auto
    user.until(lambda: not panel.remedy_button.isVisible() and panel.view.report)
    assert any(str(value).startswith("Auto (") for value in user.table(panel, "Summary", "Summary")["Value"])


def test_the_inflow_outlook_needs_no_plan_and_other_counts_can_be_tried(user):
    inflow = user.start(lake(Statistics="Variable|When|Mean|SD\nLake|Oct|4|1"), "Inflow")
    assert "100% of normal" in inflow.view.page.items[0].paragraphs[0]
    scenarios = user.go("Scenarios")
    user.click(scenarios.counts_button)
    assert scenarios.view.section == "Error against scenario count"
