"""What indicators make of the expected inflow, the futures and the backtest."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from rivers import drawn, monthly, river, snowfed
from studies import book

import hydrodss
from hydrodss.files.forecast_template import forecast_template
from hydrodss.inputs.quick_changes import read_quick_change
from hydrodss.lookback.record import whole_record
from hydrodss.lookback.strategies import followed
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.study.figures.steps import step_figures
from hydrodss.whatif.cases import changed_by
from hydrodss.whatif.normal_year import Steady, every_year, steady_problem

FLOWS, SNOW = snowfed()
JUNE = FLOWS[5::12]


def snowy(start="1990-01-01", today=None, snow=SNOW, flows=FLOWS, horizon="12 months", **more):
    forecast = today and {"Indicators": f"Date|Snow\n{start}|{today}"}
    return river(flows, start, forecast, {"Indicators": monthly("Date|Snow [mm]", snow)}, horizon, **more)


def expected(project):
    return np.array([f.inflow[0] for f in step_figures(project.study, project.study.steps)])


@pytest.mark.parametrize("use", ["", "Statistics"])
@pytest.mark.parametrize("today", [240, 460])
def test_todays_snow_moves_the_plan_and_the_futures_alike_and_narrows_them(today, use):
    project = snowy("1990-04-01", today, History_use=use)
    plan, june = expected(project), drawn(project).inflow[:, 2, 0]
    assert plan[2] == approx(5.5 + 20 * today / 400, rel=0.08)
    assert plan[5:] == approx(5.5, rel=0.03)
    assert june.mean() == approx(plan[2], rel=0.02) and june.std() < 0.8 * JUNE.std()


@pytest.mark.parametrize("horizon", ["12 months", "26 weeks"])
def test_the_policy_counts_on_seeing_later_readings(horizon):
    paths = drawn(project := snowy(horizon=horizon))
    january, april, june = (
        [step.middle.month for step in project.study.steps].index(m) + (horizon[0] == "2") for m in (1, 4, 6)
    )
    melt = paths.inflow[:, june, 0]
    assert (melt.mean(), melt.std()) == approx((JUNE.mean(), JUNE.std()), rel=0.06)
    assert abs(np.corrcoef(paths.regime[:, january], melt)[0, 1]) < 0.4
    assert np.corrcoef(paths.regime[:, april], melt)[0, 1] > 0.7


def test_typed_inflows_and_a_case_win_but_an_unedited_template_does_not():
    project = snowy("1990-04-01", 600)
    template = forecast_template(project, project.study.steps[0].start)
    lighter = replace(template, sheets={**template.sheets, **book(Indicators="Date|Snow\n1990-04-01|240").sheets})
    assert expected(project.changed(forecast=lighter)) == approx(expected(snowy("1990-04-01", 240)))
    assert expected(changed_by(project, book(Inflows="When|Lake\n1990-06-01|9")).project)[2] == approx(9)
    case = changed_by(project, book(), [read_quick_change("inflow x 0.7", project.study)]).project
    assert expected(case) == approx(0.7 * expected(project))


def test_gaps_and_a_shorter_record_of_readings_leave_what_it_foretells():
    snow = [x if n >= 120 and n % 7 else "" for n, x in enumerate(SNOW)]
    assert expected(snowy("1990-04-01", 600, snow))[2] == approx(35.5, rel=0.1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"snow": np.roll(SNOW, 84)}, "foretells no more"),
        ({"snow": SNOW[:96]}, "in 8 of Inflow history's years"),
        ({"start": "1993-04-01"}, "is from 1989-12-01"),
    ],
)
def test_readings_that_say_nothing_move_nothing_and_are_named(changes, words):
    project = snowy(**{"start": "1990-01-01"} | changes)
    (warning,) = project.study.warnings
    assert warning.where == "Indicators!B1" and words in warning.message
    assert expected(project) == approx(expected(river(FLOWS, changes.get("start", "1990-01-01"), horizon="12 months")))


def test_a_change_to_the_record_after_a_date_changes_no_release_before_it():
    project = hydrodss.make_scenarios(snowy())
    study = every_year(project.study)
    steady = Steady.learn(steady_problem(study, project.scenarios, None), Options("sdp", (9,)), Monitor(), None)
    stretch = whole_record(study).part(0, 36)

    def storages(first_month, more=2):
        """With the fit held fixed: only the readings and the inflows that the run meets are changed."""
        (snow,), day = study.outlook.indicators, stretch.steps[first_month].start.toordinal()
        later = snow.days >= day
        snow.readings[later] += 300
        met = replace(stretch, inflow=stretch.inflow + more * (np.arange(36) >= first_month)[:, None])
        rows = followed(steady, met, met.paths(study), study.start_stocks, Monitor())
        snow.readings[later] -= 300
        return np.array([row.end_storage[0] for row in rows])

    was, wetter, snowier = storages(35), storages(14), storages(14, more=0)
    assert wetter[:14] == approx(was[:14], abs=1e-6) and snowier[:14] == approx(was[:14], abs=1e-6)
    assert snowier[14:16].sum() < was[14:16].sum() - 1  # room is made for the melt
