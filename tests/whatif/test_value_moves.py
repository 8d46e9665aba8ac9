"""Why today's water value moved."""

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.progress import Monitor
from hydrodss.reports.comparison.report import comparison_report
from hydrodss.reports.display import Display
from hydrodss.whatif.compare import compare_projects


@pytest.fixture(scope="module")
def planned():
    """The turbines pass 10 cms-d a day, and 35 are at hand. The last of them go on the cheapest day that they reach."""
    project = lake(
        Study=settings("5 days"),
        Plants=f"{PLANT_COLUMNS}\nLake|0|100|35|10|2|0",
        Inflows="When|Lake\n|0",
        Prices="When|Market|All\n"
        + "\n".join(f"2026-10-0{n + 1}|Spot|{p}" for n, p in enumerate([70, 30, 40, 50, 60])),
    )
    return hydrodss.plan(hydrodss.train(project, method="sddp"))


def test_level_outlook_and_prices_each_get_their_own_part(planned):
    """On the second day 25 were to be left, worth 40. With 10 more to come they reach the day at 30, which now pays
    33. With 20 fewer in the lake, they reach only that at 50."""
    forecast = book(
        Start="Date|Plant|Storage\n2026-10-02|Lake|5",
        Inflows="When|Lake\n2026-10-02|10",
        Prices="When|Market|All\n2026-10-02|Spot|33",
    )
    later = hydrodss.plan(planned.changed(forecast=forecast))
    comparison = compare_projects(later, None, Monitor())
    assert comparison.tables["water_values"].iloc[0, 1:].tolist() == approx([40, 0, -10, 3, 17, 50], abs=1e-3)
    titles = [item.title for item in comparison_report(comparison, Display()).section("Why it changed").items]
    assert "Why today's water value moved" in titles
