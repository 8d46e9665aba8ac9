from datetime import date

import pytest
from published import hydro_thermal
from pytest import approx
from studies import book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.planning.simulate import WhatIf
from hydrodss.progress import Monitor
from hydrodss.whatif.futures import Futures, simulate

TWO_DAYS = {"Study": settings("2 days"), "Scenarios": "Scenario|Probability|Lake\nDry|0.25|1\nWet|0.75|5"}


def value(inflow):
    """LAKE runs flat out on both days, whatever comes."""
    return 20 * 2400 + 1000 * (30 + inflow)


@pytest.fixture(scope="module")
def trained():
    return hydrodss.train(lake(**TWO_DAYS))


def test_futures_are_drawn_step_by_step_as_in_training(trained):
    simulation = hydrodss.simulate(trained, count=400)
    shares = [sum(each == approx(value(inflow)) for each in simulation.values) / 400 for inflow in (2, 6, 10)]
    assert shares == approx([1 / 16, 6 / 16, 9 / 16], abs=0.04)
    ends = simulation.tables["ranges"].query("quantity == 'end_storage'").iloc[-1]
    assert ends[["mean", "p10", "p50", "p90"]].tolist() == approx([38, 36, 40, 40])


def test_paths_are_followed_in_order(trained, tmp_path):
    rows = "Scenario|When|Lake|Price factor\nB|2026-10-01|9\nB|2026-10-02|0\nA|2026-10-01|0|2\nA|2026-10-02|3"
    simulation = hydrodss.simulate(trained, paths=write_xlsx(book(Scenarios=rows), tmp_path / "paths.xlsx"))
    assert simulation.values == approx((value(9), value(3) + 24_000))


def test_paths_that_end_early_are_refused(trained):
    paths = Futures(paths=book(Scenarios="Scenario|When|Lake\nA|2026-10-01|9"))
    assert "2026-10-02" in refused(lambda: simulate(trained, paths, Monitor()))["Scenarios"]


def test_the_history_is_replayed_year_by_year():
    days = "\n".join(f"{year}-10-0{day}|{year - 2000 + day}" for year in (2001, 2002, 2004) for day in (1, 2))
    simulation = hydrodss.simulate(hydrodss.train(lake(**TWO_DAYS, Inflow_history=f"Date|Lake\n{days}")), history=True)
    assert simulation.tables["paths"]["path"].tolist() == ["2001", "2002", "2004"]
    assert simulation.values == approx([value(5), value(7), value(11)])


@pytest.mark.parametrize(
    "ensemble",
    [
        {"Scenarios": "Scenario|When|Lake\n1990|2026-10-01|0\n1991|2026-10-01|12"},
        {"Traces": "When|Plant|1990|1991\n2026-10-01|Lake|0|12"},
    ],
)
def test_an_ensemble_gives_one_decision_and_ranges_beyond_it(trained, ensemble):
    plan = hydrodss.plan(trained.changed(forecast=book(**ensemble))).plans[-1]
    assert plan.tables["plants"]["inflow"].tolist() == approx([6, 4])
    first, second = plan.tables["ranges"].query("quantity == 'end_storage'")[["p10", "p90"]].values.tolist()
    assert first == approx([40, 52])
    assert second == approx([31, 47])  # past their end, the study's own dry and wet scenarios go on


@pytest.mark.parametrize(
    ("what_if", "wanted"),
    [
        (WhatIf(inflow=0.5), value(4)),
        (WhatIf(price=2), value(8) + 48_000),
        (WhatIf(drought_years=1), value(2)),
        (WhatIf(outage=("Lake", date(2026, 10, 2), date(2026, 10, 2), 20)), value(8) - 10 * 1400),
        (WhatIf(outage=("Lake", date(2026, 10, 2), date.max, 20)), value(8) - 10 * 1400),
    ],
)
def test_what_ifs(trained, what_if, wanted):
    assert simulate(trained, Futures(count=4, what_if=what_if), Monitor()).value == approx(wanted)


def test_chances_of_spill_and_shortage():
    project = hydrodss.train(
        lake(
            Markets=None,
            Prices=None,
            Load="All\n20",
            Scenarios="Scenario|Lake|Load factor\nA|90|1\nB|0|1\nC|0|1\nD|0|2",
        )
    )
    chances = hydrodss.simulate(project, count=4).tables["chances"].query("item == ''").set_index("event")["chance"]
    assert chances.to_dict() == approx({"Spill": 0.25, "Shortage": 0.25, "Missed limit": 0})


def test_the_policy_lies_between_planning_on_the_mean_and_foresight():
    days = [(a, b, c) for a in (0, 50, 100) for b in (0, 50, 100) for c in (0, 50, 100)]
    rows = "\n".join(f"{k}|2026-10-0{t + 1}|{flow}" for k, path in enumerate(days) for t, flow in enumerate(path))
    futures = Futures(paths=book(Scenarios=f"Scenario|When|Lake\n{rows}"))
    worth = (
        simulate(hydrodss.train(hydro_thermal()), futures, Monitor(), worth=True)
        .tables["worth"]
        .set_index("strategy")["value"]
    )
    assert worth["This policy"] == approx(-200_000)  # every path of the tree, so the published optimum
    assert worth["Planning on the mean"] <= worth["This policy"] + 1e-6 < worth["Perfect foresight"]
