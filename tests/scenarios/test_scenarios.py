from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss.planning.review import errors_by_count, review_scenarios
from hydrodss.policy.problem import training_problem
from hydrodss.progress import Monitor


def drawn(project):
    scenarios = hydrodss.make_scenarios(project).scenarios
    return {str(variable): values for variable, values in zip(scenarios.variables, scenarios.values.T, strict=True)}


def outcomes(project):
    project = hydrodss.make_scenarios(project)
    return [stage.outcomes for stage in training_problem(project.study, project.scenarios).horizon]


def history(years=60, persistence=0.9):
    """Monthly flows whose wet and dry spells last."""
    random, level, flows = np.random.default_rng(1), 0.0, []
    for _ in range(12 * years):
        level = persistence * level + random.normal(0, 0.12)
        flows.append(round(4 * np.exp(level), 4))
    rows = (f"{1966 + (9 + n) // 12}-{(9 + n) % 12 + 1:02}-01|{flow}" for n, flow in enumerate(flows))
    return "\n".join(["Date|Lake", *rows]), np.reshape(flows, (years, 12))


@pytest.mark.parametrize("seed", [1, 2])
def test_the_samples_moments_and_correlations_are_met(seed):
    values = drawn(hydrodss.make_scenarios(hydrodss.sample(), seed=seed))
    september = values["Columbia Sep"]
    assert (len(values), len(september)) == (26, 30)
    moments = september.mean(), september.std(), stats.skew(september), stats.kurtosis(september, fisher=False)
    assert moments == approx((1030, 234, 1.65, 4.23), rel=1e-6)
    assert np.corrcoef(values["Dalles"], values["Columbia Jul"])[0, 1] == approx(0.5, abs=1e-6)
    assert np.corrcoef(values["Dalles"], values["Peace Jul"])[0, 1] == approx(0, abs=1e-6)
    assert (values["Load"].mean(), values["Load"].std()) == approx(
        (0.63 * 58769 + 0.185 * (56046 + 61480), 5434 / 3.29)
    )


def test_the_seed_decides_the_scenarios():
    def values(seed):
        return drawn(lake(Study=settings(Seed=seed), Statistics="Variable|Mean|SD\nLake|4|1"))["Lake"].tolist()

    assert values(3) == values(3) != values(4)


def test_inflows_stay_at_or_above_zero():
    values = drawn(lake(Statistics="Variable|Mean|SD|Skewness|Kurtosis\nLake|4|3.5|1|3.5"))["Lake"]
    assert values.min() >= 0
    assert (values.mean(), values.std()) == approx((4, 3.5))


def test_impossible_correlations_are_repaired_openly():
    project = lake(
        Statistics="Variable|When|Mean|SD\nLake|Oct|4|1\nLake|Nov|4|1\nLake|Dec|4|1",
        Correlations="Variable|When|Other|Other when|Correlation\n"
        "Lake|Oct|Lake|Nov|0.9\nLake|Nov|Lake|Dec|0.9\nLake|Oct|Lake|Dec|-0.9",
    )
    assert any("repaired" in problem.message for problem in hydrodss.check(project))
    assert np.corrcoef(list(drawn(project).values()))[0, 1] == approx(0.5, abs=0.02)


MONTHS = ("Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep")


def by_month(*names):
    return "\n".join(["Variable|When|Mean|SD", *(f"{name}|{month}|4|1" for name in names for month in MONTHS)])


def test_a_typed_count_that_is_too_low_gives_a_warning_and_a_larger_error():
    review = review_scenarios(hydrodss.make_scenarios(lake(Statistics=by_month("Lake")), count=8))
    assert any("too few" in warning.message for warning in review.warnings)
    errors = errors_by_count(review, Monitor()).set_index("count")["correlation"]
    assert errors[8] > 0.05 > 1e-6 > errors[24]


