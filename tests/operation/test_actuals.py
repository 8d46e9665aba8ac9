from datetime import date

import numpy as np
import pytest
from studies import PLANT_COLUMNS, book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.files.project_file import open_project, save_project
from hydrodss.operation.actuals import actuals_in, happened_in, with_actuals
from hydrodss.operation.roll import rolled
from hydrodss.operation.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.reports.plan.report import plan_report

OCT, NOV, DEC = (date(2026, month, 1) for month in (10, 11, 12))
PLENTY = {"Study": settings("3 months"), "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|0|5000|3000|10|2|1000|11"}
OCTOBER = "Date|Plant|End storage|Turbine flow|Spill\n2026-10-01|Lake|2907|8|1"  # 9 left and it fell by 3, so 6 came


def with_sheet(project, text):
    return with_actuals(project, actuals_in(project.study, book(Actuals=text))[0])


def updated(project, **sheets):
    return update_project(project, book(**sheets), Options(), Monitor())


@pytest.fixture(scope="module")
def planned():
    return hydrodss.plan(hydrodss.train(lake(**PLENTY)))


def test_the_difference_in_money_is_split_as_by_hand(planned, tmp_path):
    sheet = "Date|Plant|End storage|Turbine flow|Spill|Price\n2026-10-01|Lake|2907|8|1|60"
    project = hydrodss.add_actuals(planned, write_xlsx(book(Actuals=sheet), tmp_path / "a.xlsx"))
    review = hydrodss.actuals(project)
    row = review.tables["plants"].iloc[0]
    assert (row["planned_inflow"], row["actual_inflow"]) == pytest.approx((4, 6))
    assert row["actual_generation_gwh"] == pytest.approx(8 * 2 * 24 * 31 / 1000)
    due = {
        "Inflow": 2 * 31 * 1000,
        "Price": 10 * 31 * 48 * 10,
        "Load": 0,
        "Operation": 31 * (-2 * 48 * 60 + 1000),  # two less through the turbines, of which one was spilled
        "Unaccounted water": 0,
    }
    assert dict(review.tables["causes"].to_numpy()) == pytest.approx(due, abs=0.1)
    assert project.plan_status(project.last_plan()) == "done"
    hydrodss.write_report(project, tmp_path / "actuals.pdf", review)


def test_the_balance_counts_the_plants_above_and_warns_where_it_disagrees():
    plants = "Plant|Flows to|Min storage|Max storage|Start storage|Max turbine flow|HK|End value\n"
    study = lake(Study=settings("2 months"), Plants=f"{plants}Lake|Run|0|5000|3000|10|2|1000\nRun||0|0||20|1")
    rows = "Date|Plant|End storage|Generation [GWh]|Inflow\n2026-10-01|Lake|2938|11.904|9\n2026-10-01|Run||8.184"
    happened = happened_in(with_sheet(study, rows))
    assert happened.mean("Turbine flow", OCT, NOV) == pytest.approx([8, 11])
    assert happened.mean("Inflow", OCT, NOV) == pytest.approx([9, 3])
    assert ["which gives 6" in warning.message for warning in happened.warnings] == [True]


def test_inflow_from_the_balance_is_not_net_of_evaporation():
    plants = f"{PLANT_COLUMNS}|Surface\nLake|0|5000|3000|10|2|1000|43.2"  # 2 mm a day is 1 m3/s
    study = lake(Study=settings("2 months"), Plants=plants, Evaporation="When|Lake\n|2")
    assert happened_in(with_sheet(study, OCTOBER)).mean("Inflow", OCT, NOV) == pytest.approx([7])


def test_an_agencys_daily_levels_become_end_storages(tmp_path):
    project = lake(**PLENTY, Levels="Plant|Storage|Level\nLake|0|100\nLake|5000|150")
    hydrodss.save(project, path := tmp_path / "p.hydrodss")
    days = "\n".join(f"2026-10-{day:02},{130 - day / 10}" for day in range(1, 32))
    (tmp_path / "gauge.csv").write_text(f"Date,Level (m)\n{days}\n")
    assert main(["actuals", str(path), "--from-file", str(tmp_path / "gauge.csv"), "--figure", "level"]) == 0
    assert happened_in(open_project(path)).storages([date(2026, 10, 2), NOV])[:, 0] == pytest.approx([2985, 2690])


def test_one_workbook_moves_the_month_and_lengthens_the_history():
    record = "\n".join(f"{year}-{month:02}-01|{100 + year % 5}" for year in range(2020, 2026) for month in range(1, 13))
    project = lake(**PLENTY, Inflow_history=f"Date|Lake [cms-d]\n{record}")
    november = rolled(project, book(Actuals=OCTOBER))
    assert (november.study.steps[0].start, november.study.plants[0].start_storage) == (NOV, 2907)
    assert november.inputs.sheets["Inflow history"][-1] == (OCT, 6 * 31)
    both = "Date|Plant|End storage|Turbine flow|Spill\n2026-10-01|Lake|2907|9|1\n2026-11-01|Lake|2907|5|0"
    december = rolled(
        november.changed(plans=hydrodss.plan(hydrodss.train(project, iterations=1)).plans), book(Actuals=both)
    )
    assert december.inputs.sheets["Inflow history"][-2:] == ((OCT, 7 * 31), (NOV, 5 * 30))


