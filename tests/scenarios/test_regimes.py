"""Regime count Auto, regimes that cannot occur yet, and outcomes under a forecast of no inflow."""

from datetime import date

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss.policy.problem import training_problem
from hydrodss.scenarios.one_lake import OneLake
from hydrodss.scenarios.regimes import regimes_of


def river(memory, count="Auto", **more):
    """Sixty years of a river whose monthly inflow remembers that share of the last month's surplus."""
    random, surplus, rows = np.random.default_rng(3), 0.0, ["Date|Lake"]
    for month in range(720):
        surplus = memory * surplus + np.sqrt(1 - memory**2) * random.standard_normal()
        rows.append(f"{date(1960 + month // 12, month % 12 + 1, 1)}|{8 * np.exp(0.4 * surplus):.3f}")
    return lake(
        Study=settings("24 months", "2026-01-01", History_use="Years", Regime_count=count, Discount_rate=8, **more),
        Plants=f"{PLANT_COLUMNS}\nLake|0|1500|800|15|2|",
        Inflow_history="\n".join(rows),
        Load="All\n18",
        Thermal="Plant|Max|Cost\nCoal|2|30\nGas|3|100\nOil|13|900",
        **dict.fromkeys(("Inflows", "Markets", "Prices")),
    )


def count_of(project, trained=None):
    return len(regimes_of(project.study, hydrodss.make_scenarios(project).scenarios, trained).names)


def test_auto_fits_regimes_only_where_droughts_last():
    assert count_of(river(0.9)) >= 3
    assert count_of(river(0.0)) == 1
    assert count_of(river(0.9, count="")) == 1
    assert count_of(lake(Study=settings(Regime_count="auto"))) == 1


def test_auto_earns_more_on_the_record_than_independent_months():
    blank, auto = (
        hydrodss.simulate(hydrodss.train(river(0.9, count), method="sdp", grid=[21]), history=True).tables
        for count in ("", "Auto")
    )
    costs = [-each["paths"]["cash"].mean() for each in (blank, auto)]
    assert costs[1] < 0.9 * costs[0]


def test_auto_keeps_the_count_that_values_were_learned_with():
    assert count_of(river(0.9), trained=2) == 2
    assert count_of(river(0.9, count=3), trained=2) == 3


def test_the_warning_about_droughts_names_auto():
    (warning,) = [each for each in hydrodss.check(river(0.9, count="")) if "droughts" in each.message]
    assert "Set Regime count to Auto" in warning.message
    assert not [each for each in hydrodss.check(river(0.9)) if "droughts" in each.message]


def test_a_bad_count_or_a_start_regime_with_auto_is_refused():
    assert "Auto" in refused(lambda: lake(Study=settings(Regime_count="many")).study)["Study!B4"]
    assert "Clear this" in refused(lambda: count_of(river(0.9, Start_regime=2)))["Study!B7"]


def test_the_one_lake_model_has_the_slopes_of_the_exact_recursion():
    project = hydrodss.train(river(0.9, count=2), method="sdp", grid=[61])
    problem = training_problem(project.study, project.scenarios)
    model = OneLake.of(project.study, [stage.figures for stage in problem.normal_year])
    outcomes = [stage.outcomes for stage in problem.normal_year]
    energies = [stage.outcomes.energy(project.study, stage.step) for stage in problem.normal_year]
    got, want = np.diff(model.steady_values(outcomes, energies)), np.diff(project.policy.values.normal)
    assert np.abs(got - want).mean() < 0.01 * want.mean()


DROUGHT_FROM_THE_SECOND_DAY = {
    "Study": settings("3 days", Start_regime="Wet"),
    "Plants": f"{PLANT_COLUMNS}\nLake|0|100|0|10|2|0",
    "Scenarios": "Scenario|Regime|When|Lake\nW|Wet||8\nD|Dry|2026-10-02|0\nD|Dry|2026-10-03|0",
    "Inflows": "When|Lake\n|6",
}
MOVES = "When|From|To|Probability\n|Wet|Wet|0.5\n|Wet|Dry|0.5\n2026-10-01|Wet|Wet|1\n2026-10-01|Wet|Dry|0"


@pytest.mark.parametrize("method", ["sdp", "sddp"])
def test_a_regime_that_cannot_occur_yet_needs_no_chances(method):
    project = lake(**DROUGHT_FROM_THE_SECOND_DAY, Regimes=f"{MOVES}\n2026-10-03|Dry|Dry|1")
    assert hydrodss.train(project, method=method).training.value == approx(2400 * 8 * (1 + 0.5 + 0.25))


def test_a_regime_that_can_occur_needs_them():
    project = lake(**DROUGHT_FROM_THE_SECOND_DAY, Regimes=MOVES)
    assert "from Dry into 3 Oct 2026" in refused(lambda: hydrodss.train(project))["Regimes"]


def test_a_forecast_of_no_inflow_makes_none_negative():
    project = lake(
        {"Inflows": "When|Lake\n2026-10-01|0"},
        Study=settings("1 months"),
        Plants=f"{PLANT_COLUMNS}\nLake|0|1000|30|10|2|1000",
        Scenarios="Scenario|Lake\nA|1\nB|7",
    )
    assert hydrodss.train(project, method="sdp").training.value == approx(30 * 2400)
