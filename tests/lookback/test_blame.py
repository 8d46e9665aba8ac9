"""A surprise costs what it costs the best operator, and Operation is only what was lost against that."""

from datetime import date, timedelta
from itertools import pairwise

import pytest
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.inputs.actuals import actuals_in, with_actuals
from hydrodss.planning.periods import plants_over
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor

OCT, NOV, DEC = (date(2026, month, 1) for month in (10, 11, 12))
NO_MARKET = {"Markets": None, "Prices": None}
PLENTY = f"{PLANT_COLUMNS}|Grid points\nLake|0|5000|3000|10|2|1000|3"


def planned(horizon, **sheets):
    return hydrodss.plan(hydrodss.train(lake(**{"Study": settings(horizon), "Plants": PLENTY} | sheets), method="sdp"))


def reviewed(project, actuals):
    source = actuals if isinstance(actuals, Book) else book(Actuals=actuals)
    return hydrodss.actuals(with_actuals(project, actuals_in(project, source)[0]))


def causes(review):
    """Those that matter. All of them add up to the difference."""
    changes, net = review.tables["causes"], review.tables["money"]["net"]
    assert changes["change"].sum() == pytest.approx(net[1] - net[0], abs=1e-3)
    return {cause: change for cause, change in changes.to_numpy() if abs(change) > 1}


@pytest.fixture(scope="module")
def shared_load():
    plants = f"{PLANT_COLUMNS}\nLake|0|1000|500|10|2|1000\nRiver|0|0|0|10|2|"
    supply = {"Load": "All\n20", "Thermal": "Plant|Max|Cost\nOil|20|400"}
    return planned("1 months", Plants=plants, Inflows="When|Lake|River\n|4|5", **supply, **NO_MARKET)


@pytest.mark.parametrize(
    ("turbine", "river", "load", "due"),
    [
        (7, 3, 20, {"Inflow": -62_000}),
        (7, 5, 24, {"Load": -62_000}),
        (5, 3, 20, {"Inflow": -62_000, "Operation": -62 * (48 * 400 - 1000)}),  # the plan was kept to, and oil burnt
    ],
)
def test_a_surprise_is_met_from_the_lake(shared_load, turbine, river, load, due):
    rows = f"2026-10-01|Lake|{500 + 31 * (4 - turbine)}|{turbine}|4\n2026-10-01|River||{river}|{river}"
    sheet = f"Date|Plant|End storage|Turbine flow|Inflow|Load\n{rows}\n2026-10-01|||||{load}"
    assert causes(reviewed(shared_load, sheet)) == pytest.approx(due)


def test_a_large_lack_is_valued_on_the_plans_whole_surface_even_after_an_update():
    """Of 372 cms-d kept for November, 300 sell at 80 and the rest are worth 1,000. None is sold in October."""
    sheets = {"Inflows": "When|Lake\n|0\nOct|4", "Prices": "When|Market|All\n|Spot|10\nNov|Spot|80"}
    project = planned("2 months", Plants=f"{PLANT_COLUMNS}|Grid points\nLake|0|600|248|10|2|1000|3", **sheets)
    dry, due = "Date|Plant|End storage|Turbine flow\n2026-10-01|Lake|248|0", -72 * 1000 - 52 * 48 * 80
    assert causes(reviewed(project, dry)) == pytest.approx({"Inflow": due})
    later = book(Actuals=dry, Prices="When|Market|All\n2026-11-01|Spot|30")
    assert causes(hydrodss.actuals(update_project(project, later, Options(), Monitor()))) == pytest.approx(
        {"Inflow": due}
    )


def test_a_release_fixed_by_hand_is_the_plan():
    project = hydrodss.plan(planned("1 months"), fixes=[hydrodss.Fix("Lake", OCT, release=3)])
    assert causes(reviewed(project, "Date|Plant|Turbine flow|Inflow\n2026-10-01|Lake|3|4")) == {}
    more = reviewed(project, "Date|Plant|Turbine flow|Inflow\n2026-10-01|Lake|10|4")
    assert causes(more) == pytest.approx({"Operation": 31 * 7 * 1400})


def test_a_plan_that_began_from_an_estimate():
    sheet = "Date|Plant|End storage|Turbine flow\n2026-09-01|Lake|2900|10\n2026-10-01|Lake|2714|10"
    assert causes(reviewed(planned("1 months"), sheet)) == pytest.approx({"Start storage": -100_000})


def test_days_of_an_outage_are_not_set_beside_the_months_mean():
    project = planned("1 months", Outages="Plant|From|To|MW out\nLake|2026-10-01|2026-10-10|20")
    assert causes(reviewed(project, "Date|To|Plant|Turbine flow|Inflow\n2026-10-01|2026-10-10|Lake|0|4")) == {}


def test_a_price_that_passes_the_imbalance_cost_changes_only_the_sales():
    empty = f"{PLANT_COLUMNS}\nLake|0|1000|0|10|2|0"
    project = planned("1 months", Plants=empty, Limits="Plant|Limit|Value\nLake|Min outflow|5")
    review = reviewed(project, "Date|Plant|Turbine flow|Inflow|Price\n2026-10-01|Lake|4|4|1500")
    assert causes(review) == pytest.approx({"Price": 31 * 4 * 48 * 1450})
    assert review.tables["money"]["penalties"].tolist() == pytest.approx([-31 * 48_000] * 2)


WEEKS = [OCT + timedelta(7 * n) for n in range(10)]


