"""Each step's figures, against hand calculations."""

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, refused, settings

from hydrodss.study.figures.steps import step_figures
from hydrodss.study.model.series import View


def figures(name, project, view=View.FORECAST):
    study = project.study
    steps = study.normal_steps if view is View.NORMAL else study.steps
    return np.squeeze([getattr(step, name) for step in step_figures(study, steps, view)]).tolist()


def months(count=3, **sheets):
    return lake(Study=settings(f"{count} months"), **sheets)


def test_the_most_specific_row_wins():
    project = months(14, Inflows="When|Lake\n|1\nOct|2\nNov|3\n2027-10-01|9")
    assert figures("inflow", project) == approx([2, 3, *[1] * 10, 9, 3])


def test_a_step_that_spans_months_takes_their_mean_by_days():
    project = lake(Study=settings("1 weeks", "2026-10-29"), Inflows="When|Lake\nOct|7\nNov|14")
    assert figures("inflow", project) == approx((3 * 7 + 4 * 14) / 7)


def test_a_monthly_volume_is_divided_by_that_years_days():
    rows = "\n".join(
        f"{month}|86.4"
        for month in ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    )
    project = lake(Study=settings("13 months", "2027-02-01"), Inflows=f"When|Lake [Mm3]\n{rows}")
    inflow = figures("inflow", project)
    assert [inflow[0], inflow[1], inflow[12]] == approx([1000 / 28, 1000 / 31, 1000 / 29])


def test_hours_are_scaled_to_the_step_and_energy_is_spread_over_its_block():
    project = months(1, Hours="When|Peak|Rest\n|1|3", Load="When|Peak [GWh]|Rest [MW]\nOct|18.6|40")
    assert figures("hours", project) == approx([186, 558])
    assert figures("load", project) == approx([100, 40])


def test_the_calendar_stands_for_hours():
    project = months(1, Calendar="Block|Days|From hour|To hour\nHigh|Mon-Sat|6|22\nLow|||")
    assert figures("hours", project) == approx([27 * 16, 744 - 27 * 16])  # October 2026 has four Sundays


def test_the_discount_factor_counts_days():
    assert figures("discount", lake(Study=settings("1 months", Discount_rate=8))) == approx(1.08 ** (-31 / 365))


def test_outages_count_by_their_days_and_add_up():
    outages = "Plant|From|To|MW out\nLake|2026-11-01|2026-11-15|10\nLake|2026-11-10|2026-11-12|5"
    project = months(Outages=outages, Limits="Plant|Limit|From|Value\nLake|Availability|Dec|80")
    assert figures("availability", project) == approx([1, 1 - (15 * 0.5 + 3 * 0.25) / 30, 0.8])


def test_a_floor_counts_by_days_and_a_storage_limit_by_the_last_day():
    limits = "Plant|Limit|From|To|Value\nLake|Min outflow|2026-11-01|2026-11-06|10\n"
    limits += "Lake|Min storage|2026-10-31|2026-11-29|40"
    assert figures("limit", months(2, Limits=limits)) == [[-np.inf, 40], [2, -np.inf]]


def test_a_ceiling_for_part_of_a_step_keeps_its_height():
    project = months(1, Limits="Plant|Limit|From|To|Value\nLake|Max outflow|2026-10-01|2026-10-10|3")
    (step,) = step_figures(project.study, project.study.steps)
    assert [(piece.days, *piece.limit) for piece in step.cut] == [(10, 3), (21, np.inf)]


def test_a_run_of_months_wraps_round_the_year():
    project = months(6, Limits="Plant|Limit|From|To|Value\nLake|Min outflow|||1\nLake|Min outflow|Dec|Feb|5")
    assert figures("limit", project) == approx([1, 1, 5, 5, 5, 1])


def test_blank_penalties_rank_above_the_load():
    limits = "Plant|Limit|Value|Penalty\nLake|Min outflow|1|700\nLake|Max storage|90\n"
    limits += "Lake|Min generation|1\nLake|Guide storage|50"
    worth = 24 * 500 * 2
    assert figures("penalty", lake(Limits=limits)) == approx([700, 2 * worth, 1000, 2 * worth + 700, 2 * worth + 700])