def test_a_wet_month_moves_the_start_regime():
    project = lake(
        **PLENTY | {"Study": settings("3 months", Start_regime="Dry")},
        Scenarios="Scenario|Regime|Lake\nA|Dry|2\nB|Wet|6",
        Regimes="From|To|Probability\nDry|Dry|0.8\nDry|Wet|0.2\nWet|Wet|0.8\nWet|Dry|0.2",
    ).with_scenarios(Monitor())
    assert rolled(project, book(Actuals=OCTOBER)).study.settings.start_regime == "Wet"
    assert rolled(project, book(Actuals=OCTOBER.replace("2907", "2783"))).study.settings.start_regime == "Dry"


def test_approved_plans_are_frozen_revised_and_reviewed(planned, tmp_path):
    first = hydrodss.approve(planned, " Ana ", "Hold the lake.")
    revised = hydrodss.approve(first, "Bo")
    assert [(each.by, each.comment, each.revision) for each in revised.approvals] == [
        ("Ana", "Hold the lake.", 0),
        ("Bo", "", 1),
    ]
    tried = hydrodss.plan(revised, fixes=[hydrodss.Fix("Lake", OCT, release=0)])
    moved = updated(
        updated(tried, Actuals=OCTOBER), Actuals="Date|Plant|End storage|Turbine flow\n2026-11-01|Lake|2727|10"
    )
    save_project(moved.changed(units=("Mm3",), comments="Later words"), tmp_path / "p.hydrodss")
    again = open_project(tmp_path / "p.hydrodss")
    then, now = (plan_report(each.approvals[0].plan, each) for each in (first, again))
    assert not now.out_of_date
    assert [getattr(item, "rows", None) for item in now.sections[0].items] == [
        getattr(item, "rows", None) for item in then.sections[0].items
    ]
    assert again.previous_plan(again.plans[-2]) is again.approvals[1].plan
    assert hydrodss.actuals(again, month=OCT).plan is again.approvals[1].plan
    review = hydrodss.actuals(again)
    assert (review.start, review.end) == (NOV, DEC)
    assert review.tables["months"]["within"].tolist() == [False, True]


def test_only_a_plan_that_is_up_to_date_is_approved(planned):
    assert "out of date" in refused(lambda: hydrodss.approve(planned.with_settings({"Seed": 5}), "Ana"))["Approval"]
    assert "who" in refused(lambda: hydrodss.approve(planned, " "))["Approval"]


def test_part_of_a_month_is_set_beside_that_part_of_the_plan(planned):
    days = "\n".join(f"2026-10-{day:02}|Lake|10|4" for day in range(1, 11))
    review = hydrodss.actuals(with_sheet(planned, f"Date|Plant|Turbine flow|Inflow\n{days}"))
    row = review.tables["plants"].iloc[0]
    assert (review.end, row["actual_end_storage"], row["planned_end_storage"]) == (
        date(2026, 10, 11),
        2940,
        pytest.approx(2940),
    )
    np.testing.assert_allclose(review.tables["causes"]["change"], 0, atol=0.1)


@pytest.mark.parametrize(
    ("sheet", "where", "told"),
    [
        ("Date|Plant|Spill\n2026-10-01|Lak|1", "Actuals!B2", "'Lake'"),
        ("Date|Plant|Spill\n2026-10-01||1", "Actuals!B2", "no Plant"),
        ("Date|Plant|Spill\n2026-10-17|Lake|1", "Actuals!A2", "how long"),
        ("Date|Plant|Spill\n2026-10-01|Lake|1\n2026-10-01|Lake|2", "Actuals!C3", "disagrees"),
        ("Date|Market|Price\n2026-10-01|Spit|1", "Actuals!C2", "'Spot'"),
        ("Date|Plant|End level\n2026-10-01|Lake|1", "Actuals!C2", "Levels"),
    ],
)
def test_faults_name_their_cell(planned, sheet, where, told):
    assert told in refused(lambda: with_sheet(planned, sheet))[where]


def test_gathered_actuals_of_a_renamed_plant_block_nothing(planned):
    renamed = lake(Study=PLENTY["Study"], Plants=PLENTY["Plants"].replace("Lake", "Mere"), Inflows="When|Mere\n|4")
    project = renamed.changed(actuals=with_sheet(planned, OCTOBER).actuals)
    assert rolled(project, book(Start="Date|Plant|Storage\n2026-11-01|Mere|10")).actuals == project.actuals
