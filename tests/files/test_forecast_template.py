from datetime import date

import numpy as np
import pytest
from studies import LAKE, PLANT_COLUMNS, lake, refused, settings

import hydrodss
from hydrodss.cells.when import MONTHS
from hydrodss.cli.main import main
from hydrodss.files.export import export_workbook
from hydrodss.files.forecast_template import forecast_template
from hydrodss.files.workbook import read_workbook
from hydrodss.inputs.roll import rolled
from hydrodss.study.figures.steps import step_figures

FORECAST = {
    "Inflows": "When|Lake\n2026-11-01|9\n2026-12-01|8\n2027-01-01|7",
    "Outages": "Plant|From|To|MW out|Reason\nLake|2026-09-01|2026-09-02|5|Over\nLake|2026-12-05|2026-12-20|5|Runner",
    "Limits": "Plant|Limit|From|To|Value\nLake|Min outflow|2026-12-01|2026-12-31|1",
}


def seasonal(horizon, forecast=None):
    return lake(
        forecast,
        Study=settings(horizon),
        Plants=LAKE["Plants"].replace("storage", "storage [kaf]"),
        Hours="When|Day|Night\n|16|8",
        Inflows="When|Lake [cfs]\n" + "\n".join(f"{month}|{100 + 7 * n}" for n, month in enumerate(MONTHS)),
        Load="When|All [GWh]\n" + "\n".join(f"{month}|{5 + n / 3}" for n, month in enumerate(MONTHS)),
        Prices="When|Market|Day|Night\n|Spot|50|30\nW45|Spot|90|",
        Outages="Plant|From|To|MW out\nLake|2026-11-20|2026-11-25|3",
    )


@pytest.mark.parametrize("horizon", ["14 months", "30 weeks", "4 weeks, 11 months", "3 days, 2 weeks, 5 months"])
@pytest.mark.parametrize("start", [None, date(2026, 10, 29), date(2026, 11, 1), date(2026, 11, 17)])
@pytest.mark.parametrize(("months", "forecast"), [(1, None), (12, None), (1, FORECAST)])
def test_unedited_it_changes_no_figure(horizon, start, months, forecast):
    project = seasonal(horizon, forecast)
    study = rolled(project, forecast_template(project, start, months)).study
    assert study.steps[0].start == (start or date(2026, 10, 1))
    assert not study.warnings
    for now, was in zip(step_figures(study, study.steps), step_figures(project.study, study.steps), strict=True):
        for name in ("inflow", "load", "price", "availability", "limit"):
            np.testing.assert_allclose(getattr(now, name), getattr(was, name), rtol=1e-10)


def test_unedited_it_keeps_the_figures_of_blocks_that_skip_some_days():
    rows = "\n".join(f"2026-10-{day:02}|Spot|{100 if day < 10 else 20}" for day in range(5, 12))
    calendar = "Block|Days\nWeekday|Mon-Fri\nWeekend|Sat-Sun"
    project = lake(Study=settings("1 weeks", "2026-10-05"), Calendar=calendar, Prices=f"When|Market|All\n{rows}")
    study = rolled(project, forecast_template(project)).study
    assert step_figures(study, study.steps)[0].price[0] == pytest.approx([100, 20])
    assert not [change for change in study.changes if change.differs]


def test_it_is_in_the_studys_units_and_carries_the_outages_that_still_stand():
    sheets = forecast_template(seasonal("12 months", FORECAST), months=6).sheets
    assert sheets["Start"] == (("Date", "Plant", "Storage [kaf]", "Level [m]"), (date(2026, 10, 1), "Lake", 50))
    assert sheets["Inflows"][:2] == (("When", "Lake [cfs]"), (date(2026, 10, 1), 163))
    assert len(sheets["Inflows"]) == 7
    assert [row[-1] for row in sheets["Outages"][1:]] == ["Runner"]


def test_after_a_plan_it_starts_a_month_on_from_the_planned_levels(planned_sample, tmp_path):
    export_workbook(forecast_template(planned_sample), tmp_path / "november.xlsx")
    forecast = read_workbook(tmp_path / "november.xlsx")
    study, plants = rolled(planned_sample, forecast).study, planned_sample.last_plan().tables["plants"]
    assert study.steps[0].start == date(2026, 11, 1)
    assert study.start_storage == pytest.approx(plants["end_storage"][: len(study.plants)].tolist())
    assert "ACTUAL" in str(forecast.sheets["Notes"])


def test_a_start_in_the_past_is_refused():
    assert "before the study's Start" in refused(lambda: forecast_template(lake(), date(2026, 9, 1)))["start"]


def test_the_command(tmp_path):
    command = ["forecast", str(hydrodss.sample()), "-o", str(tmp_path / "f.xlsx"), "--months", "3", "--start"]
    assert main([*command, "03/04/2027"]) == 2
    assert main([*command, "2026-11-15"]) == 0
    dates = [row[0] for row in read_workbook(tmp_path / "f.xlsx").sheets["Load"][1:]]
    assert dates == [date(2026, 11, 15), date(2026, 12, 1), date(2027, 1, 1)]


def test_it_carries_thermal_plants_and_lines_and_its_later_rows_draw_no_warning():
    project = lake(
        Study=settings("3 months"),
        Plants=f"{PLANT_COLUMNS}|Area\nLake|0|100|50|10|2|1000|North",
        Markets="Market|Area\nSpot|South",
        Thermal="When|Plant|Area|Max|Cost\n|Gas|South|5|40\nDec|Gas|South|5|45",
        Lines="Name|From|To|Max|Loss\nPole 1|North|South|5|1\nPole 2|North|South|9|4",
    )
    template = forecast_template(project, date(2026, 12, 1))
    assert [row[-1] for row in template.sheets["Thermal"][1:]] == [45, 40, 40]
    assert [row[3:5] for row in template.sheets["Lines"][1::3]] == [("Pole 1", 5), ("Pole 2", 9)]
    study = project.changed(forecast=template).study
    assert study.warnings == ()
    assert [change.about for change in study.changes if change.differs] == []
