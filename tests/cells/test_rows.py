"""Tables as people lay them out."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from studies import LAKE, PLANT_COLUMNS, book, lake, refused, settings

from hydrodss import Project
from hydrodss.cells.declaration import Column, Kind, Overlay, Sheet
from hydrodss.cells.problems import Problems
from hydrodss.cells.rows import RowReader
from hydrodss.study.editing.settings import with_setting
from hydrodss.study.figures.steps import step_figures

CFS = 0.028316846592


def inflows(project):
    return [step.inflow[0] for step in step_figures(project.study, project.study.steps)]


def warned(project):
    return {warning.where: warning.message for warning in project.study.warnings}


def with_text(project, title, row, column, text):
    return Project(project.inputs.with_cell(title, row, column, text))


@pytest.mark.parametrize(
    "table",
    [
        "Local inflows\n|\nWhen|Lake [cfs]\nOct|100",
        "||\n| WHEN ||  lake  (cfs)\n||\n|october||100",
        "When|Lake\n|[cfs]\nOct|100",
        "When|Lake\nUnit|cfs\nOct|100",
        "When|Lake\n|\n(month)|(cfs)\nOct|100",
        "|When|Lake [cfs]\n|Oct|100\nSource: the gauge",
        "When|Lake, cfs\nOct|100",
        "|Inflow (cfs)\nWhen|Lake\nOct|100",
        "When|Inflow (cfs)\n|Lake\nOct|100",
        "When|Inflow\nWhen|Lake [cfs]\nOct|100",
        "When|Lake [cfs]|Comment\nOct|100|wet\n|\nSource: the gauge\n* provisional",
        "When|Lake [cfs]\nSep|7\nWhen|Lake [cfs]\nOct|100",
    ],
)
def test_layouts_give_the_same_inflow(table):
    project = lake(Inflows=table)
    assert inflows(project) == pytest.approx([100 * CFS])
    assert not warned(project)


def test_headers_may_be_split_over_two_rows():
    plants = (
        "Plant|Storage [Mm3]|Storage [Mm3]|Storage [Mm3]|Max turbine flow|HK\n|Min|Max|Start||\nLake|0|8.64|4.32|10|2"
    )
    plant = lake(Plants=plants).study.plants[0]
    assert (plant.max_storage, plant.start_storage) == pytest.approx((100, 50))


@pytest.mark.parametrize(
    ("table", "where"),
    [
        ("When|Lake\nOct|4\nTotal|4", "Inflows!A3"),
        ("When|Lake\nOct|4\nAsk Ann about these figures", "Inflows!A3"),
        ("When|Lake||Check with Ann\nOct|4||done", "Inflows!D1"),
        ("|When|Lake\nThis was a wet month|Oct|4", "Inflows!A1"),
        ("Nov|9\nWhen|Lake\nOct|4", "Inflows!A1"),
    ],
)
def test_what_is_left_unread_is_pointed_out(table, where):
    project = lake(Inflows=table)
    assert inflows(project) == [4]
    assert "not read" in warned(project)[where]


@pytest.mark.parametrize(
    ("table", "where", "cause"),
    [
        ("Inflows in cfs\nWhen|Lake\nOct|4", "Inflows!B2", "A1 speaks of cfs"),
        ("When|Lake\nOct|4\nNote: all in Mm3.", "Inflows!B1", "A3 speaks of Mm3"),
        ("When|Lake [cfs]\n|m3/s\nOct|4", "Inflows!B1", "cfs and m3/s"),
        ("When|Lake|Lake\nOct|4|5", "Inflows!C1", "twice"),
        ("When|Lake|\nOct|4|5", "Inflows!C1", "no header"),
        ("|Lake\nNov|4", "Inflows!A1", "Give it its header"),
        ("When|Lakke\nOct|4", "Inflows!B1", "Did you mean 'Lake'"),
        ("When|Lake\nOct|#N/A", "Inflows!B2", "#N/A"),
        ("When|Lake\nOct|1,234", "Inflows!B2", "could mean"),
        ("When|Lake\nOct|4\nOct|5", "Inflows!B3", "disagrees"),
        ("When|Lake\n03/04/2026|4", "Inflows!A2", "month first"),
        ("When|Lake\n2026-01-10|4\n13/10/2026|4\n14/10/2026|4", "Inflows!A2", "swapped"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused_at_its_cell(table, where, cause):
    assert cause in refused(lambda: lake(Inflows=table).study)[where]


def test_a_point_in_text_needs_other_text_to_show_that_it_is_a_decimal_point():
    project = with_text(lake(), "Inflows", 1, 1, "4.000")
    assert "could mean 4000 or 4" in refused(lambda: project.study)["Inflows!B2"]
    assert inflows(with_text(project, "Prices", 1, 2, "50.5")) == [4]


def test_a_columns_other_dates_settle_the_order_of_day_and_month():
    rows = "\n".join(f"{day:02}/10/2026|{day}" for day in range(1, 15))
    assert inflows(lake(Study=settings("3 days"), Inflows=f"When|Lake\n{rows}")) == [1, 2, 3]


def test_a_blank_penalty_disagrees_with_a_typed_one_but_not_with_a_blank():
    limits = "Plant|Limit|Value|Penalty\nLake|Min outflow|1|\nLake|Min outflow|1|"
    assert len(lake(Limits=limits).study.limits) == 1
    assert "disagrees" in refused(lambda: lake(Limits=limits + "50").study)["Limits!D3"]


def test_a_name_in_brackets_is_not_a_row_of_units():
    study = lake(Markets="Market\n(Spot)", Prices="Market|All\n(Spot)|50").study
    assert study.power.markets[0].name == "(Spot)"


def test_a_note_beside_hours_is_not_a_block():
    assert lake(Hours="When|Day|Night||From the 2024 tariff\n|16|8").study.blocks.names == ("Day", "Night")


def test_a_total_is_not_a_plant_or_a_scenario():
    study = lake(
        Plants=LAKE["Plants"] + "\nTotal|0|100|50|10|2|1000", Scenarios="Scenario|Lake\nDry|2\nWet|6\nTotal|8"
    ).study
    assert [plant.name for plant in study.plants] == ["Lake"]
    assert [each.about for each in study.listed.scenarios] == ["Dry", "Wet"]


def test_calendar_hours_may_be_clock_times():
    blocks = lake(Calendar="Block|From hour|To hour\nDay|6:00|22:00\nNight||").study.blocks
    assert blocks.weekday_shares[0] == pytest.approx([2 / 3, 1 / 3])


def test_months_that_excel_turned_into_days_are_pointed_out():
    project = lake(Study=settings("3 months"), Inflows="When|Lake\n|4\n2026-10-26|5\n2026-11-26|6")
    assert "Oct-26" in warned(project)["Inflows!A3"]


def history(days, value=lambda day: 4):
    return "Date|Lake\n" + "\n".join(f"{date(2025, 1, 1) + timedelta(day)}|{value(day)}" for day in days)


def test_a_gap_of_exactly_a_week_in_a_daily_record_is_not_filled():
    flows = lake(Inflow_history=history([0, 1, 2, 9, 10, 11])).study.history.flows[:, 0]
    assert np.isnan(flows).tolist() == [False] * 3 + [True] * 6 + [False] * 3


def test_a_forecast_in_the_wrong_unit_is_pointed_out():
    assert "35 times" in warned(lake({"Inflows": "When|Lake\n2026-10-01|140"}))["Inflows!B2"]


def test_a_new_setting_goes_above_the_footnotes():
    inputs = with_setting(book(**LAKE | {"Study": settings() + "\nNote: a draft"}), "Seed", 7.0)
    assert Project(inputs).study.settings.seed == 7


def test_limits_on_size():
    plants = "\n".join([PLANT_COLUMNS, *(f"P{n}|0|1|1|1|1|1" for n in range(501))])
    scenarios = "\n".join(["Scenario|Lake", *(f"S{n}|4" for n in range(5001))])
    assert "limit is 500" in refused(lambda: lake(Plants=plants).study)["Plants"]
    assert "limit is 5,000" in refused(lambda: lake(Scenarios=scenarios).study)["Scenarios"]
    assert "5,000 steps" in refused(lambda: lake(Study=settings("5001 days")).study)["Study!B3"]


def test_a_sheet_full_of_faults_does_not_bury_the_user():
    errors = refused(lambda: lake(Inflow_history=history(range(3000), lambda day: "n/a")).study)
    assert len(errors) < 510
    assert "not checked" in list(errors.values())[-1]


def test_a_market_may_begin_with_a_star_and_have_a_footnote_below():
    sheet = Sheet("Markets", "", (Column("Market", "", Kind.TEXT, required=True),), (), ("Market",), Overlay.CELLS)
    rows = RowReader(Problems()).read(sheet, "Markets", (("Market",), ("*Lake",), ("* closed in May",)), False)
    assert [row["Market"] for row in rows] == ["*Lake"]


def test_a_word_may_stand_for_a_count_and_a_date_may_have_a_time():
    columns = Column("Count", "", Kind.COUNT, words=("Auto",)), Column("From", "", Kind.DATE, timed=True)
    grid = (("Count", "From"), (" auto", "2026-10-01 07:00:00"), (3.0, date(2026, 10, 1)), ("many",))
    problems = Problems()
    rows = RowReader(problems).read(Sheet("Any", "", columns), "Any", grid, False)
    assert [(row["Count"], row["From"]) for row in rows[:2]] == [
        ("Auto", datetime(2026, 10, 1, 7)),
        (3, date(2026, 10, 1)),
    ]
    assert "Enter a whole number, or Auto" in str(problems.sorted()[0])
