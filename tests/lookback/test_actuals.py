from datetime import date

import numpy as np
import pytest
from studies import PLANT_COLUMNS, book, lake, refused, settings, write_xlsx

import hydrodss
from hydrodss.cli.main import main
from hydrodss.files.project_file import open_project, save_project
from hydrodss.inputs.actuals import actuals_in, happened_in, with_actuals
from hydrodss.inputs.roll import rolled
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.reports.plan.report import plan_report

OCT, NOV, DEC = (date(2026, month, 1) for month in (10, 11, 12))
PLENTY = {"Study": settings("3 months"), "Plants": f"{PLANT_COLUMNS}|Grid points\nLake|0|5000|3000|10|2|1000|11"}
OCTOBER = "Date|Plant|End storage|Turbine flow|Spill\n2026-10-01|Lake|2907|8|1"  # 9 left and it fell by 3, so 6 came
SPELLS = "Date|To|Plant|Turbine flow\n2026-10-"


def with_sheet(project, text):
    return with_actuals(project, actuals_in(project, book(Actuals=text))[0])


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
        ("Date|Plant|Turbine flow\n2026-10-01|Lake|5000", "Actuals!C2", "turbines pass 10"),
        ("Date|Plant|Turbine flow\n2026-10-01|Lake|-1", "Actuals!C2", "0"),
        ("Date|Plant|Generation\n2026-10-01|Lake|11904", "Actuals!C2", "[GWh]"),
        ("Date|Plant|End storage\n2026-10-01|Lake|29070", "Actuals!C2", "holds 0 to 5,000"),
        ("Date|Plant|End storage\n2026-10-01|Lake|-300", "Actuals!C2", "holds 0 to 5,000"),
        ("Date|Plant|Spill\n2026-10-01|Lake|5000", "Actuals!C2", "known to carry"),
        ("Date|Plant|Inflow\n2026-10-01|Lake|-50", "Actuals!C2", "known to carry"),
        ("Date|Price\n2026-10-01|6000000", "Actuals!B2", "cannot be"),
        ("Date|Plant|End storage|Turbine flow\n2026-10-01|Lake|290.7|8", "Actuals!C2", "inflow of -79.4"),
        (f"{SPELLS}01|2026-10-20|Lake|5\n2026-10-10|2026-10-31|Lake|8", "Actuals!D3", "Actuals!D2"),
        (
            f"{SPELLS}01|2026-10-10|Lake|5\n2026-10-01|2026-10-05|Lake|5\n2026-10-06|2026-10-10|Lake|7",
            "Actuals!D2",
            "is 6",
        ),
        (f"{SPELLS}01|2026-10-31|Lake|2\n2026-10-01|2026-10-20|Lake|9", "Actuals!D2", "cannot be"),
        (
            "Date|To|Plant|End storage\n2026-10-01|2026-10-31|Lake|2900\n2026-10-25|2026-10-31|Lake|2800",
            "Actuals!D3",
            "D2",
        ),
        ("Date|Market|Price\n2026-10-01|Spit|1", "Actuals!C2", "'Spot'"),
        ("Date|Plant|End level\n2026-10-01|Lake|1", "Actuals!C2", "Levels"),
    ],
)
def test_faults_name_their_cell(planned, sheet, where, told):
    assert told in refused(lambda: with_sheet(planned, sheet))[where]


def test_an_uprated_unit_a_flood_and_a_small_negative_inflow_can_be(planned):
    sheet = "Date|Plant|Turbine flow|Spill|Inflow\n2026-08-01|Lake|10.5|300|-2\n2026-09-01|Lake|13|0|9"
    found, warnings = actuals_in(planned, book(Actuals=sheet))
    assert len(found) == 6 and [(each.where, "uprated" in each.message) for each in warnings] == [("Actuals!C3", True)]


def test_what_cannot_be_is_refused_wherever_it_is_typed_and_stored_plans_stay_readable(planned, tmp_path):
    wrong = OCTOBER.replace("|8|", "|5000|")
    assert "Actuals!D2" in refused(lambda: updated(planned, Actuals=wrong))
    in_study = hydrodss.plan(hydrodss.train(lake(**PLENTY, Actuals=wrong), iterations=1))
    assert "Actuals!D2" in refused(lambda: hydrodss.actuals(in_study))
    assert [each.where for each in hydrodss.check(in_study) if each.severity == "error"] == ["Actuals!D2"]
    gathered = happened_in(planned.changed(actuals=book(Actuals=wrong)))
    assert np.isnan(gathered.mean("Turbine flow", OCT, NOV)) and "not used" in gathered.warnings[0].message
    hydrodss.save(planned, path := tmp_path / "p.hydrodss")
    (tmp_path / "gauge.csv").write_text("Date,Flow (m3/s)\n2026-10-01,5000\n2026-10-02,5\n2026-10-03,5\n")
    assert main(["actuals", str(path), "--from-file", str(tmp_path / "gauge.csv"), "--figure", "turbine"]) == 2
    assert open_project(path).actuals is None


def test_rows_within_a_longer_one_stand_and_the_rest_makes_up_its_total(planned):
    found, warnings = actuals_in(planned, book(Actuals=f"{SPELLS}01|2026-10-30|Lake|6\n2026-10-11|2026-10-20|Lake|2"))
    assert sorted((each.start.day, each.days, each.figure) for each in found) == [(1, 10, 8), (11, 10, 2), (21, 10, 8)]
    assert [each.where for each in warnings] == ["Actuals!D2"]


def test_a_correction_is_announced_and_outlives_the_forecast_that_it_corrects(planned):
    november = updated(planned, Actuals=OCTOBER)
    found, warnings = actuals_in(november, book(Actuals=OCTOBER.replace("|8|", "|9|")))
    assert ["takes the place" in each.message for each in warnings] == [True]
    corrected = with_actuals(november, found)
    for project in (corrected, rolled(corrected, book(Start="Date|Plant|Storage\n2026-12-01|Lake|2800"))):
        assert happened_in(project).mean("Turbine flow", OCT, NOV) == [9]


def test_the_nordic_samples_actuals_end_where_it_starts():
    project = hydrodss.load(hydrodss.sample("nordic"))
    last = {each.owner: each.figure for each in project.study.actuals if each.column == "End storage"}
    starts = {plant.name: plant.start_storage for plant in project.study.plants if plant.max_storage}
    assert last == pytest.approx(starts) and not happened_in(project).warnings


def test_gathered_actuals_of_a_renamed_plant_block_nothing(planned):
    renamed = lake(Study=PLENTY["Study"], Plants=PLENTY["Plants"].replace("Lake", "Mere"), Inflows="When|Mere\n|4")
    project = renamed.changed(actuals=with_sheet(planned, OCTOBER).actuals)
    assert rolled(project, book(Start="Date|Plant|Storage\n2026-11-01|Mere|10")).actuals == project.actuals