def test_storages_may_be_levels():
    plants = "Plant|Min storage [m]|Max storage [m]|Start storage [ft]|Max turbine flow|HK\nLake|300|310|1000|10|2"
    plant = lake(Plants=plants, Levels="Plant|Storage|Level\nLake|0|300\nLake|100|310").study.plants[0]
    assert (plant.min_storage, plant.max_storage, plant.start_storage) == approx((0, 100, 48))


def test_a_forecast_replaces_only_its_filled_cells():
    project = months(
        Plants=f"{PLANT_COLUMNS}\nA|0|100|50|10|2|0\nB|0|100|50|10|2|0",
        Inflows="When|A|B\n|4|5\n2026-11-01|6|7",
        forecast={"Inflows": "When|A|B\nNov|1|\nDec||2", "Plants": "Plant|Start storage\nB|20"},
    )
    assert figures("inflow", project) == [[4, 5], [1, 7], [4, 2]]
    assert project.study.start_storage.tolist() == [50, 20]
    assert [(str(c.place), c.was, c.now) for c in project.study.changes] == [
        ("Plants!B2", 50, 20),
        ("Inflows!B2", 6, 1),
        ("Inflows!C3", 5, 2),
    ]


def test_a_forecasts_start_cuts_the_first_step():
    study = months(forecast={"Start": "Date|Plant|Storage\n2026-11-21|Lake|30"}).study
    assert [step.days for step in study.steps] == [10, 31]
    assert study.start_storage.tolist() == [30]


def test_nothing_dated_becomes_permanent():
    project = months(
        12,
        Inflows="When|Lake\n|4\n2027-09-01|9",
        Limits="Plant|Limit|From|To|Value\nLake|Min outflow|2026-10-01|2030-01-01|3",
        Outages="Plant|From|To|MW out\nLake|2027-09-01|2030-01-01|20",
        forecast={"Prices": "When|Market|All\n|Spot|99"},
    )
    for name, normal in (("inflow", 4), ("limit", -np.inf), ("availability", 1), ("price", 50)):
        assert figures(name, project, View.NORMAL) == [normal] * 12


def test_without_undated_rows_the_last_dated_year_repeats():
    rows = "\n".join(f"{2026 + (9 + n) // 12}-{(9 + n) % 12 + 1:02}-01|{n}" for n in range(15))
    assert figures("inflow", months(15, Inflows=f"When|Lake\n{rows}"), View.NORMAL) == approx(list(range(3, 15)))


def test_with_neither_the_user_is_asked_for_end_values():
    project = months(1, Inflows="When|Lake\n2026-10-01|4")
    assert "End values" in refused(lambda: figures("inflow", project, View.NORMAL))["Inflows!B2"]


@pytest.mark.parametrize(
    "source",
    [
        {"Scenarios": "Scenario|Probability|Lake\nDry|0.75|2\nWet|0.25|10"},
        {"Statistics": "Variable|Mean|SD\nLake|4|1"},
        {"Inflow_history": "Date|Lake\n2001-10-01|3\n2002-10-01|5\n2003-10-01|4"},
    ],
)
def test_expected_inflow_comes_from_the_next_best_source(source):
    assert figures("inflow", months(1, Inflows=None, **source)) == approx(4)


def test_a_day_counts_only_toward_the_blocks_that_occur_on_it():
    rows = "\n".join(f"2026-10-{day:02}|Spot|{100 if day < 10 else 20}" for day in range(5, 12))
    calendar = "Block|Days\nWeekday|Mon-Fri\nWeekend|Sat-Sun"
    project = lake(Study=settings("1 weeks", "2026-10-05"), Calendar=calendar, Prices=f"When|Market|All\n{rows}")
    assert figures("price", project) == approx([100, 20])


def test_scenarios_with_rows_of_different_reach_give_their_true_mean():
    project = months(2, Inflows=None, Scenarios="Scenario|When|Lake\nA||2\nB||6\nB|Oct|10")
    assert figures("inflow", project) == approx([6, 4])