@pytest.mark.parametrize("statistics", [by_month("Lake", "Load", "Price"), "Variable|Mean|SD|Kurtosis\nLake|40|1|35"])
def test_a_blank_count_is_enough_for_the_statistics(statistics):
    review = review_scenarios(hydrodss.make_scenarios(lake(Inflows=None, Statistics=statistics)))
    assert max(review.fit.moment_misses.max(), review.fit.correlation_miss) < 1e-4
    assert not review.warnings


def awkward_rivers(years, basin="", **more):
    """A flashy river, a steady one, one nearly always dry and one of either sign: [year, month, plant]."""
    random = np.random.default_rng(2)
    shape = (12 * years,)
    flashy, steady = 5 + np.exp(3 + 0.8 * random.normal(size=shape)), 30 + 2 * random.random(shape)
    record = np.column_stack([flashy, steady, np.arange(12 * years) < 12, random.normal(0.5, 3, shape)]).round(2)
    rows = (
        "|".join([f"{1970 + (9 + n) // 12}-{(9 + n) % 12 + 1:02}-01", *map(str, row)]) for n, row in enumerate(record)
    )
    project = lake(
        more.pop("forecast", None),
        Study=settings("12 months", **more),
        Plants="\n".join([f"{PLANT_COLUMNS}|Basin", *(f"{name}|0|99|5|99|1|0|{basin}" for name in "ABCD")]),
        Inflows=None,
        Inflow_history="\n".join(["Date|A|B|C|D", *rows]),
    )
    return project, record.reshape(years, 12, 4)


@pytest.mark.parametrize(("years", "basin", "use"), [(40, "", ""), (12, "", ""), (40, "River", "Statistics")])
def test_no_inflow_is_below_the_lowest_on_record(years, basin, use):
    project, record = awkward_rivers(years, basin, History_use=use, Regime_count=1)
    for month, step in enumerate(outcomes(project)):
        assert (step.inflow >= record[:, month].min(axis=0) - 1e-9).all()
        assert step.chance @ step.inflow == approx(record[:, month].mean(axis=0), abs=0.01)
    assert not hydrodss.check(project)


def test_a_forecast_does_not_magnify_an_inflow_of_either_sign():
    project, record = awkward_rivers(40, Regime_count=1, forecast={"Inflows": "When|D\n2026-10-01|5"})
    step = outcomes(project)[0]
    assert (step.chance @ step.inflow[:, 3], step.inflow[:, 3].min()) == approx((5, record[:, 0, 3].min()))


def test_a_basins_draw_is_split_as_its_expected_inflows_are():
    project = lake(
        Plants=f"{PLANT_COLUMNS}|Basin\nA|0|9|5|9|1|0|River\nB|0|9|5|9|1|0|River",
        Study=settings(Regime_count=1),
        Inflows="When|A|B\n|3|1",
        Statistics="Variable|Mean|SD\nRiver|4|1\nLoad|200|10\nSnow|50|10",
        Price_link="Variable|Value|All\nSnow|40|1.2\nSnow|60|0.8",
    )
    step, values = outcomes(project)[0], drawn(project)
    order = np.argsort(values["River"])
    assert step.inflow == approx(np.outer(values["River"][order], [0.75, 0.25]))
    assert step.load == approx(values["Load"][order] / 200)
    assert step.price[:, 0] == approx(np.clip(2 - 0.02 * values["Snow"][order], 0.8, 1.2))


def test_a_steps_outcomes_are_the_scenarios_with_a_row_for_it():
    first, second = outcomes(
        lake(Study=settings("2 months"), Scenarios="Scenario|When|Lake\nA|Nov|1\nB|Nov|7\nC|Nov|7")
    )
    assert (first.inflow.tolist(), first.chance.tolist()) == ([[4]], [1])
    assert second.inflow.tolist() == [[1], [7]]
    assert second.chance == approx([1 / 3, 2 / 3])


