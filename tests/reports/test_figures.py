"""The reports' figures, against hand calculation."""

from datetime import date

import pytest
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss.drawing.text import table_text
from hydrodss.reports.display import FLOW, STORAGE, TEXT, Display
from hydrodss.reports.model import Field
from hydrodss.reports.plan.report import plan_report

CFS = 0.028316846592  # m³/s


def tables(project, *units):
    report = plan_report(project.last_plan(), project.changed(units=units))
    return {(section.title, item.title): item for section in report.sections for item in section.items}


def row(table, number=0):
    return dict(zip((field.header for field in table.fields), table.rows[number], strict=True))


def optimized(project):
    return project.changed(plans=(hydrodss.optimize(project),))


def long_lake(horizon, start="2026-10-01", **changes):
    """It runs flat out, at 10 m³/s and 20 MW, and so falls by 6 cms-d a day."""
    plants = f"{PLANT_COLUMNS}\nLake|0|1000|900|10|2|1000"
    return lake(Study=settings(horizon, start), Plants=plants, **changes)


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (12340.2, None, "12,340"),
        (999.97, None, "1,000"),
        (0.25, None, "0.25"),
        (100.0, None, "100"),
        (-0.004, 2, "0.00"),
        (-1234.567, 1, "-1,234.6"),
    ],
)
def test_a_figure_as_text(value, digits, text):
    assert Field("", digits=digits).text(value) == text


def test_columns_of_one_unit_share_decimals_that_keep_a_small_figure():
    columns = [("Plant", TEXT, ["A", "B"]), ("Turbine", FLOW, [1500, 900]), ("Spill", FLOW, [0, 0.4])]
    lines = table_text(Display().table("Flows", columns)).splitlines()
    assert [line.split() for line in lines[-2:]] == [["A", "1,500.0", "0.0"], ["B", "900.0", "0.4"]]


@pytest.mark.parametrize(
    ("unit", "amount"), [("Mm3", 0.0864), ("ksfd", 0.0353147), ("acre-ft", 70.0456), ("MAF", 70.0456e-6)]
)
def test_one_cms_day_in_other_units(unit, amount):
    assert Display.of(lake().study, [unit]).convert(1, STORAGE) == pytest.approx(amount, rel=1e-5)


def test_an_unknown_unit_is_refused():
    assert "Did you mean 'ksfd'" in refused(lambda: Display.of(lake().study, ["ksf"]))["units"]


def test_page_one_in_chosen_units():
    found = tables(optimized(lake(Levels="Plant|Storage|Level\nLake|0|200\nLake|100|210")), "Mm3", "cfs", "ft")
    assert row(found["Coming week", "Releases and generation"]) == {
        "Plant": "Lake",
        "Release [cfs]": pytest.approx(10 / CFS),
        "Of which spill [cfs]": pytest.approx(0),
        "Generation [GWh]": pytest.approx(0.48),
        "End level [ft]": pytest.approx(204.4 / 0.3048),
    }
    assert row(found["Coming week", "Value of water"]) == {
        "Plant": "Lake",
        "Marginal value [$/Mm³]": pytest.approx(1000 / 0.0864),
        "As energy [$/MWh]": pytest.approx(1000 / 48),
        "Release cost [$/MWh]": pytest.approx(1000 / 48),
    }
    assert found["Summary", "Trade"].rows == [pytest.approx(("Spot", 0.48, 20, 50))]
    assert found["Summary", "Money on the expected path alone"].rows == [
        pytest.approx(("1 Oct 2026 to 1 Oct 2026", 24_000, -6000))
    ]
    balance = found["Water balance", "Water balance, 1 Oct 2026 to 1 Oct 2026"]
    assert balance.rows == [pytest.approx(("Lake", 4.32, 0.3456, 0.864, 0, 3.8016, 0))]


def test_a_binding_limit_costs_per_shown_unit():
    # Each m³/s less would earn 2,400 and keep water worth 1,000 the other way round.
    found = tables(optimized(lake(Limits="Plant|Limit|Value|Penalty\nLake|Max outflow|5|9000")), "cfs", "Mm3")
    binding = found["Outages and limits", "Binding limits, 1 Oct 2026 to 1 Oct 2026"]
    assert binding.rows == [pytest.approx(("Lake", "Max outflow", 5 / CFS, "cfs", 1400 * CFS))]
    assumed = row(found["Assumptions", "Operating limits"])
    assert (assumed["Highest"], assumed["Highest penalty"]) == pytest.approx((5 / CFS, 9000 / 0.0864))


def test_a_missed_limit_is_on_page_one():
    found = tables(optimized(lake(Limits="Plant|Limit|Value|Penalty\nLake|Min outflow|60|5000")), "Mm3")
    missed = found["Summary", "Missed limits"]
    assert missed.rows == [pytest.approx(("Lake", "Min outflow", 6 * 0.0864, "Mm³", 30_000))]


def test_weeks_count_in_each_month_by_their_days():
    found = tables(optimized(long_lake("3 weeks", "2026-10-22", Waterways="Name|From|Min|Max\nTap|Lake|1|1")))
    assert row(found["Year ahead", "Generation [GWh]"]) == pytest.approx(
        {"Plant": "Lake", "22–31 Oct 2026": 10 * 0.48, "1–11 Nov 2026": 11 * 0.48}
    )
    assert found["Year ahead", "End storage [cms-d]"].rows == [pytest.approx(("Lake", 900 - 70, 900 - 147))]
    assert found["Year ahead", "Waterways and pumps [m³/s]"].rows == [pytest.approx(("Waterway: Tap", 1, 1))]
    assert row(found["Money", "Money by month"], -1)["Cash [$]"] == pytest.approx(21 * 24_000)


def test_the_previous_plan_is_shown_for_the_same_days():
    project = hydrodss.plan(hydrodss.train(long_lake("2 months"), method="sdp", grid=(3,)))
    forecast = book(Start="Date|Plant|Storage\n2026-11-11|Lake|500", Prices="When|Market|All\n2026-11-11|Spot|10")
    later = hydrodss.plan(hydrodss.train(project.changed(forecast=forecast), method="sdp", grid=(3,)))
    table = tables(later)["Coming month", "Releases and generation"]
    # At 10 $/MWh it now stores all of its inflow for the 20 days left.
    assert table.rows == [pytest.approx(("Lake", 0, 10, 0, 0, 0, 20 * 0.48, 580, 900 - 61 * 6))]
    assert [field.beside for field in table.fields[1:3]] == ["", "previous"]


def test_the_desk_cuts_give_the_water_its_value_in_any_unit(planned_lake):
    found = tables(planned_lake, "Mm3")
    target = row(found["Short-term desk", "Targets and values at each step's end"])
    assert target["At the start of"] == date(2026, 11, 1)
    cuts = [cut[1:] for cut in found["Short-term desk", "The surface as cuts"].rows if cut[0] == date(2026, 11, 1)]
    _, slope = min(cuts, key=lambda cut: cut[0] + cut[1] * target["Target storage [Mm³]"])
    per_cms_day = planned_lake.last_plan().tables["cuts"]["slope Lake"].iloc[0]
    assert slope == pytest.approx(per_cms_day / 0.0864)


def test_shares_of_risk_are_not_rounded():
    project = lake(Study=settings(Risk_weight=12.5, Risk_tail=2.5))
    found = tables(hydrodss.plan(hydrodss.train(project, method="sdp", grid=(3,))))
    assert ("Risk weight", "12.5% on the worst 2.5%", "Study") in found["Assumptions", "Settings and defaults"].rows
