"""Weeks and months, and a revision in the middle of one."""

from datetime import date

import pytest
from pytest import approx
from studies import PLANT_COLUMNS, book, lake, settings

import hydrodss
from hydrodss.files.forecast_template import default_start, forecast_template
from hydrodss.inputs.actuals import actuals_in, with_actuals
from hydrodss.inputs.roll import rolled
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.reports.plan.report import plan_report

LAKE = f"{PLANT_COLUMNS}|Grid points\nLake|0|5000|3000|10|2|1000|41"


def approved(horizon, start="2026-10-01", **sheets):
    return hydrodss.approve(
        hydrodss.plan(hydrodss.train(lake(Study=settings(horizon, start), Plants=LAKE, **sheets))), "A"
    )


def updated(project, forecast):
    return update_project(project, forecast, Options(), Monitor())


def from_day(day, storage, **sheets):
    return book(Start=f"Date|Plant|Storage\n{day}|Lake|{storage}", **sheets)


def test_a_weekly_study_moves_a_week_at_a_time_across_the_new_year():
    project = approved("4 weeks", "2026-12-10")
    for _ in range(4):
        project = hydrodss.approve(updated(project, forecast_template(project)), "A")
    starts = [str(plan.study.steps[0].start) for plan in project.plans]
    assert starts == ["2026-12-10", "2026-12-17", "2026-12-24", "2027-01-01", "2027-01-08"]
    assert [each.revision for each in project.approvals] == [0] * 5
    assert [each.previous for each in project.approvals] == [None, *project.plans[:-1]]
    assert plan_report(project.last_plan(), project).subtitle.startswith("8 Jan 2027 to 14 Jan 2027")


def test_a_plan_in_mid_week_is_a_revision_and_the_weeks_keep_their_days():
    project = hydrodss.approve(updated(approved("4 weeks"), from_day("2026-10-05", 2976)), "A")
    assert (project.approvals[-1].revision, default_start(project)) == (1, date(2026, 10, 8))


def test_each_week_has_its_own_review():
    project = approved("4 weeks")
    for day, end, storage in (("01", "07", 2958), ("08", "14", 2930)):
        actuals = f"Date|To|Plant|End storage|Turbine flow\n2026-10-{day}|2026-10-{end}|Lake|{storage}|10"
        project = updated(project, book(Actuals=actuals))
    first, second = hydrodss.actuals(project, month=date(2026, 10, 3)), hydrodss.actuals(project)
    assert [str(day) for day in (first.start, first.end, second.end)] == ["2026-10-01", "2026-10-08", "2026-10-15"]
    assert [each.tables["plants"]["actual_inflow"][0] for each in (first, second)] == approx([4, 6])


@pytest.fixture(scope="module")
def revised():
    """Flat out for ten days. Then the price falls, and the revision stops the station."""
    revision = from_day("2026-10-11", 2940, Prices="When|Market|All\n|Spot|10")
    return hydrodss.approve(updated(approved("3 months"), revision), "A")


@pytest.mark.parametrize(
    ("rows", "lost"),
    [
        ("2026-10-01|2026-10-10|Lake|2940|10\n2026-10-11|2026-10-31|Lake|3024|0", 0),
        (f"2026-10-01|2026-10-31|Lake|3024|{100 / 31}", 0),
        ("2026-10-01|2026-10-10|Lake|2940|10\n2026-10-11|2026-10-31|Lake|3003|1", 21 * (1000 - 480)),
    ],
)
def test_a_revised_month_is_held_against_each_plan_for_its_own_days(revised, rows, lost, tmp_path):
    sheet = book(Actuals=f"Date|To|Plant|End storage|Turbine flow\n{rows}")
    project = with_actuals(revised, actuals_in(revised, sheet)[0])
    review = hydrodss.actuals(project)
    assert (review.start, review.end, review.revisions) == (date(2026, 10, 1), date(2026, 11, 1), revised.plans[1:])
    figures = review.tables["plants"].iloc[0]
    assert [figures[f"planned_{name}"] for name in ("turbine", "generation_gwh", "end_storage")] == approx(
        [100 / 31, 4.8, 3024]
    )
    assert figures["actual_inflow"] == approx(4)
    due = {"Inflow": 0, "Price": 0, "Load": 0, "Operation": -lost, "Unaccounted water": 0}
    assert dict(review.tables["causes"].to_numpy()) == approx(due, abs=0.5)
    assert review.tables["money"]["cash"][0] == approx(4800 * 50)
    hydrodss.write_report(project, tmp_path / "review.xlsx", review)


def test_a_trial_in_mid_month_does_not_displace_the_approved_plan():
    project = updated(approved("3 months"), from_day("2026-10-11", 2940))
    assert project.standing_plans() == [project.plans[0]]


def test_after_a_revision_the_template_asks_for_the_whole_month(revised):
    rows = forecast_template(revised).sheets["Actuals"]
    assert [(row[0].day, row[1].day) for row in rows[1:] if row[2] == "Lake"] == [(1, 10), (11, 31)]


def test_following_the_template_draws_no_warning_and_it_asks_for_the_load():
    project = approved("3 months", Load="All\n5")
    template = forecast_template(project)
    assert rolled(project, template).study.plants[0].start_is_assumed
    header, _, load, _ = template.sheets["Actuals"]
    assert "Load" in load[-1]
    filled = template.with_cell("Actuals", 1, 3, 2800.0).with_cell("Actuals", 2, header.index("Load [MW]"), 6.0)
    study = rolled(project, filled).study
    assert (study.warnings, study.plants[0].start_storage, study.plants[0].start_is_assumed) == ((), 2800, False)
    assert [each.figure for each in study.actuals if each.column == "Load"] == [6]
    contradicted = rolled(project, filled.with_cell("Start", 1, 2, 2700.0)).study
    assert [each.where for each in contradicted.warnings] == ["Start!C2"]


def test_compare_starts_from_the_plan_that_page_one_calls_previous():
    project = updated(hydrodss.plan(approved("3 months")), from_day("2026-11-01", 2800))
    assert hydrodss.compare(hydrodss.plan(project)).earlier is project.plans[0]