@pytest.mark.parametrize(("forecast", "inflows"), [(2, [1, 3]), (-1, [-3, 1])])
def test_a_forecast_scales_the_outcomes_or_shifts_them(forecast, inflows):
    project = lake(Scenarios="Scenario|Lake\nA|2\nB|6", forecast={"Inflows": f"When|Lake\n|{forecast}"})
    assert outcomes(project)[0].inflow[:, 0] == approx(inflows)


@pytest.mark.parametrize(
    ("years", "typed", "count"),
    [(20, {}, 20), (19, {}, 30), (19, {"History_use": "Years"}, 19), (20, {"Scenario_count": 25}, 25)],
)
def test_a_long_record_gives_its_own_years_and_a_short_one_its_statistics(years, typed, count):
    text, flows = history(years)
    december = drawn(lake(Study=settings("12 months", **typed), Inflows=None, Inflow_history=text))["Lake Dec"]
    assert len(december) == count
    assert (december.mean(), december.std(), stats.skew(december)) == approx(
        (flows[:, 2].mean(), flows[:, 2].std(), stats.skew(flows[:, 2])), rel=1e-3
    )
    assert count != years or december == approx(flows[:, 2])


def test_a_plants_statistics_win_over_its_record():
    project, record = awkward_rivers(20, Regime_count=1)
    sheets = project.inputs.sheets | book(Statistics="Variable|When|Mean|SD\nB|Oct|31|5").sheets
    step = outcomes(project.changed(inputs=replace(project.inputs, sheets=sheets)))[0]
    assert (step.inflow[:, 0], step.inflow[:, 1].std()) == (approx(np.sort(record[:, 0, 0])), approx(5))


def test_independent_steps_have_the_spread_of_a_sum():
    text, flows = history()
    project = lake(Study=settings("12 months", Regime_count=1), Inflows=None, Inflow_history=text)
    spread = review_scenarios(hydrodss.make_scenarios(project)).spread
    energy = flows * [step.days for step in project.study.steps] * 24 * 2 / 1000
    assert (spread.data, spread.model) == approx((energy.sum(axis=1).std(), np.sqrt(energy.var(axis=0).sum())))


def test_chances_from_a_regime_must_add_up():
    project = lake(
        Study=settings(Start_regime="Dry"),
        Scenarios="Scenario|Regime|Lake\n1|Dry|2\n2|Wet|6",
        Regimes="From|To|Probability\nDry|Dry|0.5\nWet|Wet|1",
    )
    assert "add up to 0.5" in refused(lambda: hydrodss.train(project))["Regimes"]


def test_only_what_they_depend_on_puts_scenarios_out_of_date():
    project = hydrodss.make_scenarios(lake(Statistics="Variable|Mean|SD\nLake|4|1"))
    assert project.changed(inputs=project.inputs.with_cell("Prices", 1, 2, 60.0)).scenarios_status == "done"
    assert project.changed(inputs=project.inputs.with_cell("Statistics", 1, 2, 2.0)).scenarios_status == "out of date"


def test_a_start_in_mid_month_leaves_that_months_regime_open():
    def first_move(day):
        study = settings("2 months", f"2026-10-{day}", History_use="Years", Regime_count=3)
        return outcomes(lake(Study=study, Inflows=None, Inflow_history=history(persistence=0.3)[0]))[0].transition

    assert first_move("12") == approx(first_move("01"))
    assert first_move("12").max() < 1


def test_scenarios_of_an_earlier_default_are_judged_by_their_own_variables():
    """In format 2 the history's variables were generated too, and came after the typed ones."""
    project = lake(Inflows=None, Inflow_history=history(20)[0], Statistics="Variable|Mean|SD\nPrice|50|5")
    earlier = hydrodss.make_scenarios(project, count=30).scenarios
    assert review_scenarios(project.changed(scenarios=earlier)).fit.achieved[:2, 0] == approx([50, 5])
