"""The Scenarios panel."""

from studies import lake, settings


def test_the_warning_that_droughts_end_too_soon_is_mended_in_one_click(user):
    years = "\n".join(f"Year {flow}|{flow}" for flow in range(1, 13))
    panel = user.start(lake(Study=settings("12 months"), Scenarios=f"Scenario|Lake\n{years}"), "Scenarios")
    user.until(panel.auto_button.isVisible)
    user.click(panel.auto_button)
    assert user.session.study.settings.regimes_auto and panel.boxes["Regime count"].text() == "Auto"
    user.until(lambda: not panel.auto_button.isVisible() and panel.view.report)
    assert any(str(value).startswith("Auto (") for value in user.table(panel, "Summary", "Summary")["Value"])
