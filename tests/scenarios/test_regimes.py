"""Regime count Auto, the Start regime, regimes under a forecast, and listed regimes that cannot occur yet."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from rivers import LASTING, drawn, flows, problem_of, river
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss.inputs.quick_changes import read_quick_change
from hydrodss.inputs.roll import rolled
from hydrodss.planning.review import review_scenarios
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.scenarios.regimes import regimes_of
from hydrodss.whatif.cases import changed_by

STORED = Path(__file__).parents[1] / "files" / "fixtures" / "format-2-history.hydrodss"
ENDS_DRY = [*LASTING[:-6], *[3] * 6]


def regimes(project, trained=None):
    return regimes_of(project.study, hydrodss.make_scenarios(project).scenarios, trained)


def futures(project):
    """Inflows [future, month]."""
    return drawn(project).inflow[..., 0]


def mean_inflows(project):
    problem = problem_of(project)
    chance, means = np.eye(len(problem.regimes.names))[problem.regimes.start], []
    for stage in problem.horizon:
        means.append(chance @ stage.outcomes.weights @ stage.outcomes.inflow[:, 0])
        chance = chance @ stage.outcomes.transition
    return np.array(means)


def test_a_blank_count_fits_regimes_only_where_droughts_last():
    assert len(regimes(river(LASTING)).names) >= 3
    assert len(regimes(river(flows(0.0))).names) == 1
    assert len(regimes(lake(Study=settings(Regime_count="auto"))).names) == 1
    assert len(regimes(lake(Statistics="Variable|Mean|SD\nLake|4|1")).names) > 1  # one draw lasts all year


def test_listed_scenarios_are_independent_unless_regimes_are_asked_for():
    rows = "\n".join(["Scenario|Lake", *(f"S{n}|{n}" for n in range(12))])
    blank, asked = (lake(Study=settings("12 months", Regime_count=count), Scenarios=rows) for count in ("", "Auto"))
    assert (len(regimes(blank).names), len(regimes(asked).names)) == (1, 3)


@pytest.mark.parametrize("use", ["", "Statistics"])
@pytest.mark.parametrize(("memory", "count"), [(0.9, ""), (0.5, ""), (0, 3)])
def test_droughts_last_as_they_do_on_record_and_no_longer(memory, count, use):
    record = np.array(flows(memory))
    drawn = futures(river(record, "2026-01-01", History_use=use, Regime_count=count))
    assert drawn.mean() == approx(record.mean(), rel=0.01)
    for first, last in ((0, 12), (9, 15), (0, 24)):  # the last two run from one year into the next
        spells = [record[n + first : n + last].sum() for n in range(0, 708, 12)]
        assert drawn[:, first:last].sum(axis=1).std() == approx(np.std(spells), rel=0.15)


def test_the_default_earns_more_on_the_record_than_independent_months():
    trained = (hydrodss.train(river(LASTING, "2026-01-01", Regime_count=n), method="sdp", grid=[21]) for n in (1, ""))
    one, blank = (-hydrodss.simulate(each, history=True).tables["paths"]["cash"].mean() for each in trained)
    assert blank < 0.9 * one


def test_auto_keeps_the_count_that_values_were_learned_with():
    assert len(regimes(river(LASTING), trained=2).names) == 2
    assert len(regimes(river(LASTING, Regime_count=3), trained=2).names) == 3


def test_a_stored_project_keeps_its_model_until_it_is_trained_again():
    """It was trained in format 2, where blanks meant 30 generated scenarios and one regime."""
    stored = hydrodss.load(STORED)
    assert (stored.scenarios_status, stored.policy_status) == ("done", "done")
    planned = hydrodss.plan(stored)
    assert planned.last_plan().value == approx(stored.last_plan().value)
    assert (planned.scenarios, planned.policy) == (stored.scenarios, stored.policy)
    assert hydrodss.simulate(stored, count=2000).value == approx(stored.training.value, rel=0.03)
    forecast = book(Start="Date|Plant|Storage\n2026-02-01|Lake|700")
    for again in (
        hydrodss.train(stored, method="sdp", grid=[5]),
        update_project(stored, forecast, Options(grid=(5,)), Monitor()),
    ):
        assert again.scenarios.source == "historical years" and len(again.policy.regimes) > 1


def test_only_a_choice_that_loses_droughts_is_warned_of():
    assert not hydrodss.check(river(LASTING))
    (warning,) = hydrodss.check(river(LASTING, Regime_count=1))
    assert warning.where == "Study!B5" and "Set Regime count to Auto" in warning.message


def test_the_spread_that_training_sees_is_that_of_its_futures():
    project = hydrodss.make_scenarios(river(LASTING, "2026-01-01"))
    energy = futures(project)[:, :12] @ [step.days for step in project.study.steps[:12]] * 24 * 2 / 1000
    assert review_scenarios(project).spread.model == approx(energy.std(), rel=0.04)


@pytest.mark.parametrize(
    ("typed", "trained", "start"),
    [("1", 5, 0), ("4", 5, 3), ("4", 3, 2), ("2 of 2", 4, 3), ("dry", 5, 0), ("Normal", 5, 2), ("Wet", 1, 0)],
)
def test_a_typed_start_regime_goes_with_any_count_that_auto_chooses(typed, trained, start):
    assert regimes(river(LASTING[:240], Start_regime=typed), trained).start == start


def test_a_bad_count_or_start_regime_is_refused():
    assert "Auto" in refused(lambda: lake(Study=settings(Regime_count="many")).study)["Study!B4"]
    assert "to 3" in refused(lambda: regimes(river(LASTING, Start_regime=4, Regime_count=3)))["Study!B5"]


@pytest.mark.parametrize(("flow", "start"), [(3, 0), (20, 2)])
def test_the_start_regime_follows_the_latest_history_or_actuals(flow, start):
    assert regimes(river([*LASTING[:-4], *[flow] * 4], Regime_count=3)).start == start
    actuals = f"Date|To|Plant|Inflow\n2024-10-01|2024-12-31|Lake|{flow}"
    assert regimes(river(LASTING, "2025-01-01", sheets={"Actuals": actuals}, Regime_count=3)).start == start


def test_a_drought_tells_less_the_longer_ago_the_record_ends():
    shares = []
    for start in ("2020-01-01", "2020-07-01", "2022-01-01"):
        project = river(ENDS_DRY, start, Regime_count=4)
        shares.append(mean_inflows(project)[0] / problem_of(project).horizon[0].figures.inflow[0])
    assert shares[0] < 0.7 < shares[1] < 0.9 and shares[2] == approx(1, abs=0.01)


def test_with_statistics_alone_the_actuals_move_the_start_regime():
    project = lake(Study=settings("12 months"), Statistics="Variable|Mean|SD\nLake|4|1")
    actuals = "Date|To|Plant|Inflow|End storage\n2026-10-01|2026-10-31|Lake|2|50"
    moved = rolled(project, book(Actuals=actuals))
    assert regimes(moved).start == 0 and mean_inflows(moved)[0] < 3
    assert mean_inflows(project)[0] == approx(4)


def test_a_forecast_in_a_drought_is_the_mean_and_is_not_made_drier_still():
    unforecast = mean_inflows(river(ENDS_DRY))
    means = mean_inflows(river(ENDS_DRY, forecast={"Inflows": "When|Lake\n2020-01-01|4\n2020-02-01|5"}))
    assert means == approx([4, 5, *unforecast[2:]])


def test_the_usual_inflow_as_a_forecast_or_times_a_factor_leaves_the_drought():
    project = river(ENDS_DRY)
    usual, dry = problem_of(project).horizon[0].figures.inflow[0], mean_inflows(project)
    assert mean_inflows(river(ENDS_DRY, forecast={"Inflows": f"When|Lake\n2020-01-01|{usual:.2f}"})) == approx(
        dry, 1e-3
    )
    case = changed_by(project, book(), [read_quick_change("inflow x 0.9", project.study)]).project
    assert mean_inflows(case) == approx(0.9 * dry)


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
