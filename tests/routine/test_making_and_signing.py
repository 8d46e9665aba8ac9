from datetime import date

import pytest
from studies import PLANT_COLUMNS, book, lake, refused, settings

import hydrodss
from hydrodss.files.project_file import last_saved, user_name
from hydrodss.inputs.forecasts import with_forecast
from hydrodss.lookback.checklist import checklist
from hydrodss.planning.make import made_plan, plan_work
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.reports.plan.report import plan_report

PLANTS = f"{PLANT_COLUMNS}\nLake|0|5000|3000|10|2|1000"
NOVEMBER = book(Actuals="Date|To|Plant|End storage|Turbine flow\n2026-10-01|2026-10-31|Lake|2800|10")


@pytest.fixture(scope="module")
def planned():
    return made_plan(lake(Study=settings("2 months"), Plants=PLANTS), Monitor(), Options(workers=1))


def states(project):
    return [item.state for item in checklist(project)]


def test_one_function_does_only_what_is_needed(planned):
    assert planned.plans[-1].tables["plants"]["end_storage"][0] == pytest.approx(3000 - 31 * 6)
    assert made_plan(planned, Monitor()).policy is planned.policy
    finer = made_plan(planned, Monitor(), Options(accuracy="thorough"))
    assert finer.training.accuracy == "thorough" and made_plan(finer, Monitor(), Options()).policy is finer.policy
    two = lake(Study=settings("2 months"), Plants=f"{PLANTS}\nTarn|0|50|20|1|1|100", Inflows="When|Lake|Tarn\n|4|1")
    edited = planned.changed(inputs=two.inputs)
    assert plan_work(edited).startswith("Retrains") and states(edited)[2] == "attention"
    again = made_plan(edited, Monitor(), Options("sdp", (2, 2)))
    assert again.policy.reservoirs == ("Lake", "Tarn") and again.plan_status(again.plans[-1]) == "done"


def test_the_checklist_follows_a_month(planned):
    october = hydrodss.approve(planned, "Operations")
    assert states(october) == ["not needed", "not needed", "done", "not needed", "done"]
    project = with_forecast(october, NOVEMBER)[0]
    assert states(project) == ["done", "to do", "to do", "to do", "to do"] and plan_work(project).startswith("Moves")
    project = made_plan(project.keeping(hydrodss.actuals(project)), Monitor())
    assert [step.start for step in project.study.steps] == [date(2026, 11, 1), date(2026, 12, 1)]
    assert project.plans[-1].value == pytest.approx(hydrodss.plan(project).plans[-1].value)
    assert states(hydrodss.review(project, "Dahl")) == ["done", "done", "done", "done", "to do"]


def test_a_plan_that_is_sent_back_waits_for_an_answer(planned, tmp_path):
    project = hydrodss.prepare(planned, "Berg")
    assert "Someone else" in refused(lambda: hydrodss.review(project, " berg"))["Review"]
    assert "why" in refused(lambda: hydrodss.review(project, "Dahl", send_back=True))["Review"]
    back = hydrodss.review(project, "Dahl", "Too low.", send_back=True)
    assert "Too low." in refused(lambda: hydrodss.approve(back, "Boss"))["Approval"]
    assert "Too low." in plan_report(back.plans[-1], back).notices[0]
    assert "Too low." in checklist(made_plan(back, Monitor()))[3].detail
    signed = hydrodss.approve(hydrodss.review(hydrodss.prepare(back, "Berg"), "Dahl"), "Boss")
    hydrodss.save(signed, tmp_path / "a.hydrodss")
    signed = hydrodss.load(tmp_path / "a.hydrodss")
    report = plan_report(signed.plans[-1], signed)
    assert [filled[0] for _, filled in report.signatures] == ["Berg", "Dahl", "Boss"] and not report.notices
    assert "frozen" in refused(lambda: hydrodss.prepare(signed, "Berg"))["Review"]
    assert last_saved(tmp_path / "a.hydrodss").by == user_name() and last_saved(tmp_path / "none") is None