@pytest.fixture(scope="module")
def tight():
    """A flood, a minimum flow and a limit on drawdown bind in turn. There is a tunnel, and a station below."""
    plants = "Plant|Flows to|Min storage|Max storage|Start storage|Max turbine flow|HK|End value|Grid points\n"
    plants += "Top||0|300|100|0|0|3000|3\nLake|Run|0|120|100|10|2|3000|5\nRun||0|0||8|1\nSide||0|90|80|10|2|2000|5"

    def weekly(header, *columns):
        return "\n".join([header, *("|".join(map(str, row)) for row in zip(WEEKS, *columns, strict=False))])

    return planned(
        "9 weeks",
        Plants=plants,
        Inflows=weekly("When|Top|Lake|Side", [1, 3] * 5, [1, 1, 22, 2, 1, 1, 9, 1, 1], [0, 0, 19, 0, 1, 0, 0, 8, 0]),
        Prices=weekly("When|Market|All", ["Spot"] * 9, [90, 20, 30, 95, 25, 80, 20, 20, 70]),
        Waterways="Name|From|To|Max\nTunnel|Top|Lake|4",
        Limits="Plant|Limit|From|To|Value\nSide|Max drawdown|||4\nRun|Min outflow|2026-10-08|2026-10-14|7",
    )


def own_figures(plan, end, **periods):
    """The plan's figures as Actuals, with each column over periods of its own."""
    edges = {
        "months": [OCT, NOV, DEC],
        "weeks": WEEKS,
        "other weeks": [OCT, *(day + timedelta(4) for day in WEEKS)],
        "days": [OCT + timedelta(n) for n in range(63)],
    }
    columns = {"flows": ["turbine", "spill"], "storages": ["end_storage"], "inflows": ["inflow"]}
    rows = [("Date", "To", "Plant", "Turbine flow", "Spill", "End storage", "Inflow")]
    for kind, period in periods.items():
        for a, b in pairwise([*(day for day in edges[period] if day < end), end]):
            for name, row in plants_over(plan, a, b).iterrows():
                given = {column: float(row[column]) for column in columns[kind]}
                rows.append((a, b - timedelta(1), name, *map(given.get, ("turbine", "spill", "end_storage", "inflow"))))
    return Book("own", {"Actuals": tuple(rows)})


@pytest.mark.parametrize(
    ("end", "periods"),
    [
        (NOV, {"flows": "weeks", "storages": "months"}),
        (NOV, {"flows": "months", "storages": "months"}),
        (NOV, {"flows": "months", "storages": "days"}),
        (DEC, {"flows": "months", "inflows": "months"}),
        (DEC, {"flows": "days", "storages": "months", "inflows": "months"}),
        (DEC, {"flows": "other weeks", "storages": "other weeks"}),
        (DEC, {"storages": "months", "inflows": "weeks"}),
    ],
)
def test_the_plans_own_flows_come_out_as_planned_however_they_are_summed(tight, end, periods):
    assert tight.last_plan().penalties == 0
    review = reviewed(tight, own_figures(tight.last_plan(), end, **periods))
    assert (causes(review), review.warnings) == ({}, ())
    assert review.tables["months"].set_index("plant")["within"]["Side"]
    assert review.tables["money"]["penalties"].tolist() == pytest.approx([0, 0], abs=1e-3)


def test_a_tunnel_does_not_hide_a_dry_month(tight):
    """Top and Lake together end 31 cms-d lower on the same releases, so 1 m3/s less came to the two."""
    rows = own_figures(tight.last_plan(), NOV, flows="months", storages="months").sheets["Actuals"]
    lower = tuple((*row[:5], row[5] - 31, None) if row[2] == "Top" and row[5] else row for row in rows)
    plants = reviewed(tight, Book("dry", {"Actuals": lower})).tables["plants"]
    lacking = plants["planned_inflow"] - plants["actual_inflow"]
    assert (lacking[:2].sum(), *lacking[2:]) == pytest.approx((1, 0, 0), abs=1e-6)


@pytest.fixture(scope="module")
def two_weeks():
    prices = "When|Market|All\n2026-10-01|Spot|50\n2026-10-08|Spot|30"
    return planned("2 weeks", Prices=prices, Limits="Plant|Limit|Value|Penalty\nLake|Min outflow|2|9000")


@pytest.mark.parametrize(
    ("rows", "lost"),
    [
        (["2026-10-01|2026-10-14|Lake|6|0|2972"], 7 * 8 * 440),  # the second week takes the cut
        (["2026-10-01|2026-10-07|Lake|2|0", "2026-10-08|2026-10-14|Lake|10|0|2972"], 7 * 8 * 1400),  # the first did
        (["2026-10-01|2026-10-14|Lake|1|0|3042"], 7 * 8 * 1400 + 7 * 10 * 440 + 14 * 9000),  # no shape can keep to 2
        (["2026-10-01|2026-10-14|Lake|10|3|2874"], 14 * 3 * 1000),
        (["2026-10-01|2026-10-14|Lake|7|3|2916"], 14 * 3 * 48 * 30),  # the cheap week's turbines gave way
    ],
)
def test_what_totals_prove_is_still_counted(two_weeks, rows, lost):
    review = reviewed(two_weeks, "\n".join(["Date|To|Plant|Turbine flow|Spill|End storage", *rows]))
    assert causes(review) == pytest.approx({"Operation": -lost})
